import itertools

import pytest

import tflex
from tests.support.typed import edited_toy


@pytest.fixture
def toy(tmp_path):
    """An exhaustive parser for the toy grammar with these edits."""
    numbers = itertools.count()

    def toy(edits=None, config="", **options):
        folder = edited_toy(tmp_path / f"toy{next(numbers)}", edits)
        return tflex.Parser(folder / config, **{"beam": 0, "n_best": 100, **options})

    return toy
