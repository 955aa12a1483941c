"""Share k-mers among buckets by their minimizers, and carry them there as super-k-mers.

A k-mer's *minimizer* is the least hash among its short canonical words. Both strands have the same
one, so every occurrence of a k-mer goes to one bucket. Neighbours in a read mostly share theirs,
and travel together as a *super-k-mer* of 16 bytes, where each alone would take 8.
"""

import numpy as np
from numpy.typing import NDArray

from assemblathon.reads.graded import Reads
from assemblathon.sequence.arrays import Counts
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.encodings import BASE_MASK, DOUBTFUL, GRADE_SHIFT, Graded
from assemblathon.sequence.intervals import ranges
from assemblathon.sequence.kmers import NO_KMER, Keys, reverse_kmer, roll
from assemblathon.support.hashing import golden_bits
from assemblathon.support.jit import helper, lean_kernel

SUPER_KMER = np.dtype([("first", np.uint64), ("tail", np.uint64)])
"""`first` is a packed k-mer. The lowest byte of `tail` says how many more follow it, and above that
byte are their last bases, the earliest in the lowest two bits."""
TAIL_SHIFT = np.uint64(8)
MAX_BUCKETS = 1 << 15
"""Each batch keeps a bound for each bucket, so more would cost memory. A number fits 16 bits."""

# A shorter word gives longer super-k-mers, but fewer distinct minimizers and so uneven buckets.
_WORD = 13
_WORD_OFFSET = np.uint64(0x5BD1E995)  # or poly-A, which packs to 0, would always be the minimizer
_MAX_TAIL = 28  # the bases that fit above the lowest byte of `tail`
_PIECE = 1 << 16  # hashes whose minima are taken at once, so that they stay in the cache
_ONE, _TWO = np.uint64(1), np.uint64(2)


def _word_length(k: int) -> int:
    return min(_WORD, k)


def expected_super_kmers(k: int, kmers: int, reads: int) -> int:
    """Where a k-mer has `w` words, the minimizer changes at 2 in `w + 1` steps, and at each
    read."""
    words = k - _word_length(k) + 1
    return 2 * kmers // (words + 1) + reads


@helper
def _word_hash(forward: np.uint64, reverse: np.uint64) -> np.uint32:
    """Always odd, which leaves 0 to mean that there is no word."""
    return np.uint32(golden_bits(min(forward, reverse) + _WORD_OFFSET, 32) | 1)


@lean_kernel
def _hash_words(reads: Reads, length: int, hashes: Counts) -> None:
    """Hash the word that ends at each base; 0 if it leaves its read or has a `DOUBTFUL` base."""
    forward = reverse = np.uint64(0)
    for read in range(len(reads.bounds) - 1):
        usable = 0
        for at in range(np.uint64(reads.bounds[read]), np.uint64(reads.bounds[read + 1])):
            usable = usable + 1 if reads.text[at] >> GRADE_SHIFT != DOUBTFUL else 0
            forward, reverse = roll(forward, reverse, reads.text[at], length)
            hashes[at] = _word_hash(forward, reverse) if usable >= length else np.uint32(0)


def _window_minima(values: Counts, width: int) -> Counts:
    """The least of each value and the `width - 1` before it. Each step doubles the window."""
    minima = np.zeros(len(values), dtype=np.uint32)
    for end in range(width - 1, len(values), _PIECE):
        piece, covered = values[end - width + 1 : end + _PIECE], 1
        while covered < width:
            step = min(covered, width - covered)
            piece, covered = np.minimum(piece[:-step], piece[step:]), covered + step
        minima[end : end + _PIECE] = piece
    return minima


@lean_kernel
def _cut(text: Graded, minima: Counts, k: int, supers: np.ndarray, minimizers: Counts) -> int:
    """Start a super-k-mer wherever the minimizer changes. Returns their number.

    `minima[i]` belongs to the k-mer that ends at `text[i]`. What is started under a minimizer of 0
    is written over by the next, and the margin's zeros end the last.
    """
    kmer = tail = more = np.uint64(0)
    mask, count, current = (_ONE << np.uint64(2 * k)) - _ONE, 0, np.uint32(0)
    for at in range(len(minima)):
        base = np.uint64(text[at]) & np.uint64(BASE_MASK)
        kmer = (kmer << _TWO | base) & mask
        if minima[at] == current and more < _MAX_TAIL:
            tail |= base << (_TWO * more)
            more += _ONE
            continue
        if current:
            supers[count].tail = tail << TAIL_SHIFT | more
            count += 1
        current, tail, more = minima[at], np.uint64(0), np.uint64(0)
        supers[count].first, minimizers[count] = kmer, current
    return count


def buckets_of(minimizers: Counts, buckets: int) -> NDArray[np.uint16]:
    return ((minimizers >> 1) % buckets).astype(np.uint16)  # the lowest bit is always set


def super_kmers(
    reads: Reads, k: int, buckets: int, left_out: Ints
) -> tuple[np.ndarray, NDArray[np.uint16]]:
    """The k-mers that have no `DOUBTFUL` base, less those of some reads; and each one's bucket."""
    hashes = np.zeros(len(reads.text) // 2, dtype=np.uint32)
    _hash_words(reads, _word_length(k), hashes)
    hashes[ranges(reads.bounds[left_out], reads.lengths[left_out])] = 0
    minima = _window_minima(hashes, k - _word_length(k) + 1)
    supers = np.empty(len(minima), dtype=SUPER_KMER)
    minimizers = hashes  # which are done with
    count = _cut(reads.text, minima, k, supers, minimizers)
    return supers[:count], buckets_of(minimizers[:count], buckets)


def minimizers_along(text: Graded, k: int) -> Counts:
    """The minimizer of the k-mer that starts at each position; 0 if it has a `DOUBTFUL` base."""
    hashes = np.empty(len(text), dtype=np.uint32)
    _hash_words(Reads(text, np.array([0, len(text)])), _word_length(k), hashes)
    return _window_minima(hashes, k - _word_length(k) + 1)[k - 1 :]


def same_bucket_chance(k: int, buckets: int) -> float:
    """For two k-mers that differ only in their last base, and so in one word each."""
    words = k - _word_length(k) + 1
    return 1 - 2 / (words + 1) * (1 - 1 / buckets)


@lean_kernel
def _flag_kmers(reads: Reads, k: int, flags: Counts) -> None:
    for read in range(len(reads.bounds) - 1):
        usable = 0
        for at in range(np.uint64(reads.bounds[read]), np.uint64(reads.bounds[read + 1])):
            usable = usable + 1 if reads.text[at] >> GRADE_SHIFT != DOUBTFUL else 0
            flags[at] = usable >= k


def unbucketed_super_kmers(reads: Reads, k: int) -> np.ndarray:
    """The same k-mers for a single bucket, as if all had one minimizer. That spares finding any."""
    flags = np.zeros(len(reads.text) // 2, dtype=np.uint32)
    _flag_kmers(reads, k, flags)
    supers = np.empty(len(flags), dtype=SUPER_KMER)
    return supers[: _cut(reads.text, flags, k, supers, np.empty_like(flags))]


@lean_kernel
def _locate(kmers: Keys, k: int, length: int, canonical: Keys, minimizers: Counts) -> None:
    mask, last = (_ONE << np.uint64(2 * length)) - _ONE, np.uint64(2 * (k - length))
    for index in range(len(kmers)):
        forward, reverse = kmers[index], reverse_kmer(kmers[index], k)
        least = np.uint32(0xFFFFFFFF)
        for word in range(k - length + 1):
            shift = np.uint64(2 * word)
            least = min(least, _word_hash(forward >> shift & mask, reverse >> last - shift & mask))
        canonical[index] = NO_KMER if forward == NO_KMER else min(forward, reverse)
        minimizers[index] = least


def locate_kmers(kmers: Keys, k: int, buckets: int) -> tuple[Keys, NDArray[np.uint16]]:
    """Packed k-mers of either strand as canonical ones, and the bucket of each."""
    canonical, minimizers = np.empty_like(kmers), np.empty(len(kmers), dtype=np.uint32)
    _locate(kmers, k, _word_length(k), canonical, minimizers)
    return canonical, buckets_of(minimizers, buckets)
