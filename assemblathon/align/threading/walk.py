"""The fast path: follow a record through both haplotypes, over isolated small edits.

This is a wavefront alignment. Wave n holds the furthest exact runs, or *fronts*, that n edits
reach. A change of haplotype is free, and a substitution or an indel of any small size is one edit,
so the first wave to get somewhere does so with the fewest errors. A wave holds at most BEAM fronts:
in a tandem repeat that the haplotypes spell differently, thousands of diagonals fit for a while.

    wave 0    ──────────┐ a wrong base           each front matches as far as it can
    wave 1              └─────────┐ a SNP        one edit leads to the next wave
    wave 1                    ╰───────────       a switch leads to a front of the same wave

Switches to and fro between overlapping crossovers could give a tandem repeat any length for free.
So crossovers are taken in order: a front's *switch floor* is where the block of its last one
starts, and it may take none that starts before that.

Fronts are kept until the walk ends, and each names its parent, so the path to any of them can be
read back (`tables.py` explains their fields). A `wave` lists the numbers of its `size` fronts.
`used` counts all fronts so far, and a new one is drafted in the row after them.
"""

from assemblathon.align import rules
from assemblathon.align.skips import locate, size_cost
from assemblathon.align.tables import (
    BEAM,
    INDEL,
    MAX_FRONTS,
    SUBSTITUTION,
    SWITCH,
    UNCALLED,
    Record,
    Row,
    Rows,
)
from assemblathon.sequence.codes import GAP_NS, SEPARATOR, Bases, Ints, N
from assemblathon.sequence.words import base_at, match_run, word_at
from assemblathon.support.jit import helper
from assemblathon.truth.genome import Target, first_crossover, strand_range

ANY_CROSSOVER, NO_CROSSOVER = -(1 << 62), 1 << 62
"""Values of a switch floor that lie before every crossover, and after every one."""

# Tuned on real human sequence and generated repeats.
_EDIT_PENALTY = 4  # in matching bases; a walk then gains score down to 80% identity
_LAG = 48  # a front this far behind the best, with as many edits, has not been seen to catch up
_LOOK_AHEAD = 3  # edits; the last few of a walk may still be undone by what follows
_INDEL_PROOF = 12  # matching bases; among the hundred indels tried, chance gives that once in 10⁵
_INDEL_FRONTS = 6  # the best of a wave; in a microsatellite the rest would only repeat their tries
_PLAIN_SUBSTITUTION = 64  # matches after it; an indel can then rival it only with 8 at once
_INDEL_PER_END_MATCH = 3  # bases; a record's last few matches bear out only so long an indel

_LONG_AGO = -(1 << 60)  # a position, or a score, below every real one
_FULL = MAX_FRONTS - 1  # the last row is only for drafts


@helper
def _offer(fronts: Rows, wave: Ints, size: int, used: int) -> tuple[int, int]:
    """Let `fronts[used]` into a wave if it earns a place. Returns the new `size` and `used`.

    A wave has one front on each diagonal: the furthest, and of equals the cheapest. In a full wave,
    a new diagonal must beat the worst front.
    """
    new, slot, worst = fronts[used], 0, 0
    if used >= _FULL:
        return size, used
    while slot < size and fronts[wave[slot]].diagonal != new.diagonal:
        if _is_better(fronts[wave[worst]], fronts[wave[slot]]):
            worst = slot
        slot += 1
    if slot < size:
        old = fronts[wave[slot]]
        if old.hi > new.hi or (old.hi == new.hi and old.cost <= new.cost):
            return size, used
    elif size == BEAM:
        slot = worst
        if not _is_better(new, fronts[wave[slot]]):
            return size, used
    wave[slot] = used
    return max(size, slot + 1), used + 1


@helper
def _is_better(one: Row, other: Row) -> bool:
    return bool(one.score > other.score or (one.score == other.score and one.cost < other.cost))


@helper
def _is_known(fronts: Rows, wave: Ints, size: int, diagonal: int, q: int, cost: int) -> bool:
    """Whether the wave gets to `q` on a diagonal already, as cheaply. It spares a comparison."""
    for slot in range(size):
        front = fronts[wave[slot]]
        if front.diagonal == diagonal:
            return bool(front.hi >= q and front.cost <= cost)
    return False


@helper
def _follow(fronts: Rows, used: int, parent: int, link: int, diagonal: int, q: int, hi: int) -> Row:
    """Draft, in `fronts[used]`, a front that takes over from `parent` at `q`."""
    fronts[used] = fronts[parent]
    new = fronts[used]
    new.parent, new.link, new.diagonal, new.closed = parent, link, diagonal, False
    new.lo, new.cut, new.hi = q, q, hi
    new.score += hi - max(q, fronts[parent].hi)
    return new


@helper
def _change_haplotype(
    record: Record,
    target: Target,
    fronts: Rows,
    wave: Ints,
    size: int,
    used: int,
    parent: int,
    best_score: int,
) -> tuple[int, int]:
    """Offer the other haplotype's run at each crossover that a front passes."""
    query, truth, front, crossovers = record.bases, target.bases, fronts[parent], target.crossovers
    # The front's truth positions: signed, and then as the plain ones that crossovers are listed by.
    lo, hi = front.lo + front.diagonal, front.hi + front.diagonal
    forward = lo > 0
    left, right = (lo, hi) if forward else (1 - hi, 1 - lo)
    for number in range(first_crossover(target, left), len(crossovers)):
        crossover = crossovers[number]
        if crossover.lo > right:
            break
        first, last, start, end = crossover.lo, crossover.hi, crossover.start, crossover.end
        shift = crossover.shift
        if not forward:
            first, last, start, end, shift = 1 - last, 1 - first, 1 - end, 1 - start, -shift
        if crossover.hi < left or start < front.switch_floor:
            continue
        # The record positions at which the front could change over.
        earliest, latest = max(first, lo) - front.diagonal, min(last, hi) - front.diagonal
        # An indel is measured between the bases on its two sides, so they share a haplotype.
        earliest = max(earliest, front.lo + (front.link == INDEL))
        if earliest > latest:
            continue
        diagonal, cost = front.diagonal + shift, front.cost + rules.PER_SWITCH
        if _is_known(fronts, wave, size, diagonal, latest, cost):
            continue
        reach = latest + match_run(query, latest, truth, latest + diagonal, record.end - latest)
        lags = front.score + reach - front.hi < best_score - _LAG
        if lags and (reach == latest or (reach <= front.hi and start == front.switch_floor)):
            continue  # it leads nowhere, or only back to where the front came from
        earliest = latest - match_run(
            query, 1 - latest, truth, 1 - latest - diagonal, latest - earliest
        )
        new = _follow(fronts, used, parent, SWITCH, diagonal, earliest, reach)
        new.cost, new.switch_floor = cost, start + shift
        # Inside the block itself both haplotypes' bases are the same columns, so cut there if it
        # can.
        low = max(earliest, min(start - front.diagonal, latest))
        high = min(latest, max(end - front.diagonal, earliest))
        new.cut = (low + high) // 2
        size, used = _offer(fronts, wave, size, used)
    return size, used


@helper
def _pass_non_bases(
    record: Record, target: Target, fronts: Rows, wave: Ints, size: int, used: int, parent: int
) -> tuple[int, int]:
    """Offer the run beyond a few Ns, or beyond the origin of a circle."""
    query, truth, front = record.bases, target.bases, fronts[parent]
    q, diagonal, link = front.hi, front.diagonal, UNCALLED
    if base_at(truth, q + diagonal) == SEPARATOR:
        own, _ = locate(target, q + diagonal - 1)
        if not target.circular[own.sequence]:
            return size, used
        start, end = strand_range(target, q + diagonal - 1)
        diagonal, link = diagonal - (end - start), SWITCH
    else:
        while q < min(record.end, front.hi + GAP_NS):
            theirs = base_at(truth, q + diagonal)
            if theirs == SEPARATOR or (theirs != N and base_at(query, q) != N):
                break
            q += 1
        if q in (front.hi, front.hi + GAP_NS, record.end):
            return size, used  # no N after all, a whole gap, or nothing beyond
    reach = q + match_run(query, q, truth, q + diagonal, record.end - q)
    new = _follow(fronts, used, parent, link, diagonal, q, reach)
    if link == SWITCH:  # past the origin, the crossovers start again
        new.switch_floor = NO_CROSSOVER if front.switch_floor == NO_CROSSOVER else ANY_CROSSOVER
    else:
        new.last_edit, new.weak = q, False
    return _offer(fronts, wave, size, used)


@helper
def _close(
    record: Record, target: Target, fronts: Rows, wave: Ints, size: int, used: int
) -> tuple[int, int]:
    """Add to a wave all that it reaches with no edit, and drop the fronts that lag.

    A free move leads to a new front, which may have free moves of its own. So the open front that
    has come least far is closed each time, until none is open.
    """
    while True:
        best, nearest = _LONG_AGO, -1
        for slot in range(size):
            best = max(best, fronts[wave[slot]].score)
        for slot in range(size - 1, -1, -1):
            front = fronts[wave[slot]]
            if front.closed and front.score < best - _LAG:
                size -= 1
                wave[slot] = wave[size]
            elif not front.closed and (nearest < 0 or front.hi < fronts[nearest].hi):
                nearest = wave[slot]
        if nearest < 0 or used >= _FULL:
            return size, used
        fronts[nearest].closed = True
        q, diagonal = fronts[nearest].hi, fronts[nearest].diagonal
        if q == record.end:
            continue
        if len(target.crossovers):
            size, used = _change_haplotype(record, target, fronts, wave, size, used, nearest, best)
        theirs = base_at(target.bases, q + diagonal)
        if theirs in (N, SEPARATOR) or base_at(record.bases, q) == N:
            size, used = _pass_non_bases(record, target, fronts, wave, size, used, nearest)


@helper
def _run_on_either(query: Bases, q: int, truth: Bases, p: int, shift: int, limit: int) -> int:
    """Like `match_run`, but on over SNPs at which the base `shift` further on matches."""
    run = match_run(query, q, truth, p, limit)
    while shift and run < limit and base_at(truth, p + run) != SEPARATOR:
        if not match_run(query, q + run, truth, p + run + shift, 1):
            break
        run += 1 + match_run(query, q + run + 1, truth, p + run + 1, limit - run - 1)
    return run


@helper
def _edit(
    record: Record,
    target: Target,
    fronts: Rows,
    wave: Ints,
    size: int,
    used: int,
    parent: int,
    with_indels: bool,
) -> tuple[int, int]:
    """Offer what one more edit reaches from the end of a front."""
    query, truth, front = record.bases, target.bases, fronts[parent]
    q, p = front.hi, front.hi + front.diagonal
    solid = q - front.last_edit >= rules.SOLID
    if front.weak and not solid:
        return size, used  # edits this dense are left to the gapped aligner
    start, end = strand_range(target, p - 1 if base_at(truth, p) == SEPARATOR else p)
    reach = q
    if p < end and base_at(truth, p) != N and base_at(query, q) != N:
        reach = q + 1 + match_run(query, q + 1, truth, p + 1, record.end - q - 1)
        new = _follow(fronts, used, parent, SUBSTITUTION, front.diagonal, q + 1, reach)
        new.edits, new.score = front.edits + 1, new.score - _EDIT_PENALTY
        new.last_edit, new.weak = q + 1, not solid
        size, used = _offer(fronts, wave, size, used)
    if not with_indels:
        return size, used
    if front.link == SWITCH and front.lo == front.hi:
        return size, used  # an indel here would have no base of its haplotype before it
    is_plain = reach - q > _PLAIN_SUBSTITUTION
    # The matches that prove an indel may cross a SNP, so the other haplotype is consulted too.
    shift = other_room = 0
    own, other = locate(target, min(p, end - 1))
    if other.position:
        _, other_end = strand_range(target, other.position)
        shift, other_room = other.position - own.position, other_end - other.position - 1
    for indel in range(2, 2 * rules.SMALL_INDEL):  # the smallest first, and a deletion first
        length, is_insertion = indel >> 1, indel & 1
        at, there = (q + length, p) if is_insertion else (q, p + length)
        if at >= record.end or there >= end:
            continue
        if is_plain and word_at(query, at) != word_at(truth, there):
            continue
        if not base_at(query, at) & base_at(truth, there):
            continue
        # In a tandem repeat the indel could lie further back, and the matches there count too.
        room = min(_INDEL_PROOF, at - record.begin, there - start)
        behind = match_run(query, 1 - at, truth, 1 - there, room)
        limit = min(_INDEL_PROOF - behind, record.end - at)
        usable_shift = shift if there - p + limit < other_room else 0
        ahead = _run_on_either(query, at, truth, there, usable_shift, limit)
        if ahead < limit:
            continue
        # At the record's end fewer matches must do. Chance gives n of them after one indel in 4ⁿ,
        # so the indel must be among the first few that are tried.
        matches = behind + ahead
        if matches < _INDEL_PROOF and length > min(4**matches // 4, _INDEL_PER_END_MATCH * matches):
            continue
        cost = front.cost + size_cost(length)
        if _is_known(fronts, wave, size, there - at, at, cost):
            continue
        reach = at + match_run(query, at, truth, there, record.end - at)
        if reach > at:
            new = _follow(fronts, used, parent, INDEL, there - at, at, reach)
            new.edits, new.score, new.cost = front.edits + 1, new.score - _EDIT_PENALTY, cost
            new.last_edit, new.weak = _LONG_AGO, False
            size, used = _offer(fronts, wave, size, used)
    return size, used


@helper
def _commit(fronts: Rows, last: int, pool: Rows, count: int) -> int:
    """Write the path to a front over the pool's last run, which is the path's first."""
    number = last
    while number:
        count, number = count + 1, fronts[number].parent
    row, number, hi = count - 1, last, fronts[last].hi
    while number:
        front, run = fronts[number], pool[row]
        # The run starts at its cut, but keeps at least one base if the front has one to give.
        run.lo, run.hi = min(front.cut, max(hi - 1, front.lo), hi), hi
        run.diagonal, run.link = front.diagonal, front.link
        row, number = row - 1, front.parent
        hi = run.lo if run.link == SWITCH else fronts[number].hi
    pool[row].hi = hi
    return count


@helper
def _is_among_best(fronts: Rows, wave: Ints, size: int, slot: int) -> bool:
    """Whether a front is one of its wave's best _INDEL_FRONTS. Of equals, the first listed are."""
    if size <= _INDEL_FRONTS:
        return True
    ahead, front = 0, fronts[wave[slot]]
    for other in range(size):
        rival = fronts[wave[other]]
        ahead += _is_better(rival, front) or (other < slot and not _is_better(front, rival))
    return ahead < _INDEL_FRONTS


@helper
def _settled(fronts: Rows, best: int, allowance: int, is_full: bool) -> int:
    """Where a walk pauses: a few edits short of its best front, since those may yet be undone.

    If that would be no progress at all, it is the best front itself.
    """
    settled = best
    for _ in range(_LOOK_AHEAD if is_full else 0):
        settled = fronts[settled].parent if settled else 0
    while fronts[settled].edits > allowance:
        settled = fronts[settled].parent
    return settled if fronts[settled].hi > fronts[0].hi else best


@helper
def walk(
    record: Record,
    target: Target,
    fronts: Rows,
    waves: Ints,
    pool: Rows,
    count: int,
    switch_floor: int,
    edit_limits: tuple[int, int],
) -> tuple[int, int, bool]:
    """Walk on from the pool's last run, and append its runs.

    `edit_limits` are the edits after which it pauses, and those after which it gives up.
    Returns the new count of runs, the switch floor to go on with, and whether it only paused.
    """
    root, run, (allowance, most_edits) = fronts[0], pool[count - 1], edit_limits
    root.lo, root.diagonal, root.switch_floor, root.last_edit = (
        run.lo,
        run.diagonal,
        switch_floor,
        _LONG_AGO,
    )
    root.link = run.link
    root.edits = root.score = root.cost = root.weak = root.closed = 0
    p = run.hi + run.diagonal
    root.hi = run.hi + match_run(record.bases, run.hi, target.bases, p, record.end - run.hi)
    wave, following = waves[0], waves[1]
    wave[0], size, used, edits = 0, 1, 1, 0
    best = 0  # the best front so far that ends on a solid match, where the walk may stop
    while size:
        size, used = _close(record, target, fronts, wave, size, used)
        finished, leading = -1, _LONG_AGO
        for slot in range(size):
            front = fronts[wave[slot]]
            leading = max(leading, front.score)
            if front.hi == record.end and (finished < 0 or front.cost < fronts[finished].cost):
                finished = wave[slot]
            if front.hi - front.last_edit >= rules.SOLID and _is_better(front, fronts[best]):
                best = wave[slot]
        if finished >= 0:
            return _commit(fronts, finished, pool, count), switch_floor, False
        if leading < fronts[best].score - _LAG or edits == most_edits:
            break
        if used >= _FULL or edits == allowance + _LOOK_AHEAD:
            settled = _settled(fronts, best, allowance, used >= _FULL)
            paused = fronts[settled].hi > root.hi
            return _commit(fronts, settled, pool, count), fronts[settled].switch_floor, paused
        previous, size, edits = size, 0, edits + 1
        for slot in range(previous):
            parent, with_indels = wave[slot], _is_among_best(fronts, wave, previous, slot)
            size, used = _edit(record, target, fronts, following, size, used, parent, with_indels)
        wave, following = following, wave
    return _commit(fronts, best, pool, count), fronts[best].switch_floor, False
