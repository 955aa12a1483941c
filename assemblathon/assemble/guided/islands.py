"""Cut what the reads cover of the guide into islands, and gather those into superblocks.

An *island* is an interval of the guide that the reads cover, and follow without dissent. A
*superblock* is a run of islands whose reads are assembled together.
"""

from typing import NamedTuple

import numpy as np

from assemblathon.assemble.guided.piled import PiledReads
from assemblathon.sequence.codes import Flags, Ints
from assemblathon.sequence.encodings import UNKNOWN, TwoBit
from assemblathon.sequence.intervals import ranges

# Tuned on our own simulator.
_SUPERBLOCK = 36_000  # bases of islands; a shorter one has fewer repeats, but more overhead
_MIN_ISLAND = 30  # a shorter one could not hold the word by which a crossing finds it
_SHARED = 1500  # how much of the next superblock each takes in: more than a fragment
_MIN_DISSENT, _DISSENT_SHARE = 2, 0.2  # clipped reads that end an island, though others span it


class Islands(NamedTuple):
    bases: TwoBit
    """The reads' consensus, in the guide's coordinates; `UNKNOWN` outside the islands."""
    starts: Ints
    ends: Ints


class Superblock(NamedTuple):
    start: int
    core_end: int
    """Where the next one starts."""
    end: int


def _runs(flags: Flags) -> tuple[Ints, Ints]:
    edges = np.flatnonzero(flags[1:] != flags[:-1]) + 1
    return edges[::2], edges[1::2]


def find_islands(pile: PiledReads) -> Islands:
    bases, _ = pile.pileup.consensus()
    inside = (bases != UNKNOWN) & pile.linked()
    sites = pile.clipped_sites(1)
    low, high, many = (
        sites["start"],
        sites["end"],
        np.maximum(_MIN_DISSENT, _DISSENT_SHARE * sites["depth"]),
    )
    disputed = ~sites["spanned"] | (sites["clipped"] >= many)
    inside[ranges(low[disputed] - 1, (high - low + 2)[disputed])] = False
    starts, ends = _runs(inside)
    short = ends - starts < _MIN_ISLAND
    inside[ranges(starts[short], (ends - starts)[short])] = False
    bases[~inside] = UNKNOWN
    return Islands(bases, starts[~short], ends[~short])


def find_superblocks(islands: Islands, least: int = _SUPERBLOCK) -> list[Superblock]:
    """Neighbours overlap, so that each junction of islands lies well inside one of them."""
    totals = np.r_[0, np.cumsum(islands.ends - islands.starts)]
    if not totals[-1]:
        return []

    def place(covered: Ints) -> list[int]:
        """Where on the guide so many bases of islands have gone by."""
        covered = covered.clip(0, totals[-1] - 1)
        island = np.searchsorted(totals, covered, side="right") - 1
        return (islands.starts[island] + covered - totals[island]).tolist()

    count = max(1, int(totals[-1]) // least)
    cuts = np.arange(count + 1) * totals[-1] // count
    return list(map(Superblock, place(cuts[:-1]), place(cuts[1:]), place(cuts[1:] + _SHARED)))
