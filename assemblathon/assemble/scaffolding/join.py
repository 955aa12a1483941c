"""Order and orient contigs by their bundles, those of the shortest library first.

Contigs are put at coordinates, not just in order. So a short contig can drop into a gap, and two
contigs that claim one place show up as a conflict, whatever the libraries that placed them.
"""

from bisect import bisect_left, insort
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from assemblathon.assemble.layout import Layout, Scaffold, turned
from assemblathon.assemble.scaffolding.bundles import Bundles
from assemblathon.sequence.codes import Flags, Ints

_MIN_SHARE = 0.08  # of the links that a true join would have
_CLEAR, _EITHER_HAPLOTYPE = 2.0, 0.3  # the least support for each link in conflict
_SDS = 4


class _Tie(NamedTuple):
    """A bundle, seen from one oriented contig: `other` starts `shift` bases after its start."""

    other: int
    shift: float
    sd: float
    links: int


class _Spot(NamedTuple):
    start: float
    contig: int


@dataclass(frozen=True)
class Rules:
    min_links: int
    overlap: int
    """By how much neighbours may be expected to overlap: k - 1 for the edges of a graph."""
    single: Flags
    """For each oriented contig, whether its depth shows its end to lie once in the genome."""


class _Rows:
    """Rows of oriented contigs. At first each contig has its own."""

    def __init__(self, lengths: Ints, bundles: Bundles, rules: Rules) -> None:
        self.lengths: list[int] = lengths.tolist()
        self.last, self.rules = len(lengths) - 1, rules
        self.reach = float((bundles.insert + _SDS * bundles.sd).max(initial=0))
        self.ties: dict[int, list[_Tie]] = {}
        for left, right, gap, sd, links in zip(*(c.tolist() for c in bundles[:5]), strict=True):
            for one, other in ((left, right), (self.last - right, self.last - left)):
                shift = self.lengths[one] + gap
                self.ties.setdefault(one, []).append(_Tie(other, shift, sd, links))
                self.ties.setdefault(other, []).append(_Tie(one, -shift, sd, links))
        firsts = [contig for contig in sorted(self.ties) if 2 * contig < self.last]
        self.rows = {contig: [_Spot(0.0, contig)] for contig in firsts}
        self.home = {contig: (contig, 0.0) for contig in firsts}

    def locate(self, contig: int) -> tuple[int, float]:
        """An oriented contig's row and start. Row `~r` is row `r`, read the other way."""
        if contig in self.home:
            return self.home[contig]
        row, start = self.home[self.last - contig]
        return ~row, -start - self.lengths[contig]

    def between(self, row: int, low: float, high: float) -> Iterator[_Spot]:
        """The contigs of a row that touch an interval."""
        spots = self.rows[row if row >= 0 else ~row]
        low, high = (low, high) if row >= 0 else (-high, -low)
        at = bisect_left(spots, (high, 0))
        while at and spots[at - 1].start + self.lengths[spots[at - 1].contig] > low:
            at -= 1
            start, contig = spots[at]
            twin = _Spot(-start - self.lengths[contig], self.last - contig)
            yield spots[at] if row >= 0 else twin

    def extent(self, row: int) -> tuple[float, float]:
        spots = self.rows[row if row >= 0 else ~row]
        low, high = spots[0].start, spots[-1].start + self.lengths[spots[-1].contig]
        return (low, high) if row >= 0 else (-high, -low)

    def _near(self, row: int, other: int, shift: float) -> list[_Spot]:
        """The contigs of a row within reach of another row that is moved by `shift`."""
        low, high = self.extent(other)
        return list(self.between(row, low + shift - self.reach, high + shift + self.reach))

    def _overlap(self, row: int, start: float, contig: int) -> Iterator[tuple[float, int]]:
        """By how much a contig would overlap each of a row's, and the length of the shorter."""
        end = start + self.lengths[contig]
        for spot in self.between(row, start, end):
            length = self.lengths[spot.contig]
            shared = min(end, spot.start + length) - max(start, spot.start)
            yield shared, min(length, self.lengths[contig])

    def _conflict(self, row: int, other: int, shift: float) -> int:
        """The links of a row that put third contigs where the other row would lie."""
        links = 0
        for start, contig in self._near(row, other, shift):
            for tie in self.ties[contig]:
                if self.locate(tie.other)[0] not in (row, ~row, other, ~other):
                    allowed = self.rules.overlap + _SDS * tie.sd + 50
                    overlaps = self._overlap(other, start + tie.shift - shift, tie.other)
                    links += tie.links * any(
                        shared > max(allowed, min(0.5 * shorter, 1000))
                        for shared, shorter in overlaps
                    )
        return links

    def _agreeing(self, row: int, other: int, shift: float, sd: float) -> tuple[float, float, int]:
        """The mean shift of the bundles that agree with one, by inverse variance; its SD; links."""
        total = weight = 0.0
        links = 0
        for start, contig in self._near(other, row, -shift):
            for tie in self.ties[contig]:
                home, at = self.locate(tie.other)
                implied = at - tie.shift - start
                if home == row and abs(implied - shift) <= _SDS * (tie.sd + sd) + 100:
                    total, weight = total + implied / tie.sd**2, weight + 1 / tie.sd**2
                    links += tie.links
        return total / weight, weight**-0.5, links

    def try_join(self, left: int, right: int, gap: float, sd: float, ratio: float) -> None:
        (row, start), (other, at) = self.locate(left), self.locate(right)
        if other in (row, ~row):
            return
        shift, sd, links = self._agreeing(row, other, start + self.lengths[left] + gap - at, sd)
        if links < self.rules.min_links:
            return
        for spot in self._near(other, row, -shift):
            for shared, shorter in self._overlap(row, spot.start + shift, spot.contig):
                # Long contigs may end in two alleles of one place.
                if shared > min(
                    max(self.rules.overlap + _SDS * sd + 50, 0.4 * shorter), shorter - 1
                ):
                    return
        if links >= ratio * (
            self._conflict(row, other, shift) + self._conflict(other, row, -shift)
        ):
            self._merge(row, other, shift)

    def _merge(self, row: int, other: int, shift: float) -> None:
        if len(self.rows[max(row, ~row)]) < len(self.rows[max(other, ~other)]):
            row, other, shift = other, row, -shift
        if row < 0:
            row, other, shift = ~row, ~other, -shift
        for start, contig in list(self.between(other, -np.inf, np.inf))[::-1]:
            self.home.pop(self.last - contig, None)
            self.home[contig] = row, start + shift
            insort(self.rows[row], _Spot(start + shift, contig))
        del self.rows[max(other, ~other)]

    def gaps(self, row: int) -> list[tuple[int, float]]:
        """The size and SD of each gap of a row, from the bundles between its two flanks.

        Bundles that span more contigs have only placed them; they say which flank is off no better.
        """
        found = []
        for (start, contig), (at, following) in zip(
            self.rows[row], self.rows[row][1:], strict=False
        ):
            ties = [
                tie
                for tie in self.ties[contig]
                if tie.other == following and abs(start + tie.shift - at) <= _SDS * tie.sd + 300
            ]
            shift, sd = at - start, 0.01 * self.reach
            if weight := sum(tie.sd**-2 for tie in ties):
                shift, sd = sum(tie.shift * tie.sd**-2 for tie in ties) / weight, weight**-0.5
            found.append((round(shift - self.lengths[contig]), sd))
        return [*found, (0, 0.0)]


def join(layout: Layout, lengths: Ints, bundles: Bundles, rules: Rules) -> Layout:
    """Join the scaffolds of a layout, here called contigs. `lengths` covers both strands.

    A fork is first left alone. At last it is taken if the depth shows that two haplotypes make it,
    and not two copies of a repeat: either way on is then true.
    """
    rows = _Rows(lengths, bundles, rules)
    order = np.lexsort((-bundles.links, np.round(np.log2(bundles.insert))))
    order = order[(bundles.links >= _MIN_SHARE * bundles.expected)[order]]
    candidates = list(zip(*(column[order].tolist() for column in bundles[:4]), strict=True))
    for ratio in (_CLEAR, _CLEAR, _EITHER_HAPLOTYPE):
        for left, right, gap, sd in candidates:
            if ratio == _CLEAR or (rules.single[left] and rules.single[rows.last - right]):
                rows.try_join(left, right, gap, sd, ratio)
    joined = [scaffold for at, scaffold in enumerate(layout) if at not in rows.ties]
    for row, spots in rows.rows.items():
        parts: Scaffold = []
        for (_, contig), (gap, sd) in zip(spots, rows.gaps(row), strict=True):
            parts += layout[contig] if contig < len(layout) else turned(layout[rows.last - contig])
            parts[-1] = parts[-1]._replace(gap=gap, sd=sd)
        joined.append(parts)
    return joined
