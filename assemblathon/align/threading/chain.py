"""The cheapest thread through a pool of alignments.

This is sparse dynamic programming over exact runs. A run is reached from the one before it in its
alignment, or by a junction from any run that began earlier. Only a few of those can matter, and
they are kept in a short list of *sources*.
"""

from assemblathon.align import rules
from assemblathon.align.skips import direct_skip, size_cost
from assemblathon.align.tables import INDEL, JUNCTION, SUBSTITUTION, SWITCH, Record, Row, Rows
from assemblathon.align.threading.costs import end_cost, is_scaffold_gap, junction_cost, link_cost
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.words import match_run
from assemblathon.support.jit import helper
from assemblathon.truth.genome import Target, strand_range

_SOURCES = 32  # more alignments than that seldom overlap
_SHORTEST = 6  # a shorter match says nothing of where a junction lies
_ROW_BITS = 31
_MARGIN = rules.JOIN + rules.UNALIGNED  # a source that is dearer than the best by this cannot win


@helper
def heap_sort(keys: Ints) -> None:
    """In place. numba's own sort allocates."""
    start, count = len(keys) // 2, len(keys)
    while count > 1:
        if start:
            start -= 1
        else:
            count -= 1
            keys[0], keys[count] = keys[count], keys[0]
        root = start
        while 2 * root + 1 < count:
            child = 2 * root + 1
            child += child + 1 < count and keys[child] < keys[child + 1]
            if keys[root] >= keys[child]:
                break
            keys[root], keys[child] = keys[child], keys[root]
            root = child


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
        if run.link != SUBSTITUTION:
            run.wide_lo -= match_run(query, 1 - lo, truth, 1 - lo - diagonal, lo - record.begin)
        if row + 1 == len(pool) or pool[row + 1].link != SUBSTITUTION:
            run.wide_hi += match_run(query, hi, truth, hi + diagonal, record.end - hi)
        run.slides = run.link == SWITCH and _slides(target, pool[row - 1], run)
        begins = max(run.wide_lo - record.begin, 0 if run.link == JUNCTION else begins)
        order[row] = begins << _ROW_BITS | row
        in_order &= row == 0 or order[row - 1] < order[row]
    if not in_order:
        heap_sort(order[: len(pool)])


@helper
def _is_plain(record: Record, target: Target, lo: int, hi: int, source: Row, shift: int) -> bool:
    """Whether an edit of the record's `[lo, hi)` has no N, and keeps to one truth sequence."""
    end = strand_range(target, lo - 1 + source.diagonal)[1]
    return hi + source.diagonal + shift < end and not is_scaffold_gap(record, lo, hi)


@helper
def _try_junction(record: Record, target: Target, source: Row, number: int, run: Row) -> None:
    """Let `run` be reached from `source`, which is the pool's row `number`, if that is cheaper."""
    leave, shift = source.wide_hi, run.diagonal - source.diagonal
    entry = max(leave, run.wide_lo)
    if entry >= run.hi:
        return
    # Two alignments that are one small edit apart are linked as if they were one.
    edited = leave + (max(-shift, 0) if shift else 1)
    is_edit = abs(shift) < rules.SMALL_INDEL and leave < entry + abs(shift) and entry <= edited
    if is_edit and edited < run.hi and _is_plain(record, target, leave, edited, source, shift):
        link, entry = INDEL if shift else SUBSTITUTION, edited
        cost = rules.EDIT + size_cost(abs(shift))
    else:
        last, first = leave - 1 + source.diagonal, entry + run.diagonal
        cost = junction_cost(record, target, leave, entry, last, first)
        link = SWITCH if cost == rules.PER_SWITCH else JUNCTION
    # Where both runs match, the haplotypes may be paired at only one end of the overlap.
    early = run.wide_lo
    overlaps = link == JUNCTION and source.entry < early < leave
    if overlaps and direct_skip(target, early - 1 + source.diagonal, early + run.diagonal) == 0:
        link, cost, leave, entry = SWITCH, rules.PER_SWITCH, early, early
    if link == SWITCH and source.way_in == SWITCH and source.slides:
        return
    if source.cost + cost < run.cost:
        run.cost, run.source, run.source_hi = source.cost + cost, number, leave
        run.entry, run.way_in = entry, link


@helper
def _is_poorer(one: Row, other: Row) -> bool:
    """Whether, beyond both, a thread that leaves `one` has paid more than if it left `other`."""
    return bool(one.cost - other.cost > (one.wide_hi - other.wide_hi) * rules.UNALIGNED)


@helper
def _fill(record: Record, target: Target, pool: Rows, order: Ints, sources: Ints) -> int:
    """Find the cheapest way to each run. Returns the last run of the cheapest thread."""
    count, final, least_total = 0, -1, 0
    for key in order[: len(pool)]:
        row, begins = key & ((1 << _ROW_BITS) - 1), record.begin + (key >> _ROW_BITS)
        run = pool[row]
        run.cost, run.source, run.entry = end_cost(run.wide_lo - record.begin), -1, run.wide_lo
        run.way_in = JUNCTION
        if run.link != JUNCTION:
            before = pool[row - 1]
            cost = before.cost + link_cost(before, run)
            # Only a walk keeps bridges in order, so its switches do not mix with those made here.
            crossed_here = before.way_in == SWITCH and before.source != row - 2
            if cost < run.cost and not (crossed_here and run.slides):
                run.cost, run.source, run.source_hi, run.entry = cost, row - 1, before.hi, run.lo
                run.way_in = run.link
        if run.wide_hi - run.wide_lo >= _SHORTEST or run.link == SWITCH:
            least, linked_from = run.cost, row - 1 if run.link == SUBSTITUTION else -1
            for slot in range(count):
                source = pool[sources[slot]]
                least = min(least, source.cost + max(begins - source.wide_hi, 0) * rules.UNALIGNED)
            for slot in range(count - 1, -1, -1):
                source = pool[sources[slot]]
                # A small insertion's bases are free, so those just before are not counted.
                unaligned = max(run.wide_lo - source.wide_hi - rules.SMALL_INDEL, 0)
                lower_bound = source.cost + unaligned * rules.UNALIGNED
                if lower_bound > least + _MARGIN and source.wide_hi < begins:
                    count -= 1
                    sources[slot] = sources[count]
                elif lower_bound + rules.PER_SWITCH < run.cost and sources[slot] != linked_from:
                    _try_junction(record, target, source, sources[slot], run)
            slot = count
            if count == _SOURCES:
                slot = 0
                for other in range(count):
                    slot = other if _is_poorer(pool[sources[other]], pool[sources[slot]]) else slot
            sources[slot], count = row, max(count, slot + 1)
        total = run.cost + end_cost(record.end - run.wide_hi)
        if final < 0 or total < least_total:
            final, least_total = row, total
    return final


@helper
def chain(
    record: Record, target: Target, pool: Rows, order: Ints, sources: Ints, thread: Rows
) -> int:
    """Copy the runs of the cheapest thread into `thread`, and count them."""
    _widen_and_order(record, target, pool, order)
    final = _fill(record, target, pool, order, sources)
    count, row = 0, final
    while row >= 0:
        count, row = count + 1, pool[row].source
    row, hi = final, pool[final].wide_hi
    for number in range(count - 1, -1, -1):
        thread[number] = pool[row]
        run = thread[number]
        run.questioned &= run.source == row - 1
        run.lo, run.hi, run.link = run.entry, hi, run.way_in
        hi, row = run.source_hi, run.source
    return count
