"""The refusals and warnings that users see. The library raises; only the command line exits."""

import logging

log = logging.getLogger("assemblathon")


class AssemblathonError(Exception):
    """A refusal. Its message names the file, the cause and the remedy."""


class DataError(AssemblathonError):
    """A file cannot be read or written, or does not hold what it should."""


class UsageError(AssemblathonError):
    """The arguments or settings are impossible, or contradict each other."""


def warn(message: str) -> None:
    """Tell the user of something that did not stop the job."""
    log.warning("%s", message)


def quoted(text: str, limit: int = 40) -> str:
    """A user's text, short and free of control characters, for use in a message."""
    return repr(text if len(text) <= limit else text[:limit] + "…")
