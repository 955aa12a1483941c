"""Proximity pairs as links between positions, and how visible each position is to them."""

from dataclasses import dataclass, replace

import numpy as np

from assemblathon.sequence.arrays import Floats, pack_pairs, unpack_pairs
from assemblathon.sequence.codes import Flags, Ints
from assemblathon.sequence.intervals import cut

BIN = 32
"""Bases whose reads are counted together. It is small beside the signal's shortest term."""


@dataclass(frozen=True, eq=False)
class Contacts:
    """Records are ascending, disjoint intervals of one axis, which the other fields share."""

    starts: Ints
    ends: Ints
    links: Ints
    """Two rows: each link's lesser position, and its greater."""
    weights: Floats
    """For each bin, the reads placed there as a multiple of the usual number.

    Restriction sites, repeats, gaps and masks all act on the expected links through this.
    """

    @property
    def lengths(self) -> Ints:
        return self.ends - self.starts

    def owners(self, positions: Ints) -> Ints:
        """The record that holds each position, or -1."""
        records = np.searchsorted(self.starts, positions, side="right") - 1
        return np.where(positions < self.ends[records], records, -1)

    def centres(self) -> Ints:
        """The position that stands for each bin."""
        return np.arange(len(self.weights)) * BIN + BIN // 2

    def inner_links(self) -> Ints:
        """The links with both ends in one record."""
        first, second = self.owners(self.links)
        return self.links[:, (first == second) & (first >= 0)]

    def masses(self) -> Floats:
        """Each record's visible length."""
        totals = np.r_[0, np.cumsum(self.weights)] * BIN
        return totals[bin_from(self.ends)] - totals[bin_from(self.starts)]

    def windows(self, size: int) -> tuple[Ints, "Contacts"]:
        """The records cut at every multiple of `size`, after the record of each window."""
        edges = np.arange(0, self.ends[-1] + size, size)
        records, _, starts, ends = cut(self.starts, self.ends, edges)
        return records, replace(self, starts=starts, ends=ends)

    def without(self, masked: Flags) -> "Contacts":
        """With no link and no weight in the masked bins."""
        links = self.links[:, ~masked[self.links // BIN].any(axis=0)]
        return replace(self, links=links, weights=self.weights * ~masked)

    def moved(self, goals: Ints, reverse: Flags, starts: Ints, ends: Ints) -> "Contacts":
        """On a new axis, with new records, where each old record starts at its goal."""

        def lift(positions: Ints) -> tuple[Ints, Flags]:
            records = self.owners(positions)
            offsets = np.where(
                reverse[records],
                self.ends[records] - 1 - positions,
                positions - self.starts[records],
            )
            return goals[records] + offsets, records >= 0

        (first, second), kept = lift(self.links)
        links = np.stack([np.minimum(first, second), np.maximum(first, second)])
        centres, inside = lift(self.centres())
        weights = np.bincount(centres[inside] // BIN, self.weights[inside], ends[-1] // BIN + 2)
        return Contacts(starts, ends, links[:, kept.all(axis=0)], weights.astype(np.float64))


def bin_from(positions: Ints) -> Ints:
    """The first bin whose centre is at or after each position."""
    return (positions + BIN // 2 - 1) // BIN


def count_pairs(first: Ints, second: Ints) -> tuple[Ints, Ints, Ints]:
    """The distinct pairs of two rows of numbers from 0, ascending, and how often each occurs."""
    keys, counts = np.unique(pack_pairs(first, second), return_counts=True)
    return *unpack_pairs(keys), counts
