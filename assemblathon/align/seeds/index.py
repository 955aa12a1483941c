"""A sorted sample of the truth's k-mers.

Only every STRIDE-th k-mer of the truth is stored, but every k-mer of a record is looked up. So any
exact match of `K + STRIDE - 1` bases is found. Both strands share an entry, under the hash of the
canonical k-mer, which is the lesser of the two packed strands:

    key      [hash: 31 bits][strand: 1]
    entry    [hash: 31 bits][position / STRIDE: 31 bits][strand: 1]

The strand bit says that the k-mer, as it was read, is not the canonical one. Benchmarks cache the
index, so a change to this layout needs a new layout number in `benchmark/cache.py`.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from assemblathon.sequence.codes import Bases
from assemblathon.sequence.kmers import pack_other_strand, reverse_kmer
from assemblathon.support.hashing import stirred_bits
from assemblathon.support.jit import helper, lean_kernel, signed
from assemblathon.support.progress import stage
from assemblathon.support.search import first_at_least
from assemblathon.support.workers import run_all, spans

K = 20
"""There are 350 times as many 20-mers as a mammal has bases, so few matches are by chance."""
STRIDE = 16
"""At 8 bytes an entry, the index takes half a byte a base. A smaller stride would find shorter
matches, in more memory."""
SURE_MATCH = K + STRIDE - 1

NO_KEY = -1
"""The key of a k-mer that has an N or an IUPAC code, or runs out of its record."""

_HASH_BITS, _HASH_SHIFT = 31, 32
_BELOW_HASH = (1 << _HASH_SHIFT) - 1
_MASKED_BITS = 5  # a bucket's mask has 32 bits, one for each value of a hash's last five
_MASKED = (1 << _MASKED_BITS) - 1
_ENTRIES_PER_BUCKET = 4  # at most, on average, so that a mask has few of its bits set
_FIRST_ENTRY, _MASK = 0, 1  # the columns of `Index.buckets`, which is stored as a plain matrix
_UNUSED = np.iinfo(np.int64).max  # sorts after every entry


class Index(NamedTuple):
    entries: NDArray[np.int64]
    """Ascending, so one k-mer's entries lie together, in order of position."""
    buckets: NDArray[np.uint32]
    """Row `hash >> shift` holds the first entry with those leading bits, and a mask of the last
    bits of their hashes. The mask spares most absent k-mers a cache miss."""
    shift: int


@helper
def may_hold(index: Index, key: int) -> int:
    """1 if the index may hold a key, and 0 if it cannot. It has no branch, so loads can overlap."""
    hashed = max(key, 0) >> 1
    mask = signed(index.buckets[hashed >> index.shift, _MASK])
    return (key != NO_KEY) & mask >> (hashed & _MASKED)


@helper
def entry_range(index: Index, key: int) -> tuple[int, int]:
    """The first entry of a key's k-mer, on either strand, and the end of them."""
    hashed = key >> 1
    bucket, lowest = hashed >> index.shift, hashed << _HASH_SHIFT
    start = signed(index.buckets[bucket, _FIRST_ENTRY])
    end = signed(index.buckets[bucket + 1, _FIRST_ENTRY])
    first = first_at_least(index.entries, start, end, lowest)
    return first, first_at_least(index.entries, first, end, lowest | _BELOW_HASH)


@helper
def entry_near(index: Index, first: int, end: int, position: int) -> int:
    """Of one k-mer's entries, the first that lies at or past a position; or `end`."""
    wanted = index.entries[first] & ~_BELOW_HASH | min(abs(position) // STRIDE << 1, _BELOW_HASH)
    return first_at_least(index.entries, first, end, wanted)


@helper
def entry_position(entry: int, key: int) -> int:
    """The signed position of an entry's k-mer, on the strand that the query has."""
    start = ((entry & _BELOW_HASH) >> 1) * STRIDE
    strands_differ = (entry ^ key) & 1
    return 1 - start - K if strands_differ else start


@helper
def key_at(bases: Bases, position: int) -> int:
    """The key of the k-mer that starts at a signed position, or NO_KEY."""
    lowest = max(position, 1 - position - K, 1)
    packed = pack_other_strand(bases, lowest, K)
    other = signed(reverse_kmer(np.uint64(packed), K))
    own, opposite = (other, packed) if position > 0 else (packed, other)
    hashed = stirred_bits(np.uint64(min(own, opposite)), _HASH_BITS)
    return NO_KEY if packed < 0 else hashed << 1 | (opposite < own)


@lean_kernel
def _sample(bases: Bases, first: int, end: int, entries: np.ndarray) -> None:
    for slot in range(first, end):
        key = key_at(bases, slot * STRIDE) if slot else NO_KEY
        entries[slot] = key >> 1 << _HASH_SHIFT | slot << 1 | key & 1 if key != NO_KEY else _UNUSED


@lean_kernel
def _fill_buckets(entries: np.ndarray, shift: int, buckets: np.ndarray) -> None:
    """Count each bucket's entries in the row after it, and add those counts up."""
    for entry in entries:
        hashed = entry >> _HASH_SHIFT
        buckets[(hashed >> shift) + 1, _FIRST_ENTRY] += 1
        buckets[hashed >> shift, _MASK] |= 1 << (hashed & _MASKED)
    for bucket in range(1, len(buckets)):
        buckets[bucket, _FIRST_ENTRY] += buckets[bucket - 1, _FIRST_ENTRY]


def build_index(bases: Bases, workers: int) -> Index:
    with stage("Indexing the truth"):
        entries = np.empty((len(bases) - K) // STRIDE + 1, dtype=np.int64)
        run_all(lambda span: _sample(bases, *span, entries), spans(len(entries), workers), workers)
        entries.sort()
        entries = entries[: np.searchsorted(entries, _UNUSED)]
        wanted_bits = (len(entries) // _ENTRIES_PER_BUCKET).bit_length()
        bits = min(max(1, wanted_bits), _HASH_BITS - _MASKED_BITS)
        buckets = np.zeros(((1 << bits) + 1, 2), dtype=np.uint32)
        _fill_buckets(entries, _HASH_BITS - bits, buckets)
    return Index(entries, buckets, _HASH_BITS - bits)
