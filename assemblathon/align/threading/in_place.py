"""Read what a thread leaves unaligned at its home: between its flanks, or beside one of them.

A stretch too diverged for the index, or just dropped from a place elsewhere, may still align where
it belongs. So each flank is grown into it, and on from one short seed to the next. The alignments
join the pool, and chaining decides.
"""

from assemblathon.align import rules
from assemblathon.align.seeds.index import SURE_MATCH, Index
from assemblathon.align.seeds.nearby import nearby_seed
from assemblathon.align.skips import is_indel, locate, skip
from assemblathon.align.tables import JUNCTION, Match, Record, Scratch, on_strand
from assemblathon.align.threading.anchors import cover
from assemblathon.align.threading.costs import is_scaffold_gap
from assemblathon.align.threading.growth import grow, is_full, unlimited
from assemblathon.support.jit import helper
from assemblathon.truth.genome import Target

# Tuned on real human sequence and generated repeats.
_PAST_JOIN = 7000  # bases; a join's other side may be only a copy of a repeat, as long as an L1
_OVERLAP = 64  # bases of a flank that growth may take over, so that an edit at its end can move


@helper
def _next_seed(
    strand: Record, target: Target, scratch: Scratch, q: int, p: int, limit: int
) -> Match:
    """The best short seed beyond the aligned bases `q` and `p`, on either haplotype."""
    best = Match(0, 0, 0)
    for last, _ in locate(target, p):
        if last and q + rules.SOLID < limit:
            seed = nearby_seed(strand, target, scratch.seeds.words, q + 1, last + 1, limit)
            if seed.length and (best.length == 0 or seed.length - seed.q > best.length - best.q):
                best = seed
            if is_scaffold_gap(strand, q + 1, limit):
                break  # the search beyond a gap is long, and one haplotype's words will do
    return best


@helper
def _go_on(
    record: Record,
    target: Target,
    scratch: Scratch,
    count: int,
    sign: int,
    flank: Match,
    limit: int,
) -> int:
    """Add alignment after alignment from a flank's last base up to the record position `limit`.

    With `sign` -1 they are sought leftwards. Returns the new count of runs in the pool.
    """
    pool, growth, no_thread = scratch.pool, scratch.growth, scratch.thread[:0]
    # Seeds are sought rightwards along `strand`, but grown on the record as it is. On the other
    # strand a base at `x` is at `-x`, and a boundary before `x` is before `1 - x`.
    strand, q, limit = on_strand(record, sign), sign * flank.q, limit if sign > 0 else 1 - limit
    # The flank's own alignment comes first, for it may have been cut short for a piece now gone.
    seed = Match(q, sign * flank.p, flank.length)
    while seed.length and not is_full(pool, count):
        lo, hi = max(q - _OVERLAP, strand.begin), min(limit + _OVERLAP, strand.end)
        part, at, there = (
            on_strand(Record(record.bases, lo, hi), sign),
            sign * seed.q,
            sign * seed.p,
        )
        grown = grow(part, target, growth, at, there, no_thread, unlimited(), pool, count)
        furthest, count = pool[grown.pooled - 1 if sign > 0 else count], grown.pooled
        q = max(furthest.hi - 1 if sign > 0 else -furthest.lo, seed.q)
        seed = _next_seed(strand, target, scratch, q, q + sign * furthest.diagonal, limit)
    return count


@helper
def read_in_place(
    record: Record, target: Target, index: Index, scratch: Scratch, length: int, count: int
) -> int:
    """Add alignments at the junctions and ends of a thread of `length` runs.

    Returns the pool's new count.
    """
    thread = scratch.thread[:length]
    for number in range(length + 1):
        has_before, has_after = number > 0, number < length
        if has_after and thread[number].link != JUNCTION:
            continue
        # The record's `[lo, hi)` is unaligned, between the truth's `last` and `first`.
        before, after = thread[max(number - 1, 0)], thread[min(number, length - 1)]
        lo = before.hi if has_before else record.begin
        hi = after.lo if has_after else record.end
        last, first = lo - 1 + before.diagonal, hi + after.diagonal
        at_home = has_before and has_after and is_indel(skip(target, last, first))
        if has_before and has_after and not at_home:
            # Either side of a join may only be the wrong copy of a repeat, so each looks past it.
            left = max(before.hi - _PAST_JOIN, thread[0].lo)
            right = min(after.lo + _PAST_JOIN, thread[-1].hi)
        elif hi - lo >= rules.SOLID:
            # A seed needs only one of its bases to be unaligned now.
            left = max(lo - rules.SOLID + 1, record.begin)
            right = min(hi + rules.SOLID - 1, record.end)
        else:
            continue
        for sign in (1, -1):
            has_flank, run = (has_before, before) if sign > 0 else (has_after, after)
            if has_flank and run.lo < run.hi:
                flank = Match(lo - 1, last, 1) if sign > 0 else Match(hi, first, 1)
                limit = right if sign > 0 else left
                count = _go_on(record, target, scratch, count, sign, flank, limit)
        if at_home and hi - lo >= SURE_MATCH:
            count = cover(record, target, index, scratch, count, (lo, hi), (last, first))
    return count
