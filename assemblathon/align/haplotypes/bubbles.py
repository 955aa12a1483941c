"""Align the two alleles of each bubble, which is what lies between two neighbouring blocks.

Where variants lie close together, a thread reads them all as one replacement. Both ends of a bubble
are known, so a global alignment can find the columns inside it.
"""

import numpy as np

from assemblathon.align import gapped
from assemblathon.align.haplotypes.drafts import DraftBlocks, RangePairs
from assemblathon.align.rules import FREE_STRETCH
from assemblathon.sequence.codes import Bases, N
from assemblathon.sequence.words import base_at
from assemblathon.support.jit import lean_kernel

_MAX_SHORTER = 200
"""Longer alleles hold a seed if they are related, and the thread has found it. Tuned on our own
simulator."""
_RELATED_PERCENT = 75  # unrelated bases, aligned with gaps, reach about 55


@lean_kernel
def _align_all(
    bases: Bases, bubbles: RangePairs, table: gapped.GappedTable, found: DraftBlocks
) -> int:
    """Write the blocks of the bubbles whose alleles are related and have no N, and count them."""
    count = 0
    for number in range(len(bubbles.q)):
        q, p = bubbles.q[number], bubbles.p[number]
        rows, columns = bubbles.q_length[number], bubbles.p_length[number]
        gapped.fill(bases, q, rows, bases, p, columns, gapped.NO_DROP, gapped.NO_STOP, table)
        first, paired, matches, uncalled = count, 0, 0, False
        for segment in table.segments[: gapped.trace_back(table, rows, columns)]:
            at, there = q + segment.row, p + segment.column
            found.q[count], found.p[count], found.length[count] = at, there, segment.length
            count, paired = count + 1, paired + segment.length
            for step in range(segment.length):
                ours, theirs = base_at(bases, at + step), base_at(bases, there + step)
                matches += ours & theirs != 0
                uncalled |= ours == N or theirs == N
        if uncalled or (paired > FREE_STRETCH and 100 * matches < _RELATED_PERCENT * paired):
            count = first
    return count


def _aligned(bases: Bases, bubbles: RangePairs) -> DraftBlocks:
    found = DraftBlocks.blank(int(bubbles.q_length.sum()))
    return found.take(slice(_align_all(bases, bubbles, gapped.gapped_table(), found)))


def align_bubbles(bases: Bases, bubbles: RangePairs) -> DraftBlocks:
    """The blocks inside those bubbles that fit the gapped aligner's table."""
    q, q_length, p, p_length = bubbles
    shorter, longer = np.minimum(q_length, p_length), np.maximum(q_length, p_length)
    small = (shorter > 0) & (shorter <= _MAX_SHORTER) & (longer <= gapped.MAX_COLUMNS)
    small[small] = (shorter[small] + 1) * (longer[small] + 1) <= gapped.MAX_CELLS
    # The table has room for more columns than rows, so the shorter allele gives the rows.
    plain = _aligned(bases, bubbles.take(small & (q_length <= p_length)))
    swapped = RangePairs(p, p_length, q, q_length).take(small & (q_length > p_length))
    other = _aligned(bases, swapped)
    return DraftBlocks.concatenate(plain, DraftBlocks(other.p, other.q, other.length))
