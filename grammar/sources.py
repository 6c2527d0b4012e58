"""Finding a grammar's files and reading them as text."""

import hashlib
import io
import os
import posixpath
import re
import sys
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from tflex.decoding import detect_encoding
from tflex.errors import GrammarError, OptionError
from tflex.grammar.ace_config import NAME_THE_CONFIG, AceConfig, Mention

SUFFIXES = (".cfg", ".pcfg", ".fcfg", ".tfg")
BUNDLED = ("english",)
_SHOWN_WIDTH = 160
#: Of a DELPH-IN grammar, to show at once.
MOST_FAULTS = 8

_RULES, _LEXICON = "src/Parser/Grammar/", "src/LexiconManager/Data/"
#: The files of a TRIPS checkout that we read, by what they hold.
TRIPS_FILES = {
    "hierarchies": [_RULES + "hierarchical-features.lisp"],
    "rules": [f"{_RULES}{name}-grammar.lisp" for name in ("phrase", "time", "clause", "adverbial")],
    "procedures": [_RULES + "procedures.lisp"],
    "ontology": ["src/OntologyManager/Data/LFdata/*.lisp"],
    "templates": [_LEXICON + "templates/*.lisp"],
    "words": [_LEXICON + "new/*.lisp"],
}
_TRIPS_EXTRAS = "src/WordFinder/wordnet/*list.txt"
#: Opens the names of a DELPH-IN grammar's files, of which the first is its configuration.
_DELPHIN_FOLDER = "delphin/"
_INSTANCES = re.compile(r"(?m)^\s*:begin\s+:instance")
WORDNET_FOLDER, VERBNET_FOLDER, USER_FOLDER = "wordnet/", "verbnet/", "lexicon/"
#: Opens the name of a lexicon file that lies beside the grammar's rules.
OWN_FOLDER = "words/"
LEXICON_SUFFIX = ".lex"
#: The names of a model that was asked for, and of one that lies in the grammar's folder.
GIVEN_MODEL, OWN_MODEL = "model/given", "model/own"
NO_MODEL, ACCURATE_MODEL, MODEL_SUFFIX = "none", "accurate", ".model"
_TEMPLATE = re.compile(r"^[^;\n]*\(template\s", re.IGNORECASE | re.MULTILINE)
WORDNET_FILES = [
    name
    for part in ("noun", "verb", "adj", "adv")
    for name in (f"index.{part}", f"data.{part}", f"{part}.exc")
]


class Source(NamedTuple):
    path: Path
    content: bytes
    #: Its path within the grammar.
    name: str

    def text(self) -> str:
        """The content, decoded, with every line ended by a line feed alone."""
        if encoding := detect_encoding(io.BytesIO(self.content)):
            try:
                text = self.content.decode(encoding)
            except UnicodeDecodeError as error:
                line = self.content.count(b"\n", 0, error.start) + 1
                problem = f"not {encoding} text, as the lines before it are; save it as UTF-8"
                raise GrammarError(f"{self.path}:{line}: {problem}") from None
            if "\0" not in text:
                return text.replace("\r\n", "\n").replace("\r", "\n")
        raise GrammarError(f"{self.path}: not a text file; save it as UTF-8")

    def error(self, line: int, column: int, problem: str) -> GrammarError:
        """An error that shows its line and points at the column. Both count from 1."""
        text = self.text().split("\n")[line - 1].replace("\t", " ")
        first = max(0, column - _SHOWN_WIDTH // 2) if len(text) > _SHOWN_WIDTH else 0
        shown = text[first : first + _SHOWN_WIDTH]
        pointer = " " * (column - 1 - first) + "^"
        return GrammarError(f"{self.path}:{line}:{column}: {problem}\n  {shown}\n  {pointer}")


def locate(grammar: str | os.PathLike[str]) -> Path:
    """The file or folder that `grammar` names. `./english` is a path; `english` is ours."""
    if isinstance(grammar, str) and grammar in BUNDLED:
        return Path(__file__).parent / grammar
    return Path(grammar)


def read_sources(
    grammar: str | os.PathLike[str],
    wordnet: str | os.PathLike[str] | None = None,
    verbnet: str | os.PathLike[str] | None = None,
    lexicon: str | os.PathLike[str] | None = None,
    model: str | os.PathLike[str] | None = None,
) -> list[Source]:
    """The grammar's files; after them WordNet's, VerbNet's, the user's lexicon and the model."""
    sources = _read_grammar(grammar)
    options = {"wordnet": wordnet, "verbnet": verbnet, "lexicon": lexicon}
    for option, path in options.items():
        if path is None or (option == "wordnet" and is_trips(sources)):
            continue
        if not _has_templates(sources):
            trips = "a TRIPS checkout, or with " if option == "wordnet" else ""
            raise OptionError(
                f"{option} works with {trips}english or another grammar with templates"
            )
    if wordnet is not None:
        files = [Path(wordnet, name) for name in WORDNET_FILES]
        sources += _read_files(files, WORDNET_FOLDER, "WordNet")
    if verbnet is not None:
        files = sorted(Path(verbnet).glob("[!.]*.xml"))
        if not files:
            raise GrammarError(f"{verbnet}: cannot read VerbNet: not a folder with .xml files")
        sources += _read_files(files, VERBNET_FOLDER, "VerbNet")
    if lexicon is not None:
        sources += _read_files([Path(lexicon)], USER_FOLDER, "the lexicon")
    if is_delphin(sources) and model is None:
        return sources  # with the model that its configuration names
    return [s for s in sources if not is_model(s)] + _read_model(locate(grammar), model)


def _read_model(grammar: Path, given: str | os.PathLike[str] | None) -> list[Source]:
    if given == NO_MODEL:
        return []
    if given == ACCURATE_MODEL:
        given = grammar / "models" / f"{ACCURATE_MODEL}{MODEL_SUFFIX}"
        if not given.is_file():
            raise GrammarError(f"{grammar}: has no accurate model; for a file, write ./accurate")
    files = [Path(given)] if given is not None else sorted(grammar.glob(f"[!.]*{MODEL_SUFFIX}"))
    if len(files) > 1:
        raise GrammarError(f"{grammar}: holds more than one model; choose one with --model")
    name = OWN_MODEL if given is None else GIVEN_MODEL
    return [source._replace(name=name) for source in _read_files(files, "", "the model")]


def _read_files(files: list[Path], folder: str, what: str) -> list[Source]:
    try:
        return [Source(file, file.read_bytes(), folder + file.name) for file in files]
    except OSError as error:
        raise GrammarError(f"{error.filename}: cannot read {what}: {error.strerror}") from None


def _has_templates(sources: list[Source]) -> bool:
    return any(s.path.suffix.lower() == ".tfg" and _TEMPLATE.search(s.text()) for s in sources)


def is_lexical(source: Source) -> bool:
    """Whether it has words for a grammar's templates, and no rules."""
    return source.name.startswith((OWN_FOLDER, WORDNET_FOLDER, VERBNET_FOLDER, USER_FOLDER))


def is_model(source: Source) -> bool:
    return source.name in (GIVEN_MODEL, OWN_MODEL)


def is_rules(source: Source) -> bool:
    return not (is_lexical(source) or is_model(source))


def bundled_name(sources: list[Source]) -> str | None:
    return next((name for name in BUNDLED if sources[0].path.parent == locate(name)), None)


def is_trips(sources: list[Source]) -> bool:
    return sources[0].name == TRIPS_FILES["hierarchies"][0]


def is_delphin(sources: list[Source]) -> bool:
    return sources[0].name.startswith(_DELPHIN_FOLDER)


def suffix_of(sources: list[Source]) -> str:
    """The one that all the files of rules have, or that their content would have."""
    suffixes = sorted(set(map(_suffix, filter(is_rules, sources))))
    if len(suffixes) > 1:
        raise GrammarError(
            f"{sources[0].path.parent}: a grammar folder holds one notation,"
            f" and this has {' and '.join(suffixes)} files"
        )
    return suffixes[0]


def _suffix(source: Source) -> str:
    if (suffix := source.path.suffix.lower()) in SUFFIXES:
        return suffix
    text = re.sub(r"""(?m)^\s*[#;].*|'[^'\n]*'|"[^"\n]*\"""", "", source.text()).lstrip()
    if text.startswith("("):
        return ".tfg"
    if re.search(r"(?m)\[[\d.]+\]\s*$", text):
        return ".pcfg"
    return ".fcfg" if "[" in text else ".cfg"


def _read_checkout(folder: Path) -> list[Source]:
    files = []
    for pattern in chain.from_iterable(TRIPS_FILES.values()):
        found = sorted(folder.glob(pattern), key=str)
        if not found:
            raise GrammarError(
                f"{folder}: has no grammar file ({', '.join(SUFFIXES)}),"
                f" and is not a TRIPS checkout: there is no {pattern}"
            )
        files += found
    files += sorted(folder.glob(_TRIPS_EXTRAS))
    return [Source(file, file.read_bytes(), str(file.relative_to(folder))) for file in files]


def _read_delphin(path: Path) -> list[Source]:
    contents: dict[str, bytes] = {}
    unreadable: dict[str, None] = {}

    def read(file: Mention) -> str:
        try:
            contents[file.name] = Path(file.name).read_bytes()
        except OSError as error:
            place = f"{file.named_in}:{file.line}: cannot read " if file.line else ""
            unreadable[f"{place}{file.name}: {error.strerror}"] = None
            return ""
        return Source(Path(file.name), contents[file.name], "").text()

    try:
        config = AceConfig(str(path.parent.resolve() / path.name), read, str)
        config.read_all()
        irregulars = config.default_irregulars()
        if irregulars and os.path.isfile(irregulars):
            read(Mention(irregulars, "", 0))
    except GrammarError:
        first = Source(path, next(iter(contents.values()), b""), "")
        if _INSTANCES.search(first.text()):
            raise GrammarError(f"{path}: is part of a grammar; {NAME_THE_CONFIG}") from None
        if not unreadable:  # or else that is the likely cause
            raise
    if unreadable:
        raise GrammarError("\n".join(list(unreadable)[:MOST_FAULTS]))
    top = posixpath.commonpath(map(posixpath.dirname, contents))
    sources = [
        Source(Path(name), content, _DELPHIN_FOLDER + posixpath.relpath(name, top))
        for name, content in contents.items()
    ]
    if models := config.files("maxent-model"):
        sources.append(_read_configured_model(Path(models[0].name)))
    return sources


def _read_configured_model(file: Path) -> Source:
    """Empty if it is missing, which loading reports: a repository often leaves a large one out."""
    content = _read_files([file], "", "the model")[0].content if os.path.isfile(file) else b""
    return Source(file, content, OWN_MODEL)


def _read_grammar(grammar: str | os.PathLike[str]) -> list[Source]:
    path = locate(grammar)
    try:
        if not os.fspath(grammar):
            raise FileNotFoundError
        for config in (path, path / "ace" / "config.tdl", path / "config.tdl"):
            if config.suffix.lower() == ".tdl" and config.is_file():
                return _read_delphin(config)
        return _read_folder(path) if path.is_dir() else [Source(path, path.read_bytes(), path.name)]
    except FileNotFoundError as error:
        raise GrammarError(
            f"{error.filename or grammar}: no such grammar file or folder"
            f" (bundled grammars: {', '.join(BUNDLED)})"
        ) from None
    except OSError as error:
        raise GrammarError(f"{error.filename or path}: {error.strerror}") from None


def _read_folder(folder: Path) -> list[Source]:
    """Its grammar files in the order of their names; without any, a TRIPS checkout's."""
    files = sorted(
        file
        for file in folder.iterdir()
        if file.suffix.lower() in SUFFIXES and not file.name.startswith(".")
    )
    if not files and any(folder.glob("*.tdl")):
        below = sorted([*folder.glob("*/ace/config.tdl"), *folder.glob("*/*/ace/config.tdl")])
        hint = f"; below it are {', '.join(map(str, below))}" if below else ""
        raise GrammarError(
            f"{folder}: has TDL files, but no configuration; {NAME_THE_CONFIG}{hint}"
        )
    if not files:
        return _read_checkout(folder)
    sources = [Source(file, file.read_bytes(), file.name) for file in files]
    word_files = sorted(folder.glob(f"[!.]*{LEXICON_SUFFIX}"))
    if word_files and _has_templates(sources):
        sources += _read_files(word_files, OWN_FOLDER, "the lexicon")
    return sources


def report_problems(problems: list[str]) -> None:
    """Say on standard error what a grammar's reader had to leave out."""
    if problems:
        print(f"tflex: left out of the grammar ({len(problems)}):", file=sys.stderr)
        print(*[f"  {problem}" for problem in problems], sep="\n", file=sys.stderr)


def fingerprint(sources: list[Source]) -> str:
    """Changes when a file's name or content does, and not when the grammar moves."""
    digest = hashlib.sha256()
    for source in sources:
        digest.update(b"%b\0%d\0" % (os.fsencode(source.name), len(source.content)))
        digest.update(source.content)
    return digest.hexdigest()
