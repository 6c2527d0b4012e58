"""Reading corpora of word senses. The sentences are model-written."""

import pytest

from tflex import CorpusError
from tflex.storage.senses import read_senses

SEMCOR = (
    "# newdoc id = a\n``\t_\t_\nMice\tnoun.animal\tmouse%1:05:00::\n"
    "gave_up\tverb.social\tgive_up%2:41:00::\nhard-won\tadj.all\thard-won%5:00:00:x:00\n"
    "#\t_\t_\n\nRun\tverb.motion\trun%2:38:00::\n"
)


@pytest.mark.parametrize(("opening", "line_end"), [("", "\n"), ("\ufeff", "\r\n")])
def test_semcor_is_split_as_the_treebanks_are(tmp_path, opening, line_end):
    (file := tmp_path / "a.tsv").write_bytes((opening + SEMCOR.replace("\n", line_end)).encode())
    first, second = read_senses(file)
    assert first.words == ['"', "Mice", "gave", "up", "hard", "-", "won", "#"]
    assert (first.supersenses[:3], first.lemmas[1]) == ([None, "noun.animal", None], "mouse")
    assert second == (["Run"], ["verb.motion"], ["run"])


def test_streusle_gives_no_sense_to_a_phrase(tmp_path):
    line = "1\tWe|PRON took_ it|PRON _off|V-v.motion at|P-p.Time:p.Locus sea|N-n.NATURALOBJECT"
    (file := tmp_path / "a.vis").write_text(line)
    (sentence,) = read_senses(file)
    assert sentence.words == ["We", "took", "it", "off", "at", "sea"]
    assert sentence.supersenses == [None] * 4 + ["prep.time", "noun.object"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"a\t_\t_\nb\tnoun.act\n", "a.tsv:2: expected 3 fields between tabs, not 2"),
        (b"", "a.tsv: no word has a sense"),
        (bytes(range(256)), "a.tsv: not a text file"),
    ],
)
def test_a_fault_is_named(tmp_path, content, message):
    (file := tmp_path / "a.tsv").write_bytes(content)
    with pytest.raises(CorpusError, match=message):
        read_senses(file)
