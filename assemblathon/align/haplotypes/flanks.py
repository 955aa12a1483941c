"""Find the short blocks that lie between two close variants.

A thread reads two long indels, with a few bases between them, as one. Those bases are too few for
any seed, so every pair of places beside a block's end is tried.
"""

import math

from assemblathon.align.haplotypes.drafts import DraftBlocks, RangePairs
from assemblathon.sequence.codes import Bases
from assemblathon.sequence.words import match_run
from assemblathon.support.jit import lean_kernel

# Set on our own simulator.
SHORTEST = 8  # bases; a shorter match could be significant only within a few bases of the block
_REACH = 500  # bases on each haplotype; the time grows with its square
_LEAST_BITS = 12  # chance gives such a match, so near, in one of 2**12 places


@lean_kernel
def _best_matches(bases: Bases, flanks: RangePairs, matches: DraftBlocks) -> None:
    for number in range(len(flanks.q)):
        q, p, best = flanks.q[number], flanks.p[number], float(_LEAST_BITS)
        rows, columns = min(flanks.q_length[number], _REACH), min(flanks.p_length[number], _REACH)
        for row in range(rows - SHORTEST + 1):
            for column in range(columns - SHORTEST + 1):
                room = min(rows - row, columns - column)
                length = match_run(bases, q + row, bases, p + column, room)
                if length < SHORTEST:
                    continue
                # Each base is 2 bits of evidence, less the places that lie at least as near.
                bits = 2 * length - math.log2((row + 1) * (column + 1))
                if bits > best:
                    best = bits
                    matches.q[number], matches.p[number] = q + row, p + column
                    matches.length[number] = length


def match_flanks(bases: Bases, flanks: RangePairs) -> DraftBlocks:
    """The most significant exact match near the start of each pair of ranges, if it has one."""
    matches = DraftBlocks.blank(len(flanks.q))
    _best_matches(bases, flanks, matches)
    return matches.take(matches.length > 0)
