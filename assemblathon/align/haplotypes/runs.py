"""Gapless runs that pair the haplotypes, before they become blocks."""

import numpy as np

from assemblathon.align.rules import SOLID
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.intervals import cut, group_sums, lowest, sorted_distinct

Runs = tuple[Ints, Ints, Ints]
"""Signed starts on haplotype 2 and on haplotype 1, and lengths."""

SLACK = 1000
"""How far a chain's diagonal may move and still be plainly the same chain."""


def _won(starts: Ints, length: Ints, priority: Ints) -> tuple[Ints, Ints, Ints]:
    """The parts that runs win on one haplotype: each one's run, offset in it, and length."""
    low = lowest(starts, length)
    edges = sorted_distinct(np.concatenate([low, low + length]))
    owner, cell, lo, hi = cut(low, low + length, edges)
    order = np.lexsort((owner, -priority[owner], cell))
    won = order[np.diff(cell[order], prepend=-1) > 0]
    owner, lo, hi = owner[won], lo[won], hi[won]
    offset = np.where(starts[owner] > 0, lo, 1 - hi) - starts[owner]
    # What is left of a duplicate is the few flanking bases that matched by chance.
    solid = group_sums(owner, hi - lo, len(starts))[owner] >= np.minimum(length[owner], SOLID)
    return owner[solid], offset[solid], (hi - lo)[solid]


def one_to_one(runs: Runs, priority: Ints) -> Runs:
    """Give each base to one run: of the highest priority, and then the first."""
    q, p, length = runs
    for side in (1, 0):
        owner, offset, length = _won((q, p)[side], length, priority)
        q, p, priority = q[owner] + offset, p[owner] + offset, priority[owner]
    return q, p, length


def joined(runs: Runs) -> Runs:
    """Runs in order along haplotype 1's forward strand, with those that touch made one."""
    q, p, length = runs
    q, p = np.where(p > 0, q, 1 - q - length), lowest(p, length)
    order = np.argsort(p)
    q, p, length = q[order], p[order], length[order]
    heads = np.flatnonzero(np.r_[True, (np.diff(p) != length[:-1]) | (np.diff(q) != length[:-1])])
    return q[heads], p[heads], np.add.reduceat(length, heads)
