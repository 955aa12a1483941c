"""The scratch arrays in which one thread aligns one record after another."""

from typing import Any, NamedTuple

import numpy as np

from assemblathon.sequence.codes import Bases, Ints
from assemblathon.support.jit import helper

Row = Any
"""One row of a structured array. Kernels read its fields as attributes."""


def _fields(names: str) -> np.dtype:
    return np.dtype([(name, np.int64) for name in names.split()])


class Record(NamedTuple):
    """One strand of an assembly record, as the signed positions `[begin, end)` of `bases`."""

    bases: Bases
    begin: int
    end: int


TRACK = _fields("diagonal lo hi core_lo core_hi spawns allowance chain")
"""A candidate: record positions `[lo, hi)` against truth positions `q + diagonal`. The core fits
well; the rest is padding, in which a thread can still reach a link."""

LINK = _fields("first second lo hi block_lo block_hi first_rank second_rank")
"""A thread may pass between two tracks, free of error, before any base from `lo` to `hi`
inclusive. A rank says how far along that track's haplotype the bridge lies."""

CELL = _fields("cost node rank old_cost old_node old_rank mismatch")
"""The cheapest thread that is now on a track, the same before this step, and the next mismatch."""

NODE = _fields("track entered previous left linked")
"""A thread entered `track` at `entered`, having left node `previous` at `left`."""

EXIT = _fields("value left node")
"""A thread that left its track. Its cost at `q` is `value` and `q` unaligned bases."""

SEGMENT = _fields("record choice q p length linked")
"""A gapless alignment. `linked` means that its adjacency with the one before is consistent.
`choice` numbers a record's equally good threads."""

PIECE = _fields("first last lo hi filler healed")
"""Record positions `[lo, hi)` along the consistent segments `first` to `last`. If `healed`, the
stretch before it stays in the block, on the diagonal `filler`."""

HIT = _fields("q p length")

# Places in `Candidates.counts`.
TRACKS, LINKS, CLOSED, NODES, OVERFLOW = range(5)
MAX_HITS = 4096
MAX_EXITS = 16


class Candidates(NamedTuple):
    tracks: np.ndarray
    links: np.ndarray
    heads: Ints
    """For each hash of a diagonal, the newest track, or -1."""
    counts: Ints
    hits: np.ndarray
    words: Ints


class Trellis(NamedTuple):
    cells: np.ndarray
    nodes: np.ndarray
    exits: np.ndarray
    track_order: Ints
    link_order: Ints
    live_tracks: Ints
    live_links: Ints
    finals: np.ndarray


def allocate(capacity: int) -> tuple[Candidates, Trellis, np.ndarray, np.ndarray]:
    """Room for `capacity` tracks. Kernels set OVERFLOW if any array proves too small."""

    def integers(count: int) -> Ints:
        return np.empty(count, dtype=np.int64)

    candidates = Candidates(
        tracks=np.empty(capacity, TRACK),
        links=np.empty(capacity, LINK),
        heads=np.full(1 << capacity.bit_length(), -1, dtype=np.int64),
        counts=np.zeros(5, dtype=np.int64),
        hits=np.empty(MAX_HITS, HIT),
        words=integers(4096),
    )
    trellis = Trellis(
        cells=np.empty(capacity, CELL),
        nodes=np.empty(8 * capacity, NODE),
        exits=np.empty(MAX_EXITS, EXIT),
        track_order=integers(capacity),
        link_order=integers(capacity),
        live_tracks=integers(capacity),
        live_links=integers(capacity),
        finals=np.empty(capacity + MAX_EXITS, EXIT),
    )
    return candidates, trellis, np.empty(8 * capacity, SEGMENT), np.empty(capacity, PIECE)


@helper
def claim(counts: Ints, kind: int, capacity: int) -> int:
    """The next free row. Past the end it is the last row again, and the record must be redone."""
    if counts[kind] == capacity:
        counts[OVERFLOW] = 1
        return capacity - 1
    counts[kind] += 1
    return counts[kind] - 1
