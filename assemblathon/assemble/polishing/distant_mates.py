"""Place reads by their distant mates alone, however common their own sequence is.

A read from inside a repeat may fit another copy better than the place that it came from, if the
assembly has the wrong bases there. Its mate, thousands of bases off, still knows that place.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from assemblathon.reads.graded import Reads
from assemblathon.reads.inserts import DISTANT, Mode
from assemblathon.reads.mapper import ALIGNMENT, Mapper, Policy, are_concordant, pair_windows
from assemblathon.reads.xdrop import SAME_GENOME, extend_seed
from assemblathon.sequence.arrays import Ids
from assemblathon.sequence.encodings import TwoBit
from assemblathon.sequence.kmers import BASE_BITS
from assemblathon.sequence.strands import Strands, owner_of
from assemblathon.support.hashing import golden_bits
from assemblathon.support.jit import helper, lean_kernel, signed
from assemblathon.support.machine import load_word

_WORD = 8  # bases: one machine word, and short enough to fit between a repeat's differences
_TABLE_BITS = 12  # slots for a read's dozen words, so that few share one

# Tuned on our own simulator.
_SDS = 3.5  # of the insert, that are scanned
_MAX_TRIES = 100  # more hits than this mean a tandem repeat
_SCORING = SAME_GENOME._replace(drop=45)  # a repeat's wrong bases come in clusters, to be crossed
_LEAST_SHARE = 0.7  # of a read that must align


@helper
def _scan(
    text: TwoBit,
    policy: Policy,
    reads: Reads,
    read: int,
    low: int,
    high: int,
    table: Ids,
    best: Any,
) -> None:
    """Fill in a read's best alignment in `text[low:high]`. It is the read that is indexed here, as
    the mapper's index leaves out the seeds of common repeats."""
    start, end = reads.bounds[read], reads.bounds[read + 1]
    for q in range(start, end - _WORD + 1, _WORD):
        table[golden_bits(load_word(reads.text, q) & BASE_BITS, _TABLE_BITS)] = q
    second = tries = 0
    for p in range(low, high - _WORD):
        word = load_word(text, p)
        q = signed(table[golden_bits(word, _TABLE_BITS)])
        # The table is never cleared, so a slot may hold a word of an earlier read.
        if not start <= q < end or load_word(reads.text, q) & BASE_BITS != word:
            continue
        if best.score and p - (q - start) == best.origin:
            continue
        tries += 1
        if tries > _MAX_TRIES:
            return
        before, after = min(q - start, p - low), min(end - q, high - p)
        left, right, score = extend_seed(reads.text, q, text, p, before, after, policy.scoring)
        second = max(second, min(score, best.score))
        if score > best.score:
            best.origin, best.score = p - (q - start), score
            best.first, best.last = q - start - left, q - start + right
    long = best.last - best.first >= _LEAST_SHARE * (end - start)
    best.sure = long and best.score - second >= policy.margin


@lean_kernel
def _place(
    strands: Strands,
    policy: Policy,
    reads: Reads,
    alone: np.ndarray,
    windows: np.ndarray,
    scanned: tuple[int, int],
    table: Ids,
    alignments: np.ndarray,
) -> None:
    """`windows` has the distances of each mode, and `scanned` the likelier ones of the first."""
    size, (nearest, furthest) = len(strands.text), scanned
    for read in range(len(alignments)):
        own, mate = alone[read], alone[read ^ 1]
        if not mate.sure or are_concordant(size, own, mate, windows[1:]):
            continue  # an inward contaminant's mate is not distant
        if are_concordant(size, own, mate, windows[:1]):
            alignments[read] = own
            continue
        record = len(strands.starts) - 1 - owner_of(strands, mate.origin + mate.first)
        opposite, length = size - mate.origin, reads.bounds[read + 1] - reads.bounds[read]
        low = max(opposite - furthest, strands.starts[record])
        high = min(opposite - nearest + length, strands.ends[record])
        _scan(strands.text, policy, reads, read, low, high, table, alignments[read])


def place_by_distant_mates(
    mapper: Mapper, reads: Reads, alone: np.ndarray, modes: Sequence[Mode]
) -> np.ndarray:
    """An alignment for each read, or none at all if the library's mates are not distant.

    `alone` has their alignments as single reads. A read is sure here only where its mate says.
    """
    if not modes or modes[0].insert <= DISTANT:
        return alone[:0]
    alignments, table = np.zeros(len(alone), ALIGNMENT), np.zeros(1 << _TABLE_BITS, np.int32)
    policy, windows = mapper.policy._replace(scoring=_SCORING), pair_windows(modes)
    _place(mapper.strands, policy, reads, alone, windows, modes[0].window(_SDS), table, alignments)
    return alignments
