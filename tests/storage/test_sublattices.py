"""HTK lattices whose nodes stand for other lattices."""

import json

import pytest

from tests.support.corpora import read

PLACE = """SUBLAT=place
N=4 L=4
I=0 W=the
I=1 W=shop
I=2 W=ship
I=3 W=!NULL
J=0 S=0 E=1 a=-1
J=1 S=0 E=2 a=-2
J=2 S=1 E=3
J=3 S=2 E=3
.
"""


def chain(header, *nodes):
    lines = [header, f"N={len(nodes)} L={len(nodes) - 1}"]
    lines += [f"I={n} {node}" for n, node in enumerate(nodes)]
    return "\n".join([*lines, *[f"J={n} S={n} E={n + 1}" for n in range(len(nodes) - 1)], ".\n"])


def paths(row):
    """Each path's words, with its acoustic score."""
    graph = json.loads(row["speech"])[1]

    def onward(node):
        links = [link for link in graph["links"] if link[0] == node]
        found = [([w, *ws], a + s) for _, end, w, a, *_ in links for ws, s in onward(end)]
        return found or [([], 0)]

    return {" ".join(filter(None, words)): score for words, score in onward(graph["first"])}


def test_a_sublattice_gives_its_words_wherever_it_is_named(write):
    text = PLACE + chain("S=goal", "W=to", "L=place")
    text += chain("UTTERANCE=u", "L=place", "W=sails", "L=goal")
    (row,) = read(write("c.txt", text)).rows
    assert row["id"] == "u"
    assert paths(row) == {
        "the shop sails to the shop": -2,
        "the shop sails to the ship": -3,
        "the ship sails to the shop": -3,
        "the ship sails to the ship": -4,
    }


def test_a_sublattice_that_nothing_names_is_a_row_of_its_own(write):
    (row,) = read(write("c.slf", PLACE)).rows
    assert paths(row) == {"the shop": -1, "the ship": -2}


@pytest.mark.parametrize(
    ("before", "error"),
    [
        ("", "c.slf:1: L=place, and no such sub-lattice stands before"),
        (PLACE.replace("a=-2", "a=loud"), "c.slf:8: a=loud is not a number"),
        (PLACE.replace("S=2 E=3", "S=1 E=3"), "c.slf:1: the sub-lattice must have one node at its"),
    ],
)
def test_a_missing_or_broken_sublattice_is_an_error(write, before, error):
    (found,) = read(write("c.slf", before + chain("VERSION=1.0", "W=to", "L=place"))).errors
    assert found.startswith(error)


def test_sublattices_that_double_at_each_level_meet_a_limit(write, monkeypatch):
    monkeypatch.setattr("tflex.storage.formats.slf._MOST_EXPANDED_LINKS", 1000)
    text = chain("SUBLAT=0", "W=a", "W=b")
    text += "".join(chain(f"SUBLAT={n + 1}", f"L={n}", f"L={n}") for n in range(40))
    (error,) = read(write("c.slf", text)).errors
    assert "its sub-lattices expand past the limit of 1000 links" in error
