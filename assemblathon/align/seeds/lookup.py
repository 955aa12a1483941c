"""Find seeds anywhere in the truth, through the index.

The index holds every STRIDE-th k-mer, so of a *window* of STRIDE consecutive k-mers it holds one
for each exact copy. A window's hits therefore count its copies, and a window with few is *rare*.
"""

from assemblathon.align.seeds.index import (
    STRIDE,
    Index,
    K,
    entry_near,
    entry_position,
    entry_range,
    key_at,
    may_hold,
)
from assemblathon.align.tables import MAX_SEEDS, Record, Seeds
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.words import match_run
from assemblathon.support.jit import helper
from assemblathon.truth.genome import Target

RARE = 32
"""The most hits of a rare window: both haplotypes' copies in a small gene family."""
EQUAL_COPIES = 512
"""The most copies that fit a record equally, among which it is placed."""
NOWHERE = 0
"""No position: position 0 is in the margin."""

# Where `look_up` leaves a window's keys, and the first and end entry of each, in `Seeds.words`.
KEYS, FIRSTS, ENDS = 0, STRIDE, 2 * STRIDE

_LOOK_AHEAD = 1024  # bases; most satellites have a rare window as often as that
_LONG_MATCH = 4096  # copies that match this far both ways are taken as equal, to bound the time
_FAR = (1 << 36) - 1  # further than any two positions lie apart
_TRIED = MAX_SEEDS // STRIDE  # the most entries tried for one k-mer


@helper
def look_up(record: Record, index: Index, seeds: Seeds, q: int) -> int:
    """Look up the window at `q`, and return its hits."""
    words, hits = seeds.words, 0
    for offset in range(STRIDE):
        fits = q + offset + K <= record.end
        words[KEYS + offset] = key_at(record.bases, q + offset) if fits else -1
    # Touch all the buckets first, so that the cache misses overlap.
    for offset in range(STRIDE):
        words[FIRSTS + offset] = may_hold(index, words[KEYS + offset])
    for offset in range(STRIDE):
        first, end = entry_range(index, words[KEYS + offset]) if words[FIRSTS + offset] else (0, 0)
        words[FIRSTS + offset], words[ENDS + offset] = first, end
        hits += end - first
    return hits


@helper
def _is_microsatellite(seeds: Seeds) -> bool:
    """Whether the window repeats its first k-mer. It then says nothing of place, however rare."""
    for offset in range(1, STRIDE):
        if seeds.words[KEYS + offset] == seeds.words[KEYS]:
            return bool(seeds.words[KEYS] >= 0)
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
    """Half are spread over all the entries, and half lie round `centre`."""
    half = _TRIED // 2
    if number < half:
        return first + number * (end - first) // half
    return max(min(centre - half // 2, end - half), first) + number - half


@helper
def _sift_down(heap: Ints, node: int) -> None:
    while 2 * node <= heap[0]:
        child = 2 * node
        if child < heap[0] and heap[child] < heap[child + 1]:
            child += 1
        if heap[node] >= heap[child]:
            break
        heap[node], heap[child] = heap[child], heap[node]
        node = child


@helper
def find_seeds(
    record: Record, target: Target, index: Index, seeds: Seeds, q: int, expected: int
) -> int:
    """List the exact matches through the window at `q` in `seeds.found`, and count them.

    A satellite has more copies than can be tried. Those near the `expected` position are.
    """
    query, truth, words, count = record.bases, target.bases, seeds.words, 0
    look_up(record, index, seeds, q)
    for offset in range(STRIDE):
        first, end, at = words[FIRSTS + offset], words[ENDS + offset], q + offset
        sampled = end - first > _TRIED and expected != NOWHERE
        centre = entry_near(index, first, end, expected) if sampled else first
        for number in range(min(end - first, _TRIED)):
            entry = _entry_to_try(first, end, centre, number) if sampled else first + number
            p = entry_position(index.entries[entry], words[KEYS + offset])
            right = match_run(query, at, truth, p, min(record.end - at, _LONG_MATCH - offset))
            if right >= K:
                room = min(at - record.begin, _LONG_MATCH + offset)
                left = match_run(query, 1 - at, truth, 1 - p, room)
                seed = seeds.found[count]
                seed.q, seed.p, seed.length = at - left, p - left, left + right
                nearness = _FAR - min(abs(abs(p - offset) - abs(expected)), _FAR)
                rank = (seed.length * (_FAR + 1) + nearness) * MAX_SEEDS
                seeds.heap[count + 1] = rank + MAX_SEEDS - 1 - count
                count += 1
    seeds.heap[0] = count
    for node in range(count // 2, 0, -1):
        _sift_down(seeds.heap, node)
    return count


@helper
def take_longest(seeds: Seeds) -> tuple[int, int, int]:
    """Take the longest seed that is left: of equals, the nearest to where it was expected.

    Returns the positions of its middle, and its length, which is 0 if none was left.
    """
    heap = seeds.heap
    while heap[0]:
        seed = seeds.found[MAX_SEEDS - 1 - heap[1] % MAX_SEEDS]
        heap[1] = heap[heap[0]]
        heap[0] -= 1
        _sift_down(heap, 1)
        if seed.length:  # a caller may have struck it out
            return seed.q + seed.length // 2, seed.p + seed.length // 2, seed.length
    return 0, 0, 0
