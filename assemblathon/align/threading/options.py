"""Write a record's thread, and every other that costs no more.

A record that lies wholly in a repeat may fit several copies equally. Its own bases cannot tell
which it is, so each is written as an *option*, and `ties.py` chooses among them.
"""

from assemblathon.align import rules
from assemblathon.align.seeds.index import SURE_MATCH, Index, K
from assemblathon.align.seeds.lookup import (
    EQUAL_COPIES,
    NOWHERE,
    find_seeds,
    next_windows,
    take_longest,
)
from assemblathon.align.skips import column_of
from assemblathon.align.tables import JUNCTION, NO_ROOM, Record, Row, Rows, Scratch, Seeds
from assemblathon.align.threading.costs import price
from assemblathon.align.threading.growth import ENDLESS, Limits, grow
from assemblathon.align.threading.segments import write_segments
from assemblathon.align.threading.walk import ANY_CROSSOVER
from assemblathon.sequence.words import match_run
from assemblathon.support.jit import helper
from assemblathon.truth.genome import Target

# These bound the time in repeats. Tuned on real human sequence and generated repeats.
_LONG = 500  # bases; the ends of a shorter record lie within the crossovers that `ties.py` tries
_LIKELY = 64  # bases; a seed that is shorter than this, and than the thread's own, is not tried
_WORK_PER_BASE, _LEAST_WORK, _WORK_PER_RUN = 16, 1 << 22, 1024
"""Other copies are followed for so many times a record's bases in all, and at least so many. A run
counts for as many bases as could be compared in the time that it takes to make."""

# Where other options are sought. A copy elsewhere has the thread's longest exact match too. Where
# one haplotype has a tandem duplication, an option may also share its columns in all but an end.
_LONGEST_RUN, _FIRST_RUN, _LAST_RUN = range(3)


@helper
def _write(record: Record, target: Target, runs: Rows, out: Rows, row: int, choice: int) -> int:
    """Append some runs as the option `choice`. Returns the next row, or NO_ROOM."""
    if row + 2 * len(runs) + 2 > len(out):
        return NO_ROOM
    end = write_segments(record, target, runs, out, row)
    for segment in out[row:end]:
        segment.choice = choice
    return end


@helper
def _rarest_window(record: Record, index: Index, seeds: Seeds, run: Row) -> int:
    exact = Record(record.bases, run.wide_lo, run.wide_hi)
    last = max(exact.end - SURE_MATCH, exact.begin)  # a later window would miss some copies
    rare, common, _ = next_windows(exact, index, seeds, exact.begin, last + K)
    if rare != NOWHERE:
        return rare
    return common if common != NOWHERE else exact.begin


@helper
def _is_known(record: Record, target: Target, window: int, diagonal: int, run: Row) -> bool:
    """Whether a seed is the thread's own place, or another seed's, by the other haplotype."""
    column = column_of(target, window + diagonal)
    if column == column_of(target, window + run.diagonal):
        return True
    length = min(SURE_MATCH, record.end - window)
    is_second = column != window + diagonal
    return is_second and match_run(record.bases, window, target.bases, column, length) == length


@helper
def _is_written(out: Rows, start: int, row: int, end: int) -> bool:
    """Whether the option in rows `row` to `end` begins and ends as one since `start` does."""
    first = start
    for last in range(start, row):
        if last + 1 == row or out[last + 1].choice != out[last].choice:
            same_end = out[last].p - out[last].q == out[end - 1].p - out[end - 1].q
            if same_end and out[first].p == out[row].p:
                return True
            first = last + 1
    return False


@helper
def write_options(
    record: Record, target: Target, index: Index, scratch: Scratch, length: int, out: Rows, row: int
) -> int:
    """Append the options for a thread of `length` runs. Returns the next row, or NO_ROOM."""
    thread, pool, seeds, start = scratch.thread[:length], scratch.pool, scratch.seeds, row
    row, choices, longest = _write(record, target, thread, out, row, 0), 1, thread[0]
    for run in thread[1:]:
        if run.link == JUNCTION:
            return row  # a junction has gone to the nearest copy, which breaks the tie
        longest = run if run.wide_hi - run.wide_lo > longest.wide_hi - longest.wide_lo else longest
    cost = price(record, target, thread)
    limits = Limits(ENDLESS, ANY_CROSSOVER, cost // rules.EDIT, 0)
    work = _LEAST_WORK + _WORK_PER_BASE * (record.end - record.begin)
    tries_ends = len(target.crossovers) > 0 and record.end - record.begin >= _LONG
    for place in (_LONGEST_RUN, _FIRST_RUN, _LAST_RUN):
        if place == _LONGEST_RUN:
            run, window = longest, _rarest_window(record, index, seeds, longest)
        elif not tries_ends:
            break
        elif place == _FIRST_RUN:
            run, window = thread[0], thread[0].wide_lo
        else:
            run, window = thread[-1], max(thread[-1].wide_hi - SURE_MATCH, thread[-1].wide_lo)
        for remaining in range(find_seeds(record, target, index, seeds, window, NOWHERE), 0, -1):
            q, p, matched = take_longest(seeds, remaining)
            is_unlikely = matched < min(_LIKELY, run.wide_hi - run.wide_lo)
            if is_unlikely or row == NO_ROOM or choices == EQUAL_COPIES or work < 0:
                break
            if _is_known(record, target, window, p - q, run):
                continue
            count = grow(record, target, scratch.growth, q, p, thread, limits, pool, 0).pooled
            work -= pool[count - 1].hi - pool[0].lo + _WORK_PER_RUN * count
            other = price(record, target, pool[:count])
            if other < cost - rules.TIE:
                row, choices, cost = start, 0, other  # it beats them all, so start afresh
            if other < cost + rules.TIE:
                end = _write(record, target, pool[:count], out, row, choices)
                if end == NO_ROOM or place == _LONGEST_RUN or not _is_written(out, start, row, end):
                    row, choices = end, choices + 1
    return row
