"""Find the blocks that the two haplotypes hold at different places, such as a mobile element.

A mosaic of the haplotypes may take such a block from both places, or from neither. Blocks that are
neighbours on both haplotypes make up a syntenic *region*. Movement is relative, so of two regions
that have changed places the shorter is taken to have moved. A region's *flanks* are therefore the
nearest longer regions on its two sides, and it has moved if each haplotype gives it other flanks.
"""

import numpy as np

from assemblathon.sequence.codes import Ints
from assemblathon.sequence.intervals import group_sums
from assemblathon.truth.blocks import HaplotypeBlocks

SHORTEST_ELEMENT, _LONGEST_ELEMENT = 250, 10_000
"""The lengths of mobile elements: Alu has 280 bases, and an endogenous retrovirus 9,500."""
_NONE = -1  # in place of a flank, where a sequence ends first


def _heavier_before(order: list[int], sequence: list[int], weight: list[int]) -> Ints:
    """For each region, the nearest heavier one before it in an order, on its own sequence."""
    nearest, stack = np.full(len(order), _NONE), list[int]()
    for region in order:
        while stack and (
            weight[stack[-1]] < weight[region] or sequence[stack[-1]] != sequence[region]
        ):
            stack.pop()
        nearest[region] = stack[-1] if stack else _NONE
        stack.append(region)
    return nearest


def _flanks(sequence: Ints, start: Ints, weight: Ints) -> Ints:
    """The nearest heavier region on each side along one haplotype, in a row for each side."""
    order = np.lexsort((start, sequence)).tolist()
    sides = (order, order[::-1])
    return np.array([_heavier_before(side, sequence.tolist(), weight.tolist()) for side in sides])


def moved_lengths(blocks: HaplotypeBlocks) -> Ints:
    """For each block, the length of its region if that has moved, or else 0."""
    if len(blocks) == 0:
        return np.zeros(0, dtype=np.int64)
    # Along haplotype 1, a region goes on while its blocks come in turn on haplotype 2 as well.
    order = np.lexsort((blocks.hap1_start, blocks.hap1_sequence))
    rank = np.argsort(np.lexsort((blocks.hap2_start, blocks.hap2_sequence)))[order]
    reverse = blocks.reverse[order]
    goes_on = (np.diff(rank) == np.where(reverse[1:], -1, 1)) & (reverse[1:] == reverse[:-1])
    for sequence in (blocks.hap1_sequence, blocks.hap2_sequence):
        goes_on &= np.diff(sequence[order]) == 0
    is_head = np.r_[True, ~goes_on]
    region, heads = np.cumsum(is_head) - 1, order[is_head]
    length = group_sums(region, blocks.length[order])
    weight = np.argsort(np.argsort(length, kind="stable"))  # ranks, so that no two weigh the same

    first = _flanks(blocks.hap1_sequence[heads], blocks.hap1_start[heads], weight)
    second = _flanks(blocks.hap2_sequence[heads], blocks.hap2_start[heads], weight)
    reverse = blocks.reverse[heads]
    second = np.where(reverse, second[::-1], second)  # so that both have the same side first
    # The end of an inversion keeps one flank, which has turned with it.
    keeps_a_flank = ((first == second) & (first != _NONE) & (reverse[first] == reverse)).any(axis=0)
    # An inversion in place keeps both flanks, though on the other sides.
    keeps_both = (np.sort(first, axis=0) == np.sort(second, axis=0)).all(axis=0)
    # The arm of a chromosome has no flank beyond it, and a mosaic cannot hold it twice.
    is_enclosed = (first != _NONE).all(axis=0) | (second != _NONE).all(axis=0)
    has_moved = is_enclosed & ~keeps_a_flank & ~keeps_both

    # What hopped over just one region has swapped with it, and that may be the element.
    passed = first[has_moved & (first == second[::-1]) & (first != _NONE)]
    may_be_element = (length[passed] >= SHORTEST_ELEMENT) & (length[passed] <= _LONGEST_ELEMENT)
    has_moved[passed[may_be_element]] = True
    moved = np.empty(len(blocks), dtype=np.int64)
    moved[order] = (length * has_moved)[region]
    return moved
