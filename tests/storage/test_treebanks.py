"""The treebank readers, against the `conllu` package and NLTK."""

import gzip

import conllu
import pytest
from nltk.tree import Tree

from tflex.errors import CorpusError
from tflex.storage.treebanks import read_treebank


def rows(*words):
    """From "id form head"."""
    split = [word.split() for word in words]
    return "".join(f"{n}\t{form}\t_\tX\t_\t_\t{head}\tdep\t_\t_\n" for n, form, head in split)


def test_conllu_as_the_conllu_package_reads_it(shared):
    path = shared / "treebanks" / "gum-spoken-dev.conllu"
    for ours, theirs in zip(read_treebank(path), conllu.parse(path.read_text()), strict=True):
        words = theirs.filter(id=lambda n: isinstance(n, int))
        assert ours.id == theirs.metadata["sent_id"]
        assert [ours.words, ours.tags, ours.heads, ours.relations] == [
            [word[key] for word in words] for key in ("form", "upos", "head", "deprel")
        ]


def test_trees_as_nltk_reads_them(shared):
    path = shared / "treebanks" / "gum-spoken-dev.ptb"
    texts = path.read_text().strip().split("\n\n")
    for ours, theirs in zip(read_treebank(path), map(Tree.fromstring, texts), strict=True):
        phrases = list(theirs.subtrees(lambda tree: tree.height() > 2))[1:]
        assert ours.tags == [tag for _, tag in theirs.pos()]
        assert [(label, end - start) for start, end, label in ours.brackets] == [
            (phrase.label().split("-")[0], len(phrase.leaves())) for phrase in phrases
        ]


def test_trees_lose_their_empty_elements(write):
    text = """*x* a header
( (S (NP-SBJ-1 (-NONE- *))
     (VP (VB see) (NP=2 (-LRB- -LRB-) (CD 1\\/2)) (SBAR (-NONE- 0) (S (-NONE- *T*)))))) (X a b)"""
    first, second = read_treebank(path := write("gold", text))
    assert (first.words, first.tags) == (["see", "(", "1/2"], ["VB", "-LRB-", "CD"])
    assert first.brackets == [(0, 3, "S"), (0, 3, "VP"), (1, 3, "NP")]
    assert (second.place, second.tags, second.brackets) == (f"{path}:3", None, [(0, 2, "X")])


@pytest.mark.parametrize(
    ("line", "words", "brackets"),
    [
        ("we saw [ the man [ with it ] ]", "we saw the man with it", [(2, 6, None), (4, 6, None)]),
        ("[S [NP we] left]", "we left", [(0, 2, "S"), (0, 1, "NP")]),
        ("[I saw] [the man] [TV]", "I saw the man TV", [(0, 2, None), (2, 4, None), (4, 5, None)]),
        (r"(laughs) \[sic\] [ a b ]", "(laughs) [sic] a b", [(2, 4, None)]),
    ],
)
def test_partly_bracketed_sentences(write, line, words, brackets):
    (gold,) = read_treebank(write("gold.txt", f"# a comment\n\n{line}\n"))
    assert (gold.words, gold.brackets, gold.is_partial) == (words.split(), brackets, True)


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("cp1252"),
        lambda text: gzip.compress(text.encode()),
    ],
)
def test_files_as_people_save_them(write, save):
    text = rows("1-2 au _", "1 café 2", "2 le 0", "2.1 x _") + " \n" + rows("1 b 0")
    first, second = read_treebank(write("gold", save(text)))
    assert (first.words, first.heads, first.tokens) == (["café", "le"], [2, 0], ((0, 2, "au"),))
    assert second.words == ["b"]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("g.conllu", rows("1 a 0") + "2 b _\n", ":2: 1 fields"),
        ("g.conllu", rows("1 a 0", "3 b 1"), ":2: expected word 2"),
        ("g.conllu", rows("1 a 0", "2 b 3"), ":2: the head must be 0 to 2, not '3'"),
        ("g.conllu", rows("1 a 0", "2 b _"), ":2: the head must be"),
        ("g.conllu", rows("1 a 0", "2 b 0"), ":2: a second root"),
        ("g.conllu", rows("1 a 0", "2 b 3", "3 c 2"), ":2: the heads form a cycle"),
        ("g.conllu", rows("1-3 ab _", "1 a 0", "2 b 1"), ":3: the sentence ends before word 3"),
        ("g.conllu", rows("1 a 0", "1-2 ab _", "2 b 1"), ":2: the range 1-2"),
        ("g.ptb", "(S (A a))\n(S (A a)\n(S (A a))", ":2: the tree that starts here lacks"),
        ("g.ptb", "(S (A a))\n(S (A a)))", ":2: ')' stands outside"),
        ("g.txt", "a\n[ a [ b ]", ":2: the '[' in column 1 is not closed"),
        ("g.txt", "a ]", ":1: the ']' in column 3 closes nothing"),
        ("g.txt", "a [ ]", ":1: the '[' in column 3 has no words"),
        ("g.txt", "# nothing\n", ": the treebank has no sentences"),
        ("g.txt", b"\x1f\x8b\x08", ": cannot read the treebank"),
    ],
)
def test_a_fault_is_named_with_its_place(write, name, text, message):
    with pytest.raises(CorpusError) as raised:
        list(read_treebank(write(name, text)))
    assert name + message in str(raised.value)


def test_a_folder_is_no_treebank(tmp_path):
    with pytest.raises(CorpusError, match="profile's folder needs a DELPH-IN grammar"):
        list(read_treebank(tmp_path))


def test_a_gzipped_treebank_has_the_expansion_limit(write, monkeypatch):
    monkeypatch.setattr("tflex.storage.formats.expansion.ALWAYS_ALLOWED", 1 << 20)
    with pytest.raises(CorpusError, match="expands past the limit"):
        list(read_treebank(write("gold.gz", gzip.compress(b"\n" * (4 << 20)))))
