"""Cut what the reads cover of the guide into blocks, and join those into superblocks."""

from typing import NamedTuple

import numpy as np

from assemblathon.assemble.guided.pileup import Pileup
from assemblathon.assemble.strands import UNKNOWN
from assemblathon.sequence.codes import Bases, Flags, Ints
from assemblathon.sequence.intervals import ranges

SUPERBLOCK = 36_000
"""The least length of a superblock's blocks together, unless all blocks are shorter."""
MIN_BLOCK = 30

_SHARED = 1500  # how much of the next superblock each takes in
_MAX_DISSENT = 0.2  # of the reads at a place


class Blocks(NamedTuple):
    """Stretches of the guide that the reads cover, and follow without dissent."""

    bases: Bases
    """The reads' consensus, in the guide's coordinates; `UNKNOWN` outside the blocks."""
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


def find_blocks(pile: Pileup, text: Bases) -> Blocks:
    bases, linked = pile.consensus(text)[0], pile.linked()
    inside = (bases != UNKNOWN) & linked
    low, high, against, spanned, depth = pile.objections(text, 1).T
    disputed = (spanned == 0) | (against >= np.maximum(2, _MAX_DISSENT * depth))
    inside[ranges(low[disputed] - 1, (high - low + 2)[disputed])] = False
    starts, ends = _runs(inside)
    short = ends - starts < MIN_BLOCK
    inside[ranges(starts[short], (ends - starts)[short])] = False
    bases[~inside] = UNKNOWN
    return Blocks(bases, starts[~short], ends[~short])


def find_superblocks(blocks: Blocks, least: int = SUPERBLOCK) -> list[Superblock]:
    """Neighbours overlap, so that each junction of blocks lies well inside one of them."""
    totals = np.r_[0, np.cumsum(blocks.ends - blocks.starts)]
    if not totals[-1]:
        return []

    def place(covered: Ints) -> list[int]:
        covered = covered.clip(0, totals[-1] - 1)
        block = np.searchsorted(totals, covered, side="right") - 1
        return (blocks.starts[block] + covered - totals[block]).tolist()

    count = max(1, int(totals[-1]) // least)
    cuts = np.arange(count + 1) * totals[-1] // count
    return list(map(Superblock, place(cuts[:-1]), place(cuts[1:]), place(cuts[1:] + _SHARED)))
