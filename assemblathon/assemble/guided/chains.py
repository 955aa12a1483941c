"""Lay contigs along a close guide, as chains of gapless segments."""

from dataclasses import dataclass

import numpy as np

from assemblathon.assemble.guided.placing import Placer, stretch
from assemblathon.assemble.index import MAX_COPIES, Index, find
from assemblathon.assemble.reads import BEST_GRADE
from assemblathon.assemble.strands import blank_text, mirror
from assemblathon.sequence.codes import Bases, Ints
from assemblathon.sequence.sequences import MARGIN
from assemblathon.support.jit import lean_kernel

AT, GUIDE, LENGTH, _SCORE, _UNIQUE = range(5)
"""The columns of a table of segments: the start in the contig and in the guide's text, and more."""

_STRIDE = 7
_MIN_SCORE = 28
_RECENT = 128
_MAX_GAP = 2000
_MIN_OWN = 50  # bases that a chain must have to itself
_MIN_UNIQUE = 2


@dataclass(frozen=True, eq=False)
class Chain:
    segments: Ints
    start: int
    end: int
    guide_start: int
    guide_end: int
    """In the guide's mirrored text, so never before `guide_start`."""
    unique: bool
    """Whether it has seeds that the guide has only there."""

    @property
    def length(self) -> int:
        return self.end - self.start

    def turned(self, length: int, size: int) -> "Chain":
        """For the other strand of a contig of `length`, on a text of `size`."""
        segments = self.segments[::-1].copy()
        segments[:, AT] = length - segments[:, AT] - segments[:, LENGTH]
        segments[:, GUIDE] = size - segments[:, GUIDE] - segments[:, LENGTH]
        return _chain(segments)


def _chain(segments: Ints) -> Chain:
    (start, guide_start, *_), (at, guide, length, *_) = segments[[0, -1]].tolist()
    unique = bool(segments[:, _UNIQUE].sum() >= _MIN_UNIQUE)
    return Chain(segments, start, at + length, guide_start, guide + length, unique)


@lean_kernel
def _segments(index: Index, text: Bases, contig: Bases, length: int, hits: Ints, rows: Ints) -> int:
    count, end = 0, MARGIN + length
    for q in range(MARGIN, end - index.k + 1, _STRIDE):
        copies = find(index, text, contig, q, hits)
        for hit in range(copies):
            p, at, row = hits[hit], q - MARGIN, count - 1
            while row >= max(count - _RECENT, 0) and not (
                rows[row, GUIDE] - rows[row, AT] == p - at
                and at < rows[row, AT] + rows[row, LENGTH]
            ):
                row -= 1
            if row >= max(count - _RECENT, 0):
                rows[row, _UNIQUE] += copies == 1
            elif count < len(rows) and copies <= MAX_COPIES:
                left, more = stretch(contig, len(contig) - q, text, len(text) - p, at)
                right, most = stretch(contig, q, text, p, end - q)
                rows[count, AT], rows[count, GUIDE] = at - left, p - left
                rows[count, LENGTH], rows[count, _SCORE] = left + right, more + most
                rows[count, _UNIQUE] = copies == 1
                count += more + most >= _MIN_SCORE
    return count


@lean_kernel
def _link(rows: Ints, totals: Ints, before: Ints) -> None:
    """The best chain that ends in each segment. Neighbours may overlap, as in a tandem repeat."""
    for row in range(len(rows)):
        totals[row], before[row] = rows[row, _SCORE], -1
        for other in range(max(row - 2 * _RECENT, 0), row):
            own = rows[row, AT] - rows[other, AT] - rows[other, LENGTH]
            guide = rows[row, GUIDE] - rows[other, GUIDE] - rows[other, LENGTH]
            overlap = max(-min(own, guide), 0)
            if max(own, guide) > _MAX_GAP or overlap >= min(rows[row, LENGTH], rows[other, LENGTH]):
                continue
            cost = 6 + overlap + abs(own - guide) // 16 + max(min(own, guide), 0) // 64
            if totals[other] + rows[row, _SCORE] - cost > totals[row]:
                totals[row], before[row] = totals[other] + rows[row, _SCORE] - cost, other


def find_chains(placer: Placer, bases: Bases) -> list[Chain]:
    """The best chains of a contig of two-bit bases, in its order. In a repeat they may overlap."""
    contig = blank_text(len(bases))
    contig[MARGIN : MARGIN + len(bases)] = bases | BEST_GRADE
    rows = np.empty((len(bases) // 4 + 64, 5), dtype=np.int64)
    hits = np.empty(MAX_COPIES + 1, dtype=np.int64)
    rows = rows[
        : _segments(placer.seeds, placer.strands.text, mirror(contig), len(bases), hits, rows)
    ]
    rows = rows[np.argsort(rows[:, AT], kind="stable")]
    totals, links = np.empty((2, len(rows)), dtype=np.int64)
    _link(rows, totals, links)
    before, used, candidates = links.tolist(), set[int](), []
    for last in np.argsort(-totals, kind="stable").tolist():
        members, row = [], last
        while row >= 0 and row not in used:
            members.append(row)
            used.add(row)
            row = before[row]
        if members:
            candidates.append((int(totals[last] - (totals[row] if row >= 0 else 0)), members[::-1]))
    taken, chains = np.zeros(len(bases), dtype=bool), []
    for _, members in sorted(candidates, key=lambda candidate: -candidate[0]):
        start, end = rows[members[0], AT], rows[members[-1], AT] + rows[members[-1], LENGTH]
        if end - start - np.count_nonzero(taken[start:end]) >= _MIN_OWN:
            chains.append(_chain(rows[members]))
            taken[start:end] = True
    return sorted(chains, key=lambda chain: chain.start)
