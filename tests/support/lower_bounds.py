"""Run the tests that lean on our dependencies, with the oldest version of each that we accept.

python -m tests.support.lower_bounds [PYTEST'S OPTIONS]

The old versions go to a temporary folder at the front of the path. PyTorch and Transformers are
left out, for their size.
"""

import os
import subprocess
import sys
import tempfile
import tomllib
from importlib.metadata import version
from pathlib import Path

from packaging.requirements import Requirement
from packaging.version import Version

ROOT = Path(__file__).parents[2]
TESTS = [
    *("tests/storage", "tests/jobs/reading", "tests/jobs/test_s3_faults.py"),
    *("tests/jobs/test_lock.py", "tests/jobs/test_merging.py"),
]
#: What takes long and only repeats the libraries' calls.
LEFT_OUT = "not (random or variant or a_kind_of or a_version_of or a_transcript_document)"


def lower_bounds():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    bounds = {}
    for line in project["dependencies"] + project["optional-dependencies"]["delphin"]:
        required = Requirement(line)
        (bounds[required.name],) = [s.version for s in required.specifier if s.operator == ">="]
    return bounds | {"boto3": bounds["botocore"]}  # the test server's, which must match


def main():
    bounds = lower_bounds()
    pins = [f"{name}=={v}" for name, v in bounds.items() if Version(version(name)) != Version(v)]
    print("Testing with", *pins, flush=True)
    with tempfile.TemporaryDirectory(prefix="tflex-oldest-") as folder:
        pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-compile"]
        subprocess.run([*pip, "--no-warn-conflicts", "--target", folder, *pins], check=True)
        pytest = [sys.executable, "-m", "pytest", *TESTS, "-k", LEFT_OUT, *sys.argv[1:]]
        # A newer version's plugin for pytest would be looked for in the older one.
        settings = {"PYTHONPATH": folder, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
        return subprocess.call(pytest, cwd=ROOT, env=os.environ | settings)


if __name__ == "__main__":
    sys.exit(main())
