"""Cover a record with alignments: anchor at a rare window, grow, and anchor again at the end.

A rare window's longest seed is nearly always the right copy, so only that one is grown. Where it is
the wrong one, the alignment has errors, and `doubts.py` looks again at those.
"""

from assemblathon.align import rules
from assemblathon.align.seeds.index import Index, K
from assemblathon.align.seeds.lookup import NOWHERE, find_seeds, next_windows, take_longest
from assemblathon.align.skips import is_indel, skip
from assemblathon.align.tables import Match, Record, Scratch, Seeds
from assemblathon.align.threading.growth import grow, is_full, unlimited
from assemblathon.support.jit import helper
from assemblathon.truth.genome import Target

_OVERLAP = 256
"""How far an alignment grows back over the last. In a satellite it could go all the way, and the
time would be quadratic. Questioning the junction takes it further where that pays.
Tuned on real human sequence and generated repeats."""


@helper
def _longest_between(target: Target, seeds: Seeds, found: int, last: int, first: int) -> Match:
    """The longest seed that lies between two flanks, on either strand; or one of length 0."""
    for remaining in range(found, 0, -1):
        seed = take_longest(seeds, remaining)
        if last == NOWHERE:
            return seed
        for p in (seed.p, -seed.p):
            if is_indel(skip(target, last, p)) and is_indel(skip(target, p, first)):
                return seed
    return Match(0, 0, 0)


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

    `flanks` are the truth positions that the seeds must lie between, or NOWHERE twice.
    """
    pool, seeds, growth, no_thread = scratch.pool, scratch.seeds, scratch.growth, scratch.thread[:0]
    (q, hi), (last, first) = span, flanks
    diagonal, has_diagonal = last + 1 - q, last != NOWHERE  # where the record is expected to go on
    while q + K <= hi and not is_full(pool, count):
        part = Record(record.bases, max(record.begin, q - _OVERLAP), min(record.end, hi + _OVERLAP))
        rare, common, q = next_windows(record, index, seeds, q, hi)
        # The common window comes earlier, and is needed only if the rare one does not grow back to
        # it.
        covered_from = hi
        for window in (rare, common):
            if window == NOWHERE or window >= covered_from:
                continue
            expected = window + diagonal if has_diagonal else NOWHERE
            found = find_seeds(part, target, index, seeds, window, expected)
            seed = _longest_between(target, seeds, found, last, first)
            if seed.length == 0 or is_full(pool, count):
                continue
            grown = grow(part, target, growth, seed.q, seed.p, no_thread, unlimited(), pool, count)
            first_run, last_run, count = pool[count], pool[grown.pooled - 1], grown.pooled
            covered_from = first_run.lo - rules.SOLID
            if last_run.hi > q or not has_diagonal:
                diagonal, has_diagonal = last_run.diagonal, True
            q = max(q, last_run.hi)
    return count
