"""The logical form of an analysis, as the original parser gives it.

`entities` finds what the constituents describe, reading `values` through `nodes`. `modifiers`
gives adverbials their roles, `positions` counts characters, and `writing` spells the terms.
"""

from tflex.grammar.notation import Layout, PackedMeaning
from tflex.grammar.notations.trips.logical_form.entities import find_entities
from tflex.grammar.notations.trips.logical_form.modifiers import refine_roles
from tflex.grammar.notations.trips.logical_form.nodes import Nodes
from tflex.grammar.notations.trips.logical_form.positions import boundaries
from tflex.grammar.notations.trips.logical_form.writing import write_terms
from tflex.grammar.notations.trips.ontology import Ontology
from tflex.grammar.terms.cells import Vocabulary
from tflex.grammar.terms.logical_form import LogicalTerm


def logical_terms(
    ontology: Ontology, vocabulary: Vocabulary, constituents: PackedMeaning, layout: Layout
) -> list[LogicalTerm]:
    entities = find_entities(Nodes(vocabulary, constituents, ontology), layout.extents)
    refine_roles(entities, ontology)
    return write_terms(entities, boundaries(layout))
