"""The roles of adverbials. Rules attach them all as `mod`; the two types decide what they are."""

from typing import NamedTuple

from tflex.grammar.notations.tfg.printing import SENSE
from tflex.grammar.notations.trips.logical_form.entities import Entity
from tflex.grammar.notations.trips.logical_form.values import Name, Value
from tflex.grammar.notations.trips.ontology import Ontology

_MODIFIERS = frozenset(["mod", "mod1", "mod2", "mod3", "mod4"])
_RESULTS = frozenset(["result", "result1", "result2"])
#: A term may get these although a rule has given it one.
_REPEATABLE = ("result", "source", "transient-result")
_DEGREES = ("ont::more-val", "ont::less-val", "ont::max-val", "ont::min-val")


class _Frame(NamedTuple):
    """What an entity of type `head` makes of the fillers of `vague_roles`."""

    head: str
    vague_roles: frozenset[str]
    #: The role for each type of filler. The first that fits counts.
    roles: dict[str, str]


def _frame(head: str, vague_roles: frozenset[str], *groups: tuple[str, str]) -> _Frame:
    roles = {f"ont::{kind}": role for role, kinds in groups for kind in kinds.split()}
    return _Frame(f"ont::{head}", vague_roles, roles)


# Each group is a role, and the types of the fillers that get it.
_ORIGIN = ("source", "source-reln")
_GOAL = ("result", "to-loc goal-reln direction-reln")
_END_POSITION = ("result", "to-loc goal-reln direction-reln position-reln")
_ROUTE = ("transient-result", "obj-in-path trajectory")
_PLACE, _TIME = ("location", "position-reln"), ("time", "temporal-location")
_LEVEL, _DEGREE = ("manner", "at-scale-value"), ("degree", "degree-modifier")
_CIRCUMSTANCES = (
    ("result", "goal-reln"),
    ("reason", "reason purpose"),
    ("extent", "extent-predicate"),
    ("frequency", "frequency frequency-val iteration-period"),
    _DEGREE,
    _TIME,
    ("extent", "event-duration-modifier"),
    ("agent", "instrument"),
    ("evaluation", "acceptability-val"),
    ("condition", "pos-condition"),
    _LEVEL,
    _PLACE,
    ("agent1", "accompaniment"),
    ("method", "by-means-of with-instrument"),
    ("beneficiary", "beneficiary"),
    _ORIGIN,
    ("manner", "manner process-val"),
    ("qualification", "likelihood qualification"),
    ("scale", "in-scale"),
)
#: In the order in which they are tried.
_FRAMES = [
    _frame("situation-root", _MODIFIERS, ("location", "at-loc")),
    _frame("send", _MODIFIERS, _GOAL, _PLACE),
    _frame(
        "motion",
        _MODIFIERS,
        ("location", "pos-as-containment-reln"),
        _LEVEL,
        _END_POSITION,
        _ORIGIN,
    ),
    *[_frame(head, _MODIFIERS, _END_POSITION, _ORIGIN) for head in ("put", "apply-force")],
    _frame("giving", _MODIFIERS, ("result", "to-loc"), _ORIGIN),
    _frame("acquire", _MODIFIERS, _END_POSITION, _ORIGIN),
    _frame("joining", _MODIFIERS, ("result", "goal-reln"), _ORIGIN),
    _frame("change", _MODIFIERS, _GOAL, ("result", "resulting-object"), _ORIGIN),
    _frame("phys-object", _MODIFIERS, _PLACE, _TIME),
    _frame("abstract-object", _MODIFIERS, _PLACE, _TIME, _DEGREE),
    _frame("situation-root", _MODIFIERS, *_CIRCUMSTANCES),
    _frame("referential-sem", _MODIFIERS, _PLACE, _TIME),
    *[_frame(head, _RESULTS, _ROUTE) for head in ("motion", "apply-force", "acquire")],
]


def refine_roles(entities: dict[Name, Entity], ontology: Ontology) -> None:
    for entity in entities.values():
        taken = {role for role, _ in entity.roles}
        for at, (role, value) in enumerate(entity.roles):
            role = "mod" if role == "mods" else role
            filler = entities.get(value) if isinstance(value, Name) else None
            if filler and (role in _MODIFIERS or role in _RESULTS):
                role = _refined(role, entity.type, filler.type, taken, ontology)
            entity.roles[at] = (role, value)


def _refined(role: str, head: Value, filler: Value, taken: set[str], ontology: Ontology) -> str:
    head_types = set(ontology.lineage(_type_of(head)))
    if _type_of(filler) in _DEGREES and isinstance(filler, list):
        filler = filler[-1]  # a comparative counts as what it compares
    filler_types = set(ontology.lineage(_type_of(filler)))
    for frame in _FRAMES:
        if frame.head in head_types and role in frame.vague_roles:
            found = next((r for kind, r in frame.roles.items() if kind in filler_types), None)
            if found and (found in _REPEATABLE or found not in taken):
                return found
    return role


def _type_of(sense: Value) -> Value:
    return sense[1] if isinstance(sense, list) and sense[0] == SENSE and sense[1:] else sense
