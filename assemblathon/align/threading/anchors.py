"""Cover a record with alignments: anchor at a rare window, grow, and anchor again at the end."""

from assemblathon.align import rules
from assemblathon.align.seeds.index import Index, K
from assemblathon.align.seeds.lookup import NOWHERE, find_seeds, next_windows, take_longest
from assemblathon.align.skips import is_indel, skip
from assemblathon.align.tables import Record, Scratch, Seeds
from assemblathon.align.threading.growth import freely, grow, is_full
from assemblathon.support.jit import helper
from assemblathon.truth.genome import Target

_OVERLAP = 256
"""How far an alignment grows back over the last. In a satellite it could go all the way, and the
time would be quadratic. Questioning the junction takes it further where that pays."""


@helper
def _keep_between(target: Target, seeds: Seeds, count: int, last: int, first: int) -> None:
    """Strike out the seeds that do not lie between two flanks, on either strand."""
    for number in range(count):
        seed = seeds.found[number]
        middle = seed.p + seed.length // 2
        for position in (middle, -middle):
            if is_indel(skip(target, last, position)) and is_indel(skip(target, position, first)):
                break
        else:
            seed.length = 0


@helper
def cover(
    record: Record,
    target: Target,
    index: Index,
    scratch: Scratch,
    count: int,
    span: tuple[int, int],
    flanks: tuple[int, int],
) -> int:
    """Add alignments for a span of the record to the pool. Returns the new count of runs.

    `flanks` are the truth positions that the seeds must lie between, or NOWHERE.
    """
    pool, seeds, (q, hi), (last, first) = scratch.pool, scratch.seeds, span, flanks
    diagonal, has_diagonal = last + 1 - q, last != NOWHERE
    while q + K <= hi and not is_full(pool, count):
        begin = max(record.begin, q - _OVERLAP)
        rare, common, q = next_windows(record, index, seeds, q, hi)
        part = Record(record.bases, begin, min(record.end, hi + _OVERLAP))
        covered_from = hi
        for window in (rare, common):
            if window == NOWHERE or window >= covered_from:
                continue
            expected = window + diagonal if has_diagonal else NOWHERE
            found = find_seeds(part, target, index, seeds, window, expected)
            if last != NOWHERE:
                _keep_between(target, seeds, found, last, first)
            at, p, length = take_longest(seeds)
            if length == 0 or is_full(pool, count):
                continue
            start, nothing = count, scratch.thread[:0]
            count, _, _ = grow(part, target, scratch.growth, at, p, nothing, freely(), pool, count)
            covered_from, end = pool[start].lo - rules.SOLID, pool[count - 1]
            if end.hi > q or not has_diagonal:
                diagonal, has_diagonal = end.diagonal, True
            q = max(q, end.hi)
    return count
