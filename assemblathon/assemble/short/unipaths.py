"""Join counted k-mers into the unipaths of the first graph.

A unipath is a run of k-mers with no branch into it or out of it. Each is found by walking both ways
from any of its k-mers. A k-mer's count is set to 0 once it is used, so no unipath is found twice.
"""

import numpy as np

from assemblathon.assemble.short.graph import Graph, connect
from assemblathon.reads.kmer_table import KmerTable, build_table, slot_of
from assemblathon.sequence.arrays import Counts
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.encodings import BASE_MASK, TWO_BIT_BYTE, TwoBit
from assemblathon.sequence.kmers import NO_KMER, Keys, reverse_kmer, roll
from assemblathon.sequence.strands import from_bases
from assemblathon.support.hashing import home_slot, mix
from assemblathon.support.jit import helper, lean_kernel
from assemblathon.support.machine import prefetch
from assemblathon.support.progress import stage

_ONE, _TWO, _THREE = np.uint64(1), np.uint64(2), np.uint64(3)
_SLOTS_AT_ONCE = 1 << 20  # bounds the buffers, since each slot may start a unipath of k bases


@helper
def _walk(slots: Keys, unused: Counts, k: int, kmer: np.uint64, out: TwoBit) -> tuple[int, int]:
    """Use up the k-mers after one, as far as a branch. Returns their number and summed counts."""
    mask, top = (_ONE << np.uint64(2 * k)) - _ONE, np.uint64(2 * k - 2)
    reverse, steps, total = reverse_kmer(kmer, k), 0, 0
    while True:
        exits, entries, taken, slot = 0, 0, np.uint64(0), 0
        # All eight slots are fetched before any is read, so that their cache misses overlap.
        for fetch in (True, False):
            for code in range(4):
                base = np.uint64(code)
                # One of the k-mers that may leave the next node, and one that may enter it.
                after = min(roll(kmer, reverse, base, k))
                beside = min(kmer & mask >> _TWO | base << top, reverse & ~_THREE | base ^ _THREE)
                if fetch:
                    prefetch(slots, home_slot(mix(after), len(slots)))
                    prefetch(unused, home_slot(mix(after), len(slots)))
                    prefetch(slots, home_slot(mix(beside), len(slots)))
                    continue
                entries += slots[slot_of(slots, beside)] != NO_KMER
                found = slot_of(slots, after)
                if slots[found] != NO_KMER:
                    exits, taken, slot = exits + 1, base, found
        if exits != 1 or entries != 1 or not unused[slot]:
            return steps, total
        out[steps] = taken
        steps, total, unused[slot] = steps + 1, total + unused[slot], 0
        kmer, reverse = roll(kmer, reverse, taken, k)


@lean_kernel
def _spell_unipaths(
    table: KmerTable, k: int, first: int, last: int, out: TwoBit, lengths: Ints, totals: Ints
) -> int:
    """Write the unipaths that have a k-mer in a span of slots, their lengths and summed counts."""
    slots, unused = table
    filled = count = 0
    for slot in range(first, last):
        if not unused[slot]:
            continue
        kmer, own_total, unused[slot] = slots[slot], unused[slot], 0
        left, left_total = _walk(slots, unused, k, reverse_kmer(kmer, k), out[filled:])
        for step in range((left + 1) // 2):  # those bases came on the other strand, so turn them
            near, far = filled + step, filled + left - 1 - step
            out[near], out[far] = out[far] ^ BASE_MASK, out[near] ^ BASE_MASK
        for step in range(k):
            out[filled + left + step] = kmer >> np.uint64(2 * (k - 1 - step)) & _THREE
        right, right_total = _walk(slots, unused, k, kmer, out[filled + left + k :])
        lengths[count], totals[count] = left + k + right, left_total + own_total + right_total
        filled, count = filled + left + k + right, count + 1
    return count


def unipath_graph(kmers: Keys, counts: Counts, k: int, unique_depth: float) -> Graph:
    """From canonical k-mers."""
    with stage("Building unipaths") as progress:
        table = build_table(kmers, counts)
        progress.total = size = len(table.kmers)
        step = min(size, _SLOTS_AT_ONCE)
        out = np.empty(len(kmers) + k * step, dtype=TWO_BIT_BYTE)
        some_lengths, some_totals = np.empty((2, step), dtype=np.int64)
        texts, all_lengths, all_totals = [], [], []
        for first in range(0, size, step):
            last = min(first + step, size)
            count = _spell_unipaths(table, k, first, last, out, some_lengths, some_totals)
            texts.append(out[: some_lengths[:count].sum()].copy())
            all_lengths.append(some_lengths[:count].copy())
            all_totals.append(some_totals[:count].copy())
            progress.advance(step)
        del table, out
        lengths = np.concatenate(all_lengths)
        depth = np.concatenate(all_totals) / (lengths - k + 1)
        return connect(k, from_bases(np.concatenate(texts), lengths), depth, depth / unique_depth)
