"""Join counted k-mers into the unipaths of the first graph."""

import numpy as np

from assemblathon.assemble.graph.count import EMPTY, Counts, KmerCounts
from assemblathon.assemble.graph.graph import Graph, connect
from assemblathon.assemble.strands import from_bases
from assemblathon.sequence.codes import Bases, Ints
from assemblathon.sequence.kmers import Keys, reverse_kmer, roll
from assemblathon.support.hashing import home_slot, mix
from assemblathon.support.jit import helper, lean_kernel
from assemblathon.support.machine import prefetch
from assemblathon.support.progress import stage

_ONE, _TWO, _THREE = np.uint64(1), np.uint64(2), np.uint64(3)
_SLOTS_AT_ONCE = 1 << 20


@helper
def _slot(table: Keys, kmer: np.uint64) -> int:
    """Where a k-mer is, or the empty slot where it would go."""
    slot = home_slot(mix(kmer), len(table))
    while table[slot] != kmer and table[slot] != EMPTY:
        slot = slot + 1 if slot + 1 < len(table) else 0
    return slot


@lean_kernel
def _insert(kmers: Keys, counts: Counts, table: Keys, unused: Counts) -> None:
    for index in range(len(kmers)):
        prefetch(table, home_slot(mix(kmers[min(index + 16, len(kmers) - 1)]), len(table)))
        slot = _slot(table, kmers[index])
        table[slot], unused[slot] = kmers[index], counts[index]


@helper
def _walk(table: Keys, unused: Counts, k: int, kmer: np.uint64, out: Bases) -> tuple[int, int]:
    """Use up the k-mers after one, as far as a branch. Returns their number and summed counts."""
    mask, top = (_ONE << np.uint64(2 * k)) - _ONE, np.uint64(2 * k - 2)
    reverse, steps, total = reverse_kmer(kmer, k), 0, 0
    while True:
        # The four k-mers that may leave the next node, then the four that may enter it.
        exits, entries, taken, slot = 0, 0, np.uint64(0), 0
        for fetch in (True, False):
            for code in range(4):
                base = np.uint64(code)
                after = min(roll(kmer, reverse, base, k))
                beside = min(kmer & mask >> _TWO | base << top, reverse & ~_THREE | base ^ _THREE)
                if fetch:
                    prefetch(table, home_slot(mix(after), len(table)))
                    prefetch(unused, home_slot(mix(after), len(table)))
                    prefetch(table, home_slot(mix(beside), len(table)))
                    continue
                entries += table[_slot(table, beside)] != EMPTY
                found = _slot(table, after)
                if table[found] != EMPTY:
                    exits, taken, slot = exits + 1, base, found
        if exits != 1 or entries != 1 or not unused[slot]:
            return steps, total
        out[steps] = taken
        steps, total, unused[slot] = steps + 1, total + unused[slot], 0
        kmer, reverse = roll(kmer, reverse, taken, k)


@lean_kernel
def _spell_unipaths(
    table: Keys, unused: Counts, k: int, first: int, last: int, out: Bases, sizes: Ints
) -> int:
    """Write the unipaths that have a k-mer in a span of slots, and their lengths and counts."""
    filled = count = 0
    for slot in range(first, last):
        if not unused[slot]:
            continue
        kmer, total, unused[slot] = table[slot], unused[slot], 0
        left, more = _walk(table, unused, k, reverse_kmer(kmer, k), out[filled:])
        for step in range((left + 1) // 2):
            near, far = filled + step, filled + left - 1 - step
            out[near], out[far] = out[far] ^ 3, out[near] ^ 3
        for step in range(k):
            out[filled + left + step] = kmer >> np.uint64(2 * (k - 1 - step)) & _THREE
        right, most = _walk(table, unused, k, kmer, out[filled + left + k :])
        sizes[count, 0], sizes[count, 1] = left + k + right, total + more + most
        filled, count = filled + left + k + right, count + 1
    return count


def unipath_graph(counted: KmerCounts, k: int, unique_depth: float) -> Graph:
    size = 2 * len(counted.kmers) + 16
    with stage("Building unipaths", size) as progress:
        table, unused = np.full(size, EMPTY), np.zeros(size, dtype=np.uint32)
        _insert(counted.kmers, counted.counts, table, unused)
        step = min(size, _SLOTS_AT_ONCE)
        out = np.empty(len(counted.kmers) + k * step, dtype=np.uint8)
        sizes = np.empty((step, 2), dtype=np.int64)
        texts, tables = [], []
        for first in range(0, size, step):
            count = _spell_unipaths(table, unused, k, first, min(first + step, size), out, sizes)
            texts.append(out[: sizes[:count, 0].sum()].copy())
            tables.append(sizes[:count].copy())
            progress.advance(step)
        del table, unused, out
        lengths, totals = np.concatenate(tables).T
        depth = totals / (lengths - k + 1)
        return connect(k, from_bases(np.concatenate(texts), lengths), depth, depth / unique_depth)
