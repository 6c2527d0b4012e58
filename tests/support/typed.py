"""Typed grammars for the tests: a model-written toy, copies of it with edits, and DELPH-IN's."""

import shutil
from pathlib import Path

from delphin.codecs import simplemrs

TOY = Path(__file__).parent / "tdl" / "toy"
#: The same with token mapping, a generic entry and lexical filtering. From the grammar's folder.
WITH_MAPPING = "ace/with-mapping.tdl"


def edited_toy(folder, edits=None):
    """A copy in `folder`. By file: text to add at its end, (old, new), or None to delete it."""
    shutil.copytree(TOY, folder)
    for name, edit in (edits or {}).items():
        file = folder / name
        text = file.read_text("utf-8") if file.exists() else ""
        file.parent.mkdir(parents=True, exist_ok=True)
        if edit is None:
            file.unlink()
        elif isinstance(edit, str):
            file.write_text(f"{text}{edit}\n", "utf-8")
        else:
            assert edit[0] in text
            file.write_text(text.replace(*edit), "utf-8")
    return folder


def erg(shared, year):
    """For the Matrix grammars there is `benchmarks.delphin.answers.unpack_matrix`."""
    return shared / "delphin" / f"erg-{year}"


def trees(result):
    """Those of its complete analyses, sorted."""
    return sorted(analysis.tree for analysis in result.analyses if result.status == "complete")


def predicates(analysis):
    """Each with its characters, as PyDelphin reads them from the MRS."""
    return [(ep.predicate, ep.cfrom, ep.cto) for ep in simplemrs.decode(analysis.semantics).rels]
