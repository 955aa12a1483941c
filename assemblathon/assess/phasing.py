"""Phasing, from *markers*: k-mers that one parent has and the other lacks.

One variant makes a streak of up to k markers, so a streak counts as one *site* for each k markers
or part of that. This is how `yak trioeval` counts, so the rates can be set beside published ones.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from assemblathon.assess.matching import NO_DEPTH, flagged_stretches
from assemblathon.assess.saved_counts import ShortCounts
from assemblathon.sequence.codes import Flags, Ints
from assemblathon.sequence.intervals import group_sums
from assemblathon.sequence.sequences import Sequences

MOST_IN_OTHER_PARENT = 1
"""A marker may be in one read of the other parent, since any error there could make it."""
_LEAST_IN_OWN_PARENT = 5  # as in yak; fewer may be a dip in depth that both parents share
_SHORTEST_STREAK = 2  # a lone marker is more often a dip in the other parent's depth than a variant

# A block runs on through a visit to the other parent that is shorter than both of these. They are
# Merqury's usual 100 markers, as sites, and 20 kb.
_VISIT_SITES, _VISIT_BASES = 5, 20_000


class ParentRuns(NamedTuple):
    """Stretches of one parent each, in order, by positions in the assembly's `bases`."""

    records: Ints
    starts: Ints
    ends: Ints
    parents: Ints
    """0 for the mother, and 1 for the father."""
    sites: Ints

    def take(self, chosen: Ints | Flags) -> "ParentRuns":
        return ParentRuns(*(column[chosen] for column in self))

    def joined(self) -> "ParentRuns":
        """With neighbours of one record and one parent made into one."""
        if not len(self.sites):
            return self
        changes = (np.diff(self.records) != 0) | (np.diff(self.parents) != 0)
        firsts = np.flatnonzero(np.r_[True, changes])
        ends, sites = np.maximum.reduceat(self.ends, firsts), np.add.reduceat(self.sites, firsts)
        return self.take(firsts)._replace(ends=ends, sites=sites)


@dataclass(frozen=True, eq=False)
class TrioPhasing:
    sites: Ints
    """Of each parent (row) in each record."""
    switches: Ints
    """In each record."""
    blocks: ParentRuns

    @property
    def _compared(self) -> Ints:
        """The sites of the records that have several; one alone cannot disagree."""
        return self.sites[:, self.sites.sum(axis=0) > 1]

    @property
    def switch_error_rate(self) -> float | None:
        pairs = int(self._compared.sum()) - self._compared.shape[1]
        return int(self.switches.sum()) / pairs if pairs else None

    @property
    def hamming_error_rate(self) -> float | None:
        total = int(self._compared.sum())
        return int(self._compared.min(axis=0).sum()) / total if total else None


def _streaks(
    assembly: Sequences, depths: tuple[ShortCounts, ...], solid: tuple[int, ...], k: int
) -> ParentRuns:
    parts = []
    for parent, (own, other) in enumerate((depths, depths[::-1])):
        markers = own >= max(solid[parent], _LEAST_IN_OWN_PARENT)
        markers &= own != NO_DEPTH
        markers &= other <= MOST_IN_OTHER_PARENT
        starts, ends = flagged_stretches(markers)
        parents, sites = np.full(len(starts), parent), -((starts - ends) // k)
        streaks = ParentRuns(assembly.record_at(starts), starts, ends + k - 1, parents, sites)
        parts.append(streaks.take(ends - starts >= _SHORTEST_STREAK))
    both = ParentRuns(*map(np.concatenate, zip(*parts, strict=True)))
    return both.take(np.argsort(both.starts))


def trio_phasing(
    assembly: Sequences, depths: tuple[ShortCounts, ...], solid: tuple[int, ...], k: int
) -> TrioPhasing:
    """From the mother's and the father's depths along the assembly, and least solid counts."""
    runs, records = _streaks(assembly, depths, solid, k).joined(), len(assembly)
    sites = [
        group_sums(runs.records, runs.sites * (runs.parents == parent), records)
        for parent in (0, 1)
    ]
    follows = np.diff(runs.records, prepend=-1) == 0
    inside = follows & (np.diff(runs.records, append=-1) == 0)
    visits = inside & (runs.sites < _VISIT_SITES) & (runs.ends - runs.starts < _VISIT_BASES)
    switches = np.bincount(runs.records[follows], minlength=records)
    return TrioPhasing(np.array(sites), switches, runs.take(~visits).joined())
