"""Gapless X-drop extension: follow one diagonal through mismatches."""

from assemblathon.align.rules import FREE_STRETCH
from assemblathon.sequence.codes import GAP_NS, SEPARATOR, Bases, N
from assemblathon.sequence.words import base_at, match_run
from assemblathon.support.jit import helper

_X_DROP_MISMATCHES = FREE_STRETCH + 1  # so that any stretch that stays in its block is crossed


@helper
def extend(query: Bases, q: int, truth: Bases, p: int, limit: int, penalty: int) -> int:
    """The length, at most `limit`, of the best gapless extension from `q` and `p` on.

    A match scores 1, a mismatch `-penalty` and an N nothing; of equal scores the longest wins.
    The search ends at a gap, at the truth sequence's end, or at the X-drop.
    """
    at = score = best = length = uncalled = 0
    while at < limit and score > best - _X_DROP_MISMATCHES * penalty and uncalled < GAP_NS:
        run = match_run(query, q + at, truth, p + at, limit - at)
        if run:
            at += run
            score += run
            uncalled = 0
            if score >= best:
                best, length = score, at
        if at == limit or base_at(truth, p + at) == SEPARATOR:
            break
        if base_at(query, q + at) == N or base_at(truth, p + at) == N:
            uncalled += 1
        else:
            score -= penalty
            uncalled = 0
        at += 1
    return length
