"""The MRS of a reading, as PyDelphin reads it."""

import pytest
from delphin import mrs
from delphin.codecs import simplemrs

CONFIG = "ace/config.tdl"
KIM_SAW_DOGS = """
[ LTOP: h0 INDEX: e1 [ e TENSE: past ]
  RELS: < [ proper_q LBL: h2 ARG0: x3 [ x NUM: sg ] RSTR: h4 BODY: h5 ]
          [ named LBL: h6 CARG: "Kim" ARG0: x3 ]
          [ _see_v LBL: h7 ARG0: e1 ARG1: x3 ARG2: x8 [ x NUM: pl ] ]
          [ udef_q LBL: h9 ARG0: x8 RSTR: h10 BODY: h11 ]
          [ _dog_n LBL: h12 ARG0: x8 ] >
  HCONS: < h0 qeq h7 h4 qeq h6 h10 qeq h12 > ]
"""


def meanings(parser, text):
    return [simplemrs.decode(analysis.semantics) for analysis in parser.parse(text).analyses]


def test_a_whole_mrs(toy):
    (found,) = meanings(toy(), "Kim saw dogs.")
    assert mrs.is_isomorphic(found, simplemrs.decode(KIM_SAW_DOGS))


def test_readings_that_were_packed_have_their_own_meanings(toy):
    modified = []
    for found in meanings(toy(), "Kim saw the dog with a telescope"):
        assert mrs.is_well_formed(found)
        (preposition,) = [ep for ep in found.rels if ep.predicate == "_with_p"]
        own = [ep for ep in found.rels if ep.iv == preposition.args["ARG1"]]
        modified += [ep.predicate for ep in own if ep.label == preposition.label]
    assert sorted(modified) == ["_dog_n", "_see_v"]


def test_without_an_invented_top_it_is_the_label(toy):
    (found,) = meanings(toy({CONFIG: "invent-ltop := no."}), "Kim sleeps")
    assert (found.top, len(found.hcons)) == (found.rels[-1].label, 1)


def test_deleted_roles_are_left_out(toy):
    (found,) = meanings(toy({CONFIG: "mrs-deleted-roles := BODY."}), "Kim sleeps")
    assert list(found.rels[0].args) == ["ARG0", "RSTR"]


@pytest.mark.parametrize(
    ("edits", "properties"),
    [
        ({"toy.vpm": ("NUM : NUM", "NUM : N\n number >> any")}, {"N": "any"}),
        ({"toy.vpm": ("NUM : NUM", "NUM : N\n number => any")}, {"N": "sg"}),
        ({"toy.vpm": ("NUM : NUM", "NUM : N\n * >> *")}, {"N": "singular"}),
        ({"toy.vpm": ("NUM : NUM", "NUM : N\n singular << one")}, {"N": "sg"}),
        ({"toy.vpm": "NUM TENSE : A B\n singular ! >> + -"}, {"NUM": "sg", "A": "+", "B": "-"}),
        ({CONFIG: ('variable-property-mapping := "../toy.vpm".', "")}, {"NUM": "singular"}),
    ],
)
def test_the_variable_property_mapping(toy, edits, properties):
    (found,) = meanings(toy(edits), "Kim sleeps")
    assert found.properties(found.rels[1].iv) == properties


def test_individual_constraints_by_the_features_that_are_set(toy):
    setting = (
        "enable-icons := yes. mrs-icons-list := HCONS LIST. icons-left := harg. icons-right :="
    )
    (found,) = meanings(toy({CONFIG: f"{setting} LARG."}), "Kim sleeps")
    assert [tuple(one) for one in found.icons] == [tuple(found.hcons[1])]
    assert not meanings(toy({CONFIG: f"{setting} ABSENT."}), "Kim sleeps")[0].icons
