"""The two ways to mask doubtful bases. The command line reads this, so it imports nothing heavy."""

from typing import NamedTuple


class Masking(NamedTuple):
    quality: int
    """A base of lower quality becomes N."""
    run: int
    """So does a run of unmasked bases that is shorter than this."""
    scaffold: int
    """A scaffold with fewer unmasked bases is left out."""


# One good read gives a quality of 30, so these mask what reads dispute, or only poor ones show.
# Higher limits trade more Ns for fewer wrong bases; docs/guided.md has the figures.
MASKINGS = {"standard": Masking(10, 0, 500), "stringent": Masking(15, 100, 500)}
