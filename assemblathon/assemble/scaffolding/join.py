"""Order and orient contigs by their bundles, those of the shortest library first.

Contigs are put at coordinates, not just in order. So a short contig can drop into a gap, and two
contigs that claim one place show up as a conflict, whatever the libraries that placed them.

Each contig starts as a *cluster* of its own. A bundle between two clusters proposes a *shift*: what
must be added to one's coordinates to make them the other's. They merge if enough links agree with
it, no two contigs would overlap by much, and few links put a third contig where either would lie.
"""

from bisect import bisect_left, insort
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from assemblathon.assemble.common.layout import Layout, Scaffold, oriented_scaffold
from assemblathon.assemble.scaffolding.bundles import Bundles
from assemblathon.sequence.codes import Flags, Ints

# Looser limits make misjoins at repeats, and tighter ones leave scaffolds short. All were tuned on
# our own simulator.
_MIN_SHARE = 0.08  # of the links that a true join would have; fewer come from a repeat or chimeras
_CLEAR, _EITHER_HAPLOTYPE = 2.0, 0.3  # the least support for each link in conflict
# Two positions agree within so many SDs and a slack in bases, for the indels between haplotypes.
_SDS = 4
_OVERLAP_SLACK, _SHIFT_SLACK, _GAP_SLACK = 50, 100, 300
# Long contigs may end in two alleles of one place, and so overlap by a share of the shorter. A
# third contig is in conflict past another share, or so many bases.
_ALLELIC_SHARE, _CONFLICT_SHARE, _CONFLICT_BASES = 0.4, 0.5, 1000
_UNMEASURED_SD = 0.01  # of the longest insert, for a gap with no bundle between its own flanks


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
class JoinRules:
    min_links: int
    overlap: int
    """By how much neighbours may be expected to overlap: k - 1 for the edges of a graph."""
    single: Flags
    """For each oriented contig, whether its depth shows its end to lie once in the genome."""


class _Clusters:
    """Oriented contigs at coordinates. Cluster `~c` is cluster `c` read the other way, where each
    contig is its twin and each coordinate is negated."""

    def __init__(self, lengths: Ints, bundles: Bundles, rules: JoinRules) -> None:
        self.lengths: list[int] = lengths.tolist()
        self.rules = rules
        self.reach = float((bundles.insert + _SDS * bundles.sd).max(initial=0))
        self.ties: dict[int, list[_Tie]] = {}
        for left, right, gap, sd, links in bundles.between():
            for one, other in ((left, right), (self.twin(right), self.twin(left))):
                shift = self.lengths[one] + gap
                self.ties.setdefault(one, []).append(_Tie(other, shift, sd, links))
                self.ties.setdefault(other, []).append(_Tie(one, -shift, sd, links))
        firsts = [contig for contig in sorted(self.ties) if contig < self.twin(contig)]
        self.spots = {contig: [_Spot(0.0, contig)] for contig in firsts}
        """Each cluster's contigs, ascending. A cluster has the number of its first member."""
        self._located = {contig: (contig, 0.0) for contig in firsts}

    def twin(self, contig: int) -> int:
        return len(self.lengths) - 1 - contig

    def _end(self, spot: _Spot) -> float:
        return spot.start + self.lengths[spot.contig]

    def _locate(self, contig: int) -> tuple[int, float]:
        """An oriented contig's cluster, and its start there."""
        if contig in self._located:
            return self._located[contig]
        cluster, start = self._located[self.twin(contig)]
        return ~cluster, -start - self.lengths[contig]

    def _between(self, cluster: int, low: float, high: float) -> Iterator[_Spot]:
        """The contigs of a cluster that touch an interval."""
        spots = self.spots[max(cluster, ~cluster)]
        low, high = (low, high) if cluster >= 0 else (-high, -low)
        at = bisect_left(spots, (high, 0))
        while at and self._end(spots[at - 1]) > low:
            at -= 1
            spot = spots[at]
            yield spot if cluster >= 0 else _Spot(-self._end(spot), self.twin(spot.contig))

    def _extent(self, cluster: int) -> tuple[float, float]:
        spots = self.spots[max(cluster, ~cluster)]
        low, high = spots[0].start, self._end(spots[-1])
        return (low, high) if cluster >= 0 else (-high, -low)

    def _near(self, cluster: int, other: int, shift: float) -> list[_Spot]:
        """The contigs of a cluster within reach of another that is moved by `shift`."""
        low, high = self._extent(other)
        return list(self._between(cluster, low + shift - self.reach, high + shift + self.reach))

    def _overlaps(self, cluster: int, start: float, contig: int) -> Iterator[tuple[float, int]]:
        """By how much a contig would overlap each of a cluster's, and the length of the shorter."""
        end = start + self.lengths[contig]
        for spot in self._between(cluster, start, end):
            shared = min(end, self._end(spot)) - max(start, spot.start)
            yield shared, min(self.lengths[spot.contig], self.lengths[contig])

    def _expected_overlap(self, sd: float) -> float:
        return self.rules.overlap + _SDS * sd + _OVERLAP_SLACK

    def _conflict(self, cluster: int, other: int, shift: float) -> int:
        """The links of a cluster that put third contigs where the other would lie."""
        links = 0
        for start, contig in self._near(cluster, other, shift):
            for tie in self.ties[contig]:
                if self._locate(tie.other)[0] in (cluster, ~cluster, other, ~other):
                    continue
                allowed = self._expected_overlap(tie.sd)
                if any(
                    shared > max(allowed, min(_CONFLICT_SHARE * shorter, _CONFLICT_BASES))
                    for shared, shorter in self._overlaps(
                        other, start + tie.shift - shift, tie.other
                    )
                ):
                    links += tie.links
        return links

    def _agreeing(
        self, cluster: int, other: int, shift: float, sd: float
    ) -> tuple[float, float, int]:
        """The mean shift of the bundles that agree with one, by inverse variance; its SD; links."""
        total = weight = 0.0
        links = 0
        for start, contig in self._near(other, cluster, -shift):
            for tie in self.ties[contig]:
                found_in, at = self._locate(tie.other)
                implied = at - tie.shift - start
                agrees = abs(implied - shift) <= _SDS * (tie.sd + sd) + _SHIFT_SLACK
                if found_in == cluster and agrees:
                    total, weight = total + implied / tie.sd**2, weight + 1 / tie.sd**2
                    links += tie.links
        return total / weight, weight**-0.5, links

    def _collide(self, cluster: int, other: int, shift: float, sd: float) -> bool:
        """Whether two of their contigs would overlap by too much, or one would hold the other."""
        return any(
            shared > min(max(self._expected_overlap(sd), _ALLELIC_SHARE * shorter), shorter - 1)
            for spot in self._near(other, cluster, -shift)
            for shared, shorter in self._overlaps(cluster, spot.start + shift, spot.contig)
        )

    def try_join(self, left: int, right: int, gap: float, sd: float, ratio: float) -> None:
        """Merge by a bundle, if it has `ratio` links for each one in conflict."""
        (cluster, start), (other, at) = self._locate(left), self._locate(right)
        if other in (cluster, ~cluster):
            return
        shift, sd, links = self._agreeing(cluster, other, start + self.lengths[left] + gap - at, sd)
        if links < self.rules.min_links or self._collide(cluster, other, shift, sd):
            return
        conflict = self._conflict(cluster, other, shift) + self._conflict(other, cluster, -shift)
        if links >= ratio * conflict:
            self._merge(cluster, other, shift)

    def _merge(self, cluster: int, other: int, shift: float) -> None:
        """The smaller moves into the larger, so that no contig moves often."""
        if len(self.spots[max(cluster, ~cluster)]) < len(self.spots[max(other, ~other)]):
            cluster, other, shift = other, cluster, -shift
        if cluster < 0:
            cluster, other, shift = ~cluster, ~other, -shift
        for start, contig in list(self._between(other, -np.inf, np.inf))[::-1]:
            self._located.pop(self.twin(contig), None)
            self._located[contig] = cluster, start + shift
            insort(self.spots[cluster], _Spot(start + shift, contig))
        del self.spots[max(other, ~other)]

    def gaps(self, cluster: int) -> list[tuple[int, float]]:
        """The size and SD of the gap after each contig of a cluster.

        A bundle that spans several gaps measures only their sum, and cannot say which of them is
        off. So each gap is sized by the bundles between its own two flanks, if it has any.
        """
        found = []
        for (start, contig), (at, following) in pairwise(self.spots[cluster]):
            ties = [
                tie
                for tie in self.ties[contig]
                if tie.other == following
                and abs(start + tie.shift - at) <= _SDS * tie.sd + _GAP_SLACK
            ]
            shift, sd = at - start, _UNMEASURED_SD * self.reach
            if weight := sum(tie.sd**-2 for tie in ties):
                shift, sd = sum(tie.shift * tie.sd**-2 for tie in ties) / weight, weight**-0.5
            found.append((round(shift - self.lengths[contig]), sd))
        return [*found, (0, 0.0)]


def join(layout: Layout, lengths: Ints, bundles: Bundles, rules: JoinRules) -> Layout:
    """Join the scaffolds of a layout, here called contigs. `lengths` covers both strands.

    A fork is first left alone, and tried again once other joins may have explained it. At last it
    is taken if the depth shows that two haplotypes make it, and not two copies of a repeat: either
    way on is then true.
    """
    clusters = _Clusters(lengths, bundles, rules)
    # Inserts within about a factor of two count as alike, and then more links go first.
    order = np.lexsort((-bundles.links, np.round(np.log2(bundles.insert))))
    order = order[(bundles.links >= _MIN_SHARE * bundles.expected)[order]]
    candidates = list(Bundles._make(column[order] for column in bundles).between())
    for _ in range(2):  # the second time for the forks
        for left, right, gap, sd, _ in candidates:
            clusters.try_join(left, right, gap, sd, _CLEAR)
    for left, right, gap, sd, _ in candidates:
        if rules.single[left] and rules.single[clusters.twin(right)]:
            clusters.try_join(left, right, gap, sd, _EITHER_HAPLOTYPE)
    joined = [scaffold for contig, scaffold in enumerate(layout) if contig not in clusters.ties]
    for cluster, spots in clusters.spots.items():
        parts: Scaffold = []
        for spot, (gap, sd) in zip(spots, clusters.gaps(cluster), strict=True):
            parts += oriented_scaffold(layout, spot.contig)
            parts[-1] = parts[-1]._replace(gap=gap, sd=sd)
        joined.append(parts)
    return joined
