"""Find seeds anywhere in the truth, through the index.

The index holds every STRIDE-th k-mer, so of a *window* of STRIDE consecutive k-mers it holds one
for each exact copy. A window's hits therefore count its copies, and a window with few is *rare*.
"""

from assemblathon.align.seeds.index import (
    NO_KEY,
    STRIDE,
    Index,
    K,
    entry_near,
    entry_position,
    entry_range,
    key_at,
    may_hold,
)
from assemblathon.align.tables import MAX_SEEDS, Match, Record, Seeds
from assemblathon.sequence.words import match_run
from assemblathon.support.heap import heapify, pop_greatest
from assemblathon.support.jit import helper
from assemblathon.truth.genome import Target

# These trade time in repeats against the chance of finding the right copy at once. They were tuned
# on our own simulator.
RARE = 32
"""The most hits of a rare window: both haplotypes' copies in a small gene family."""
EQUAL_COPIES = 512
"""The most copies that fit a record equally, among which it is placed."""
_LOOK_AHEAD = 1024  # bases; most satellites have a rare window as often as that
_LONG_MATCH = 4096  # copies that match this far both ways are taken as equal, to bound the time

NOWHERE = 0
"""No position: position 0 is in the margin."""
_FAR = (1 << 36) - 1  # further than any two positions lie apart
_TRIED = MAX_SEEDS // STRIDE  # the most entries tried for one k-mer


@helper
def look_up(record: Record, index: Index, seeds: Seeds, q: int) -> int:
    """Look up the window at `q`, leave it in `seeds.window`, and return its hits."""
    window, hits = seeds.window, 0
    for offset in range(STRIDE):
        fits = q + offset + K <= record.end
        window[offset].key = key_at(record.bases, q + offset) if fits else NO_KEY
    # Touch all the buckets first, so that the cache misses overlap. An `end` of 0 means absent.
    for offset in range(STRIDE):
        window[offset].end = may_hold(index, window[offset].key)
    for offset in range(STRIDE):
        kmer = window[offset]
        kmer.first, kmer.end = entry_range(index, kmer.key) if kmer.end else (0, 0)
        hits += kmer.end - kmer.first
    return hits


@helper
def _is_microsatellite(seeds: Seeds) -> bool:
    """Whether the window repeats its first k-mer. It then says nothing of place, however rare."""
    for offset in range(1, STRIDE):
        if seeds.window[offset].key == seeds.window[0].key:
            return bool(seeds.window[0].key != NO_KEY)
    return False


@helper
def next_windows(
    record: Record, index: Index, seeds: Seeds, lo: int, hi: int
) -> tuple[int, int, int]:
    """Look for a rare window in `[lo, hi)`, but not far beyond the first common one.

    Returns that window, and the common one with the fewest hits before it, either of which may be
    NOWHERE; and where the search would go on.
    """
    q, rarest, fewest, limit = lo, NOWHERE, 0, hi - K + 1
    while q < limit:
        hits = look_up(record, index, seeds, q)
        if 0 < hits <= RARE and not _is_microsatellite(seeds):
            return q, rarest, q + STRIDE
        if hits and rarest == NOWHERE:
            limit = min(limit, q + _LOOK_AHEAD)
        if hits and (rarest == NOWHERE or hits < fewest):
            rarest, fewest = q, hits
        q += STRIDE
    return NOWHERE, rarest, q


@helper
def _entry_to_try(first: int, end: int, centre: int, number: int) -> int:
    """The entry for a k-mer's `number`th try, if it has too many for all to be tried.

    The right copy is likely near the expected one, `centre`, but may be anywhere. So half of the
    tries are spread over all the entries, and half lie round `centre`.
    """
    half = _TRIED // 2
    if number < half:
        return first + number * (end - first) // half
    return max(min(centre - half // 2, end - half), first) + number - half


@helper
def _heap_key(length: int, distance: int, number: int) -> int:
    """Greatest for the longest seed; of equals the nearest, and then the first that was found."""
    nearness = _FAR - min(distance, _FAR)
    return (length * (_FAR + 1) + nearness) * MAX_SEEDS + MAX_SEEDS - 1 - number


@helper
def find_seeds(
    record: Record, target: Target, index: Index, seeds: Seeds, q: int, expected: int
) -> int:
    """List the exact matches through the window at `q`, for `take_longest`, and count them.

    `expected` is where the window would lie in the truth if the record went on as before, or
    NOWHERE. A satellite has more copies than can be tried, so those near it are favoured.
    """
    query, truth, count = record.bases, target.bases, 0
    look_up(record, index, seeds, q)
    for offset in range(STRIDE):
        kmer, at = seeds.window[offset], q + offset
        first, end = kmer.first, kmer.end
        sampled = end - first > _TRIED and expected != NOWHERE
        centre = entry_near(index, first, end, expected) if sampled else first
        for number in range(min(end - first, _TRIED)):
            entry = _entry_to_try(first, end, centre, number) if sampled else first + number
            p = entry_position(index.entries[entry], kmer.key)
            right = match_run(query, at, truth, p, min(record.end - at, _LONG_MATCH - offset))
            if right < K:
                continue  # another k-mer with the same hash
            room = min(at - record.begin, _LONG_MATCH + offset)
            left = match_run(query, 1 - at, truth, 1 - p, room)
            seed = seeds.found[count]
            seed.q, seed.p, seed.length = at - left, p - left, left + right
            seeds.heap[count] = _heap_key(seed.length, abs(abs(p - offset) - abs(expected)), count)
            count += 1
    heapify(seeds.heap, count)
    return count


@helper
def take_longest(seeds: Seeds, remaining: int) -> Match:
    """Take the longest of the seeds that remain, which must be some. It is given by its middle."""
    seed = seeds.found[MAX_SEEDS - 1 - pop_greatest(seeds.heap, remaining) % MAX_SEEDS]
    return Match(seed.q + seed.length // 2, seed.p + seed.length // 2, seed.length)
