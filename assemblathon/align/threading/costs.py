"""What each link between two runs costs. `align/rules.py` has the prices."""

from assemblathon.align import rules
from assemblathon.align.skips import direct_skip, distance, is_indel, size_cost, skip
from assemblathon.align.tables import INDEL, JUNCTION, SUBSTITUTION, SWITCH, Record, Row, Rows
from assemblathon.sequence.codes import N
from assemblathon.sequence.words import base_at
from assemblathon.support.jit import helper
from assemblathon.support.search import first_at_least
from assemblathon.truth.genome import Target

# Tuned on real human sequence and generated repeats.
_FAR = 10_000  # a few units of a satellite; beyond that, a skip is as unlikely as a join
_CHANCE_MATCH = rules.SOLID // 2  # among the hundred indels that are tried, shorter ones are common

_THREE_SMALL_INDELS = 2 * (rules.SMALL_INDEL - 1) + 1  # the least size that two cannot make up


@helper
def link_cost(before: Row, run: Row) -> int:
    """For any link but a junction."""
    if run.link == SWITCH:
        return rules.PER_SWITCH
    if run.link == SUBSTITUTION:
        return rules.EDIT
    if run.link == INDEL:
        # Between two chance matches an indel only skips unlike bases, and pays for them.
        size = abs(run.diagonal - before.diagonal)
        is_rough = max(before.hi - before.lo, run.hi - run.lo) < _CHANCE_MATCH
        return rules.EDIT + size_cost(size) + is_rough * (size - 1) * rules.UNALIGNED
    return int(run.lo - before.hi) * rules.UNALIGNED  # the Ns of an UNCALLED link


@helper
def is_scaffold_gap(record: Record, lo: int, hi: int) -> bool:
    """Whether the unaligned bases `[lo, hi)` have Ns at an end, give or take a few bases."""
    for step in range(min(hi - lo, rules.SOLID)):
        if base_at(record.bases, lo + step) == N or base_at(record.bases, hi - 1 - step) == N:
            return True
    return False


@helper
def junction_cost(record: Record, target: Target, lo: int, hi: int, last: int, first: int) -> int:
    """Of leaving `[lo, hi)` of the record unaligned, between two positions of the truth."""
    inserted, skipped = hi - lo, skip(target, last, first)
    if inserted == 0 and skipped == 0 and direct_skip(target, last, first) == 0:
        return rules.PER_SWITCH
    unaligned, size = inserted * rules.UNALIGNED, abs(skipped - inserted)
    if not -rules.BESIDE < skipped < rules.LONG_SKIP:
        return rules.JOIN + unaligned + size_cost(distance(target, last, first))
    if is_scaffold_gap(record, lo, hi):
        cost = rules.SCAFFOLD_GAP if is_indel(skipped) else rules.JOIN
    elif skipped == inserted > 0:  # a replacement on one diagonal, or else substitutions
        return min(rules.REPLACEMENT + unaligned, inserted * rules.EDIT)
    elif inserted and (skipped > 0 or not is_indel(skipped)):  # any other replacement
        cost = rules.REPLACEMENT if skipped <= inserted + rules.BESIDE else rules.JOIN
    elif size < rules.SMALL_INDEL:  # from here on it is a plain insertion or deletion
        cost, unaligned = rules.EDIT, 0
    elif skipped <= rules.BESIDE:
        cost = rules.LARGE_INDEL + rules.EDIT * (size >= _THREE_SMALL_INDELS)
    else:
        cost = rules.FAR_DELETION if skipped <= _FAR else rules.JOIN
    return cost + unaligned + size_cost(size)


@helper
def end_cost(unaligned: int) -> int:
    """Of leaving bases unaligned at one end of a record. A few are cheaper as substitutions."""
    return min(rules.REPLACEMENT + unaligned * rules.UNALIGNED, unaligned * rules.EDIT)


@helper
def price(record: Record, target: Target, runs: Rows) -> int:
    """Note in each run the cost of the thread so far, and return that of the whole."""
    cost = end_cost(runs[0].lo - record.begin)
    runs[0].cost = cost
    for number in range(1, len(runs)):
        before, run = runs[number - 1], runs[number]
        if run.link == JUNCTION:
            last, first = before.hi - 1 + before.diagonal, run.lo + run.diagonal
            cost += junction_cost(record, target, before.hi, run.lo, last, first)
        else:
            cost += link_cost(before, run)
        run.cost = cost
    return cost + end_cost(record.end - runs[-1].hi)


@helper
def runs_before(thread: Rows, q: int) -> int:
    """How many runs of a thread begin before `q`."""
    return first_at_least(thread["lo"], 0, len(thread), q)


@helper
def cost_before(record: Record, thread: Rows, q: int) -> int:
    """What a priced thread pays for the record's bases before `q`."""
    count = runs_before(thread, q)
    if count == 0:
        return end_cost(q - record.begin)
    run = thread[count - 1]
    if q <= run.hi:
        return int(run.cost)
    # Inside a link, it has paid for the bases so far, but no more than for the whole link.
    unaligned = run.cost + end_cost(q - run.hi)
    return int(min(unaligned, thread[count].cost) if count < len(thread) else unaligned)
