"""A grammar's sources by name, and the faults that are found in them."""

from tflex.errors import GrammarError
from tflex.grammar.ace_config import AceConfig, Mention
from tflex.grammar.sources import MOST_FAULTS, Source


class GrammarFiles:
    def __init__(self, sources: list[Source]) -> None:
        self.sources = {source.name: source for source in sources}
        self.config = AceConfig(sources[0].name, self.read, lambda name: self.sources[name].path)
        self._faults: dict[str, None] = {}
        #: What is left out, as ACE leaves it out, so that the grammar still loads.
        self.problems: list[str] = []

    def read(self, file: Mention) -> str:
        return self.sources[file.name].text()

    def place(self, name: str, line: int) -> str:
        return f"{self.sources[name].path}:{line}"

    def fault(self, place: str, cause: str) -> None:
        self._faults[f"{place}: {cause}"] = None
        if len(self._faults) == MOST_FAULTS:
            raise GrammarError("\n".join([*self._faults, "and perhaps more"]))

    def leave_out(self, place: str, cause: str) -> None:
        self.problems.append(f"{place}: {cause}")

    def stop_at_faults(self) -> None:
        """Between stages, since one fault would cause many in the next."""
        if self._faults:
            raise GrammarError("\n".join(self._faults))
