"""Gapless X-drop extension: lengthen an alignment until its score falls too far below its best."""

from typing import NamedTuple

from assemblathon.reads.graded import MISMATCH_PENALTY
from assemblathon.sequence.encodings import (
    DOUBTFUL,
    FAIR,
    GOOD,
    GRADE_SHIFT,
    POOR,
    UNKNOWN,
    Graded,
    TwoBit,
)
from assemblathon.sequence.strands import same_run
from assemblathon.support.jit import helper, signed


class Scoring(NamedTuple):
    """A match earns 1."""

    penalties: tuple[int, int, int, int]
    """What a mismatch costs at each grade of the read's base."""
    drop: int
    """An extension ends where its score has fallen further than this from its best."""
    end_bonus: int = 0
    """An extension that runs to its limit is preferred to a shorter one by so much."""
    stops_at_unknown: bool = False
    """Whether an unknown base of the text is a limit. If not, it is a mismatch."""


# Both were tuned on our own simulator.
SAME_GENOME = Scoring(MISMATCH_PENALTY, drop=20)
"""For reads on their own assembly. It crosses two good mismatches in a row, but not three."""
RELATED_GENOME = Scoring((1, 2, 4, 5), drop=18, end_bonus=6, stops_at_unknown=True)
"""Where even a good mismatch may be true. The bonus carries a read over one near its end."""


class GaplessFit(NamedTuple):
    length: int
    score: int
    """Of the best extension."""
    scanned: int
    final_score: int
    """Where the comparison stopped, for a caller that goes on in another piece of text."""


@helper
def by_grade(values: tuple[int, int, int, int], graded: int) -> int:
    """The value, under 256, for a graded base. To index the tuple would be to branch on the grade,
    which cannot be predicted."""
    packed = values[DOUBTFUL] | values[POOR] << 8 | values[FAIR] << 16 | values[GOOD] << 24
    return packed >> 8 * signed(graded >> GRADE_SHIFT) & 0xFF


@helper
def extend_gapless(
    query: Graded, q: int, text: TwoBit, p: int, limit: int, scoring: Scoring, score: int
) -> GaplessFit:
    """Extend rightwards from `query[q]` and `text[p]` by at most `limit` bases.

    `score` is 0, or how far an extension that goes on here already lies below its best.
    """
    done = length = best = 0
    while score >= best - scoring.drop:
        run = same_run(query, q + done, text, p + done, limit - done)
        done, score = done + run, score + run
        at_limit = done == limit or (scoring.stops_at_unknown and text[p + done] >= UNKNOWN)
        if score + scoring.end_bonus * at_limit > best:
            length, best = done, score
        if at_limit:
            break
        score -= by_grade(scoring.penalties, query[q + done])
        done += 1
    return GaplessFit(length, best, done, score)


@helper
def extend_seed(
    query: Graded, q: int, text: TwoBit, p: int, before: int, after: int, scoring: Scoring
) -> tuple[int, int, int]:
    """Extend both ways in two mirrored texts. Returns the bases to each side, and their score."""
    left = extend_gapless(query, len(query) - q, text, len(text) - p, before, scoring, 0)
    right = extend_gapless(query, q, text, p, after, scoring, 0)
    return left.length, right.length, left.score + right.score


for _hot in (extend_gapless, extend_seed):  # to pass their arguments takes as long as the work
    getattr(_hot, "targetoptions", {})["forceinline"] = True
