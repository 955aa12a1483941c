"""Find the short blocks that lie between two close variants, of which a thread makes one."""

import math

import numpy as np

from assemblathon.sequence.codes import Bases, Ints
from assemblathon.sequence.words import match_run
from assemblathon.support.jit import lean_kernel

SHORTEST = 8
_REACH = 500
_BITS = 12  # chance gives such a match, so near, in one of 2**12 places


@lean_kernel
def _best_matches(bases: Bases, flanks: Ints, matches: Ints) -> None:
    for number in range(len(flanks)):
        q, rows, p, columns = flanks[number]
        best = float(_BITS)
        for row in range(rows - SHORTEST + 1):
            for column in range(columns - SHORTEST + 1):
                room = min(rows - row, columns - column)
                length = match_run(bases, q + row, bases, p + column, room)
                if length < SHORTEST:
                    continue
                bits = 2 * length - math.log2((row + 1) * (column + 1))
                if bits > best:
                    best = bits
                    matches[number, 0], matches[number, 1] = q + row, p + column
                    matches[number, 2] = length


def match_flanks(
    bases: Bases, q: Ints, q_length: Ints, p: Ints, p_length: Ints
) -> tuple[Ints, Ints, Ints]:
    """The most telling exact match near the start of each pair of stretches, where there is one."""
    flanks = np.column_stack([q, np.minimum(q_length, _REACH), p, np.minimum(p_length, _REACH)])
    matches = np.zeros((len(flanks), 3), dtype=np.int64)
    _best_matches(bases, flanks, matches)
    q, p, length = matches[matches[:, 2] > 0].T
    return q, p, length
