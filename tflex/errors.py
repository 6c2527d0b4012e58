"""The one family of exceptions. Every package may import this module; it imports none of them."""


class TflexError(Exception):
    """A fault in what the user gave us. Its text is the whole message."""


class OptionError(TflexError, ValueError):
    """An option has a value that it cannot have."""


class GrammarError(TflexError):
    """A grammar cannot be found or read."""


class CorpusError(TflexError):
    """A corpus cannot be found or read."""


class JobError(TflexError):
    """A job folder cannot be made, opened or continued."""


class StoppedError(JobError):
    """A job had to stop. If `resume` cannot go on with it, a repeated `run` can."""

    def __init__(self, message: str, can_be_resumed: bool = True) -> None:
        super().__init__(message)
        self.can_be_resumed = can_be_resumed


class QueryError(TflexError):
    """A SQL query was refused."""
