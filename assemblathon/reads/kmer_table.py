"""A hash table from packed k-mers to their counts, with linear probing."""

from typing import NamedTuple

import numpy as np

from assemblathon.sequence.arrays import Counts
from assemblathon.sequence.kmers import NO_KMER, Keys
from assemblathon.support.hashing import home_slot, mix
from assemblathon.support.jit import helper, lean_kernel
from assemblathon.support.machine import prefetch

_AHEAD = 16  # k-mers by which a slot is fetched before its use, to hide the memory's delay


class KmerTable(NamedTuple):
    kmers: Keys
    """By slot; `NO_KMER` in an empty one."""
    counts: Counts
    """By slot; 0 in an empty one."""

    def get(self, kmers: Keys) -> Counts:
        counts = np.empty(len(kmers), dtype=np.uint32)
        _get(self.kmers, self.counts, kmers, counts)
        return counts


@helper
def slot_of(slots: Keys, kmer: np.uint64) -> int:
    """Where a k-mer is in a table's `kmers`, or the empty slot where it would go."""
    slot = home_slot(mix(kmer), len(slots))
    while slots[slot] != kmer and slots[slot] != NO_KMER:
        slot = slot + 1 if slot + 1 < len(slots) else 0
    return slot


@lean_kernel
def _insert(slots: Keys, slot_counts: Counts, kmers: Keys, counts: Counts) -> None:
    for index in range(len(kmers)):
        prefetch(slots, home_slot(mix(kmers[min(index + _AHEAD, len(kmers) - 1)]), len(slots)))
        slot = slot_of(slots, kmers[index])
        slots[slot], slot_counts[slot] = kmers[index], counts[index]


@lean_kernel
def _get(slots: Keys, slot_counts: Counts, kmers: Keys, counts: Counts) -> None:
    for index in range(len(kmers)):
        counts[index] = slot_counts[slot_of(slots, kmers[index])]


def build_table(kmers: Keys, counts: Counts) -> KmerTable:
    """From distinct k-mers. It is half full, so a search for an absent one soon ends."""
    size = 2 * len(kmers) + 16
    table = KmerTable(np.full(size, NO_KMER), np.zeros(size, dtype=np.uint32))
    _insert(table.kmers, table.counts, kmers, counts)
    return table
