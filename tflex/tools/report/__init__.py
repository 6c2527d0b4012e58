"""One HTML page about some jobs. It holds its own plots, styles, script and data."""

from __future__ import annotations

import base64
import hashlib
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import jinja2

from tflex.errors import JobError
from tflex.storage.queries.failures import querying
from tflex.tools import comparison
from tflex.tools.lengths import LENGTH_CLASSES
from tflex.tools.report import plots, sample
from tflex.tools.report.summary import PERCENTILES, summarize
from tflex.tools.wording import number, shortened
from tflex.version import VERSION

if TYPE_CHECKING:
    from tflex.jobs.job import Job

_HERE = Path(__file__).parent
_CHANGES_LISTED = 100  # of each kind


class _Changes(NamedTuple):
    matching: str
    counts: dict[str, int]
    #: Of some utterances that changed, in either job.
    positions: list[int]


def render(jobs: Sequence[Job]) -> str:
    with querying():
        summaries = list(map(summarize, jobs, _names(jobs)))
        changes = [_changes(jobs[0], job) for job in jobs[1:]]
        changed = [position for change in changes for position in change.positions]
        listing = sample.listing(jobs, summaries, changed)
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_HERE),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(number=number, shortened=shortened)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    script = (_HERE / "page.js").read_text("utf-8")
    return environment.get_template("page.html").render(
        jobs=summaries,
        changes=changes,
        listing=listing,
        plots=plots.draw(summaries),
        colours=[plots.colour(n) for n in range(len(jobs))],
        lengths=LENGTH_CLASSES,
        percentiles=PERCENTILES,
        kinds=comparison.CHANGES,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        version=VERSION,
    )


def _names(jobs: Sequence[Job]) -> list[str]:
    """As much of each path as tells them apart. Reports are passed on, so whole paths stay out."""
    paths = [Path(str(job.path).partition("?")[0]).parts for job in jobs]
    depth = 1
    while len({path[-depth:] for path in paths}) < len(set(paths)):
        depth += 1
    return ["/".join(path[-depth:]) for path in paths]


def _changes(first: Job, job: Job) -> _Changes:
    try:
        found = comparison.Comparison(first, job)
    except JobError:
        return _Changes("They have no parsed utterance in common.", {}, [])
    pairs = [pair for kind in comparison.CHANGES for pair in found.positions(kind, _CHANGES_LISTED)]
    return _Changes(str(found.matching), found.counts(), [at for pair in pairs for at in pair])
