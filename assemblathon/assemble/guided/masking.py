"""The two ways to mask doubtful bases. The command line reads this, so it imports nothing heavy."""

from typing import NamedTuple


class Masking(NamedTuple):
    quality: int
    """A base of lower quality becomes N."""
    island: int
    """So does a run of unmasked bases that is shorter than this."""
    scaffold: int
    """A scaffold with fewer unmasked bases is left out."""


MASKINGS = {"standard": Masking(10, 0, 500), "stringent": Masking(15, 100, 500)}
