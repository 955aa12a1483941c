"""The refusals and warnings that users see. The library raises; only the command line exits."""

import logging

log = logging.getLogger("assemblathon")


class AssemblathonError(Exception):
    """A refusal. Its message names the file, the cause and the remedy."""


class DataError(AssemblathonError):
    """A file cannot be read or written, or does not hold what it should."""


class DamagedError(DataError):
    """A file of our own no longer holds what was written. Some callers can do without it."""

    def __init__(self, path: object, remedy: str = "restore it from a copy, or remove it") -> None:
        super().__init__(path, remedy)
        self.path = path

    def __str__(self) -> str:
        return "{} is damaged; {}".format(*self.args)


class UsageError(AssemblathonError):
    """The arguments or settings are impossible, or contradict each other."""


def warn(message: str) -> None:
    """Tell the user of something that did not stop the job."""
    log.warning("%s", message)


def note(message: str) -> None:
    """Tell the user how an input was understood, so that a misreading shows."""
    log.info("%s", message)


def quoted(text: str, limit: int = 40) -> str:
    """A user's text, short and free of control characters, for use in a message."""
    return repr(text if len(text) <= limit else text[:limit] + "…")
