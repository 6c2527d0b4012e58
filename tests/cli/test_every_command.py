"""What holds for all commands."""

import os
import shlex
import subprocess
import sys
from unittest import mock

import pytest

from tflex import cli

# Each runs into a pipe that is closed already. Importing Ray would fail.
CLOSED = """
import os, sys
from tflex.cli import main
sys.modules["ray"] = None
for line in sys.argv[1:]:
    reader, writer = os.pipe()
    os.close(reader)
    os.dup2(writer, 1)
    assert main(line.split()) == 0, line
    sys.stdout.flush()  # as at exit
sys.stderr.write("all ran")
"""


@pytest.mark.parametrize("name", cli._modules_for([]))
def test_its_help_has_an_example_that_it_accepts(name, capsys):
    with pytest.raises(SystemExit):
        cli.main([name, "--help"])
    example = capsys.readouterr().out.partition("example:")[2]
    words = shlex.split(example[example.index(f"tflex {name} ") :].partition(" > ")[0])
    with mock.patch(f"tflex.cli.{name}.execute", return_value=7):
        assert cli.main(words[1:]) == 7


def test_a_closed_pipe_ends_quietly_and_reading_needs_no_ray(job_of, write, tmp_path):
    job_of("we saw the man")
    write("gold.txt", "we saw [ the man ]")
    write("g.cfg", "S -> 'a'")
    lines = ["--help", "run --help", "parse --grammar g.cfg --explain a", "check g.cfg"]
    lines += ["status job", "sql job values(1)", "export job --format csv", "compare job job"]
    lines += ["evaluate job --gold gold.txt", "report job --out /dev/stdout"]
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    done = subprocess.run(
        [sys.executable, "-c", CLOSED, *lines], cwd=tmp_path, capture_output=True, env=environment
    )
    assert (done.returncode, done.stderr) == (0, b"all ran")
