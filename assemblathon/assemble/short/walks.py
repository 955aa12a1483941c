"""Sequences kept as walks through a graph: corrected reads, filled fragments, and new edges."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from assemblathon.reads.graded import Reads
from assemblathon.sequence.arrays import Ids, bounds_of
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.encodings import GOOD, GRADE_SHIFT, TwoBit
from assemblathon.sequence.intervals import ranges
from assemblathon.sequence.sequences import MARGIN
from assemblathon.sequence.strands import Strands, blank_text, mirror
from assemblathon.support.jit import lean_kernel, signed
from assemblathon.support.machine import prefetch

# The text of a walk is fetched so many walks before its turn, up to so many bases.
_AHEAD, _FETCHED, _CACHE_LINE = 8, 256, 64


class Walks(NamedTuple):
    """Walk `i` follows `edges[bounds[i]:bounds[i + 1]]`. One with no edges has length 0."""

    edges: Ids
    bounds: Ints
    offsets: Ids
    """Where each starts in its first edge."""
    lengths: Ids
    """In bases."""

    @property
    def sizes(self) -> Ints:
        """In edges."""
        return np.diff(self.bounds)

    def take(self, chosen: Ints) -> "Walks":
        starts, sizes = self.bounds[chosen], self.bounds[chosen + 1] - self.bounds[chosen]
        edges = self.edges[ranges(starts, sizes)]
        return Walks(edges, bounds_of(sizes), self.offsets[chosen], self.lengths[chosen])


def blank_walks(count: int, room: int) -> Walks:
    """Walks for a kernel to fill, with room for so many edges; `trimmed` drops the rest."""
    offsets, lengths = np.zeros((2, count), dtype=np.int32)
    return Walks(np.empty(room, np.int32), np.zeros(count + 1, np.int64), offsets, lengths)


def trimmed(walks: Walks) -> Walks:
    return walks._replace(edges=walks.edges[: walks.bounds[-1]].copy())


def concatenate(parts: Sequence[Walks]) -> Walks:
    return Walks(
        np.concatenate([part.edges for part in parts]),
        bounds_of(np.concatenate([part.sizes for part in parts])),
        np.concatenate([part.offsets for part in parts]),
        np.concatenate([part.lengths for part in parts]),
    )


@lean_kernel
def _spell(strands: Strands, k: int, walks: Walks, grade_bits: int, out: np.ndarray) -> None:
    filled, count = MARGIN, len(walks.lengths)
    for walk in range(count):
        soon = min(walk + _AHEAD, count - 1)
        if walks.lengths[soon]:
            start = strands.starts[walks.edges[walks.bounds[soon]]] + walks.offsets[soon]
            for line in range(0, min(walks.lengths[soon], _FETCHED), _CACHE_LINE):
                prefetch(strands.text, start + line)
        end, skip = filled + walks.lengths[walk], signed(walks.offsets[walk])
        for step in range(walks.bounds[walk], walks.bounds[walk + 1]):
            start = strands.starts[walks.edges[step]] + skip
            size = min(strands.ends[walks.edges[step]] - start, end - filled)
            for at in range(size):
                base = strands.text[np.uint64(start + at)]
                out[np.uint64(filled + at)] = base | np.uint8(grade_bits)
            filled, skip = filled + size, k - 1  # the next edge starts with this one's last bases


def _spelled(strands: Strands, k: int, walks: Walks, grade_bits: int) -> tuple[np.ndarray, Ints]:
    bounds = MARGIN + bounds_of(walks.lengths)
    text = blank_text(int(bounds[-1]) - MARGIN)
    _spell(strands, k, walks, grade_bits, text)
    return mirror(text), bounds


def spell(strands: Strands, k: int, walks: Walks) -> tuple[TwoBit, Ints]:
    """The walks' bases as a mirrored text, and their bounds in it."""
    return _spelled(strands, k, walks, 0)


def spell_reads(strands: Strands, k: int, walks: Walks) -> Reads:
    """The same as reads. They have been corrected, so every base is `GOOD`."""
    return Reads(*_spelled(strands, k, walks, GOOD << GRADE_SHIFT))
