"""Grow a seed both ways into an alignment: by the walk, and by the gapped aligner where that fails.

In a satellite a wrong diagonal fits nearly as well as the right one, all the way along, so growth
cannot wait for the fit to fail. It is measured against the thread so far instead, and ends when it
falls behind that, merges with it, or has long gained nothing on it.
"""

from typing import NamedTuple

from assemblathon.align import rules
from assemblathon.align.skips import column_of
from assemblathon.align.tables import JUNCTION, RESERVE, Growth, Record, Rows
from assemblathon.align.threading.costs import cost_before, link_cost, runs_before
from assemblathon.align.threading.rough import append_run, cross_rough
from assemblathon.align.threading.walk import ANY_BRIDGE, NO_BRIDGE, walk
from assemblathon.support.jit import helper
from assemblathon.truth.genome import Target


class Manner(NamedTuple):
    patience: int
    """How many runs growth goes on with no gain on the thread."""
    rank: int
    """The bridge from which on it may change haplotype: ANY_BRIDGE or NO_BRIDGE."""
    most_edits: int
    """How many it may make on each side of its seed: no more than the whole thread costs."""
    spacing: int
    """The fewest bases to an edit at which it goes on."""


ENDLESS = 1 << 40
_BEHIND = 4 * rules.EDIT  # the right diagonal loses only where the wrong one has an error's base
_FIRST_ALLOWANCE, _MOST_ALLOWANCE = 4, 64  # edits in one walk; most rivals fail within the first
_PROMISING = 2 * rules.EDIT  # a rival with a smaller lead is not worth the slow path
_MERGED = 3  # runs in a row that are the thread's own; from there on the two are one
_PATIENCE_PER_EDIT = 8  # runs; an alignment that has gained may wait longer for its next gain


@helper
def freely() -> Manner:
    return Manner(ENDLESS, ANY_BRIDGE, ENDLESS, 0)


@helper
def is_full(pool: Rows, count: int) -> bool:
    return count > len(pool) - RESERVE


@helper
def _deserves_slow_path(manner: Manner, lead: int, cost: int) -> bool:
    """A rival must lead; or be a junction's side, kept to its haplotype, at its first obstacle."""
    is_fresh_side = cost == 0 and manner.rank == NO_BRIDGE
    return (lead >= _PROMISING or is_fresh_side) and cost // rules.EDIT < manner.most_edits


@helper
def _is_on(target: Target, thread: Rows, q: int, p: int) -> bool:
    """Whether a thread has a base of the record in the column of `p`."""
    run = thread[max(runs_before(thread, q + 1) - 1, 0)]
    return run.lo <= q < run.hi and column_of(target, q + run.diagonal) == column_of(target, p)


@helper
def _grow_one_way(
    record: Record,
    sign: int,
    target: Target,
    growth: Growth,
    thread: Rows,
    manner: Manner,
    pool: Rows,
    count: int,
) -> tuple[int, int, int]:
    """Go on from the pool's last run, which with `sign` -1 is on the record's other strand.

    Returns the new count of runs, the greatest lead over the thread, and where that was.
    """
    strand = record if sign > 0 else Record(record.bases, 1 - record.end, 1 - record.begin)
    start = pool[count - 1].lo
    baseline = cost_before(record, thread, start if sign > 0 else 2 - start)
    rank, allowance, judged, paused = manner.rank, _FIRST_ALLOWANCE, count - 1, True
    own = lead = best_lead = shared = 0
    root, best_row, best_q = count - 1, count - 1, start
    while pool[count - 1].hi < strand.end and not is_full(pool, count):
        if paused:
            edits = allowance, max(manner.most_edits - own // rules.EDIT, 0)
            count, rank, paused = walk(
                strand, target, growth.fronts, growth.waves, pool, count, rank, edits
            )
            allowance = min(2 * allowance, _MOST_ALLOWANCE)
        elif len(thread) and not _deserves_slow_path(manner, lead, own):
            break
        else:
            before, count = count, cross_rough(strand, target, growth.table, pool, count)
            if count == before:
                break
            rank, paused = manner.rank, True
        if len(thread) == 0:
            continue
        for row in range(max(judged - 1, root), count):
            run = pool[row]
            if row >= judged and row > root:
                own += link_cost(pool[row - 1], run)
                if run.hi - run.lo >= rules.SOLID:
                    at = (run.lo + run.hi) // 2
                    on_thread = _is_on(target, thread, sign * at, sign * (at + run.diagonal))
                    shared = shared + 1 if on_thread else 0
            theirs = cost_before(record, thread, run.hi if sign > 0 else 2 - run.hi)
            lead = sign * (theirs - baseline) - own
            if lead > best_lead + rules.UNALIGNED // 2:
                best_lead, best_row, best_q = lead, row, run.hi
        judged = count
        waited = count - best_row - _PATIENCE_PER_EDIT * (best_lead // rules.EDIT)
        if (own // rules.EDIT - _FIRST_ALLOWANCE) * manner.spacing > pool[count - 1].hi - start:
            break
        has_merged = shared >= _MERGED and manner.patience != ENDLESS
        if lead < best_lead - _BEHIND or waited > manner.patience or has_merged:
            break
    return count, best_lead, best_q


@helper
def _turn_round(runs: Rows) -> None:
    """Make an alignment of the record's other strand one of its own."""
    for number in range(len(runs)):
        run = runs[number]
        run.lo, run.hi, run.diagonal = 1 - run.hi, 1 - run.lo, -run.diagonal
        run.link = runs[number + 1].link if number + 1 < len(runs) else JUNCTION
    for number in range(len(runs) // 2):
        one, other = runs[number], runs[len(runs) - 1 - number]
        one.lo, other.lo = other.lo, one.lo
        one.hi, other.hi = other.hi, one.hi
        one.diagonal, other.diagonal = other.diagonal, one.diagonal
        one.link, other.link = other.link, one.link


@helper
def grow(
    record: Record,
    target: Target,
    growth: Growth,
    q: int,
    p: int,
    thread: Rows,
    manner: Manner,
    pool: Rows,
    count: int,
) -> tuple[int, int, int]:
    """Append the alignment through the matching bases at `q` and `p`.

    `thread` is priced, or empty.
    Returns the new count of runs, the gain, and the position up to which it was made.
    """
    if is_full(pool, count):
        return count, 0, q
    first, gain, reach = count, 0, q
    count = append_run(pool, count, JUNCTION, q - p, -q, 1 - q)
    for sign in (-1, 1):
        count, lead, reach = _grow_one_way(
            record, sign, target, growth, thread, manner, pool, count
        )
        gain += lead
        if sign < 0:
            _turn_round(pool[first:count])
    for row in range(first, count):
        pool[row].questioned = False
    return count, gain, reach
