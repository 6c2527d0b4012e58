"""Write one HTML file about one job, or several side by side. It works offline."""

import os
import shutil
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from tflex.cli.text import open_jobs
from tflex.errors import OptionError

EXAMPLE = "tflex report before after --out report.html"


def declare(parser: ArgumentParser) -> None:
    parser.add_argument("jobs", metavar="JOB", nargs="+")
    parser.add_argument("--out", metavar="FILE.html", required=True)


def execute(arguments: Namespace) -> int:
    from tflex.storage.outputs import refuse_job_files
    from tflex.tools.report import render

    refuse_job_files(arguments.out)
    page = render(open_jobs(*arguments.jobs))
    try:
        _write(Path(arguments.out), page.encode(errors="replace"))
    except BrokenPipeError:
        raise
    except OSError as error:
        raise OptionError(f"{arguments.out}: cannot write the report: {error.strerror}") from None
    print(f"Open {arguments.out} in a browser.", file=sys.stderr)
    return 0


def _write(file: Path, page: bytes) -> None:
    """A failure leaves an earlier report as it was."""
    if file.is_symlink() or (file.exists() and not file.is_file()):  # such as /dev/stdout
        file.write_bytes(page)
        return
    draft = file.with_name(f".{os.getpid()}.draft")
    try:
        draft.write_bytes(page)
        if file.exists():
            shutil.copymode(file, draft)
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)
