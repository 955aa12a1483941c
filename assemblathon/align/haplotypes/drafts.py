"""Blocks as they are while the haplotypes are being paired: in any order, and free to overlap."""

from typing import NamedTuple, Self

import numpy as np

from assemblathon.align.rules import SOLID
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.intervals import cut, group_sums, lowest, sorted_distinct

SLACK = 1000
"""How far a chain's diagonal may move and still be plainly the same chain. More would chain through
longer indels, and also through a step to another copy. Tuned on our own simulator."""


class DraftBlocks(NamedTuple):
    q: Ints
    """Signed starts on haplotype 2, which is the one that is threaded."""
    p: Ints
    """Signed starts on haplotype 1."""
    length: Ints

    @classmethod
    def blank(cls, count: int) -> Self:
        return cls(*np.zeros((3, count), dtype=np.int64))

    @classmethod
    def concatenate(cls, *parts: "DraftBlocks") -> Self:
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def take(self, rows: np.ndarray | slice) -> "DraftBlocks":
        return DraftBlocks(self.q[rows], self.p[rows], self.length[rows])

    def turned(self) -> "DraftBlocks":
        """The same columns, read on the other strand."""
        return DraftBlocks(1 - self.q - self.length, 1 - self.p - self.length, self.length)


class RangePairs(NamedTuple):
    """Unpaired ranges of signed positions, one on each haplotype, that may hold more blocks."""

    q: Ints
    q_length: Ints
    p: Ints
    p_length: Ints

    def take(self, rows: np.ndarray) -> "RangePairs":
        return RangePairs(*(field[rows] for field in self))


def _won(starts: Ints, length: Ints, priority: Ints) -> tuple[Ints, Ints, Ints]:
    """The parts that blocks win on one haplotype: each one's block, offset in it, and length."""
    # Cut all blocks at each other's ends. Each cell between two ends then goes to one block.
    low = lowest(starts, length)
    edges = sorted_distinct(np.concatenate([low, low + length]))
    owner, cell, lo, hi = cut(low, low + length, edges)
    order = np.lexsort((owner, -priority[owner], cell))
    won = order[np.diff(cell[order], prepend=-1) > 0]
    owner, lo, hi = owner[won], lo[won], hi[won]
    offset = np.where(starts[owner] > 0, lo, 1 - hi) - starts[owner]
    # A duplicate loses all but a few flanking bases that matched by chance, so those go too.
    solid = group_sums(owner, hi - lo, len(starts))[owner] >= np.minimum(length[owner], SOLID)
    return owner[solid], offset[solid], (hi - lo)[solid]


def one_to_one(blocks: DraftBlocks, priority: Ints) -> DraftBlocks:
    """Give each base to the block of the highest priority: on haplotype 1, and then on 2.

    Of equals, the first listed wins on haplotype 1. On 2, the one that lies first on 1 does.
    """
    for side in ("p", "q"):
        owner, offset, length = _won(getattr(blocks, side), blocks.length, priority)
        blocks = DraftBlocks(blocks.q[owner] + offset, blocks.p[owner] + offset, length)
        priority = priority[owner]
    return blocks


def joined(blocks: DraftBlocks) -> DraftBlocks:
    """Blocks in order along haplotype 1's forward strand, with those that touch made one."""
    q, p, length = blocks
    forward = DraftBlocks(np.where(p > 0, q, 1 - q - length), lowest(p, length), length)
    q, p, length = forward.take(np.argsort(forward.p))
    heads = np.flatnonzero(np.r_[True, (np.diff(p) != length[:-1]) | (np.diff(q) != length[:-1])])
    return DraftBlocks(q[heads], p[heads], np.add.reduceat(length, heads))
