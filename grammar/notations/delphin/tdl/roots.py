"""Root conditions as ACE applies them.

ACE does not infer a root's types from its features. Where only verbs have FORM, the condition
`HEAD verb-or-adposition & [ FORM finite ]` admits finite verbs and any adposition. Our structures
are always well typed, so such a condition becomes several.
"""

from collections.abc import Collection, Iterator

from tflex.grammar.notations.delphin.tdl.definitions import (
    FEATURE,
    NAMED,
    SAME,
    Definition,
    Part,
    Statement,
)
from tflex.grammar.notations.delphin.tdl.expansion import Expander
from tflex.grammar.typed.grammar import FeaturePath


def with_alternatives(root: Definition, expander: Expander) -> Iterator[Definition]:
    """The root; and one more for each type that a node may have without some of its features."""
    yield root
    if len(root.parts) > 1 or expander.instance(root) is None:
        return
    types = expander.types
    paths = [tuple(types.feature_numbers[name] for name in path) for path in root.parts[0].paths()]
    for path in dict.fromkeys(path[:-1] for path in paths[1:]):
        features = {own[-1] for own in paths if own and own[:-1] == path}
        bare = _changed(root, paths, path, features, expander.top)
        stated = _type_at(bare, path, expander)
        if not stated or stated >= types.n_types:  # the top type, or a string
            continue
        for other in _without_some(features, stated, expander):
            lacking = {
                f for f in features if not types.are_compatible(other, expander.introducers[f])
            }
            alternative = _changed(root, paths, path, lacking, types.names[other])
            if expander.is_consistent(alternative):
                yield alternative


def _type_at(root: Definition, path: FeaturePath, expander: Expander) -> int | None:
    top = expander.instance(root)
    node = None if top is None else expander.unifier.follow(top, path)
    return None if node is None else expander.unifier.type_of(node)


def _without_some(features: Collection[int], stated: int, expander: Expander) -> list[int]:
    """For each feature, the most general subtypes that can never have it."""
    types, hierarchy, found = expander.types, expander.hierarchy, set[int]()
    for introducer in {expander.introducers[feature] for feature in features}:
        if not types.subsumes(introducer, stated):
            apart = {
                t for t in hierarchy.subtypes[stated] if not types.are_compatible(t, introducer)
            }
            found |= {t for t in apart if apart.isdisjoint(hierarchy.parents[t])}
    return sorted(found)


def _changed(
    root: Definition,
    paths: list[FeaturePath],
    path: FeaturePath,
    dropped: Collection[int],
    type: str,
) -> Definition:
    """With that type at the path, and without those features there. `paths` are by node."""
    gone = [(*path, feature) for feature in dropped]
    kept = [node for node, own in enumerate(paths) if own[: len(path) + 1] not in gone]
    numbers = {old: new for new, old in enumerate(kept)}
    part, statements = root.parts[0], list[Statement]()
    last_node = 0
    for node, kind, value in part.statements:
        if kind == FEATURE:
            last_node += 1  # its value
        if node not in numbers or (kind == FEATURE and last_node not in numbers):
            continue
        if kind != SAME:
            statements.append((numbers[node], kind, value))
        elif value in numbers:
            statements.append((numbers[node], kind, numbers[value]))
    statements.append((numbers[paths.index(path)], NAMED, type))
    name = f"{root.name} {paths.index(path)} {type}"
    return Definition(name, root.status, [Part(part.file, part.line, statements)])
