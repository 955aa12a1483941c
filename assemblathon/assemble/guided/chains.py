"""Lay contigs along a close guide, as chains of gapless segments."""

from dataclasses import dataclass

import numpy as np

from assemblathon.reads.index import MAX_OCCURRENCES, TextIndex, find
from assemblathon.reads.mapper import Mapper
from assemblathon.reads.xdrop import RELATED_GENOME, Scoring, extend_seed
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.encodings import GOOD, Graded, TwoBit, with_grade
from assemblathon.sequence.sequences import MARGIN
from assemblathon.sequence.strands import text_of
from assemblathon.support.jit import helper, lean_kernel

SEGMENT = np.dtype(
    [
        ("at", np.int64),  # its start in the contig
        ("guide", np.int64),  # and in the guide's mirrored text
        ("length", np.int64),
        ("score", np.int64),
        ("unique", np.int64),  # how many of its seeds the guide has only there
    ]
)

# Tuned on our own simulator.
_STRIDE = 7  # between seeds; at 10% divergence, clean ones are still found every few dozen bases
_MIN_SCORE = 28  # more than a seed that matches by chance gains
_RECENT = 128  # segments that a seed is compared with, which bounds the time in a repeat
_MAX_GAP = 2000  # between two segments of a chain, in either genome
# A step between segments costs a mismatch or so, and 1 for so many bases of indel or of distance.
_STEP_COST, _INDEL_BASES, _DISTANCE_BASES = 6, 16, 64
_MIN_OWN = 50  # bases that a chain must have to itself
_MIN_UNIQUE = 2  # seeds; one may be a mutation in a repeat


@dataclass(frozen=True, eq=False)
class Chain:
    segments: np.ndarray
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
        segments["at"] = length - segments["at"] - segments["length"]
        segments["guide"] = size - segments["guide"] - segments["length"]
        return _chain(segments)

    def runs(self) -> list[tuple[int, int, int]]:
        """Each segment's start in the contig and in the guide, and its length."""
        return self.segments[["at", "guide", "length"]].tolist()


def _chain(segments: np.ndarray) -> Chain:
    first, last = segments[0], segments[-1]
    return Chain(
        segments,
        start=int(first["at"]),
        end=int(last["at"] + last["length"]),
        guide_start=int(first["guide"]),
        guide_end=int(last["guide"] + last["length"]),
        unique=bool(segments["unique"].sum() >= _MIN_UNIQUE),
    )


@helper
def _holder(segments: np.ndarray, count: int, at: int, p: int) -> int:
    """The recent segment that already aligns `at` of the contig with `p` of the guide, or -1."""
    for row in range(count - 1, max(count - _RECENT, 0) - 1, -1):
        segment = segments[row]
        if segment.guide - segment.at == p - at and at < segment.at + segment.length:
            return row
    return -1


@lean_kernel
def _find_segments(
    index: TextIndex,
    text: TwoBit,
    contig: Graded,
    length: int,
    scoring: Scoring,
    hits: Ints,
    segments: np.ndarray,
) -> int:
    count, end = 0, MARGIN + length
    for q in range(MARGIN, end - index.k + 1, _STRIDE):
        occurrences = find(index, text, contig, q, hits)
        for hit in range(occurrences):
            p, at = hits[hit], q - MARGIN
            holder = _holder(segments, count, at, p)
            if holder >= 0:
                segments[holder].unique += occurrences == 1
            elif count < len(segments) and occurrences <= MAX_OCCURRENCES:
                left, right, score = extend_seed(contig, q, text, p, at, end - q, scoring)
                new = segments[count]
                new.at, new.guide, new.length = at - left, p - left, left + right
                new.score, new.unique = score, occurrences == 1
                count += new.score >= _MIN_SCORE
    return count


@lean_kernel
def _link(segments: np.ndarray, totals: Ints, before: Ints) -> None:
    """The best chain that ends in each segment. Neighbours may overlap, as in a tandem repeat."""
    for row in range(len(segments)):
        right = segments[row]
        totals[row], before[row] = right.score, -1
        for other in range(max(row - 2 * _RECENT, 0), row):
            left = segments[other]
            own, guide = right.at - left.at - left.length, right.guide - left.guide - left.length
            overlap, distance = max(-min(own, guide), 0), max(min(own, guide), 0)
            if max(own, guide) > _MAX_GAP or overlap >= min(right.length, left.length):
                continue
            cost = (
                _STEP_COST
                + overlap
                + abs(own - guide) // _INDEL_BASES
                + distance // _DISTANCE_BASES
            )
            if totals[other] + right.score - cost > totals[row]:
                totals[row], before[row] = totals[other] + right.score - cost, other


def find_chains(guide: Mapper, bases: TwoBit) -> list[Chain]:
    """The best chains of a contig, in its order. In a repeat they may overlap."""
    contig, hits = text_of(with_grade(bases, GOOD)), np.empty(MAX_OCCURRENCES + 1, dtype=np.int64)
    rows = np.empty(len(bases) // 4 + 64, dtype=SEGMENT)  # only a satellite could fill so many
    count = _find_segments(
        guide.seeds, guide.strands.text, contig, len(bases), RELATED_GENOME, hits, rows
    )
    rows = rows.take(np.argsort(rows["at"][:count], kind="stable"))
    totals, links = np.empty((2, len(rows)), dtype=np.int64)
    _link(rows, totals, links)
    # Trace back from the best ends. A chain stops where a better one has used a segment.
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
        first, final = rows[members[0]], rows[members[-1]]
        start, end = first["at"], final["at"] + final["length"]
        if end - start - np.count_nonzero(taken[start:end]) >= _MIN_OWN:
            chains.append(_chain(rows[members]))
            taken[start:end] = True
    return sorted(chains, key=lambda chain: chain.start)
