"""Scaffolds as lists of contig parts, and the coordinates and sequences that follow from them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from assemblathon.assemble.mapping import UNPLACED
from assemblathon.assemble.strands import Strands, owner_of
from assemblathon.sequence.codes import GAP_NS, LOWER_CASE, Bases, Ints, N, reverse_complement
from assemblathon.support.jit import lean_kernel

UNKNOWN_GAP = 100
"""The Ns that AGP prescribes for a gap of unknown or negative length."""
_PAIRS = "paired-ends"


class Part(NamedTuple):
    """Bases `start` to `end` of a contig's own strand, and what follows them in the scaffold."""

    contig: int
    start: int
    end: int
    reverse: bool = False
    gap: int = 0
    """The estimated distance to the next part; negative if they overlap."""
    sd: float = 0.0
    """The estimate's standard deviation. It is 0 where the next part abuts, or none follows."""
    evidence: str = _PAIRS
    """What the gap rests on, in the words of AGP."""

    @property
    def length(self) -> int:
        return self.end - self.start

    @property
    def ns(self) -> int:
        """How many Ns follow. Fewer than `GAP_NS` would not read as a gap."""
        if self.has_unknown_gap:
            return UNKNOWN_GAP
        return max(self.gap, GAP_NS) if self.sd else 0

    @property
    def has_unknown_gap(self) -> bool:
        """Whether a gap follows whose length is not known, or was estimated at none or less."""
        return bool(self.sd) and self.gap <= 0

    def trimmed(self, head: int = 0, tail: int = 0) -> "Part":
        """Without so many of its first and last bases, as the scaffold reads."""
        low, high = (tail, head) if self.reverse else (head, tail)
        return self._replace(start=self.start + low, end=self.end - high)

    def bases(self, contigs: Sequence[Bases]) -> Bases:
        bases = contigs[self.contig][self.start : self.end]
        if not self.reverse:
            return bases
        return reverse_complement(bases & np.uint8(N)) | bases[::-1] & np.uint8(LOWER_CASE)


Scaffold = list[Part]
Layout = list[Scaffold]


def whole_contigs(lengths: Ints) -> Layout:
    return [[Part(contig, 0, length)] for contig, length in enumerate(lengths.tolist())]


def ended(parts: Scaffold) -> Scaffold:
    """Parts as a scaffold of their own, with no gap after the last."""
    return [*parts[:-1], parts[-1]._replace(gap=0, sd=0.0, evidence=_PAIRS)]


def turned(scaffold: Scaffold) -> Scaffold:
    """The same scaffold, read along its other strand."""
    before = [scaffold[-1], *scaffold[:-1]]
    return [
        part._replace(
            reverse=not part.reverse,
            gap=earlier.gap,
            sd=earlier.sd,
            evidence=earlier.evidence,
        )
        for part, earlier in zip(scaffold, before, strict=True)
    ][::-1]


def contigs_of(scaffold: Scaffold) -> Layout:
    """A scaffold, cut at its gaps."""
    cuts = [at for at, part in enumerate(scaffold[:-1], 1) if part.sd]
    return [ended(scaffold[low:high]) for low, high in pairwise([0, *cuts, len(scaffold)])]


def placed(scaffold: Scaffold) -> Iterator[tuple[int, Part]]:
    """Each part, after where it starts in the written scaffold."""
    at = 0
    for part in scaffold:
        yield at, part
        at += part.length + part.ns


def written_length(scaffold: Scaffold) -> int:
    return sum(part.length + part.ns for part in scaffold)


def render(scaffold: Scaffold, contigs: Sequence[Bases]) -> Bases:
    bases = np.full(written_length(scaffold), N, dtype=np.uint8)
    for at, part in placed(scaffold):
        bases[at : at + part.length] = part.bases(contigs)
    return bases


@lean_kernel
def _lift(strands: Strands, firsts: Ints, table: Ints, positions: Ints, lifted: Ints) -> None:
    for at in range(len(positions)):
        position, lifted[at] = positions[at], UNPLACED
        if position == UNPLACED:
            continue
        record = owner_of(strands, position)
        low, high = firsts[record], firsts[record + 1]
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if table[middle, 0] <= position else (low, middle)
        if low < high and table[low, 0] <= position < table[low, 1]:
            lifted[at] = position + table[low, 2]


@dataclass(frozen=True, eq=False)
class Frame:
    """A layout's coordinates: its scaffolds in a row, with gaps at their estimated sizes, and then
    their other strands, as in `Strands`. The twin of position `p` is `size - 1 - p`."""

    size: int
    starts: Ints
    ends: Ints
    part_starts: Ints
    """Of every part on the first strand, in the layout's order."""
    _strands: Strands
    _firsts: Ints
    _table: Ints

    @property
    def lengths(self) -> Ints:
        return self.ends - self.starts

    def owners(self, positions: Ints) -> Ints:
        """The oriented scaffold that holds each position."""
        return np.searchsorted(self.starts, positions, side="right") - 1

    def lift(self, positions: Ints) -> Ints:
        """Positions in the contigs' text as positions here; `UNPLACED` where no part has them."""
        lifted = np.empty(positions.shape, dtype=np.int64)
        plain = np.ascontiguousarray(positions, dtype=np.int64).ravel()
        _lift(self._strands, self._firsts, self._table, plain, lifted.ravel())
        return lifted


def frame_of(layout: Layout, strands: Strands) -> Frame:
    """`strands` holds the contigs. No base of them may be in two parts."""
    parts = np.array([part[:5] for scaffold in layout for part in scaffold], dtype=np.int64)
    contig, start, end, reverse, gap = parts.reshape(-1, 5).T
    lengths, last = end - start, np.cumsum([len(scaffold) for scaffold in layout], dtype=int) - 1
    # However much parts overlap, each starts and ends after the one before it.
    steps = lengths + np.maximum(gap, 1 - np.minimum(lengths, np.roll(lengths, -1)))
    at = np.cumsum(steps) - steps
    size, text = 2 * int(steps.sum()), len(strands.text)
    ends = at[last] + lengths[last]
    starts = np.r_[0, ends][:-1]
    low = np.where(reverse, text - strands.starts[contig] - end, strands.starts[contig] + start)
    low, goal = np.r_[low, text - low - lengths], np.r_[at, size - at - lengths]
    table = np.column_stack([low, low + np.tile(lengths, 2), goal - low])[np.argsort(low)]
    firsts = np.searchsorted(table[:, 0], np.append(strands.starts, text))
    starts, ends = np.r_[starts, size - ends[::-1]], np.r_[ends, size - starts[::-1]]
    return Frame(size, starts, ends, at, strands, firsts, table)
