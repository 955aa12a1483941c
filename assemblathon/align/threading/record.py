"""Thread one record after another.

1. Cover the record with alignments, from its rare windows (`anchors.py`).
2. Chain them into the cheapest thread (`chain.py`), and question that until no rival gains
   (`doubts.py`).
3. Drop what is too rough, or away from home, and read that in place (`home.py`, `in_place.py`).
4. Settle which stretches are edits, and which replacements (`smoothing.py`).
5. Write the thread, and each other copy of a repeat that fits as well (`options.py`).

docs/algorithms.md takes these in finer steps.
"""

from typing import NamedTuple

from assemblathon.align import rules
from assemblathon.align.seeds.exact import place_exactly
from assemblathon.align.seeds.index import Index
from assemblathon.align.seeds.lookup import NOWHERE
from assemblathon.align.tables import JUNCTION, NO_ROOM, Record, Rows, Scratch
from assemblathon.align.threading.anchors import cover
from assemblathon.align.threading.chain import chain
from assemblathon.align.threading.costs import price
from assemblathon.align.threading.doubts import question
from assemblathon.align.threading.growth import grow, is_full, unlimited
from assemblathon.align.threading.home import keep_home
from assemblathon.align.threading.in_place import read_in_place
from assemblathon.align.threading.options import write_options
from assemblathon.align.threading.rough import fill_between
from assemblathon.align.threading.smoothing import drop_unlike, trim
from assemblathon.sequence.codes import Bases, Ints
from assemblathon.support.jit import helper, lean_kernel
from assemblathon.truth.genome import Target

# Tuned on real human sequence and generated repeats.
_QUESTIONINGS = 8  # rounds; a centromere with an error in 100 bases needs four
_PARTS_OF_COST, _PARTS_OF_UNALIGNED = 20_000, 50
"""A round is the last if it saves less than one part in so many of the cost, or of the unaligned
bases. In sequence that the truth lacks, rivals only move it from one mobile element to another."""
_READINGS_IN_PLACE = 2  # the first can find new flanks, and the second reads between those
_SHORT = 1000  # most records shorter than this are exact, and are first tried as such


class RecordBatch(NamedTuple):
    bases: Bases
    begins: Ints
    ends: Ints
    """Each record's signed range."""
    seed_bounds: Ints
    seeds: Rows
    """Record `n` starts from the seeds `seed_bounds[n]` to `seed_bounds[n + 1]`, besides its
    own."""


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
    length = chain(record, target, pool, scratch.order, scratch.predecessors, thread)
    return length, price(record, target, thread[:length])


@helper
def _worth_a_round(record: Record, thread: Rows, cost: int) -> int:
    """The least that a round of questioning must save for another to follow."""
    unaligned = thread[0].lo - record.begin + record.end - thread[-1].hi
    for number in range(1, len(thread)):
        if thread[number].link == JUNCTION:
            unaligned += thread[number].lo - thread[number - 1].hi
    of_unaligned = unaligned // _PARTS_OF_UNALIGNED * rules.UNALIGNED
    return max(rules.TIE, cost // _PARTS_OF_COST, of_unaligned)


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
    """Find the thread, from a pool that may have `count` runs already.

    Returns its length, or NO_ROOM. Each round chains the pool, and then restocks it with the thread
    and whatever might improve on that: at first rivals, and later readings in place.
    """
    span, anywhere = (record.begin, record.end), (NOWHERE, NOWHERE)
    count = cover(record, target, index, scratch, count, span, anywhere)
    length = cost = rounds = readings = 0
    while count:
        if is_full(scratch.pool, count):
            return NO_ROOM
        previous, rounds = cost, rounds + 1
        length, cost = _chained(record, target, scratch, count)
        if cost < rules.TIE:
            return length  # it has no error, so there is nothing to question or to smooth
        saved, thread = previous - cost, scratch.thread[:length]

        # The first phase: rivals, for as long as they pay.
        may_question = readings == 0 and rounds <= _QUESTIONINGS
        if may_question and (rounds == 1 or saved > _worth_a_round(record, thread, cost)):
            count = question(record, target, index, scratch, length, _restock(scratch, length))
            if count > length:  # the pool holds more than the thread, so a rival was found
                continue

        # The second: readings in place, after which no rival is sought.
        length = _at_home(record, target, scratch, length)
        if length == 0 or readings == _READINGS_IN_PLACE or (readings and saved <= rules.TIE):
            break
        cost, readings = price(record, target, scratch.thread[:length]), readings + 1
        count = read_in_place(record, target, index, scratch, length, _restock(scratch, length))
        if count == length:  # none was found
            break
    return _smoothed(record, target, scratch, length) if length > 1 else length


@lean_kernel
def thread_batch(
    batch: RecordBatch, target: Target, index: Index, scratch: Scratch, out: Rows
) -> tuple[int, int]:
    """Thread records until they, or the room, run out.

    Returns the count of records done, and of segments written to `out`.
    """
    pool, growth, no_thread, filled = scratch.pool, scratch.growth, scratch.thread[:0], 0
    for number in range(len(batch.begins)):
        record, row = Record(batch.bases, batch.begins[number], batch.ends[number]), filled
        if record.end - record.begin < _SHORT:
            row += place_exactly(record, target, index, scratch.seeds, out[row:])
        if row == filled:
            count = 0
            for seed in batch.seeds[batch.seed_bounds[number] : batch.seed_bounds[number + 1]]:
                q, p = seed.q, seed.p
                grown = grow(record, target, growth, q, p, no_thread, unlimited(), pool, count)
                count = grown.pooled
            length = _thread(record, target, index, scratch, count)
            if length > 0:
                row = write_options(record, target, index, scratch, length, out, row)
            if NO_ROOM in (length, row):
                return number, filled
        for segment in out[filled:row]:
            segment.record = number
        filled = row
    return len(batch.begins), filled
