"""A layout's coordinates, and the liftover to them from the contigs'.

Reads are mapped to the contigs only once. However the layout then changes, their positions in it
are found by a liftover, which is far quicker than mapping them again.
"""

from dataclasses import dataclass

import numpy as np

from assemblathon.assemble.common.layout import Layout
from assemblathon.reads.mapper import UNPLACED
from assemblathon.sequence.codes import Flags, Ints
from assemblathon.sequence.strands import Strands, owner_of
from assemblathon.support.jit import lean_kernel
from assemblathon.support.search import first_above

_SHIFT = np.dtype([("start", np.int64), ("end", np.int64), ("shift", np.int64)])
"""One strand of a part: its interval in the contigs' text, and what takes that into the frame."""


@lean_kernel
def _lift(
    contigs: Strands, first_shifts: Ints, shifts: np.ndarray, positions: Ints, lifted: Ints
) -> None:
    starts = shifts["start"]
    for at in range(len(positions)):
        position, lifted[at] = positions[at], UNPLACED
        if position == UNPLACED:
            continue
        contig = owner_of(contigs, position)
        first = first_shifts[contig]
        part = first_above(starts, first, first_shifts[contig + 1], position) - 1
        if part >= first and position < shifts[part].end:
            lifted[at] = position + shifts[part].shift


@dataclass(frozen=True, eq=False)
class Frame:
    """The scaffolds end to end, with gaps at their estimated sizes, and then their other strands.

    It is a mirrored text with no bases: oriented scaffolds are numbered as in `Strands`, and the
    twin of position `p` is `size - 1 - p`.
    """

    size: int
    starts: Ints
    ends: Ints
    part_starts: Ints
    """Of every part on the first strand, in the layout's order."""
    _contigs: Strands
    _first_shifts: Ints
    """Where each oriented contig's rows start in `_shifts`."""
    _shifts: np.ndarray

    @property
    def lengths(self) -> Ints:
        return self.ends - self.starts

    def owners(self, positions: Ints) -> Ints:
        """The oriented scaffold that holds each position."""
        return np.searchsorted(self.starts, positions, side="right") - 1

    def twin(self, scaffolds: Ints) -> Ints:
        return len(self.starts) - 1 - scaffolds

    def in_one_scaffold(self, first: Ints, second: Ints) -> Flags:
        """Whether each pair of origins lies on the two strands of one scaffold, as mates should."""
        return self.owners(first) == self.twin(self.owners(second))

    def distances(self, first: Ints, second: Ints) -> Ints:
        """The distance (see `reads.inserts`) of each pair that lies in one scaffold."""
        return self.size - first - second

    def lift(self, positions: Ints) -> Ints:
        """Positions in the contigs' text as positions here; `UNPLACED` where no part has them."""
        lifted = np.empty(positions.shape, dtype=np.int64)
        plain = np.ascontiguousarray(positions, dtype=np.int64).ravel()
        _lift(self._contigs, self._first_shifts, self._shifts, plain, lifted.ravel())
        return lifted


def frame_of(layout: Layout, contigs: Strands) -> Frame:
    """No base of the contigs may be in two parts."""
    rows = [(p.contig, p.start, p.end, p.reverse, p.gap) for scaffold in layout for p in scaffold]
    contig, start, end, reverse, gap = np.array(rows, dtype=np.int64).reshape(-1, 5).T
    lengths = end - start
    # However much parts overlap, each starts and ends after the one before it.
    steps = lengths + np.maximum(gap, 1 - np.minimum(lengths, np.roll(lengths, -1)))
    part_starts, size = np.cumsum(steps) - steps, 2 * int(steps.sum())

    last_parts = np.cumsum([len(scaffold) for scaffold in layout], dtype=int) - 1
    ends = part_starts[last_parts] + lengths[last_parts]
    starts = np.r_[0, ends][:-1]
    starts, ends = np.r_[starts, size - ends[::-1]], np.r_[ends, size - starts[::-1]]

    text_size, offsets = len(contigs.text), contigs.starts[contig]
    sources = np.where(reverse, text_size - offsets - end, offsets + start)
    sources = np.r_[sources, text_size - sources - lengths]
    shifts = np.empty(len(sources), dtype=_SHIFT)
    shifts["start"], shifts["end"] = sources, sources + np.tile(lengths, 2)
    shifts["shift"] = np.r_[part_starts, size - part_starts - lengths] - sources
    shifts = shifts.take(np.argsort(sources))
    first_shifts = np.searchsorted(shifts["start"], np.append(contigs.starts, text_size))
    return Frame(size, starts, ends, part_starts, contigs, first_shifts, shifts)
