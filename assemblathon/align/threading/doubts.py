"""Question a thread wherever it pays for something.

A cheaper thread must get past one of these *doubts* with no error, so the only seeds worth trying
are those that span one. At a true error there are none. On the wrong copy of a repeat there are
many, and the rarest windows lead to the right copy soonest.
"""

from typing import NamedTuple

from assemblathon.align import rules
from assemblathon.align.seeds.index import SURE_MATCH, Index
from assemblathon.align.seeds.lookup import EQUAL_COPIES, find_seeds, look_up, take_longest
from assemblathon.align.tables import JUNCTION, SWITCH, UNCALLED, Record, Rows, Scratch
from assemblathon.align.threading.costs import cost_before
from assemblathon.align.threading.growth import Manner, grow
from assemblathon.align.threading.walk import ANY_BRIDGE, NO_BRIDGE
from assemblathon.support.jit import helper
from assemblathon.truth.genome import Target

_GROUP = 16  # doubts; those of a group share one budget, since one rival mends them all
_GROUP_HITS, _RIVALS = 64, 4
"""A group's windows are tried from the rarest until their hits pass this, each for its longest."""
_FEW_DOUBTS, _THOROUGH_HITS, _THOROUGH_RIVALS = 48, 4096, 48
"""A thread with few doubts may have no rare window at all, and can afford to try more."""
_MANY_RUNS, _ISOLATED, _SAMPLED = 10_000, 80, 4
"""In a thread of so many runs, of the edits with so many matches on both sides, one in so many is
questioned. A rival must mend more than that to pay for the way to it and back."""
_SHORT_RECORD = 1000  # bases; so short a record may have no other window to place it
_CLOSE = 45  # bases; a copy of 98% identity has such matches all along it, and junk has none
_CONVINCING = 100  # bases; a seed this long is tried though a change of haplotype cuts it short
_BESIDE = SURE_MATCH  # a window this far off is clear of the doubt, and of most inserted bases
_PATIENCE = 24  # runs; the right copy may pass many true errors between two gains
_JUNCTION_PATIENCE = 4096  # in an exact satellite a junction can be undone only at the array's end
_NEAREST_RUNS = 3  # from further back, growth would merge with the thread before the junction
_WORK_PER_RUN, _LEAST_WORK = 64, 1 << 15
"""The runs that all rivals may make between them, which keeps the time linear."""
_WORK_PER_KEPT_RUN = 8  # so the pool is at most nine times the thread, which bounds the memory
_BASES_PER_RUN = 256  # to compare so many bases takes as long as to make a run
_RIVAL_SPACING = 40  # bases to an edit: a rougher rival could not stand away from home
_SHORTEST_HOME = 20_000  # a shorter record may lie wholly in a duplication, with no home to leave
_CLEAN_MATCH, _CLEAN_PERCENT = 200, 2
"""A record with less than this share in such matches is noisy, and its rivals may be too."""


class Search(NamedTuple):
    pooled: int
    """The runs in the pool."""
    work: int
    """What is left of the budget."""
    mended: int
    """How far along the record a rival has plainly beaten the thread."""
    spacing: int
    """The fewest bases to an edit at which a rival goes on."""


@helper
def _rival_spacing(record: Record, thread: Rows) -> int:
    clean = aligned = 0
    for run in thread:
        aligned += run.hi - run.lo
        clean += (run.hi - run.lo) * (run.wide_hi - run.wide_lo >= _CLEAN_MATCH)
    if record.end - record.begin < _SHORTEST_HOME:
        return 0
    is_noisy = 100 * clean < _CLEAN_PERCENT * aligned
    return min(3 * aligned // len(thread) // 4, _RIVAL_SPACING) if is_noisy else _RIVAL_SPACING


@helper
def _doubt_at(record: Record, thread: Rows, number: int) -> int:
    """Where the link into run `number` fails; one past the last run stands for the record's end."""
    return int(thread[number - 1].wide_hi if number else thread[0].lo - 1)


@helper
def _is_doubt(record: Record, thread: Rows, number: int) -> bool:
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
def _whole_cost(record: Record, thread: Rows) -> int:
    return cost_before(record, thread, record.end)


@helper
def _shortest_seed(search: Search) -> int:
    return 2 * search.spacing if 0 < 2 * search.spacing < _CLOSE else _CLOSE


@helper
def _window_round(record: Record, q: int) -> int:
    return max(min(q - SURE_MATCH // 2, record.end - SURE_MATCH), record.begin)


@helper
def _challenge(
    record: Record,
    target: Target,
    scratch: Scratch,
    thread: Rows,
    seed: tuple[int, int],
    manner: Manner,
    search: Search,
) -> Search:
    """Grow a rival, and keep it if it gains anywhere."""
    count, work, mended, spacing = search
    grown, gain, reach = grow(
        record, target, scratch.growth, seed[0], seed[1], thread, manner, scratch.pool, count
    )
    if gain > 2 * rules.JOIN:
        mended = max(mended, reach)
    bases = scratch.pool[grown - 1].hi - scratch.pool[count].lo if grown > count else 0
    work -= (grown - count) * (_WORK_PER_KEPT_RUN if gain else 1) + bases // _BASES_PER_RUN
    return Search(grown if gain else count, work, mended, spacing)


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
    """Grow the longest seeds of a window, other than those on the thread itself."""
    before, after = thread[max(number - 1, 0)], thread[min(number, len(thread) - 1)]
    expected = window + before.diagonal
    found = find_seeds(record, target, index, scratch.seeds, window, expected)
    # The right copy matches as far as the next true errors, and the thread fails at those too.
    needed = min(
        max(after.wide_hi - before.wide_lo - rules.SOLID, _shortest_seed(search)), _CONVINCING
    )
    manner = Manner(
        _PATIENCE, ANY_BRIDGE, _whole_cost(record, thread) // rules.EDIT, search.spacing
    )
    for _ in range(min(rivals, found)):
        q, p, length = take_longest(scratch.seeds)
        if length < needed and record.end - record.begin >= _SHORT_RECORD:
            break
        if p - q != before.diagonal and p - q != after.diagonal and search.work > 0:
            search = _challenge(record, target, scratch, thread, (q, p), manner, search)
    return search


@helper
def _regrow_sides(
    record: Record,
    target: Target,
    scratch: Scratch,
    thread: Rows,
    number: int,
    search: Search,
) -> Search:
    """Let each side of a junction go on past where it was made to stop, if it fits closely."""
    for step in (-1, 1):
        row = number - (step < 0)
        for _ in range(_NEAREST_RUNS):
            run = thread[row]
            if (
                run.wide_hi - run.wide_lo >= _shortest_seed(search)
                and run.lo < run.hi
                and search.work > 0
            ):
                q = (run.lo + run.hi) // 2
                seed = q, q + run.diagonal
                # An error can spell the other haplotype, and so lure a walk to where that leads.
                for rank in (NO_BRIDGE, ANY_BRIDGE):
                    if rank == ANY_BRIDGE and len(target.bridges) == 0:
                        break
                    manner = Manner(
                        _JUNCTION_PATIENCE,
                        rank,
                        _whole_cost(record, thread) // rules.EDIT,
                        search.spacing,
                    )
                    search = _challenge(record, target, scratch, thread, seed, manner, search)
                break
            row += step
            if not 0 <= row < len(thread) or thread[row + (step < 0)].link == JUNCTION:
                break
    return search


@helper
def _look_beside(
    record: Record, target: Target, index: Index, scratch: Scratch, thread: Rows, search: Search
) -> Search:
    """Spend what is left on windows beside junctions, and beside any doubt of a short record.

    A window with an error or a change of haplotype has no hit, but one beside it may. Each side of
    a junction may fit hundreds of copies, and only one of them both.
    """
    for number in range(len(thread) + 1):
        is_junction = 0 < number < len(thread) and thread[number].link == JUNCTION
        is_short = record.end - record.begin < _SHORT_RECORD
        if _is_doubt(record, thread, number) and (is_junction or is_short):
            is_dear = is_junction and (
                thread[number].cost - thread[number - 1].cost >= rules.FAR_DELETION
            )
            q = _doubt_at(record, thread, number)
            tries = EQUAL_COPIES if is_dear else _THOROUGH_RIVALS
            for side in (q - _BESIDE, q + _BESIDE):
                window = _window_round(record, side)
                search = _try_window(
                    record, target, index, scratch, thread, number, window, tries, search
                )
    return search


@helper
def question(
    record: Record, target: Target, index: Index, scratch: Scratch, length: int, count: int
) -> int:
    """Add rivals of the priced thread to the pool. Returns the new count of runs there.

    The pool begins with a copy of the thread's `length` runs.
    """
    thread, group, doubts = scratch.thread[:length], scratch.order, 0
    for number in range(length + 1):
        doubts += _is_doubt(record, thread, number)
    size_in_runs = length + (record.end - record.begin) // _BASES_PER_RUN // 4
    thorough = doubts <= _FEW_DOUBTS
    most_hits, rivals = (_THOROUGH_HITS, _THOROUGH_RIVALS) if thorough else (_GROUP_HITS, _RIVALS)
    work, size = _LEAST_WORK + _WORK_PER_RUN * size_in_runs, 0
    search = Search(count, work, record.begin, _rival_spacing(record, thread))
    for number in range(length + 1):
        q = _doubt_at(record, thread, number)
        if _is_doubt(record, thread, number) and q >= search.mended - 1:
            if number < length:
                scratch.pool[number].questioned = True
            hits = look_up(record, index, scratch.seeds, _window_round(record, q))
            group[2 * size], group[2 * size + 1], size = hits, number, size + 1
            if 0 < number < length and thread[number].link == JUNCTION:
                search = _regrow_sides(record, target, scratch, thread, number, search)
        if size < _GROUP and number < length:
            continue
        spent = 0
        while spent < most_hits:
            rarest = -1
            for slot in range(0, 2 * size, 2):
                if group[slot] and (rarest < 0 or group[slot] < group[rarest]):
                    rarest = slot
            if rarest < 0:
                break
            doubt, spent, group[rarest] = group[rarest + 1], spent + group[rarest], 0
            if _doubt_at(record, thread, doubt) < search.mended - 1 and not thorough:
                continue
            window = _window_round(record, _doubt_at(record, thread, doubt))
            search = _try_window(
                record, target, index, scratch, thread, doubt, window, rivals, search
            )
        size = 0
    if thorough:
        search = _look_beside(record, target, index, scratch, thread, search)
    return search.pooled
