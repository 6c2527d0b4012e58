"""The logical form of an analysis, as the original parser gives it.

`entities` finds what the constituents describe, reading them through `nodes`. `modifiers` gives
adverbials their roles, `positions` counts characters, and `writing` spells the terms.
"""

from tflex.grammar.notation import Layout, PackedMeaning
from tflex.grammar.notations.trips.logical_form.entities import find_entities
from tflex.grammar.notations.trips.logical_form.modifiers import ModifierRoles
from tflex.grammar.notations.trips.logical_form.nodes import Nodes
from tflex.grammar.notations.trips.logical_form.positions import boundaries
from tflex.grammar.notations.trips.logical_form.writing import write_terms
from tflex.grammar.notations.trips.ontology import Ontology
from tflex.grammar.terms.cells import Vocabulary
from tflex.grammar.terms.logical_form import LogicalTerm


class LogicalForms:
    def __init__(self, ontology: Ontology) -> None:
        self._ontology, self._modifier_roles = ontology, ModifierRoles(ontology)

    def terms(
        self, vocabulary: Vocabulary, constituents: PackedMeaning, layout: Layout
    ) -> list[LogicalTerm]:
        entities = find_entities(Nodes(vocabulary, constituents, self._ontology), layout.extents)
        self._modifier_roles.assign(entities)
        return write_terms(entities, boundaries(layout))
