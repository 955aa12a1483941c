"""Align haplotype 2 to haplotype 1, base for base and one to one.

1. Thread haplotype 2 through haplotype 1. The thread's segments are the first draft of the blocks.
2. Give each base to one block, of the longest collinear chain (`drafts.py`).
3. Align again, in order, where the thread strayed to a paralog (`detours.py`, `collinear.py`).
4. Add the short blocks between close variants (`flanks.py`, `bubbles.py`).
"""

from collections import deque
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from assemblathon.align.haplotypes.bubbles import align_bubbles
from assemblathon.align.haplotypes.detours import without_detours
from assemblathon.align.haplotypes.drafts import SLACK, DraftBlocks, RangePairs, joined, one_to_one
from assemblathon.align.haplotypes.flanks import SHORTEST, match_flanks
from assemblathon.align.rules import LONG_SKIP
from assemblathon.align.seeds.index import build_index
from assemblathon.align.threading.threads import thread_records
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.intervals import group_sums, lowest
from assemblathon.sequence.sequences import MARGIN
from assemblathon.support.progress import stage
from assemblathon.truth.blocks import HaplotypeBlocks
from assemblathon.truth.genome import HAP1, HAP2, Genome
from assemblathon.truth.moved import SHORTEST_ELEMENT, moved_lengths

# Both only bound the time, and were set on our own simulator.
_RECENT_CHAINS = 8  # a chain can go on after detours to fewer other places than this
_FLANK_ROUNDS = 4  # each round can find one more block in a row between close variants

_BEYOND_ALL = 1 << 62


class _ChainEnd(NamedTuple):
    record: int
    p: int
    chain: int


class _Flank(NamedTuple):
    """The unpaired bases at one end of each block, on one haplotype, read away from the block."""

    start: Ints
    length: Ints


def _chain_lengths(record: Ints, blocks: DraftBlocks) -> Ints:
    """For each block along a thread, the aligned length of the collinear chain that it is part of.

    A chain goes on after a detour, such as a new copy of a mobile element.
    """
    q, p, length = blocks
    is_head = (np.abs(np.diff(p - q, prepend=0)) > SLACK) | (np.diff(record, prepend=-1) != 0)
    heads = np.flatnonzero(is_head)
    tails = np.append(heads[1:], len(q)) - 1
    recent: deque[_ChainEnd] = deque(maxlen=_RECENT_CHAINS)
    chains = np.arange(len(heads))
    for number, (owner, start, end) in enumerate(
        zip(record[heads].tolist(), p[heads].tolist(), (p + length)[tails].tolist(), strict=True)
    ):
        for earlier in reversed(recent):
            if earlier.record == owner and -SLACK < start - earlier.p < LONG_SKIP:
                chains[number] = earlier.chain
                recent.remove(earlier)
                break
        recent.append(_ChainEnd(owner, end, chains[number]))
    chain = chains[np.cumsum(is_head) - 1]
    return group_sums(chain, length)[chain]


def _flanks(genome: Genome, starts: Ints, length: Ints) -> tuple[_Flank, _Flank]:
    """What follows each block on one haplotype, and what precedes it."""
    low = lowest(starts, length)
    order = np.argsort(low)
    low, high = low[order], (low + length)[order]
    sequences, (above, below) = genome.sequences, np.empty((2, len(low)), dtype=np.int64)
    record = sequences.record_at(low)
    above[order] = np.minimum(np.r_[low[1:], _BEYOND_ALL], sequences.ends[record]) - high
    below[order] = low - np.maximum(np.r_[0, high[:-1]], sequences.starts[record])
    after = _Flank(starts + length, np.where(starts > 0, above, below))
    return after, _Flank(1 - starts, np.where(starts > 0, below, above))


def _with_flanks(genome: Genome, blocks: DraftBlocks) -> DraftBlocks:
    """Add exact matches in the unpaired bases beside blocks, and then beside those."""
    searched = 0  # the first blocks, whose flanks an earlier round has tried
    for _ in range(_FLANK_ROUNDS):
        q_after, q_before = _flanks(genome, blocks.q, blocks.length)
        p_after, p_before = _flanks(genome, blocks.p, blocks.length)
        # What follows an inversion on one haplotype precedes it on the other, so all four are
        # tried.
        ends = [(q_after, p_after), (q_before, p_before), (q_after, p_before), (q_before, p_after)]
        fields = [np.array([*ours, *theirs])[:, searched:] for ours, theirs in ends]
        flanks = RangePairs(*np.concatenate(fields, axis=1))
        flanks = flanks.take(np.minimum(flanks.q_length, flanks.p_length) >= SHORTEST)
        more = match_flanks(genome.sequences.bases, flanks)
        if not len(more.q):
            break
        more = one_to_one(more, more.length)  # two blocks may both claim what lies between them
        blocks, searched = DraftBlocks.concatenate(blocks, more), len(blocks.q)
    return joined(blocks)


def _with_bubbles(genome: Genome, blocks: DraftBlocks) -> DraftBlocks:
    """Add the columns between joined blocks that are neighbours on both haplotypes."""
    q, p, length = blocks
    low = lowest(q, length)
    step = np.diff(np.argsort(np.argsort(low)))  # in the blocks' order along haplotype 2
    # One of the two blocks may be an inversion, so the step need follow the strand of only one.
    neighbours = (step == np.sign(q[:-1])) | (step == np.sign(q[1:]))
    for side in (low, p):
        neighbours &= np.diff(genome.sequences.record_at(side)) == 0
    before = np.flatnonzero(neighbours)
    after, high, forward = before + 1, low + length, step[before] > 0
    q_start = np.where(forward, high[before], 1 - low[before])
    q_end, p_start = np.where(forward, low[after], 1 - high[after]), (p + length)[before]
    bubbles = RangePairs(q_start, q_end - q_start, p_start, p[after] - p_start)
    return joined(DraftBlocks.concatenate(blocks, align_bubbles(genome.sequences.bases, bubbles)))


def _finished(genome: Genome, blocks: DraftBlocks) -> HaplotypeBlocks:
    """Joined blocks, in the coordinates of their own sequences."""
    (q, p, length), first, second = blocks, genome.source(HAP1), genome.source(HAP2)
    starts = lowest(q, length)
    ones, twos = first.record_at(p), second.record_at(starts)
    return HaplotypeBlocks(
        ones, p - first.starts[ones], twos, starts - second.starts[twos], length, q < 0
    )


def _without_loops(genome: Genome, blocks: DraftBlocks) -> DraftBlocks:
    """Leave out what has moved, if it is too short to be a mobile element.

    It only pairs a unit of a tandem repeat with another unit. That would make a loop, in which a
    thread could give the repeat any length.
    """
    moved = moved_lengths(_finished(genome, blocks))
    return blocks.take((moved == 0) | (moved >= SHORTEST_ELEMENT))


def align_haplotypes(genome: Genome, workers: int) -> HaplotypeBlocks:
    """The blocks of a diploid genome. A duplicate is left to its own haplotype."""
    first, second = genome.source(HAP1), genome.source(HAP2)
    alone = replace(first, bases=first.bases[: first.ends[-1] + 1 + MARGIN])
    reference = Genome(alone, np.zeros_like(first.starts), HaplotypeBlocks.empty())
    with stage("Aligning the haplotypes"):
        found = thread_records(second, reference, build_index(alone.bases, workers), workers)
        if not len(found):
            return HaplotypeBlocks.empty()
        blocks = DraftBlocks(found.q, found.p, found.length)
        blocks = joined(one_to_one(blocks, _chain_lengths(found.record, blocks)))
        blocks = _without_loops(genome, without_detours(genome.sequences, blocks, workers))
        blocks = _without_loops(genome, _with_flanks(genome, blocks))
        return _finished(genome, _with_bubbles(genome, blocks))
