"""Grow a seed along its diagonal, for as long as it fits and its allowance of mismatches lasts.

In a satellite, a wrong diagonal fits nearly as well as the right one, all the way along. Without
the allowance the walk would never anchor again there, and its time would be quadratic.
"""

from assemblathon.align.extend import extend
from assemblathon.align.genome import Target
from assemblathon.align.homology import locate
from assemblathon.sequence.codes import SEPARATOR, Bases
from assemblathon.sequence.words import base_at, compatible_run
from assemblathon.support.jit import helper

ALLOWANCE = 24
_PENALTY = 3
_STEP = 1024


@helper
def run_on_either(query: Bases, q: int, target: Target, p: int, limit: int) -> int:
    """Like `compatible_run`, but on past each SNP at which the query has the other allele."""
    run = compatible_run(query, q, target.bases, p, limit)
    while run < limit and base_at(target.bases, p + run) != SEPARATOR:
        other = locate(target, p + run)[1][0]
        if other == 0 or not base_at(query, q + run) & base_at(target.bases, other):
            break
        run += 1 + compatible_run(query, q + run + 1, target.bases, p + run + 1, limit - run - 1)
    return run


@helper
def grow(
    query: Bases, q: int, target: Target, p: int, limit: int, allowance: int
) -> tuple[int, bool]:
    """The length gained, and whether it ended because the allowance was spent.

    Only mismatches with both haplotypes count against the allowance.
    """
    length = 0
    while allowance > 0:
        step = min(_STEP, limit - length)
        end = length + extend(query, q + length, target.bases, p + length, step, _PENALTY)
        if end - length < _STEP // 2:
            return end, False
        while length < end:
            length += run_on_either(query, q + length, target, p + length, end - length) + 1
            allowance -= length <= end
        length = end
    return length, True
