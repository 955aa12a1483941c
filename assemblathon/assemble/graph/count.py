"""Count the reads' k-mers (k at most 31) within a memory budget.

Neighbouring k-mers that share a minimizer travel together as one 16-byte run, to a bucket that the
minimizer picks. A bucket is small enough to be counted in the processor's cache. If all buckets
would not fit the budget, the reads are passed over several times.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from assemblathon.assemble.graph.spectrum import read_spectrum
from assemblathon.assemble.reads import Batch, Reads, ReadStore
from assemblathon.assemble.strands import Ids
from assemblathon.sequence.codes import Bases, Ints
from assemblathon.sequence.intervals import ranges
from assemblathon.sequence.kmers import Keys, reverse_kmer, roll
from assemblathon.support.hashing import home_slot, mix
from assemblathon.support.jit import lean_kernel, signed
from assemblathon.support.progress import stage
from assemblathon.support.workers import ordered_map, spans

Counts = NDArray[np.uint32]

EMPTY = np.uint64(2**64 - 1)
MAX_COUNT = 2**16 - 1

_MINIMIZER = 13
_BUCKET_KMERS = 100_000
_MAX_BUCKETS = 1 << 15
_MAX_TAIL = 28
_PIECE = 1 << 16
_ONE, _TWO, _THREE, _BYTE = np.uint64(1), np.uint64(2), np.uint64(3), np.uint64(8)


@dataclass(frozen=True)
class KmerCounts:
    kmers: Keys
    """The k-mers that reach the spectrum's threshold, two bits a base, on their lesser strands."""
    counts: Counts
    histogram: Ints


@lean_kernel
def _hash_minimizers(reads: Reads, hashes: Counts) -> None:
    """Hash the short word that ends at each base; 0 if it leaves its read or has a bad base."""
    forward = reverse = np.uint64(0)
    for read in range(len(reads.bounds) - 1):
        good = 0
        for at in range(np.uint64(reads.bounds[read]), np.uint64(reads.bounds[read + 1])):
            good = good + 1 if reads.text[at] > 3 else 0
            forward, reverse = roll(forward, reverse, reads.text[at], _MINIMIZER)
            word = (min(forward, reverse) + np.uint64(0x5BD1E995)) * np.uint64(0x9E3779B97F4A7C15)
            hashes[at] = word >> np.uint64(32) | _ONE if good >= _MINIMIZER else np.uint64(0)


def _window_minima(values: Counts, width: int) -> Counts:
    """The least of each value and the `width - 1` before it, in pieces that fit the cache."""
    minima = np.zeros(len(values), dtype=np.uint32)
    for end in range(width - 1, len(values), _PIECE):
        piece, covered = values[end - width + 1 : end + _PIECE], 1
        while covered < width:
            step = min(covered, width - covered)
            piece, covered = np.minimum(piece[:-step], piece[step:]), covered + step
        minima[end : end + _PIECE] = piece
    return minima


@lean_kernel
def _cut_runs(text: Bases, minima: Counts, k: int, runs: Keys, minimizers: Counts) -> int:
    """A run is its first k-mer, then the later bases above a byte that holds their number.

    `minima[i]` belongs to the k-mer that ends at `text[i]`.
    """
    kmer = tail = extra = np.uint64(0)
    mask, count, current = (_ONE << np.uint64(2 * k)) - _ONE, 0, np.uint32(0)
    for at in range(len(minima)):
        base = np.uint64(text[at]) & _THREE
        kmer = (kmer << _TWO | base) & mask
        if minima[at] == current and extra < _MAX_TAIL:
            tail |= base << (_TWO * extra)
            extra += _ONE
            continue
        if current:
            runs[count, 1] = tail << _BYTE | extra
            count += 1
        current, tail, extra = minima[at], np.uint64(0), np.uint64(0)
        runs[count, 0], minimizers[count] = kmer, current
    return count


def _split(store: ReadStore, k: int, buckets: int, span: range, batch: Batch) -> tuple[Keys, Ints]:
    """A batch's runs for a span of buckets, in order of bucket, and where each bucket starts."""
    reads = store.load(batch)
    hashes = np.zeros(len(reads.text) // 2, dtype=np.uint32)
    _hash_minimizers(reads, hashes)
    # A second copy of a chimeric read would lift its junction over the threshold.
    starts, ends = (reads.bounds[2 * store.duplicates(batch) + skip] for skip in (0, 2))
    hashes[ranges(starts, ends - starts)] = 0
    minima = _window_minima(hashes, k - _MINIMIZER + 1)
    runs = np.empty((len(minima), 2), dtype=np.uint64)
    count = _cut_runs(reads.text, minima, k, runs, hashes)
    bucket = ((hashes[:count] >> 1) % buckets).astype(np.uint16)
    chosen = np.flatnonzero((bucket >= span.start) & (bucket < span.stop))
    bucket = bucket[chosen] - np.uint16(span.start)
    sizes = np.bincount(bucket, minlength=len(span))
    return runs.take(chosen[np.argsort(bucket, kind="stable")], axis=0), np.r_[0, np.cumsum(sizes)]


@lean_kernel
def _tally(runs: Keys, starts: Ints, ends: Ints, k: int, kmers: Keys, counts: Ids) -> bool:
    """Count some slices of runs into a table. False if it grew too full."""
    size, room = len(kmers), len(kmers) * 2 // 3
    for part in range(len(starts)):
        for run in range(starts[part], ends[part]):
            forward, tail = runs[run, 0], runs[run, 1] >> _BYTE
            reverse = reverse_kmer(forward, k)
            for _ in range(signed(runs[run, 1] & np.uint64(255)) + 1):
                kmer = min(forward, reverse)
                slot = np.uint64(home_slot(mix(kmer), size))
                while (kmers[slot] != kmer) & (counts[slot] != 0):
                    slot = slot + _ONE if signed(slot) + 1 < size else np.uint64(0)
                room -= counts[slot] == 0
                kmers[slot] = kmer
                counts[slot] += 1
                forward, reverse = roll(forward, reverse, tail, k)
                tail >>= _TWO
            if room < 0:
                return False
    return True


def _count_bucket(runs: Keys, bounds: Ints, k: int, bucket: int) -> KmerCounts:
    starts, ends = bounds[:, bucket].copy(), bounds[:, bucket + 1].copy()
    size = min(8 * int((ends - starts).sum()), 1 << 22) + 256
    while True:
        kmers, counts = np.empty(size, dtype=np.uint64), np.zeros(size, dtype=np.int32)
        if _tally(runs, starts, ends, k, kmers, counts):
            break
        size *= 3
    repeated = np.flatnonzero(counts > 1)
    kept = counts[repeated].astype(np.uint32)
    histogram = np.bincount(np.minimum(kept, MAX_COUNT), minlength=2)
    histogram[1] = np.count_nonzero(counts) - len(kept)
    return KmerCounts(kmers[repeated], kept, histogram)


def _gather(store: ReadStore, k: int, buckets: int, span: range, label: str) -> tuple[Keys, Ints]:
    """One pass: all runs of a span of buckets, and each batch's bounds among them."""
    expected = _run_bytes(store, k) * len(span) // buckets // 16
    runs, filled = np.empty((expected, 2), dtype=np.uint64), 0
    bounds = np.empty((len(store.batches), len(span) + 1), dtype=np.int64)
    work = partial(_split, store, k, buckets, span)
    for row, (more, starts) in enumerate(store.each(f"Partitioning k-mers{label}", work)):
        if filled + len(more) > len(runs):
            runs.resize(((filled + len(more)) * 9 // 8, 2), refcheck=False)
        runs[filled : filled + len(more)] = more
        bounds[row] = filled + starts
        filled += len(more)
    return runs, bounds


def _run_bytes(store: ReadStore, k: int) -> int:
    """A new minimizer starts at two in every `window + 1` k-mers, and at each read."""
    return 16 * (2 * store.kmer_count(k) // (k - _MINIMIZER + 2) + int(store.length_counts.sum()))


def count_kmers(store: ReadStore, k: int, memory: int) -> KmerCounts:
    """The result depends on neither the budget nor the threads."""
    buckets = min(store.kmer_count(k) // _BUCKET_KMERS + 1, _MAX_BUCKETS)
    passes = spans(buckets, -(-_run_bytes(store, k) * 4 // (3 * memory)))
    histogram = np.zeros(MAX_COUNT + 1, dtype=np.int64)
    # The first buckets are a fair sample, and set the threshold for all.
    sample, threshold = min(buckets, max(256, buckets // 32)), 2
    parts: list[tuple[Keys, Counts]] = []
    for number, span in enumerate(passes, 1):
        label = f" (pass {number} of {len(passes)})" if len(passes) > 1 else ""
        count = partial(_count_bucket, *_gather(store, k, buckets, range(*span), label), k)
        with stage(f"Counting k-mers{label}", span[1] - span[0]) as progress:
            for part in ordered_map(count, range(span[1] - span[0]), store.workers, ahead=64):
                histogram[: len(part.histogram)] += part.histogram
                parts.append(
                    (part.kmers[part.counts >= threshold], part.counts[part.counts >= threshold])
                )
                if len(parts) == sample and (spectrum := read_spectrum(histogram, k)):
                    threshold = spectrum.threshold
                    parts = [(kmers[n >= threshold], n[n >= threshold]) for kmers, n in parts]
                progress.advance()
        del count
    kmers, counts = map(np.concatenate, zip(*parts, strict=True))
    return KmerCounts(kmers, counts, histogram)
