"""Grow a seed both ways into an alignment: by the walk, and by the gapped aligner where that fails.

In a satellite a wrong diagonal fits nearly as well as the right one, all the way along, so growth
cannot wait for the fit to fail. It is measured against the thread so far instead, and ends when it
falls behind that, merges with it, or has long gained nothing on it. Its *lead* is what the thread
pays for the bases that it has covered, less what it pays itself.
"""

from typing import NamedTuple

from assemblathon.align import rules
from assemblathon.align.skips import column_of
from assemblathon.align.tables import JUNCTION, RESERVE, Growth, Record, Rows, on_strand
from assemblathon.align.threading.costs import cost_before, link_cost, runs_before
from assemblathon.align.threading.rough import append_run, cross_rough
from assemblathon.align.threading.walk import ANY_CROSSOVER, NO_CROSSOVER, walk
from assemblathon.support.jit import helper
from assemblathon.truth.genome import Target


class Limits(NamedTuple):
    """When growth gives up."""

    patience: int
    """How many runs growth goes on with no gain on the thread."""
    switch_floor: int
    """ANY_CROSSOVER, or NO_CROSSOVER to keep it on its own haplotype."""
    most_edits: int
    """How many it may make on each side of its seed: no more than the whole thread costs."""
    spacing: int
    """The fewest bases to an edit at which it goes on."""


class Grown(NamedTuple):
    pooled: int
    """The runs in the pool, with the new ones."""
    gain: int
    """The greatest lead over the thread; for a whole alignment, the sum over its two sides."""
    reach: int
    """How far along the record it had come by then."""


ENDLESS = 1 << 40
"""A limit that is never reached."""

# Tuned on real human sequence and generated repeats.
_BEHIND = 4 * rules.EDIT  # the right diagonal loses only where the wrong one has an error's base
_FIRST_ALLOWANCE, _MOST_ALLOWANCE = 4, 64  # edits in one walk; most rivals fail within the first
_PROMISING = 2 * rules.EDIT  # a rival with a smaller lead is not worth the slow path
_MERGED = 3  # runs in a row that are the thread's own; from there on the two are one
_PATIENCE_PER_EDIT = 8  # runs; an alignment that has gained may wait longer for its next gain


@helper
def unlimited() -> Limits:
    """For an alignment that has no thread to beat, and goes on for as long as it fits."""
    return Limits(ENDLESS, ANY_CROSSOVER, ENDLESS, 0)


@helper
def is_full(pool: Rows, count: int) -> bool:
    return count > len(pool) - RESERVE


@helper
def _deserves_slow_path(limits: Limits, lead: int, cost: int) -> bool:
    """A rival must lead; or be a junction's side, kept to its haplotype, at its first obstacle."""
    is_fresh_side = cost == 0 and limits.switch_floor == NO_CROSSOVER
    return (lead >= _PROMISING or is_fresh_side) and cost // rules.EDIT < limits.most_edits


@helper
def _is_on(target: Target, thread: Rows, q: int, p: int) -> bool:
    """Whether a thread has a base of the record in the column of `p`."""
    run = thread[max(runs_before(thread, q + 1) - 1, 0)]
    return run.lo <= q < run.hi and column_of(target, q + run.diagonal) == column_of(target, p)


@helper
def _paid_by(record: Record, thread: Rows, sign: int, q: int) -> int:
    """What the thread has paid by a position of either strand, give or take a constant.

    The other strand's bases before `q` are the record's own from `1 - q` on. A link is paid for at
    the base after it, so the link into the first of them is counted only from `2 - q`.
    """
    return cost_before(record, thread, q) if sign > 0 else -cost_before(record, thread, 2 - q)


@helper
def _grow_one_way(
    record: Record,
    sign: int,
    target: Target,
    growth: Growth,
    thread: Rows,
    limits: Limits,
    pool: Rows,
    count: int,
) -> Grown:
    """Go on from the pool's last run, which with `sign` -1 is on the record's other strand."""
    strand, root = on_strand(record, sign), count - 1
    start = pool[root].lo
    baseline = _paid_by(record, thread, sign, start)
    switch_floor, allowance, can_walk = limits.switch_floor, _FIRST_ALLOWANCE, True
    own_cost = lead = best_lead = shared = 0
    judged, best_row, best_q = root, root, start
    while pool[count - 1].hi < strand.end and not is_full(pool, count):
        # Take a step: walk for a few edits or, where the walk is stuck, cross a rough patch.
        if can_walk:
            edits = allowance, max(limits.most_edits - own_cost // rules.EDIT, 0)
            count, switch_floor, can_walk = walk(
                strand, target, growth.fronts, growth.waves, pool, count, switch_floor, edits
            )
            allowance = min(2 * allowance, _MOST_ALLOWANCE)
        elif len(thread) and not _deserves_slow_path(limits, lead, own_cost):
            break
        else:
            before, count = count, cross_rough(strand, target, growth.table, pool, count)
            if count == before:
                break
            switch_floor, can_walk = limits.switch_floor, True
        if len(thread) == 0:
            continue

        # Measure the new runs against the thread, and the last old one, which may have lengthened.
        for row in range(max(judged - 1, root), count):
            run = pool[row]
            if row >= judged and row > root:
                own_cost += link_cost(pool[row - 1], run)
                if run.hi - run.lo >= rules.SOLID:
                    at = (run.lo + run.hi) // 2
                    on_thread = _is_on(target, thread, sign * at, sign * (at + run.diagonal))
                    shared = shared + 1 if on_thread else 0
            lead = _paid_by(record, thread, sign, run.hi) - baseline - own_cost
            if lead > best_lead + rules.TIE:
                best_lead, best_row, best_q = lead, row, run.hi
        judged = count

        edits_made, covered = own_cost // rules.EDIT, pool[count - 1].hi - start
        is_too_rough = (edits_made - _FIRST_ALLOWANCE) * limits.spacing > covered
        waited = count - best_row - _PATIENCE_PER_EDIT * (best_lead // rules.EDIT)
        is_rival = limits.patience != ENDLESS  # or else its limits are `unlimited`
        has_merged = is_rival and shared >= _MERGED
        if is_too_rough or lead < best_lead - _BEHIND or waited > limits.patience or has_merged:
            break
    return Grown(count, best_lead, best_q)


@helper
def _turn_round(runs: Rows) -> None:
    """Make an alignment of the record's other strand one of its own."""
    for number in range(len(runs)):
        run = runs[number]
        run.lo, run.hi, run.diagonal = 1 - run.hi, 1 - run.lo, -run.diagonal
        # A link belongs to the run after it, which is now the one on its other side.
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
    limits: Limits,
    pool: Rows,
    count: int,
) -> Grown:
    """Append the alignment through the matching bases at `q` and `p`.

    `thread` is priced, or empty. Growth only goes rightwards, so the left side is grown first, on
    the record's other strand, and turned round.
    """
    if is_full(pool, count):
        return Grown(count, 0, q)
    first, gain, reach = count, 0, q
    # The seed's one base, as the other strand has it: at `-q`, on the diagonal `-p - -q`.
    count = append_run(pool, count, JUNCTION, q - p, -q, 1 - q)
    for sign in (-1, 1):
        side = _grow_one_way(record, sign, target, growth, thread, limits, pool, count)
        count, gain, reach = side.pooled, gain + side.gain, side.reach
        if sign < 0:
            _turn_round(pool[first:count])
    for row in range(first, count):
        pool[row].questioned = False
    return Grown(count, gain, reach)
