"""Thread one record after another.

1. Cover the record with alignments, from its rare windows (`anchors.py`).
2. Chain them into the cheapest thread, and question that until no rival gains (`doubts.py`).
3. Drop what is too rough, or away from home, and read that in place (`home.py`, `in_place.py`).
4. Write the thread, and each other copy of a repeat that fits as well.
"""

from assemblathon.align import rules
from assemblathon.align.genome import Target
from assemblathon.align.homology import column_of
from assemblathon.align.seeds.exact import place_exactly
from assemblathon.align.seeds.index import SURE_MATCH, Index
from assemblathon.align.seeds.lookup import (
    EQUAL_COPIES,
    NOWHERE,
    find_seeds,
    next_windows,
    take_longest,
)
from assemblathon.align.tables import JUNCTION, Record, Rows, Scratch
from assemblathon.align.threading.anchors import cover
from assemblathon.align.threading.chain import chain
from assemblathon.align.threading.costs import price
from assemblathon.align.threading.doubts import question
from assemblathon.align.threading.growth import freely, grow, is_full
from assemblathon.align.threading.home import keep_home
from assemblathon.align.threading.in_place import read_in_place
from assemblathon.align.threading.segments import write_segments
from assemblathon.align.threading.smoothing import smooth
from assemblathon.sequence.codes import Bases, Ints
from assemblathon.sequence.words import match_run
from assemblathon.support.jit import helper, lean_kernel

NO_ROOM = -1
_QUESTIONINGS = 8  # rounds; a centromere with an error in 100 bases needs four
_READINGS_IN_PLACE = 2
_SHORT = 1000  # most records shorter than this are exact, and are first tried as such
_TIE = rules.UNALIGNED // 2  # costs that differ by less differ only in their tie-breaks
_COPY_WORK, _LEAST_COPY_WORK = 16, 1 << 22
"""Other copies are followed for so many times a record's bases in all, and at least so many."""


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
def _settled(record: Record, target: Target, scratch: Scratch, length: int) -> int:
    length = smooth(record, scratch.thread[:length])
    if length == 0:
        return 0
    return keep_home(record, target, scratch.thread[:length], scratch.pieces, scratch.order)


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
        if stage == 0:
            improved = rounds == 1 or cost < previous - _TIE
            if improved and cost > _TIE and rounds <= _QUESTIONINGS:
                count = question(record, target, index, scratch, length, _restock(scratch, length))
                if count > length:
                    continue
        length, stage = _settled(record, target, scratch, length), stage + 1
        if length == 0 or stage > _READINGS_IN_PLACE or (stage > 1 and cost >= previous - _TIE):
            break
        cost = price(record, target, scratch.thread[:length])
        count = read_in_place(record, target, index, scratch, length, _restock(scratch, length))
        if count == length:
            break
    return length


@helper
def _write_choice(
    record: Record, target: Target, runs: Rows, out: Rows, row: int, choice: int
) -> int:
    if row + 2 * len(runs) + 2 > len(out):
        return NO_ROOM
    end = write_segments(record, target, runs, out, row)
    for segment in out[row:end]:
        segment.choice = choice
    return end


@helper
def _write_copies(
    record: Record, target: Target, index: Index, scratch: Scratch, length: int, out: Rows, row: int
) -> int:
    """Write the thread, and each alignment elsewhere that costs no more. Returns the next row."""
    thread, pool, seeds, start = scratch.thread[:length], scratch.pool, scratch.seeds, row
    row, choices = _write_choice(record, target, thread, out, row, 0), 1
    cost, longest = price(record, target, thread), thread[0]
    for run in thread[1:]:
        if run.link == JUNCTION:
            return row
        longest = run if run.wide_hi - run.wide_lo > longest.wide_hi - longest.wide_lo else longest
    # Every copy that fits as well has the longest exact match too, or nearly all of it.
    exact = Record(record.bases, longest.wide_lo, longest.wide_hi)
    window, common = next_windows(exact, index, seeds, exact.begin, exact.end - SURE_MATCH + 20)
    if window + SURE_MATCH > exact.end or (common != NOWHERE and window - common >= 1024):
        window = exact.begin if common == NOWHERE else common
    found = find_seeds(record, target, index, seeds, window, NOWHERE)
    work = _LEAST_COPY_WORK + _COPY_WORK * (record.end - record.begin)
    for _ in range(found):
        if row == NO_ROOM or choices == EQUAL_COPIES or work < 0:
            break
        q, p, size = take_longest(seeds, found, window, NOWHERE)
        there = column_of(target, window + p - q)
        if there == column_of(target, window + longest.diagonal):
            continue
        if there != window + p - q:
            most = min(SURE_MATCH, record.end - window)
            if match_run(record.bases, window, target.bases, there, most) == most:
                continue  # the same place on haplotype 1 has its own seed
        count, _, _ = grow(record, target, scratch.growth, q, p, thread, freely(), pool, 0)
        work -= pool[count - 1].hi - pool[0].lo + 1024 * count
        other = price(record, target, pool[:count])
        if other < cost - _TIE:
            row, choices, cost = start, 0, other
        if other < cost + _TIE:
            row = _write_choice(record, target, pool[:count], out, row, choices)
            choices += 1
    return row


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
                row = _write_copies(record, target, index, scratch, length, out, row)
            if NO_ROOM in (length, row):
                return number, filled
        for segment in out[filled:row]:
            segment.record = number
        filled = row
    return len(spans[0]), filled
