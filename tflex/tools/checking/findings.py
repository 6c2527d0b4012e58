"""What a check of a grammar finds."""

from collections.abc import Iterator
from dataclasses import dataclass

#: Each kind of finding, with its title. The first ones cause the later ones.
KINDS = {
    "left_out": "Left out of the grammar",
    "undefined": "Undefined categories",
    "unproductive": "Unproductive categories",
    "unreachable": "Unreachable categories",
    "never_applies": "Rules that can never apply",
    "never_used": "Signs that nothing takes",
    "used_once": "Features used once",
    "not_needed": "Settings that parsing does not need",
}


@dataclass(frozen=True)
class Finding:
    kind: str
    #: "file:line"
    place: str
    #: The category, rule or feature.
    subject: str
    cause: str


@dataclass(frozen=True)
class Survey:
    sizes: dict[str, int]
    #: Categories that can each stand over the others without a word more.
    loops: list[list[str]]
    findings: list[Finding]

    @property
    def has_faults(self) -> bool:
        return any(finding.kind != "not_needed" for finding in self.findings)


def left_out(problems: list[str]) -> Iterator[Finding]:
    for problem in problems:
        place, _, cause = problem.partition(": ")
        kind = "not_needed" if cause.startswith("settings not used") else "left_out"
        yield Finding(kind, place, "", cause)
