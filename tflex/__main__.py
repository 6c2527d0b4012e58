import sys

from tflex.cli import main

if __name__ == "__main__":
    sys.exit(main())
