"""Thread one record after another.

1. Cover the record with alignments, from its rare windows (`anchors.py`).
2. Chain them into the cheapest thread, and question that until no rival gains (`doubts.py`).
3. Drop what is too rough, or away from home, and read that in place (`home.py`, `in_place.py`).
4. Write the thread, and each other copy of a repeat that fits as well (`options.py`).
"""

from assemblathon.align import rules
from assemblathon.align.seeds.exact import place_exactly
from assemblathon.align.seeds.index import Index
from assemblathon.align.seeds.lookup import (
    NOWHERE,
)
from assemblathon.align.tables import JUNCTION, NO_ROOM, Record, Rows, Scratch
from assemblathon.align.threading.anchors import cover
from assemblathon.align.threading.chain import chain
from assemblathon.align.threading.costs import price
from assemblathon.align.threading.doubts import question
from assemblathon.align.threading.growth import freely, grow, is_full
from assemblathon.align.threading.home import keep_home
from assemblathon.align.threading.in_place import read_in_place
from assemblathon.align.threading.options import write_options
from assemblathon.align.threading.rough import fill_between
from assemblathon.align.threading.smoothing import drop_unlike, trim
from assemblathon.sequence.codes import Bases, Ints
from assemblathon.support.jit import helper, lean_kernel
from assemblathon.truth.genome import Target

_QUESTIONINGS = 8  # rounds; a centromere with an error in 100 bases needs four
_OF_COST, _OF_UNALIGNED = 20_000, 50
"""A round is the last if it saves less than one part in so many of the cost, or of the unaligned
bases. In sequence that the truth lacks, rivals only move it from one mobile element to another."""
_READINGS_IN_PLACE = 2  # the first can find new flanks, and the second reads between those
_SHORT = 1000  # most records shorter than this are exact, and are first tried as such


@helper
def _restock(scratch: Scratch, length: int) -> int:
    """Make the thread all that the pool holds."""
    for number in range(length):
        scratch.pool[number] = scratch.thread[number]
    return length


@helper
def _chained(record: Record, target: Target, scratch: Scratch, count: int) -> tuple[int, int]:
    """Make the cheapest thread of the pool. Returns its length and its cost."""
    pool, thread = scratch.pool[:count], scratch.thread
    length = chain(record, target, pool, scratch.order, scratch.seeds.words, thread)
    return length, price(record, target, thread[:length])


@helper
def _worth_a_round(record: Record, thread: Rows, cost: int) -> int:
    """The least that a round of questioning must save for another to follow."""
    unaligned = thread[0].lo - record.begin + record.end - thread[-1].hi
    for number in range(1, len(thread)):
        if thread[number].link == JUNCTION:
            unaligned += thread[number].lo - thread[number - 1].hi
    return max(rules.TIE, cost // _OF_COST, unaligned // _OF_UNALIGNED * rules.UNALIGNED)


@helper
def _at_home(record: Record, target: Target, scratch: Scratch, length: int) -> int:
    """Drop from the thread all that has no claim to its place. Returns its new length."""
    length = trim(record, scratch.thread[:length])
    if length == 0:
        return 0
    return keep_home(record, target, scratch.thread[:length], scratch.pieces, scratch.order)


@helper
def _smoothed(record: Record, target: Target, scratch: Scratch, length: int) -> int:
    """Settle which stretches are edits and which replacements. Returns the thread's new length."""
    thread, pool = scratch.thread, scratch.pool
    filled = fill_between(record, target, scratch.growth.table, thread[:length], pool)
    if filled == 0:
        return NO_ROOM
    length = drop_unlike(record, target, pool[:filled])
    for number in range(length):
        thread[number] = pool[number]
    return _at_home(record, target, scratch, length) if length < filled else length


@helper
def _thread(record: Record, target: Target, index: Index, scratch: Scratch, count: int) -> int:
    """Find the thread, from a pool that may have `count` runs already. Returns its length."""
    span, anywhere = (record.begin, record.end), (NOWHERE, NOWHERE)
    count = cover(record, target, index, scratch, count, span, anywhere)
    length, cost, stage, rounds = 0, 0, 0, 0
    while count:
        if is_full(scratch.pool, count):
            return NO_ROOM
        previous, rounds = cost, rounds + 1
        length, cost = _chained(record, target, scratch, count)
        if cost < rules.TIE:
            return length  # nothing is in doubt
        if stage == 0:
            improved = rounds == 1 or cost < previous - _worth_a_round(
                record, scratch.thread[:length], cost
            )
            if improved and rounds <= _QUESTIONINGS:
                count = question(record, target, index, scratch, length, _restock(scratch, length))
                if count > length:
                    continue
        length, stage = _at_home(record, target, scratch, length), stage + 1
        if (
            length == 0
            or stage > _READINGS_IN_PLACE
            or (stage > 1 and cost >= previous - rules.TIE)
        ):
            break
        cost = price(record, target, scratch.thread[:length])
        count = read_in_place(record, target, index, scratch, length, _restock(scratch, length))
        if count == length:
            break
    return _smoothed(record, target, scratch, length) if length > 1 else length


@lean_kernel
def thread_batch(
    query: Bases,
    spans: tuple[Ints, Ints],
    given: tuple[Ints, Rows],
    target: Target,
    index: Index,
    scratch: Scratch,
    out: Rows,
) -> tuple[int, int]:
    """Thread records, given by their signed begins and ends, until they or the room run out.

    Record `i` starts from the seeds `given[1][given[0][i]:given[0][i + 1]]` and its own anchors.
    Returns the count of records done and of segments written.
    """
    filled, nothing = 0, scratch.thread[:0]
    for number in range(len(spans[0])):
        record, row = Record(query, spans[0][number], spans[1][number]), filled
        if record.end - record.begin < _SHORT:
            row += place_exactly(record, target, index, scratch.seeds, out[row:])
        if row == filled:
            pool, count = scratch.pool, 0
            for seed in given[1][given[0][number] : given[0][number + 1]]:
                q, p = seed.q, seed.p
                count, _, _ = grow(
                    record, target, scratch.growth, q, p, nothing, freely(), pool, count
                )
            length = _thread(record, target, index, scratch, count)
            if length > 0:
                row = write_options(record, target, index, scratch, length, out, row)
            if NO_ROOM in (length, row):
                return number, filled
        for segment in out[filled:row]:
            segment.record = number
        filled = row
    return len(spans[0]), filled
