"""Grammar files: their errors, the ways people save them, and the cache."""

import pytest

import tflex
from tflex.grammar import cache
from tflex.grammar.compile.compiled import FORMAT_VERSION, CompiledGrammar
from tflex.grammar.sources import read_sources


@pytest.mark.parametrize(
    ("suffix", "line", "column", "expected"),
    [
        (".cfg", "S NP VP", 3, "'->'"),
        (".cfg", "  S -> 'open", 8, "a closing '"),
        (".cfg", "S -> NP[NUM=sg]", 8, "features need a .fcfg file"),
        (".cfg", "%include other", 1, "%start"),
        (".pcfg", "S -> 'a' [1.5]", 11, "at most 1"),
        (".pcfg", "S -> 'a'", 9, "a probability"),
        (".pcfg", "S -> 'a' [0.5]", 1, "to sum to 1, not 0.5"),
        (".fcfg", "S -> NP[NUM=?n VP", 16, "',' or ']'"),
        (".fcfg", "S -> NP[NUM]", 12, "'='"),
        (".fcfg", "S[A=] -> 'a'", 5, "a value"),
        (".fcfg", "S[A=1, A=1] -> 'a'", 8, "given twice"),
        (".fcfg", "S[A->(1)] -> 'a'", 6, "a tag"),
        (".fcfg", r"S[SEM=<\dog.p(dog)>] -> 'a'", 9, "a logic variable"),
        (".fcfg", "S[SEM=<see(x,)>] -> 'a'", 14, "a logic expression"),
        (".fcfg", "S[A=(a b)] -> 'a'", 8, "',', '+' or ')'"),
        (".fcfg", "?x -> 'a'", 1, "a variable that a daughter binds"),
        (".tfg", '((s) "a"', 1, "a ')'"),
        (".tfg", '((s) "a"))', 10, "closes nothing"),
        (".tfg", '((s (f)) "a")', 5, "(feature value)"),
        (".tfg", "((s) -s> ?x)", 10, "an earlier daughter binds"),
        (".tfg", '((s) 0 "a")', 6, "above 0"),
        (".tfg", '(noun "dog")', 2, "a macro"),
        (".tfg", "(define (m $x) (m $x)) (m 1)", 16, "calls itself"),
        (".tfg", '((s (f (? x a)) (g (? x b))) "a")', 20, "the same values"),
    ],
)
def test_a_syntax_error_shows_its_place(write, suffix, line, column, expected):
    path = write("bad" + suffix, f"\n\n{line}\n")
    with pytest.raises(tflex.GrammarError) as error:
        tflex.Parser(path)
    first, shown, pointer = str(error.value).split("\n")
    assert first.startswith(f"{path}:3:{column}: expected ")
    assert expected in first
    assert (shown, pointer) == (f"  {line}", " " * (column + 1) + "^")


def test_an_error_in_a_continued_line_is_on_that_line(write):
    with pytest.raises(tflex.GrammarError, match=r"g.cfg:2:7: expected"):
        tflex.Parser(write("g.cfg", "S -> A \\\n    B ?"))


def test_a_rule_that_a_backslash_joins_to_a_comment_is_reported(write):
    text = "S -> 'a' # in C:\\\nS -> 'b'\nS -> '#' \\\n 'c' \\\n  # a remark"
    parser = tflex.Parser(write("g.cfg", text))
    assert parser.problems == ["g.cfg:2: a backslash joins it to a comment"]
    assert parser.parse("# c").status == "complete"


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("empty.cfg", "# nothing\n", "no rules"),
        ("binary.cfg", b"\x7fELF\0\0\0", "not a text file"),
        ("deep.fcfg", "S" + "[f=" * 500 + "1" + "]" * 500 + " -> 'a'", "levels of nesting"),
        pytest.param("huge.tfg", f'((s) {"9" * 400} "a")', "a score above 0", id="infinite score"),
        ("deep.tfg", "(" * 5000, "levels of nesting"),
    ],
)
def test_what_is_no_grammar(write, name, content, message):
    with pytest.raises(tflex.GrammarError, match=message):
        tflex.Parser(write(name, content))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "latin-1"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_files_as_people_save_them(write, encoding, newline):
    text = newline.join(["% start S", "# caf\xe9", "S->N  # a remark", "N[f=\xe9] -> 'caf\xe9'"])
    parser = tflex.Parser(write("g.fcfg", text.encode(encoding)))
    assert parser.parse("caf\xe9").best.tree == "(S (N caf\xe9))"


@pytest.mark.parametrize("text", ["S -> 'a'", "S -> 'a' [1.0]", "S[+f] -> 'a'", '((S) "a")'])
def test_without_a_known_suffix_the_content_tells_the_notation(write, text):
    assert tflex.Parser(write("grammar.txt", text)).parse("a").n_parses == 1


def test_a_folder_is_one_grammar(write, tmp_path):
    write("g/1-rules.cfg", "S -> N N")
    write("g/2-words.cfg", "N -> 'a'")
    write("g/README.md", "not a grammar")
    assert tflex.Parser(tmp_path / "g").parse("a a").n_parses == 1
    write("g/other.tfg", '((s) "a")')
    with pytest.raises(tflex.GrammarError, match="one notation"):
        tflex.Parser(tmp_path / "g")


@pytest.fixture
def compilations(tmp_path, monkeypatch):
    monkeypatch.setenv("TFLEX_CACHE", str(tmp_path / "cache"))
    calls, compile_grammar = [], cache._compile
    monkeypatch.setattr(cache, "_compile", lambda *a: calls.append(a) or compile_grammar(*a))
    return calls


def test_the_cache_is_keyed_by_content(write, compilations):
    for word in "aba":
        assert tflex.Parser(write("g.cfg", f"S -> '{word}'")).parse(word).n_parses == 1
    assert len(compilations) == 2


@pytest.mark.parametrize(
    "damage",
    [lambda data: b"", lambda data: data[:-9], lambda data: data[:-9] + b"\xff" + data[-8:]],
)
def test_a_damaged_cache_is_rebuilt(write, tmp_path, compilations, damage):
    grammar = write("g.cfg", "S -> 'a'")
    tflex.Parser(grammar)
    (file,) = (tmp_path / "cache").iterdir()
    file.write_bytes(damage(file.read_bytes()))
    for _ in range(2):
        assert tflex.Parser(grammar).parse("a").n_parses == 1
    assert len(compilations) == 2


def test_a_cache_that_cannot_be_written_is_no_error(write, monkeypatch):
    monkeypatch.setenv("TFLEX_CACHE", str(write("a-file", "") / "cache"))
    assert tflex.Parser(write("g.cfg", "S -> 'a'")).parse("a").n_parses == 1


def test_another_format_version_is_not_read(write):
    data = bytearray(cache.load(read_sources(write("g.cfg", "S -> 'a'"))).to_bytes())
    data[8] = FORMAT_VERSION + 1
    with pytest.raises(ValueError, match="another version"):
        CompiledGrammar.from_bytes(bytes(data))
