"""Align the two alleles between neighbouring blocks, where variants lie too close for a thread."""

import numpy as np

from assemblathon.align.rules import FREE_STRETCH
from assemblathon.sequence.codes import Bases, Ints, N
from assemblathon.sequence.words import base_at
from assemblathon.support.jit import helper, lean_kernel

_MISMATCH, _OPEN, _EXTEND = 4, 9, 1
_MAX_SHORTER, _MAX_CELLS = 200, 1 << 20
_PAIRED, _FIRST_ONLY, _SECOND_ONLY = range(3)
_NEVER = 1 << 28


@helper
def _step_cost(before: int, state: int) -> int:
    return 0 if state == _PAIRED else _EXTEND + (_OPEN if before != state else 0)


@helper
def _cheapest(costs: np.ndarray, cell: int, state: int) -> tuple[int, int]:
    """The least cost of going from a cell into a state, and the state that it comes from."""
    least, best = _NEVER, 0
    for before in range(3):
        cost = costs[cell, before] + _step_cost(before, state)
        if cost < least:
            least, best = cost, before
    return least, best


@helper
def _fill(bases: Bases, q: int, rows: int, p: int, columns: int, costs: np.ndarray) -> None:
    """Gotoh's table for a global alignment with affine gaps."""
    width = columns + 1
    for cell in range((rows + 1) * width):
        row, column = divmod(cell, width)
        for state, back, allowed in (
            (_PAIRED, width + 1, row > 0 and column > 0),
            (_FIRST_ONLY, width, row > 0),
            (_SECOND_ONLY, 1, column > 0),
        ):
            costs[cell, state] = _cheapest(costs, cell - back, state)[0] if allowed else _NEVER
        if cell == 0:
            costs[cell, _PAIRED] = 0
        elif row and column and not base_at(bases, q + row - 1) & base_at(bases, p + column - 1):
            costs[cell, _PAIRED] += _MISMATCH


@lean_kernel
def _align_all(bases: Bases, bubbles: Ints, costs: np.ndarray, pairs: Ints) -> int:
    count = 0
    for number in range(len(bubbles)):
        q, row, p, column = bubbles[number]
        _fill(bases, q, row, p, column, costs)
        width, first, matches = column + 1, count, 0
        state, uncalled = _PAIRED, False
        while row or column:
            state = _cheapest(costs, row * width + column, state)[1]
            row -= state != _SECOND_ONLY
            column -= state != _FIRST_ONLY
            if state == _PAIRED:
                ours, theirs = base_at(bases, q + row), base_at(bases, p + column)
                matches += ours & theirs != 0
                uncalled |= ours == N or theirs == N
                pairs[count, 0], pairs[count, 1] = q + row, p + column
                count += 1
        if uncalled or (count - first > FREE_STRETCH and 4 * matches < 3 * (count - first)):
            count = first  # unrelated alleles
    return count


def align_bubbles(
    bases: Bases, q: Ints, q_length: Ints, p: Ints, p_length: Ints
) -> tuple[Ints, Ints]:
    """The pairs of signed positions that are homologous, within small pairs of alleles."""
    shorter = np.minimum(q_length, p_length)
    small = (shorter > 0) & (shorter <= _MAX_SHORTER)
    small[small] = (q_length[small] + 1) * (p_length[small] + 1) <= _MAX_CELLS
    bubbles = np.column_stack([q, q_length, p, p_length])[small]
    pairs = np.empty((shorter[small].sum(), 2), dtype=np.int64)
    count = _align_all(bases, bubbles, np.empty((_MAX_CELLS, 3), dtype=np.int32), pairs)
    return pairs[:count, 0], pairs[:count, 1]
