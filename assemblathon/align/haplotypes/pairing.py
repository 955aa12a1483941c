"""Align haplotype 2 to haplotype 1, base for base and one to one."""

from collections import deque
from dataclasses import replace

import numpy as np

from assemblathon.align.haplotypes.bubbles import align_bubbles
from assemblathon.align.haplotypes.detours import without_detours
from assemblathon.align.haplotypes.flanks import SHORTEST, match_flanks
from assemblathon.align.haplotypes.runs import SLACK, Runs, joined, one_to_one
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

_RECENT_CHAINS = 8
_FLANK_ROUNDS = 4


def _chain_lengths(record: Ints, runs: Runs) -> Ints:
    """For each run, the aligned length of the collinear chain that it is part of.

    A chain goes on after a detour, such as a new copy of a mobile element.
    """
    q, p, length = runs
    is_head = (np.abs(np.diff(p - q, prepend=0)) > SLACK) | (np.diff(record, prepend=-1) != 0)
    heads = np.flatnonzero(is_head)
    tails = np.append(heads[1:], len(q)) - 1
    recent: deque[tuple[int, int, int]] = deque(maxlen=_RECENT_CHAINS)
    chains = np.arange(len(heads))
    for number, (owner, start, end) in enumerate(
        zip(record[heads].tolist(), p[heads].tolist(), (p + length)[tails].tolist(), strict=True)
    ):
        for entry in reversed(recent):
            if entry[0] == owner and -SLACK < start - entry[1] < LONG_SKIP:
                chains[number] = entry[2]
                recent.remove(entry)
                break
        recent.append((owner, end, chains[number]))
    chain = chains[np.cumsum(is_head) - 1]
    return group_sums(chain, length)[chain]


def _room(genome: Genome, starts: Ints, length: Ints) -> Ints:
    """The free bases after each run of one haplotype, and in a second row those before it."""
    low = lowest(starts, length)
    order = np.argsort(low)
    low, high = low[order], (low + length)[order]
    sequence, room = genome.sequences.record_at(low), np.empty((2, len(low)), dtype=np.int64)
    room[0, order] = np.minimum(np.r_[low[1:], 1 << 62], genome.sequences.ends[sequence]) - high
    room[1, order] = low - np.maximum(np.r_[0, high[:-1]], genome.sequences.starts[sequence])
    return np.where(starts > 0, room, room[::-1])


def _with_flanks(genome: Genome, runs: Runs) -> Runs:
    """Add exact matches in the free bases beside runs, and then beside those."""
    fresh = np.ones(len(runs[0]), dtype=np.bool_)
    for _ in range(_FLANK_ROUNDS):
        q, p, length = runs
        # Each end with each: what follows an inversion on one haplotype precedes it on the other.
        q_ends, p_ends = [0, 1, 0, 1], [0, 1, 1, 0]
        q_room, p_room = _room(genome, q, length)[q_ends], _room(genome, p, length)[p_ends]
        rows = fresh & (np.minimum(q_room, p_room) >= SHORTEST)
        q_from = np.array([q + length, 1 - q])[q_ends][rows]
        p_from = np.array([p + length, 1 - p])[p_ends][rows]
        more = match_flanks(genome.sequences.bases, q_from, q_room[rows], p_from, p_room[rows])
        if not len(more[0]):
            break
        more = one_to_one(more, more[2])  # a stretch lies beside two runs, which may both claim it
        runs = np.r_[q, more[0]], np.r_[p, more[1]], np.r_[length, more[2]]
        fresh = np.arange(len(runs[0])) >= len(q)
    return joined(runs)


def _with_bubbles(genome: Genome, runs: Runs) -> Runs:
    """Add the columns inside the bubbles between runs that are neighbours on both haplotypes."""
    q, p, length = runs
    low = lowest(q, length)
    step = np.diff(np.argsort(np.argsort(low)))
    # One of the two runs may be an inversion.
    neighbours = (step == np.sign(q[:-1])) | (step == np.sign(q[1:]))
    for side in (low, p):
        neighbours &= np.diff(genome.sequences.record_at(side)) == 0
    before = np.flatnonzero(neighbours)
    after, high, forward = before + 1, low + length, step[before] > 0
    q_start = np.where(forward, high[before], 1 - low[before])
    q_end, p_start = np.where(forward, low[after], 1 - high[after]), (p + length)[before]
    more_q, more_p = align_bubbles(
        genome.sequences.bases, q_start, q_end - q_start, p_start, p[after] - p_start
    )
    return np.r_[q, more_q], np.r_[p, more_p], np.r_[length, np.ones_like(more_q)]


def _blocks(genome: Genome, runs: Runs) -> HaplotypeBlocks:
    (q, p, length), first, second = runs, genome.source(HAP1), genome.source(HAP2)
    starts = lowest(q, length)
    ones, twos = first.record_at(p), second.record_at(starts)
    return HaplotypeBlocks(
        ones, p - first.starts[ones], twos, starts - second.starts[twos], length, q < 0
    )


def _in_order(genome: Genome, runs: Runs) -> Runs:
    """Leave out short runs that have changed places, which are other units of a tandem repeat.

    They would make loops, in which a thread could give the repeat any length.
    """
    moved = moved_lengths(_blocks(genome, runs))
    q, p, length = (each[(moved == 0) | (moved >= SHORTEST_ELEMENT)] for each in runs)
    return q, p, length


def align_haplotypes(genome: Genome, workers: int) -> HaplotypeBlocks:
    """The blocks of a diploid genome. A duplicate is left to its own haplotype."""
    first, second = genome.source(HAP1), genome.source(HAP2)
    alone = replace(first, bases=first.bases[: first.ends[-1] + 1 + MARGIN])
    reference = Genome(alone, np.zeros_like(first.starts), HaplotypeBlocks.empty())
    with stage("Aligning the haplotypes"):
        found = thread_records(second, reference, build_index(alone.bases, workers), workers)
        if not len(found):
            return HaplotypeBlocks.empty()
        runs = found.q, found.p, found.length
        runs = joined(one_to_one(runs, _chain_lengths(found.record, runs)))
        runs = without_detours(genome.sequences, runs, workers)
        runs = _in_order(genome, _with_flanks(genome, _in_order(genome, runs)))
        return _blocks(genome, joined(_with_bubbles(genome, runs)))
