"""Align the two alleles between neighbouring blocks, where variants lie too close for a thread."""

import numpy as np

from assemblathon.align import gapped
from assemblathon.align.rules import FREE_STRETCH
from assemblathon.sequence.codes import Bases, Ints, N
from assemblathon.sequence.words import base_at
from assemblathon.support.jit import lean_kernel

_MAX_SHORTER = 200  # longer alleles hold a seed if they are related, and the thread has found it
_RELATED_PERCENT = 75  # unrelated bases, aligned with gaps, reach about 55


@lean_kernel
def _align_all(bases: Bases, bubbles: Ints, table: gapped.GappedTable, pairs: Ints) -> int:
    count = 0
    for number in range(len(bubbles)):
        q, rows, p, columns = bubbles[number]
        gapped.fill(bases, q, rows, bases, p, columns, gapped.NO_DROP, gapped.NO_STOP, table)
        first, matches, uncalled = count, 0, False
        for stretch in range(gapped.trace_back(table, rows, columns)):
            row, column, length = table.stretches[stretch]
            for step in range(length):
                pairs[count, 0], pairs[count, 1] = q + row + step, p + column + step
                ours, theirs = base_at(bases, pairs[count, 0]), base_at(bases, pairs[count, 1])
                matches += ours & theirs != 0
                uncalled |= ours == N or theirs == N
                count += 1
        paired = count - first
        if uncalled or (paired > FREE_STRETCH and 100 * matches < _RELATED_PERCENT * paired):
            count = first
    return count


def align_bubbles(
    bases: Bases, q: Ints, q_length: Ints, p: Ints, p_length: Ints
) -> tuple[Ints, Ints]:
    """The pairs of signed positions that are homologous, within small pairs of alleles."""
    shorter, longer = np.minimum(q_length, p_length), np.maximum(q_length, p_length)
    small = (shorter > 0) & (shorter <= _MAX_SHORTER) & (longer <= gapped.MAX_COLUMNS)
    small[small] = (shorter[small] + 1) * (longer[small] + 1) <= gapped.MAX_CELLS
    # The table has room for more columns than rows, so the shorter allele gives the rows.
    found = []
    for swapped in (False, True):
        sides = (p, p_length, q, q_length) if swapped else (q, q_length, p, p_length)
        chosen = small & ((q_length > p_length) == swapped)
        pairs = np.empty((shorter[chosen].sum(), 2), dtype=np.int64)
        count = _align_all(bases, np.column_stack(sides)[chosen], gapped.gapped_table(), pairs)
        found.append(pairs[:count, ::-1] if swapped else pairs[:count])
    more_q, more_p = np.concatenate(found).T
    return more_q, more_p
