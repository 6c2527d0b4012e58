"""What a configuration says of parsing, in a type system's numbers; and what it says besides."""

from collections.abc import Iterator
from typing import Any

from tflex.grammar.ace_config import AceConfig
from tflex.grammar.notations.delphin.files import GrammarFiles
from tflex.grammar.typed.type_system import TypeSystem

#: With their defaults.
_PATHS = {
    "orth-path": None,
    "semantics-path": None,
    "hook-path": "HOOK",
    "mrs-rels-list": "RELS LIST",
    "mrs-hcons-list": "HCONS LIST",
    "mrs-icons-list": "ICONS LIST",
    "lattice-mapping-input-path": "+INPUT",
    "lattice-mapping-output-path": "+OUTPUT",
    "lattice-mapping-context-path": "+CONTEXT",
    "lattice-mapping-position-path": "+POSITION",
    "token-id-path": "",
    "token-from-path": "",
    "token-to-path": "",
    "token-postags-path": "",
    "token-posprobs-path": "",
}
_TOKEN_PATHS = dict.fromkeys(["token-form-path", "lexicon-tokens-path", "lexicon-last-token-path"])
_FEATURE_SETS = ("deleted-daughters", "parsing-packing-restrictor", "mrs-deleted-roles")
_TYPES = {"semarg-type": "semarg", "null-type": "null", "token-type": "token"}
_WORDS = {
    "handle-type": "h",
    "top-hcons-type": "qeq",
    "skolem-feature": "INSTLOC",
    "icons-left": "IARG1",
    "icons-right": "IARG2",
}
_SWITCHES = {
    "invent-ltop": "yes",
    "enable-icons": "no",
    "token-mapping": "no",
    "generics-overwrite-orth": "no",
    "process-chart-dependencies-before-lexical-parsing": "no",
}
_OFF = ("no", "false", "disabled", "off", "0")
_READ_ELSEWHERE = """
    grammar-top top-type list-type cons-type diff-list-type variable-property-mapping preprocessor
    preprocessor-modules irregular-forms irregular-form-rule-suffix english-pos-tagger
    post-model-path parsing-roots spanning-only-rules chart-dependencies idiom-rules non-idiom-root
    ortho-max-rules maxent-model semantic-interface-2016
"""
#: Why the others are not used.
_UNUSED = {
    "they serve generation or transfer": """
        generation-roots generation-packing-restrictor generation-trigger-rules
        generation-ignore-lexemes generation-ignore-rules generation-ignore-signs
        generation-fixup-rules generic-les-for-semantic-index generic-les-by-part-of-speech
        index-accessibility-filtering lex-rels-path lex-carg-path lex-pred-path rule-rels-path
        semantic-interface-top-type
    """,
    "they change no reading": """
        quickcheck-code quickcheck-instance hyper-active-rules simplify-lexicon extra-erg-dag-stash
        freezer-megabytes generalize-edge-top-types ortho-warn-on-max-rules version
        parse-node-labels label-path recursive-label-path-in-label recursive-label-path-in-sign
        fragment-only-rules robustness-marker-path robustness-marker-type
    """,
}


def settings_of(files: GrammarFiles, types: TypeSystem) -> dict[str, Any]:
    """By their own names. A path with a feature that the grammar lacks leads nowhere."""
    config = files.config
    found: dict[str, Any] = {key: config.is_on(key, usual) for key, usual in _SWITCHES.items()}
    for key in _SWITCHES:
        if not found[key] and config.value(key, "no").lower() not in _OFF:
            files.leave_out(config.place(key), f"{key} is neither yes nor no, and is taken as no")
    found |= {key: config.value(key, usual) for key, usual in _WORDS.items()}
    found |= _paths(files, types, found["token-mapping"])
    for key in _FEATURE_SETS:
        found[key] = [feature for feature in path_of(config.value(key), types) if feature >= 0]
    for key, name in _TYPES.items():
        found[key] = types.numbers.get(config.value(key, name).lower())
        if found[key] is None and (key != "token-type" or found["token-mapping"]):
            files.fault(config.place(key), f"{key} must be a type of the grammar")
    paths = [path_of(path, types) for path in config.values("chart-dependencies")]
    if len(paths) % 2:
        files.fault(config.place("chart-dependencies"), "the paths must come in pairs")
    found["chart-dependencies"] = list(zip(paths[::2], paths[1::2], strict=False))
    if not (most := config.value("ortho-max-rules", "7")).isdecimal():
        files.fault(config.place("ortho-max-rules"), "ortho-max-rules must be a whole number")
    files.stop_at_faults()
    return found | {
        "ortho-max-rules": int(most),
        "normalizes-predicates": "semantic-interface-2016" in config.settings,
    }


def _paths(files: GrammarFiles, types: TypeSystem, maps_tokens: bool) -> dict[str, list[int]]:
    """Those without a default are required."""
    config, found = files.config, {}
    defaults = _PATHS | _TOKEN_PATHS if maps_tokens else _PATHS
    for key, usual in defaults.items():
        found[key] = path_of(config.value(key, usual or ""), types)
        if usual is None and (not found[key] or -1 in found[key]):
            files.fault(config.place(key), f"{key} must be a path of the grammar's features")
    for key in (*_PATHS, "chart-dependencies"):
        names = dict.fromkeys(_feature_names(config.value(key)))
        if unknown := [name for name in names if name not in types.feature_numbers]:
            cause = f"{key} has features that no type introduces: {', '.join(unknown)}"
            files.leave_out(config.place(key), cause)
    return found


def _feature_names(path: str) -> list[str]:
    return path.upper().replace(".", " ").split()


def path_of(text: str, types: TypeSystem) -> list[int]:
    return [types.feature_numbers.get(name, -1) for name in _feature_names(text)]


def unused_settings(config: AceConfig) -> Iterator[str]:
    used = _PATHS, _TOKEN_PATHS, _FEATURE_SETS, _TYPES, _WORDS, _SWITCHES, _READ_ELSEWHERE.split()
    others = [key for key in config.settings if not any(key in keys for keys in used)]
    for reason, names in _UNUSED.items():
        if keys := [key for key in others if key in names.split()]:
            yield f"{config.place(keys[0])}: settings not used, as {reason}: {', '.join(keys)}"
            others = [key for key in others if key not in keys]
    for key in others:
        yield f"{config.place(key)}: the setting {key} is not supported"
