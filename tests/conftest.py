import os
import subprocess
import sys
from pathlib import Path

import pytest

import tflex
from tflex.cli import main

SHARED = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TFLEX_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def shared():
    folder = Path(os.environ.get("TFLEX_DATA", SHARED))
    if not folder.is_dir():
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop(f"needs the outside grammars in {folder}; TFLEX_DATA names another place")
    return folder


@pytest.fixture(scope="session")
def encoder():
    """The name of a pretrained encoder, once it is sure to load."""

    def encoder(name):
        from tflex.engine.network.pretrained import PretrainedEncoder

        try:
            PretrainedEncoder(name)
        except tflex.GrammarError as error:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(str(error))
        return name

    return encoder


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def parser_for(write):
    """An exhaustive parser for a grammar's text, unless options say otherwise."""

    def parser_for(text, suffix=".fcfg", **options):
        return tflex.Parser(write("grammar" + suffix, text), **{"beam": 0, **options})

    return parser_for


@pytest.fixture(scope="session")
def command():
    """Runs `tflex` as a user would, in a process of its own."""

    def command(*arguments, stdin=None):
        done = subprocess.run(
            [sys.executable, "-m", "tflex", *map(str, arguments)],
            input=stdin or "",
            capture_output=True,
            text=True,
            timeout=300,
        )
        assert "Traceback" not in done.stderr
        return done

    return command


@pytest.fixture
def call(capsys):
    """As `command`, but quicker: in this process."""

    def call(*arguments):
        status = main(list(map(str, arguments)))
        return subprocess.CompletedProcess(arguments, status, *capsys.readouterr())

    return call


@pytest.fixture
def job_of(write, tmp_path):
    """The folder of a job over a corpus's text."""
    from tests.support.quick_jobs import GRAMMAR, quick_job

    def job_of(corpus, name="corpus.txt", grammar=GRAMMAR, suffix=".tfg", out="job", **options):
        files = write(f"{out}-inputs/{name}", corpus), write(f"{out}-inputs/g{suffix}", grammar)
        return quick_job(files[0], tmp_path / out, files[1], **options).path

    return job_of
