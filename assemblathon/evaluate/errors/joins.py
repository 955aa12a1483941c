"""Joins in one form each, and the repeat that their two sides share.

A join is its `left` side, the last column before it, and its `right` side, the first after. Both
are signed. Read from the other strand it is `(-right, -left)`, and where the sides share some
bases, it can be put anywhere among them.
"""

import numpy as np

from assemblathon.align.rules import SMALL_INDEL
from assemblathon.align.skips import locate
from assemblathon.evaluate.indels import LONGEST_SLIDE
from assemblathon.sequence.codes import SEPARATOR, Bases, Ints, N
from assemblathon.sequence.words import base_at, match_run
from assemblathon.support.jit import helper, lean_kernel
from assemblathon.truth.genome import Target, strand_range

JOIN = np.dtype([(name, np.int64) for name in ("left", "right", "q", "inserted")])
"""The assembly has `inserted` bases of its own between the sides, from the signed `q` on."""
SHARED = np.dtype([(name, np.int64) for name in ("before", "after", "matches")])
"""How far the left side's copy of a repeat reaches on each side of the join."""

_LONGEST_REPEAT = 100_000  # bounds the work for each join
_MISMATCH, _INDEL, _X_DROP = 3, 6, 40
"""Against 1 for a match, so that an alignment runs on down to about 80% identity."""
_BACK_IN_STEP = 12
"""Matching bases after an indel. Among a hundred offsets, chance gives so many once in 170,000."""


@helper
def alleles_at(target: Target, position: int) -> int:
    """The bases of a column on either haplotype, as one code."""
    code = base_at(target.bases, position) % N  # an N, like a separator, stands for no base here
    if not code:
        return 0
    other = locate(target, position)[1].position
    return code | base_at(target.bases, other) % N if other else code


@helper
def stepped(target: Target, position: int, step: int) -> int:
    """A signed position's neighbour: round the origin of a circle, or past the end of a line."""
    if base_at(target.bases, position + step) == SEPARATOR:
        sequence = locate(target, position)[0].sequence
        if target.circular[sequence]:
            return position + step * (1 - target.ends[sequence] + target.starts[sequence])
    return position + step


@helper
def _lower_first(left: int, right: int) -> tuple[int, int]:
    return min(abs(left), abs(right)), max(abs(left), abs(right))


@helper
def _lowest_form(target: Target, left: int, right: int, q: int) -> tuple[int, int, int]:
    """Of all the places for a join among the bases that its sides share, that with the lowest side.

    Both ways are tried, since the lowest may lie past a circle's origin, or be the other side.
    """
    best = left, right, q
    for step in (-1, 1):
        one, other = left, right
        for moved in range(1, LONGEST_SLIDE + 1):
            next_one, next_other = stepped(target, one, step), stepped(target, other, step)
            given, taken = (next_one, other) if step > 0 else (one, next_other)
            if not alleles_at(target, given) & alleles_at(target, taken):
                break
            if SEPARATOR in (base_at(target.bases, next_one), base_at(target.bases, next_other)):
                break
            one, other = next_one, next_other
            if _lower_first(one, other) < _lower_first(best[0], best[1]):
                best = one, other, q + step * moved
    return best


@lean_kernel
def settle_joins(query: Bases, target: Target, joins: np.ndarray) -> None:
    """Put each join's sides in the truth's order, and the left one as low as it will go."""
    for join in joins:
        left, right, q, inserted = join.left, join.right, join.q, join.inserted
        if abs(left) > abs(right):
            left, right, q = -right, -left, 1 - q - inserted
        while inserted and base_at(query, q) & alleles_at(target, stepped(target, left, 1)):
            left, q, inserted = stepped(target, left, 1), q + 1, inserted - 1
        while inserted and base_at(query, q + inserted - 1) & alleles_at(
            target, stepped(target, right, -1)
        ):
            right, inserted = stepped(target, right, -1), inserted - 1
        if not inserted:
            left, right, q = _lowest_form(target, left, right, q)
        if abs(left) > abs(right):
            left, right, q = -right, -left, 1 - q - inserted
        join.left, join.right, join.q, join.inserted = left, right, q, inserted


@helper
def _indel_to_realign(bases: Bases, one: int, end: int, other: int) -> int:
    """The fewest bases to pass over in `one`, or as a negative number in `other`; 0 if none do."""
    for size in range(1, min(SMALL_INDEL, end - one - _BACK_IN_STEP)):
        if base_at(bases, other + size) == SEPARATOR:
            break
        if match_run(bases, one + size, bases, other, _BACK_IN_STEP) == _BACK_IN_STEP:
            return size
        if match_run(bases, one, bases, other + size, _BACK_IN_STEP) == _BACK_IN_STEP:
            return -size
    return 0


@helper
def _extend(bases: Bases, first: int, end: int, other: int) -> tuple[int, int]:
    """A greedy X-drop extension. Gives its length within `[first, end)`, and its matches."""
    one, score, matches, best, reach, best_matches = first, 0, 0, 0, 0, 0
    while score > best - _X_DROP and one < end:
        run = match_run(bases, one, bases, other, end - one)
        one, other, score, matches = one + run, other + run, score + run, matches + run
        if score > best:
            best, reach, best_matches = score, one - first, matches
        if one == end or base_at(bases, other) == SEPARATOR:
            break
        ahead = match_run(bases, one + 1, bases, other + 1, min(_BACK_IN_STEP, end - one - 1))
        size = 0 if ahead > _BACK_IN_STEP // 2 else _indel_to_realign(bases, one, end, other)
        if size:
            one, other, score = one + max(size, 0), other + max(-size, 0), score - _INDEL
        else:
            one, other, score = one + 1, other + 1, score - _MISMATCH
    return reach, best_matches


@lean_kernel
def shared_repeats(target: Target, lefts: Ints, rights: Ints, shared: np.ndarray) -> None:
    """Align the truth round each left side with the truth round its right side."""
    for row in range(len(lefts)):
        repeat, left, right = shared[row], lefts[row], rights[row]
        low, high = strand_range(target, left)
        low, high = max(low, left - _LONGEST_REPEAT), min(high, left + _LONGEST_REPEAT)
        repeat.after, later = _extend(target.bases, left + 1, high, right)
        repeat.before, earlier = _extend(target.bases, -left, 1 - low, 1 - right)
        repeat.matches = earlier + later
