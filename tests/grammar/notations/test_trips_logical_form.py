"""What becomes of an analysis after parsing, on a small grammar of our own."""

import pytest

import tflex
from tests.support.trips_checkout import FILES, write_folder

TYPES = """
(define-type ont::situation-root :parent ont::act)
(define-type ont::motion :parent ont::situation-root)
(define-type ont::position-reln)
(define-type ont::pos-as-containment-reln :parent ont::position-reln)
(define-type ont::trajectory)
(define-type ont::temporal-location)
(define-type ont::mood)
"""
WORDS = """
(define-words :pos w::v :templ doer-templ :words (
  (w::rest (senses ((lf-parent ont::situation-root))))
  (w::trot (senses ((lf-parent ont::motion))))))
(define-words :pos w::adv :templ no-features-templ :words (
  (w::nearby (senses ((lf-parent ont::position-reln))))
  (w::indoors (senses ((lf-parent ont::pos-as-containment-reln))))
  (w::around (senses ((lf-parent ont::trajectory))))
  (w::today (senses ((lf-parent ont::temporal-location))))
  (w::gladly (senses ((lf-parent ont::mood))))))
(define-words :pos w::pro :templ no-features-templ :words (
  (w::it (senses ((lf-parent ont::beast) (syntax (agr 3s)))))))
(define-words :pos w::name :templ no-features-templ :words (
  ((w::old w::ned) (senses ((lf-parent ont::beast))))))
"""
RULES = """
(augment-grammar '(
  (headfeatures (np var agr sem lex) (vp var agr vform subj subj-map class gap))
  ((np (lf (% description (status ont::pro) (var ?v) (class ?class)))) -pronoun>
    (head (pro (var ?v) (lf ?class))))
  ((np (lf (% description (status ont::name) (var ?v) (class ?class)))) -name>
    (head (name (var ?v) (lf ?class))))
  ((advbl (var ?v) (arg ?arg) (lf (% prop (var ?v) (class ?class) (constraint (& (figure ?arg))))))
    -adverb> (adv (var ?v) (lf ?class)))
  ((vp (roles ?new)) -modified>
    (head (vp (var ?v) (roles ?old))) (advbl (var ?mod) (arg ?v))
    (add-to-conjunct (val (mods ?mod)) (old ?old) (new ?new)))
  ((vp (roles ?new)) -result>
    (head (vp (var ?v) (roles ?old))) (word (lex right)) (advbl (var ?mod) (arg ?v))
    (add-to-conjunct (val (result ?mod)) (old ?old) (new ?new)))
  ((utt (lf (% speechact (var *) (class ont::request) (constraint (& (content
        (% *pro* (status f) (var ?v) (class ?class) (tma (& (tense pres) (negation -)))
          (constraint (& (lsubj **) (scale f::size-scale) (unsaid ?open)
            (agent (% *pro* (var **) (sem ($ f::thing)))))))))))))
    -request> (word (lex please)) (vp (var ?v) (class ?class) (gap -) (vform base)))
  ((utt (lf (% sa-seq (var *) (class ont::acts) (constraint (& (acts (?a ?b)))))))
    -two-acts> (utt (lf (% speechact (var ?a)))) (word (lex so)) (utt (lf (% speechact (var ?b)))))
  ((owner (var *)) -owner> (np) (word (lex ^s)))))
"""


@pytest.fixture(scope="module")
def parser(tmp_path_factory):
    folder = tmp_path_factory.mktemp("trips")
    parser = tflex.Parser(write_folder(folder, FILES, types=TYPES, words=WORDS, adverbial=RULES))
    assert parser.problems == []
    return parser


def printed(parser, text):
    return [term.notation for term in parser.parse(text).best.terms]


def spans(parser, text):
    return [tuple(map(int, term[:-1].split()[-3::2])) for term in printed(parser, text)]


def test_the_original_notation(parser):
    assert printed(parser, "it pushes 3 carts") == [
        "(ONT::SPEECHACT ONT::V1 ONT::TELL :CONTENT ONT::V2 :START 0 :END 18)",
        "(ONT::F ONT::V2 (:* ONT::PUSH PUSH) :AGENT ONT::V3 :AFFECTED ONT::V4 :START 0 :END 18)",
        "(ONT::PRO ONT::V3 (:* ONT::BEAST IT) :PROFORM IT :START 0 :END 3)",
        "(ONT::A ONT::V4 (:* ONT::CART CART) :SIZE 3 :START 10 :END 18)",
    ]


@pytest.mark.parametrize(
    ("text", "roles"),
    [
        ("it rests nearby", {"nearby": "location"}),
        ("it rests today gladly", {"today": "time", "gladly": "mod"}),
        ("it trots nearby", {"nearby": "result"}),
        ("it trots indoors", {"indoors": "location"}),
        ("it naps nearby", {"nearby": "mod"}),
        ("it naps nearby today gladly", {"nearby": "mod", "today": "mod", "gladly": "mod1"}),
        ("it rests right nearby right today", {"nearby": "result", "today": "result1"}),
        ("it trots right around", {"around": "transient-result"}),
        ("it trots right today nearby", {"today": "result", "nearby": "result"}),
    ],
)
def test_an_adverbials_role_depends_on_both_types(parser, text, roles):
    _, verb, *others = parser.parse(text).best.terms
    words = {term.id: term.word for term in others}
    assert {words[value]: role for role, value, _ in verb.roles} == {"it": "agent", **roles}
    assert all(f" :{role.upper()} " in verb.notation for role in roles.values())


def test_a_name_gets_its_words(parser):
    name = parser.parse("Old Ned naps").best.terms[-1]
    assert (name.spec, name.roles, name.word_index) == ("the", [("name-of", "old ned", False)], 1)
    assert ":NAME-OF (OLD NED) :START 0 :END 8)" in name.notation


def test_implicit_terms_come_out_of_their_roles_and_empty_roles_are_dropped(parser):
    act, event, agent = parser.parse("please nap").best.terms
    assert act.roles == [("content", event.id, True)]
    assert sorted(event.roles) == [
        ("agent", agent.id, True),
        ("scale", "size-scale", False),
        ("tense", "pres", False),
    ]
    assert ":SCALE ONT::SIZE-SCALE" in event.notation
    assert agent.notation == "(ONT::IMPRO ONT::V3 ONT::ANY-SEM :START 0 :END 11)"
    assert (event.word_index, agent.word_index) == (2, None)


def test_a_list_of_terms_is_one_value_and_a_row_for_each(parser):
    acts = parser.parse("it naps so it rests").best.terms[0]
    assert (
        acts.notation == "(ONT::SA-SEQ ONT::V1 ONT::ACTS :ACTS (ONT::V2 ONT::V5) :START 0 :END 20)"
    )
    assert acts.roles == [("acts", "v2", True), ("acts", "v5", True)]


def test_a_fragment_has_terms_only_if_it_describes_its_head(parser):
    result = parser.parse("the cart 3 oxen's old ned")
    assert "(owner (np" in result.best.tree
    assert [term.word for term in result.best.terms] == ["cart", "old-ned"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("the  ox   naps ", [(0, 15), (0, 15), (0, 10)]),
        (", the ox, naps,", [(2, 14), (2, 14), (2, 8)]),
        ("it\u2019ll the cart", [(0, 3), (6, 15)]),
    ],
)
def test_positions_reach_the_next_word_and_leave_out_skipped_marks(parser, text, expected):
    assert spans(parser, text) == expected


def test_a_word_cannot_break_the_notation(parser):
    pretokenized = parser._engine.parse("the a)b|c naps", ["the", "a)b|c", "naps"])
    assert r"(:* ONT::REFERENTIAL-SEM |A)B\|C|)" in pretokenized.best.terms[-1].notation
