"""Read what a thread leaves unaligned at its home: between its flanks, or beside one of them."""

from assemblathon.align import rules
from assemblathon.align.seeds.index import SURE_MATCH, Index
from assemblathon.align.seeds.nearby import nearby_seed
from assemblathon.align.skips import is_indel, locate, skip
from assemblathon.align.tables import JUNCTION, Record, Rows, Scratch
from assemblathon.align.threading.anchors import cover
from assemblathon.align.threading.costs import is_scaffold_gap
from assemblathon.align.threading.growth import freely, grow, is_full
from assemblathon.support.jit import helper
from assemblathon.truth.genome import Target

_PAST_JOIN = 7000  # bases; a join's other side may be only a copy of a repeat, as long as an L1
_OVERLAP = 64  # bases of a flank that growth may take over


@helper
def _go_on(
    record: Record,
    target: Target,
    scratch: Scratch,
    count: int,
    sign: int,
    flank: tuple[int, int],
    limit: int,
) -> int:
    """Add alignment after alignment from a flank's last base, in record and truth, up to `limit`.

    With `sign` -1 they are sought leftwards. Returns the new count of runs in the pool.
    """
    pool, nothing = scratch.pool, scratch.thread[:0]
    strand = record if sign > 0 else Record(record.bases, 1 - record.end, 1 - record.begin)
    q, p, limit = sign * flank[0], sign * flank[1], limit if sign > 0 else 1 - limit
    # The flank's own alignment comes first, for it may have been cut short for a piece now gone.
    at, there, length = q, p, 1
    while length and not is_full(pool, count):
        lo, hi = max(q - _OVERLAP, strand.begin), min(limit + _OVERLAP, strand.end)
        part = Record(record.bases, lo, hi) if sign > 0 else Record(record.bases, 1 - hi, 1 - lo)
        start = count
        count, _, _ = grow(
            part, target, scratch.growth, sign * at, sign * there, nothing, freely(), pool, count
        )
        run = pool[count - 1 if sign > 0 else start]
        q = max(run.hi - 1 if sign > 0 else -run.lo, at)
        p, length = q + sign * run.diagonal, 0
        for last, _ in locate(target, p):
            if last and q + rules.SOLID < limit:
                seed = nearby_seed(strand, target, scratch.seeds.words, q + 1, last + 1, limit)
                if seed[2] and (length == 0 or seed[0] - seed[2] < at - length):
                    at, there, length = seed
                if is_scaffold_gap(strand, q + 1, limit):
                    break  # the search beyond a gap is long, and one haplotype's words will do
    return count


@helper
def _other_side(thread: Rows, number: int, step: int) -> int:
    """How far to look beyond a join, into the piece that begins, or ends, with a run."""
    if step > 0:
        return int(min(thread[number].lo + _PAST_JOIN, thread[-1].hi))
    return int(max(thread[number].hi - _PAST_JOIN, thread[0].lo))


@helper
def read_in_place(
    record: Record, target: Target, index: Index, scratch: Scratch, length: int, count: int
) -> int:
    """Add alignments for the gaps of a thread of `length` runs. Returns the pool's new count."""
    thread = scratch.thread[:length]
    for number in range(length + 1):
        if number < length and thread[number].link != JUNCTION:
            continue
        before, after = thread[max(number - 1, 0)], thread[min(number, length - 1)]
        lo = before.hi if number else record.begin
        hi = after.lo if number < length else record.end
        last, first = lo - 1 + before.diagonal, hi + after.diagonal
        inner = 0 < number < length
        at_home = inner and is_indel(skip(target, last, first))
        is_join = inner and not at_home
        if hi - lo < rules.SOLID and not is_join:
            continue
        # Either side of a join may only be the wrong copy of a repeat.
        right = _other_side(thread, number, 1) if is_join else min(hi + rules.SOLID - 1, record.end)
        left = (
            _other_side(thread, number - 1, -1)
            if is_join
            else max(lo - rules.SOLID + 1, record.begin)
        )
        for sign in (1, -1):
            run = before if sign > 0 else after
            if (number > 0 if sign > 0 else number < length) and run.lo < run.hi:
                flank, limit = ((lo - 1, last), right) if sign > 0 else ((hi, first), left)
                count = _go_on(record, target, scratch, count, sign, flank, limit)
        if at_home and hi - lo >= SURE_MATCH:
            count = cover(record, target, index, scratch, count, (lo, hi), (last, first))
    return count
