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
def _alleles(target: Target, position: int) -> int:
    """The bases of a column on either haplotype, as one code."""
    code = base_at(target.bases, position) % N  # an N, like a separator, stands for no base here
    if not code:
        return 0
    other = locate(target, position)[1].position
    return code | base_at(target.bases, other) % N if other else code


@helper
def _is_inside(target: Target, position: int) -> bool:
    return base_at(target.bases, position) != SEPARATOR


@lean_kernel
def settle_joins(query: Bases, target: Target, joins: np.ndarray) -> None:
    """Put each join's sides in the truth's order, and the left one as low as it will go."""
    for join in joins:
        left, right, q, inserted = join.left, join.right, join.q, join.inserted
        if abs(left) > abs(right):
            left, right, q = -right, -left, 1 - q - inserted
        while inserted and base_at(query, q) & _alleles(target, left + 1):
            left, q, inserted = left + 1, q + 1, inserted - 1
        while inserted and base_at(query, q + inserted - 1) & _alleles(target, right - 1):
            right, inserted = right - 1, inserted - 1
        for _ in range(0 if inserted else LONGEST_SLIDE):
            step = -1 if left > 0 else 1
            shared = _alleles(target, left + max(step, 0)) & _alleles(target, right + min(step, 0))
            if not (
                shared and _is_inside(target, left + step) and _is_inside(target, right + step)
            ):
                break
            left, right, q = left + step, right + step, q + step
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
