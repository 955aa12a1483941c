"""The cheapest thread through a pool of alignments.

This is sparse dynamic programming over exact runs. A run is reached from the one before it in its
alignment, or by a junction from any run that began earlier. Only a few of those can matter, and
they are kept in a short list of *predecessors*. Of ways that cost the same, the first that is found
stands, so a run keeps to its own alignment.
"""

from assemblathon.align import rules
from assemblathon.align.skips import direct_skip, size_cost
from assemblathon.align.tables import (
    INDEL,
    JUNCTION,
    MAX_PREDECESSORS,
    SUBSTITUTION,
    SWITCH,
    Record,
    Row,
    Rows,
)
from assemblathon.align.threading.costs import end_cost, is_scaffold_gap, junction_cost, link_cost
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.words import match_run
from assemblathon.support.heap import heap_sort
from assemblathon.support.jit import helper
from assemblathon.truth.genome import Target, strand_range

_SHORTEST = 6
"""A shorter match says nothing of where a junction lies. Tuned on real human sequence."""
_MARGIN = rules.JOIN + rules.UNALIGNED
"""No junction costs more than a join, so a predecessor that is dearer by this can never win."""
_ROW_BITS = 31  # a sort key holds where a run begins, and below that its row
_NONE = -1


@helper
def _slides(target: Target, before: Row, run: Row) -> bool:
    """Whether a change of haplotype lies outside its block, where an indel could have slid."""
    return direct_skip(target, run.lo - 1 + before.diagonal, run.lo + run.diagonal) != 0


@helper
def _widen_and_order(record: Record, target: Target, pool: Rows, order: Ints) -> None:
    """Find each run's whole exact match, and order the runs by where those begin."""
    query, truth, begins, in_order = record.bases, target.bases, 0, True
    for row in range(len(pool)):
        run = pool[row]
        lo, hi, diagonal = run.lo, run.hi, run.diagonal
        run.wide_lo, run.wide_hi = lo, hi
        if run.link != SUBSTITUTION:  # a match is known to end at a wrong base
            run.wide_lo -= match_run(query, 1 - lo, truth, 1 - lo - diagonal, lo - record.begin)
        if row + 1 == len(pool) or pool[row + 1].link != SUBSTITUTION:
            run.wide_hi += match_run(query, hi, truth, hi + diagonal, record.end - hi)
        run.slides = run.link == SWITCH and _slides(target, pool[row - 1], run)
        # A run must come after the one before it in its alignment, even if it matches further back.
        begins = max(run.wide_lo - record.begin, 0 if run.link == JUNCTION else begins)
        order[row] = begins << _ROW_BITS | row
        in_order &= row == 0 or order[row - 1] < order[row]
    if not in_order:
        heap_sort(order[: len(pool)])


@helper
def _is_plain(record: Record, target: Target, lo: int, hi: int, before: Row, shift: int) -> bool:
    """Whether an edit of the record's `[lo, hi)` has no N, and keeps to one truth sequence."""
    _, end = strand_range(target, lo - 1 + before.diagonal)
    return hi + before.diagonal + shift < end and not is_scaffold_gap(record, lo, hi)


@helper
def _try_junction(record: Record, target: Target, before: Row, row: int, run: Row) -> None:
    """Let `run` be reached from `before`, which is the pool's `row`, if that is cheaper.

    The thread leaves `before` as late as it can, and enters `run` as soon as it then can.

        record    ------------------------------------>
        before    |== its whole match ==|
                                        ^ leave   v entry
        run                                       |== its whole match ==|

    The bases between are unaligned. Where the two matches overlap, `entry` is `leave`.
    """
    leave, shift = before.wide_hi, run.diagonal - before.diagonal
    entry = max(leave, run.wide_lo)
    if entry >= run.hi:
        return
    # Two alignments that are one small edit apart are linked as if they were one. A substitution
    # takes one base of the record, an insertion its own length, and a deletion none.
    edited = leave + (max(-shift, 0) if shift else 1)
    is_edit = abs(shift) < rules.SMALL_INDEL and leave < entry + abs(shift) and entry <= edited
    if is_edit and edited < run.hi and _is_plain(record, target, leave, edited, before, shift):
        link, entry = INDEL if shift else SUBSTITUTION, edited
        cost = rules.EDIT + size_cost(abs(shift))
    else:
        last, first = leave - 1 + before.diagonal, entry + run.diagonal
        cost = junction_cost(record, target, leave, entry, last, first)
        link = SWITCH if cost == rules.PER_SWITCH else JUNCTION
    # Where both runs match, the haplotypes may be paired at only one end of the overlap. The late
    # end has been tried, so try the early one.
    early = run.wide_lo
    overlaps = link == JUNCTION and before.entry < early < leave
    if overlaps and direct_skip(target, early - 1 + before.diagonal, early + run.diagonal) == 0:
        link, cost, leave, entry = SWITCH, rules.PER_SWITCH, early, early
    if link == SWITCH and before.way_in == SWITCH and before.slides:
        return  # the two switches might go round a loop; see `_follow_own_alignment`
    if before.cost + cost < run.cost:
        run.cost, run.predecessor, run.predecessor_hi = before.cost + cost, row, leave
        run.entry, run.way_in = entry, link


@helper
def _is_poorer(one: Row, other: Row) -> bool:
    """Whether, beyond both, a thread that leaves `one` has paid more than if it left `other`."""
    return bool(one.cost - other.cost > (one.wide_hi - other.wide_hi) * rules.UNALIGNED)


@helper
def _follow_own_alignment(pool: Rows, row: int) -> None:
    """Let a run be reached from the one before it in its alignment, if that is cheaper."""
    before, run = pool[row - 1], pool[row]
    cost = before.cost + link_cost(before, run)
    # Switches to and fro in a tandem repeat could give it any length. A walk prevents that by
    # taking crossovers in order, but chaining does not, so its switches may not lead into a walk's.
    before_in_alignment = row - 2  # the run that `before` follows in their own alignment
    switched_by_chaining = before.way_in == SWITCH and before.predecessor != before_in_alignment
    if cost < run.cost and not (switched_by_chaining and run.slides):
        run.cost, run.predecessor, run.predecessor_hi = cost, row - 1, before.hi
        run.entry, run.way_in = run.lo, run.link


@helper
def _enlist(pool: Rows, predecessors: Ints, count: int, row: int) -> int:
    """Add a run to the predecessors, in place of the poorest if they are full. Returns the
    count."""
    if count < MAX_PREDECESSORS:
        predecessors[count] = row
        return count + 1
    poorest = 0
    for slot in range(count):
        if _is_poorer(pool[predecessors[slot]], pool[predecessors[poorest]]):
            poorest = slot
    predecessors[poorest] = row
    return count


@helper
def _fill(record: Record, target: Target, pool: Rows, order: Ints, predecessors: Ints) -> int:
    """Find the cheapest way to each run. Returns the last run of the cheapest thread."""
    count, final, least_total = 0, _NONE, 0
    for key in order[: len(pool)]:
        row, begins = key & ((1 << _ROW_BITS) - 1), record.begin + (key >> _ROW_BITS)
        run = pool[row]
        # The thread may start here, with all that comes before unaligned.
        run.cost, run.entry = end_cost(run.wide_lo - record.begin), run.wide_lo
        run.predecessor, run.way_in = _NONE, JUNCTION
        if run.link != JUNCTION:
            _follow_own_alignment(pool, row)
        if run.wide_hi - run.wide_lo >= _SHORTEST or run.link == SWITCH:
            least = run.cost  # that any thread has paid by the place where this run begins
            for slot in range(count):
                before = pool[predecessors[slot]]
                least = min(least, before.cost + max(begins - before.wide_hi, 0) * rules.UNALIGNED)
            tried = row - 1 if run.link == SUBSTITUTION else _NONE
            for slot in range(count - 1, -1, -1):
                before = pool[predecessors[slot]]
                # A small insertion's bases are free, so those just before are not counted.
                unaligned = max(run.wide_lo - before.wide_hi - rules.SMALL_INDEL, 0)
                lower_bound = before.cost + unaligned * rules.UNALIGNED
                if lower_bound > least + _MARGIN and before.wide_hi < begins:
                    count -= 1  # it has ended and fallen behind for good
                    predecessors[slot] = predecessors[count]
                elif lower_bound + rules.PER_SWITCH < run.cost and predecessors[slot] != tried:
                    _try_junction(record, target, before, predecessors[slot], run)
            count = _enlist(pool, predecessors, count, row)
        # The thread may end here, too.
        total = run.cost + end_cost(record.end - run.wide_hi)
        if final == _NONE or total < least_total:
            final, least_total = row, total
    return final


@helper
def chain(
    record: Record, target: Target, pool: Rows, order: Ints, predecessors: Ints, thread: Rows
) -> int:
    """Copy the runs of the cheapest thread into `thread`, and count them."""
    _widen_and_order(record, target, pool, order)
    final = _fill(record, target, pool, order, predecessors)
    # Trace back twice: once to count the runs, and once to write them from the last to the first.
    count, row = 0, final
    while row != _NONE:
        count, row = count + 1, pool[row].predecessor
    row, hi = final, pool[final].wide_hi
    for number in range(count - 1, -1, -1):
        thread[number] = pool[row]
        run = thread[number]
        run.questioned &= run.predecessor == row - 1  # a new link has not been questioned
        run.lo, run.hi, run.link = run.entry, hi, run.way_in
        hi, row = run.predecessor_hi, run.predecessor
    return count
