"""A sorted sample of the truth's k-mers. Any exact match of `K + STRIDE - 1` bases holds one."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from assemblathon.sequence.codes import Bases
from assemblathon.sequence.kmers import pack_other_strand, reverse_kmer
from assemblathon.support.jit import helper, lean_kernel, signed
from assemblathon.support.progress import stage
from assemblathon.support.workers import run_all, spans

K = 20
STRIDE = 16
SURE_MATCH = K + STRIDE - 1

_MOST_BUCKET_BITS = 26  # the mask takes the hash's other five
_UNUSED = np.iinfo(np.int64).max


class Index(NamedTuple):
    """An entry is a k-mer's 31-bit hash, its position over STRIDE in 31 bits, and its strand.

    `buckets[hash >> shift]` holds the first entry with those leading bits, and a mask of the last
    five bits of their hashes. The mask spares most absent k-mers a cache miss.
    """

    entries: NDArray[np.int64]
    buckets: NDArray[np.uint32]
    shift: int


@helper
def _first_at_least(entries: np.ndarray, low: int, high: int, value: int) -> int:
    while low < high:
        middle = (low + high) >> 1
        if entries[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low


@helper
def may_hold(index: Index, key: int) -> int:
    """1 if the index may hold a key, and 0 if it cannot."""
    return (key >= 0) & signed(index.buckets[max(key, 0) >> 1 >> index.shift, 1]) >> (key >> 1 & 31)


@helper
def entry_range(index: Index, key: int) -> tuple[int, int]:
    bucket, hashed = key >> 1 >> index.shift, key >> 1 << 32
    end = signed(index.buckets[bucket + 1, 0])
    first = _first_at_least(index.entries, signed(index.buckets[bucket, 0]), end, hashed)
    return first, _first_at_least(index.entries, first, end, hashed | 0xFFFFFFFF)


@helper
def entry_near(index: Index, first: int, last: int, position: int) -> int:
    """Of one k-mer's entries, the first that lies at or past a position; or `last`."""
    wanted = index.entries[first] >> 32 << 32 | min(abs(position) // STRIDE << 1, 0xFFFFFFFF)
    return _first_at_least(index.entries, first, last, wanted)


@helper
def entry_position(entry: int, key: int) -> int:
    """The signed position of an entry's k-mer, on the strand that the query has."""
    start = ((entry & 0xFFFFFFFF) >> 1) * STRIDE
    return 1 - start - K if (entry ^ key) & 1 else start


@helper
def key_at(bases: Bases, position: int) -> int:
    """The hash that both strands of a k-mer share, with a low bit that tells them apart; or -1."""
    packed = pack_other_strand(bases, max(position, 1 - position - K, 1), K)
    other = signed(reverse_kmer(np.uint64(packed), K))
    forward, backward = (other, packed) if position > 0 else (packed, other)
    mixed = np.uint64(min(forward, backward)) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ mixed >> np.uint64(29)) * np.uint64(0xBF58476D1CE4E5B9)
    return -1 if packed < 0 else signed(mixed >> np.uint64(33)) << 1 | (backward < forward)


@lean_kernel
def _sample(bases: Bases, first: int, last: int, entries: np.ndarray) -> None:
    for slot in range(first, last):
        key = key_at(bases, slot * STRIDE) if slot else -1
        entries[slot] = key >> 1 << 32 | slot << 1 | key & 1 if key >= 0 else _UNUSED


@lean_kernel
def _fill_buckets(entries: np.ndarray, shift: int, buckets: np.ndarray) -> None:
    for entry in entries:
        buckets[(entry >> 32 >> shift) + 1, 0] += 1
        buckets[entry >> 32 >> shift, 1] |= 1 << (entry >> 32 & 31)
    for bucket in range(1, len(buckets)):
        buckets[bucket, 0] += buckets[bucket - 1, 0]


def build_index(bases: Bases, workers: int) -> Index:
    with stage("Indexing the truth"):
        entries = np.empty((len(bases) - K) // STRIDE + 1, dtype=np.int64)
        run_all(lambda span: _sample(bases, *span, entries), spans(len(entries), workers), workers)
        entries.sort()
        entries = entries[: np.searchsorted(entries, _UNUSED)]
        bits = min(max(1, (len(entries) // 4).bit_length()), _MOST_BUCKET_BITS)
        buckets = np.zeros(((1 << bits) + 1, 2), dtype=np.uint32)
        _fill_buckets(entries, 31 - bits, buckets)
    return Index(entries, buckets, 31 - bits)
