"""Question a thread wherever it pays for something.

Each link that costs something is a *doubt*, and so is an unaligned end. A cheaper thread must get
past some doubt with no error, so the only seeds worth trying are those that span one. At a true
error there are none. On the wrong copy of a repeat there are many, and the rarest windows lead to
the right copy soonest. An alignment grown from such a seed is a *rival*. It joins the pool if it
gains on the thread anywhere, and chaining then decides.

Doubts are numbered by the run that their link leads into. So 0 is the record's start, and one past
the last run is its end.
"""

from typing import NamedTuple

from assemblathon.align import rules
from assemblathon.align.seeds.index import SURE_MATCH, Index
from assemblathon.align.seeds.lookup import (
    EQUAL_COPIES,
    NOWHERE,
    find_seeds,
    look_up,
    next_windows,
    take_longest,
)
from assemblathon.align.tables import (
    DOUBTS_IN_GROUP,
    JUNCTION,
    SWITCH,
    UNCALLED,
    Record,
    Rows,
    Scratch,
)
from assemblathon.align.threading.costs import cost_before
from assemblathon.align.threading.growth import Limits, grow
from assemblathon.align.threading.walk import ANY_CROSSOVER, NO_CROSSOVER
from assemblathon.support.jit import helper
from assemblathon.truth.genome import Target

# Most of these trade time against the chance of leaving a stretch on the wrong copy of a repeat.
# They were tuned on real human sequence, above all a centromere, and on generated repeats.

# Which doubts are questioned. A rival must mend several edits to pay for the way to it and back, so
# where isolated edits are very many, a sample of them will find it.
_MANY_RUNS = 10_000
_ISOLATED = 80  # matches on each side of an edit
_SAMPLED = 4  # one in so many

# How hard. A group's windows are tried from the rarest until their hits add up to a limit, and each
# for its longest few seeds. A thread with few doubts may have no rare window, and can afford more.
_GROUP_HITS, _RIVALS = 64, 4
_FEW_DOUBTS = 48
_THOROUGH_HITS, _THOROUGH_RIVALS = 4096, 48
_SHORT_RECORD = 1000  # bases; so short a record may have no other window to place it
_BESIDE = SURE_MATCH  # a window this far off is clear of the doubt, and of most inserted bases
_PROBE_STEP = rules.ELSEWHERE_BASES // 2  # so that any stretch that could stand alone is probed

# Which seeds are grown.
_CLOSE = 45  # bases; a copy of 98% identity has such matches all along it, and junk has none
_CONVINCING = 100  # bases; a seed this long is tried though a change of haplotype cuts it short
_NEAREST_RUNS = 3  # from further back, growth would merge with the thread before the junction

# How far a rival goes.
_PATIENCE = 24  # runs; the right copy may pass many true errors between two gains
_JUNCTION_PATIENCE = 4096  # in an exact satellite a junction can be undone only at the array's end
_PLAIN_GAIN = 2 * rules.JOIN  # pays for the way to the rival and back, so chaining will take it
_RIVAL_SPACING = 40  # bases to an edit: a rougher rival could not stand away from home
_SHORTEST_HOME = 20_000  # a shorter record may lie wholly in a duplication, with no home to leave
_CLEAN_MATCH, _CLEAN_PERCENT = 200, 2
"""A record with less than this share in such matches is noisy, and its rivals may be too."""

# The budget that all rivals share, counted in runs made. It follows the size of the thread and of
# the record, which keeps the time linear.
_LEAST_WORK, _WORK_PER_RUN = 1 << 15, 64
_BASES_EARNING_A_RUN = 1024  # so that a long record with few runs has a budget too
_BASES_PER_RUN = 256  # to compare so many bases takes as long as to make a run
_WORK_PER_KEPT_RUN = 8  # so the pool is at most nine times the thread, which bounds the memory


class Search(NamedTuple):
    """The state of one round of questioning."""

    pooled: int
    """The runs in the pool."""
    work: int
    """What is left of the budget."""
    mended: int
    """How far along the record a rival has plainly beaten the thread."""
    spacing: int
    """The fewest bases to an edit at which a rival goes on; 0 for no limit."""


@helper
def _rival_spacing(record: Record, thread: Rows) -> int:
    if record.end - record.begin < _SHORTEST_HOME:
        return 0
    clean = aligned = 0
    for run in thread:
        aligned += run.hi - run.lo
        clean += (run.hi - run.lo) * (run.wide_hi - run.wide_lo >= _CLEAN_MATCH)
    if 100 * clean >= _CLEAN_PERCENT * aligned:
        return _RIVAL_SPACING
    # The right copy has all of a noisy record's own errors, so allow three quarters of their
    # spacing.
    return min(3 * aligned // len(thread) // 4, _RIVAL_SPACING)


@helper
def _doubt_at(thread: Rows, number: int) -> int:
    """The first base of the record at which a doubt's link fails to match."""
    return int(thread[number - 1].wide_hi if number else thread[0].lo - 1)


@helper
def _is_doubt(record: Record, thread: Rows, number: int) -> bool:
    """Whether a link, or an end, is to be questioned in this round."""
    if number == len(thread):
        return bool(thread[-1].hi < record.end)
    run = thread[number]
    if number == 0:
        return bool(run.lo > record.begin)
    if len(thread) > _MANY_RUNS and number % _SAMPLED and run.link != JUNCTION:
        before = thread[number - 1]
        if min(before.wide_hi - before.wide_lo, run.wide_hi - run.wide_lo) >= _ISOLATED:
            return False
    return not run.questioned and run.link != SWITCH and run.link != UNCALLED


@helper
def _is_junction(thread: Rows, number: int) -> bool:
    return bool(0 < number < len(thread) and thread[number].link == JUNCTION)


@helper
def _most_edits(record: Record, thread: Rows) -> int:
    """A rival with more edits than this would cost more than the whole thread does."""
    return cost_before(record, thread, record.end) // rules.EDIT


@helper
def _shortest_seed(search: Search) -> int:
    """A noisy record has few matches of _CLOSE bases, so twice its spacing must do."""
    return 2 * search.spacing if 0 < 2 * search.spacing < _CLOSE else _CLOSE


@helper
def _window_round(record: Record, q: int) -> int:
    """The window that has `q` in its middle, or as near as the record allows."""
    return max(min(q - SURE_MATCH // 2, record.end - SURE_MATCH), record.begin)


@helper
def _challenge(
    record: Record,
    target: Target,
    scratch: Scratch,
    thread: Rows,
    q: int,
    p: int,
    limits: Limits,
    search: Search,
) -> Search:
    """Grow a rival through `q` and `p`, charge it to the budget, and keep it if it gains."""
    pool, first = scratch.pool, search.pooled
    rival = grow(record, target, scratch.growth, q, p, thread, limits, pool, first)
    runs = rival.pooled - first
    bases = pool[rival.pooled - 1].hi - pool[first].lo if runs else 0
    work = runs * (_WORK_PER_KEPT_RUN if rival.gain else 1) + bases // _BASES_PER_RUN
    mended = max(search.mended, rival.reach) if rival.gain > _PLAIN_GAIN else search.mended
    return Search(rival.pooled if rival.gain else first, search.work - work, mended, search.spacing)


@helper
def _try_window(
    record: Record,
    target: Target,
    index: Index,
    scratch: Scratch,
    thread: Rows,
    number: int,
    window: int,
    rivals: int,
    search: Search,
) -> Search:
    """Grow the longest seeds of a window by doubt `number`, other than the thread's own."""
    before, after = thread[max(number - 1, 0)], thread[min(number, len(thread) - 1)]
    found = find_seeds(record, target, index, scratch.seeds, window, window + before.diagonal)
    # The runs on both sides end at the next true errors, and the right copy matches about as far.
    both_runs = after.wide_hi - before.wide_lo - rules.SOLID
    needed = min(max(both_runs, _shortest_seed(search)), _CONVINCING)
    limits = Limits(_PATIENCE, ANY_CROSSOVER, _most_edits(record, thread), search.spacing)
    for taken in range(min(rivals, found)):
        q, p, length = take_longest(scratch.seeds, found - taken)
        if length < needed and record.end - record.begin >= _SHORT_RECORD:
            break
        if p - q != before.diagonal and p - q != after.diagonal and search.work > 0:
            search = _challenge(record, target, scratch, thread, q, p, limits, search)
    return search


@helper
def _close_run(thread: Rows, junction: int, step: int, shortest: int) -> int:
    """The nearest run of `shortest` matches before a junction (`step` -1) or after it; or -1."""
    row = junction if step > 0 else junction - 1
    for _ in range(_NEAREST_RUNS):
        run = thread[row]
        if run.wide_hi - run.wide_lo >= shortest and run.lo < run.hi:
            return row
        row += step
        if not 0 <= row < len(thread) or thread[row if step > 0 else row + 1].link == JUNCTION:
            break
    return -1


@helper
def _regrow_sides(
    record: Record, target: Target, scratch: Scratch, thread: Rows, junction: int, search: Search
) -> Search:
    """Let each side of a junction go on past where it was made to stop, if it fits closely."""
    for step in (-1, 1):
        row = _close_run(thread, junction, step, _shortest_seed(search))
        if row < 0 or search.work <= 0:
            continue
        q = (thread[row].lo + thread[row].hi) // 2
        p, most_edits = q + thread[row].diagonal, _most_edits(record, thread)
        # An error can spell the other haplotype, and so lure a walk to where that leads. So the
        # side is grown once on its own haplotype alone, and once on both.
        for switch_floor in (NO_CROSSOVER, ANY_CROSSOVER):
            if switch_floor == NO_CROSSOVER or len(target.crossovers):
                limits = Limits(_JUNCTION_PATIENCE, switch_floor, most_edits, search.spacing)
                search = _challenge(record, target, scratch, thread, q, p, limits, search)
    return search


@helper
def _look_inside(
    record: Record,
    target: Target,
    index: Index,
    scratch: Scratch,
    thread: Rows,
    number: int,
    search: Search,
) -> Search:
    """Try windows all along the unaligned bases at a junction or an end, if those are many.

    They may never have been sought. In a satellite an alignment can run on over them on a wrong
    diagonal, and then be too rough to be chained.
    """
    lo = thread[number - 1].hi if number else record.begin
    hi = thread[number].lo if number < len(thread) else record.end
    for q in range(lo + _PROBE_STEP, hi - _PROBE_STEP, _PROBE_STEP):
        if q < search.mended or search.work <= 0:
            continue
        # Only a rare one, or a long insertion in a microsatellite would become many short ones.
        window, _, _ = next_windows(record, index, scratch.seeds, q, q + _CONVINCING)
        if window != NOWHERE:
            search = _try_window(
                record, target, index, scratch, thread, number, window, _RIVALS, search
            )
    return search


@helper
def _look_beside(
    record: Record, target: Target, index: Index, scratch: Scratch, thread: Rows, search: Search
) -> Search:
    """Spend what is left on windows beside junctions, and beside any doubt of a short record.

    A window with an error or a change of haplotype has no hit, but one beside it may. Each side of
    a junction may fit hundreds of copies, and only one of them both, so a dear one tries them all.
    """
    is_short = record.end - record.begin < _SHORT_RECORD
    for number in range(len(thread) + 1):
        is_junction = _is_junction(thread, number)
        if not _is_doubt(record, thread, number) or not (is_junction or is_short):
            continue
        cost = thread[number].cost - thread[number - 1].cost if is_junction else 0
        rivals = EQUAL_COPIES if cost >= rules.FAR_DELETION else _THOROUGH_RIVALS
        q = _doubt_at(thread, number)
        for side in (q - _BESIDE, q + _BESIDE):
            window = _window_round(record, side)
            search = _try_window(
                record, target, index, scratch, thread, number, window, rivals, search
            )
    return search


@helper
def _rarest(group: Rows) -> int:
    """The doubt with the fewest hits, of those that have any; the first of equals; or -1."""
    rarest = -1
    for slot in range(len(group)):
        if group[slot].hits and (rarest < 0 or group[slot].hits < group[rarest].hits):
            rarest = slot
    return rarest


@helper
def question(
    record: Record, target: Target, index: Index, scratch: Scratch, length: int, count: int
) -> int:
    """Add rivals of the priced thread to the pool. Returns the new count of runs there.

    The pool begins with a copy of the thread's `length` runs.
    """
    thread, group, doubts = scratch.thread[:length], scratch.doubts, 0
    for number in range(length + 1):
        doubts += _is_doubt(record, thread, number)
    thorough = doubts <= _FEW_DOUBTS
    most_hits, rivals = (_THOROUGH_HITS, _THOROUGH_RIVALS) if thorough else (_GROUP_HITS, _RIVALS)
    size_in_runs = length + (record.end - record.begin) // _BASES_EARNING_A_RUN
    work = _LEAST_WORK + _WORK_PER_RUN * size_in_runs
    search = Search(count, work, record.begin, _rival_spacing(record, thread))
    grouped = 0
    for number in range(length + 1):
        # Gather the next doubts that no rival has mended, each with the hits of its window.
        q = _doubt_at(thread, number)
        if _is_doubt(record, thread, number) and q >= search.mended - 1:
            if number < length:
                scratch.pool[number].questioned = True
            group[grouped].run = number
            group[grouped].hits = look_up(record, index, scratch.seeds, _window_round(record, q))
            grouped += 1
            if _is_junction(thread, number):
                search = _regrow_sides(record, target, scratch, thread, number, search)
            search = _look_inside(record, target, index, scratch, thread, number, search)
        if grouped < DOUBTS_IN_GROUP and number < length:
            continue
        # The group is full, or the last. Try its windows, from the rarest on.
        spent = 0
        while spent < most_hits:
            slot = _rarest(group[:grouped])
            if slot < 0:
                break
            link, q = group[slot].run, _doubt_at(thread, group[slot].run)
            spent += group[slot].hits
            group[slot].hits = 0
            if thorough or q >= search.mended - 1:
                window = _window_round(record, q)
                search = _try_window(
                    record, target, index, scratch, thread, link, window, rivals, search
                )
        grouped = 0
    if thorough:
        search = _look_beside(record, target, index, scratch, thread, search)
    return search.pooled
