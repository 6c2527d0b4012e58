"""Trees, features and semantics agree with NLTK's."""

import random
from itertools import product

import nltk
import pytest

import tflex
from tests.support import nltk_answers

BOOK = ["discourse", "feat0", "feat1", "german", "simple-sem", "sql0", "sql1", "storage"]
SAMPLE = ["bindop", "chat_pnames", "event", "gluesemantics", "hole", "np", "sem0", "sem1", "sem2"]
GRAMMARS = [f"book/{name}.fcfg" for name in BOOK] + [f"sample/{name}.fcfg" for name in SAMPLE]
GRAMMARS += ["sample/sql.fcfg", "sample/toy.cfg"]
REFUSED = ["book/drt.fcfg", "sample/chat80.fcfg"]


def assert_agreement(path, sentences, theirs=None):
    """Gives each sentence's number of parses."""
    theirs = theirs or nltk_answers.load(path)
    ours = tflex.Parser(path, beam=0, n_best=10000, pretokenized=True)
    kinds = "logic" if b"=<" in path.read_bytes().replace(b" ", b"") else "text"
    counts = []
    for words in sentences:
        result = ours.parse(" ".join(words))
        expected = nltk_answers.their_analyses(theirs, words)
        assert nltk_answers.our_analyses(result, kinds) == expected, words
        assert result.n_parses == len(expected)
        if expected:
            assert nltk.Tree.fromstring(result.best.tree).leaves() == words
        counts.append(len(expected))
    return counts


def test_every_small_grammar_is_covered(shared):
    grammars = shared / "grammars"
    files = [*grammars.glob("book/*"), *grammars.glob("sample/*")]
    assert sorted(str(file.relative_to(grammars)) for file in files) == sorted(GRAMMARS + REFUSED)


@pytest.mark.parametrize("name", GRAMMARS)
def test_generated_and_scrambled_sentences(shared, name):
    path, rng = shared / "grammars" / name, random.Random(name)
    theirs = nltk_answers.load(path)
    generated = nltk_answers.generate(theirs.grammar(), rng, 60)
    scrambled = [
        rng.sample(words, len(words)) + words[:1] * (n % 2)
        for n, words in enumerate(generated[:20])
    ]
    first_rule = [word for word in theirs.grammar().productions()[0].rhs() if isinstance(word, str)]
    counts = assert_agreement(path, [*generated, *scrambled, generated[0] * 2, first_rule], theirs)
    assert 0 in counts
    assert max(counts) > 0


@pytest.mark.parametrize("name", REFUSED)
def test_what_nltk_cannot_read_is_refused_with_its_place(shared, name):
    path = shared / "grammars" / name
    with pytest.raises(ValueError, match="Unable to parse line") as theirs:
        nltk_answers.load(path)
    line = str(theirs.value).split(":")[0].split()[-1]
    with pytest.raises(tflex.GrammarError, match=rf"{path.name}:{line}:\d+: expected"):
        tflex.Parser(path)


NOTATION = {
    "re-entrancy": (
        """S[out=?o] -> A[f=[n=1], g=?o] | A[f=[n=2], g=[n=1]]
           A[f=(1)[m=2], g->(1)] -> 'a'""",
        {"a": 1},
    ),
    "a structure that contains itself": (
        "S[all=?x] -> A[f=?x, g=[in=?x]]\nA[f=?y, g=?y] -> 'a'",
        {"a": 1},
    ),
    "a slash is false where it is missing": (
        "S -> A | 'b' A/B\nA/B -> 'a'\nA -> 'c'",
        {"a": 0, "b a": 1, "c": 1, "b c": 0},
    ),
    "lists": ("S[x=?x] -> A[l=[1, ?x]]\nA[l=[1, 2]] -> 'a'\nA[l=[1]] -> 'b'", {"a": 1, "b": 0}),
    "kinds of atom": (
        """S -> A[v=1] | 'x' A[v=sg] | 'y' A[v=None] | 'z' A[v=-3]
           A[v='1'] -> 'string'\nA[v=1] -> 'one'\nA[v="sg"] -> 'quoted'
           A[v=None] -> 'none'\nA[v=-3] -> 'minus'""",
        {"string": 0, "one": 1, "x quoted": 1, "y none": 1, "z minus": 1, "z one": 0},
    ),
    "tuples that are compared": (
        """S -> A[n=?n] B[n=?n]
           A[n=(?n + i)] -> A[n=?n] 'a'\nA[n=()] -> 'a'
           B[n=(i + ?n)] -> 'b' B[n=?n]\nB[n=()] -> 'b'""",
        {"a a a b b b": 1, "a a b b b": 0, "a b": 1},
    ),
    "sets that are compared": (
        """S -> L[s={x, y}]\nL[s={?a + ?b}] -> L[s=?a] W[s=?b]\nL[s=?a] -> W[s=?a]
           W[s={x}] -> 'x'\nW[s={y}] -> 'y'""",
        {"y x": 1, "x y x": 1, "x x": 0},
    ),
    "lambda terms that are compared": (
        r"""S -> A[m=?m] 'is' B[m=?m]
            A[m=<?f(?a)>] -> F[m=?f] N[m=?a]
            F[m=<\y x.see(x,y)>] -> 'see'
            N[m=<kim>] -> 'kim'
            N[m=<sam>] -> 'sam'
            B[m=<\z.see(z,kim)>] -> 'so'""",
        {"see kim is so": 1, "see sam is so": 0},
    ),
    "capture is avoided": (
        r"""% start S
            S[SEM=<exists x.?v(x)>] -> V[SEM=?v]
            V[SEM=<\y.all x.(dog(x) -> -see(x,y) | x != y <-> cat(y))>] -> 'v'""",
        {"v": 1},
    ),
    "twins": (
        """S[n=?n] -> A[n=?n]\nS[n=pl] -> A[n=pl]\nS[n=?n] -> A[n=?n, +odd]
           A[n=pl] -> 'a' | 'a'\nA[n=sg, -odd] -> 'b'""",
        {"a": 2, "b": 1},
    ),
    "twins that differ in what is otherwise local": (
        """S[m=?x] -> A[m=?x] A[m=?y]\nS[m=?y] -> A[m=?x] A[m=?y]\nA[m=1] -> 'a'\nA[m=2] -> 'b'""",
        {"a a": 1, "a b": 2},
    ),
    "the first rule's features start": (
        "S[+top] -> S[-top] 'b'\nS[-top] -> 'a'",
        {"a": 0, "a b": 1},
    ),
    "a continued line": (
        "% start S\nA[+f] -> 'a'\nS -> A \\\n  A | \\\n 'b'",
        {"a a": 1, "b": 1, "a": 0},
    ),
}


@pytest.mark.parametrize("name", NOTATION)
def test_the_notation(write, name):
    text, expected = NOTATION[name]
    path = write("notation.fcfg", text)
    if name == "a structure that contains itself":
        (tree,) = nltk_answers.load(path).parse(["a"])
        assert tflex.Parser(path).parse("a").best.constituents()[0].features == repr(tree.label())
    else:
        assert assert_agreement(path, [s.split() for s in expected]) == list(expected.values())


def test_probabilities_rank_as_in_nltk(write):
    text = """S -> NP VP [1.0]
        VP -> V NP [0.6] | VP PP [0.3] | V [0.1]
        NP -> NP PP [0.25] | 'we' [0.35] | 'fish' [0.4]
        PP -> 'with' NP [1.0]
        V -> 'fish' [0.3] | 'eat' [0.7]"""
    words = ["we", "eat", "fish", "with", "fish", "with", "fish", "with", "we"]
    theirs = list(nltk.InsideChartParser(nltk.PCFG.fromstring(text)).parse(words))
    result = tflex.Parser(write("g.pcfg", text), beam=0, n_best=100).parse(" ".join(words))
    assert len(theirs) == result.n_parses == 14
    by_tree = {tree.pformat(margin=10**6): tree.logprob() * 0.6931471805599453 for tree in theirs}
    assert {a.tree: a.score for a in result.analyses} == pytest.approx(by_tree)
    assert result.best.score == pytest.approx(max(by_tree.values()))


def test_free_variables_of_separate_entries_stay_apart(write):
    text = r"""% start S
        S[SEM=<?vp(?np)>] -> NP[SEM=?np] VP[SEM=?vp]
        VP[SEM=<?v(?np)>] -> V[SEM=?v] NP[SEM=?np]
        NP[SEM=<x>] -> 'he' | 'him'
        V[SEM=<\y z.see(z,y)>] -> 'sees'
        V[SEM=<\y z.exists x.(give(z,y,x) & at(e,t) & past(e))>] -> 'gave'"""
    parser = tflex.Parser(write("g.fcfg", text))
    assert parser.parse("he sees him").best.semantics == "see(x,x2)"
    given = parser.parse("he gave him").best.semantics
    assert given == "exists z1.(give(x,x2,z1) & at(e,t) & past(e))"


def test_a_first_rule_with_a_free_variable_is_still_the_start(write):
    result = tflex.Parser(write("g.fcfg", "S[SEM=<see(x)>] -> 'a'")).parse("a")
    assert (result.status, result.best.semantics) == ("complete", "see(x)")


def grammar_with_free_variables(rng):
    def term(holes=()):
        arguments = [*holes, *rng.choices(["x", "y", "x2", "e", "kim"], k=rng.randint(1, 2))]
        rng.shuffle(arguments)
        body = f"{rng.choice(['see', 'own', 'P'])}({','.join(arguments)})"
        return f"<{rng.choice(['', '', 'exists x.', 'all x2.'])}{body}>"

    def index():
        return rng.choice(["<x>", "<x>", "<y>", "<kim>"])

    lines = ["% start S"]
    for mother in "SSAA":
        left, right, shared = rng.choice("AB"), rng.choice("AB"), rng.choice(["?j", "?j", "?i"])
        lines.append(
            f"{mother}[SEM={term(['?a', '?b'])}, I=?i] ->"
            f" {left}[SEM=?a, I=?i] {right}[SEM=?b, I={shared}]"
        )
    lines.append(f"S[SEM={term(['?a'])}] -> B[SEM=?a, I=?i, J=?i]")
    for category, word in product("AB", "ab"):
        lines.append(f"{category}[SEM={term()}, I={index()}, J={index()}] -> '{word}'")
    return "\n".join(lines)


def test_random_grammars_with_free_variables(write):
    n_analyses = 0
    for seed in range(15):
        path = write("g.fcfg", grammar_with_free_variables(random.Random(seed)))
        ours, theirs = tflex.Parser(path, beam=0, n_best=10000), nltk_answers.load(path)
        for words in (words for size in (1, 2, 3) for words in product("ab", repeat=size)):
            expected = [str(tree.label()["SEM"]) for tree in theirs.parse(words)]
            result = ours.parse(" ".join(words))
            found = [one.semantics for one in result.analyses if result.status == "complete"]
            assert sorted(map(nltk_answers.up_to_renaming, found)) == sorted(
                map(nltk_answers.up_to_renaming, expected)
            ), (seed, words)
            assert result.n_parses == len(expected), (seed, words)
            n_analyses += len(expected)
    assert n_analyses > 200


PHRASES = """S -> 'fly' 'to' CITY | 'fly' 'to' 'New' CITY
    CITY -> 'Boston' | 'New York' | 'New York City' | 'St. Louis'"""


@pytest.mark.parametrize("city", ["New York", "new  york!", "New York City", "St. Louis"])
def test_a_terminal_with_a_space_matches_its_words(write, city):
    result = tflex.Parser(write("g.cfg", PHRASES)).parse(f"fly to {city}")
    assert (result.status, result.n_parses, result.unknown_words) == ("complete", 1, [])
    node = result.best.constituents()[-1]
    assert (node.category, node.start, node.end) == ("CITY", 2, len(result.words))


def test_a_terminal_with_a_space_is_matched_whole_or_not_at_all(write):
    path = write("g.cfg", PHRASES)
    parser, exact = tflex.Parser(path), tflex.Parser(path, pretokenized=True)
    assert parser.parse("fly to York").unknown_words == ["York"]
    assert parser.parse("fly to New Boston").status == "complete"
    assert exact.parse("fly to New York").best.tree == "(S fly to (CITY New York))"
    assert exact.parse("fly to new york").status != "complete"
    heard = [(0, 1, "fly to", 0), (1, 2, "knew", 0), (1, 2, "New", -1), (2, 3, "York", 0)]
    assert parser.parse_lattice(heard).chosen_path == "fly to New York"
    growing = parser.incremental()
    statuses = [growing.add(word).status for word in ["fly", "to", "New", "York", "City"]]
    assert [status == "complete" for status in statuses] == [False, False, False, True, True]
