"""Extend a sequence base by base, by the vote of the pooled reads that overlap its end.

One read is enough to go on, so this crosses places that were too thinly read to enter the graph.
A longer overlap has more say, which carries the extension through repeats shorter than a read.

A read is *recruited* when the sequence's last bases are a seed of it. It then votes on each further
base, and runs up a *loss* for its mismatches, until it ends or its loss is too great.
"""

from typing import NamedTuple

import numpy as np

from assemblathon.assemble.scaffolding.pools import Pool
from assemblathon.reads.graded import MISMATCH_PENALTY, Reads
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.encodings import (
    BASE_MASK,
    FAIR,
    GRADE_SHIFT,
    TWO_BIT_BYTE,
    Graded,
    TwoBit,
)
from assemblathon.sequence.kmers import kmer_key
from assemblathon.support.hashing import home_slot
from assemblathon.support.jit import helper, lean_kernel, signed

# Tuned on our own simulator.
_SEED = 14  # bases; a pool is small, so few seeds match by chance
_MAX_LOSS = 22  # to be recruited: two good mismatches, as between haplotypes, and a doubtful one
_MAX_ACTIVE_LOSS = _MAX_LOSS + 8  # to go on voting: three good mismatches
_LOSS_WEIGHT, _LEAST_TRUST = 2, 4  # a read's say is its overlap less twice its loss, squared
_FIRM_READS, _FIRM_ONE_IN = 2, 4  # a base is firm with two fair reads, and a quarter of all
_MAX_SEED_HITS = 2000  # bounds the time in a tandem repeat

_SEED_HIT = np.dtype([("read", np.int64), ("next", np.int64)])
"""For the seed that ends at a position of the pool's text: its read, and where the next seed with
the same slot ends, or 0."""
_VOTER = np.dtype(
    [
        ("cursor", np.int64),  # the position of the read's next base, or 0 while it has no vote
        ("diagonal", np.int64),  # on which it was last tried, so that it is not tried there again
        ("loss", np.int64),
        ("overlap", np.int64),
    ]
)


class Extension(NamedTuple):
    bases: TwoBit
    """The flank and all that was added to it."""
    firm: int
    """How many added bases had two reads or more behind them, before the first that did not."""


class _Poll(NamedTuple):
    """What the kernel works in."""

    heads: Ints
    """A hash table of seeds. A slot has the end of one of them, which leads to the rest."""
    hits: np.ndarray
    voters: np.ndarray
    """One for each read."""
    active: Ints
    """The reads that have a vote."""
    weights: Ints
    backers: Ints
    """For each base, the weight of its votes; and how many reads have it at a fair grade or
    more."""


@helper
def _index_seeds(reads: Reads, heads: Ints, hits: np.ndarray) -> None:
    first = reads.bounds[0]
    for read in range(len(reads.bounds) - 1):
        for end in range(reads.bounds[read] + _SEED, reads.bounds[read + 1]):
            slot = home_slot(kmer_key(reads.text, end - _SEED, _SEED), len(heads))
            hits[end - first].next, hits[end - first].read = heads[slot], read
            heads[slot] = end


@helper
def _mismatch_loss(graded: int) -> int:
    return MISMATCH_PENALTY[graded >> GRADE_SHIFT] + 1  # and the match that it does not earn


@helper
def _overlap_loss(text: Graded, cursor: int, bases: TwoBit, at: int, overlap: int) -> int:
    """The loss of a read's bases before `cursor` against those before `at`; -1 if it is too
    great."""
    loss = 0
    for back in range(1, overlap + 1):
        if text[cursor - back] & BASE_MASK != bases[at - back]:
            loss += _mismatch_loss(text[cursor - back])
            # A mismatch within the seed means that only the slots were the same.
            if back <= _SEED or loss > min(_MAX_LOSS, overlap // 2):
                return -1
    return loss


@lean_kernel
def _extend(pool: Pool, origin: int, known: int, bases: TwoBit, poll: _Poll) -> tuple[int, int]:
    """Fill `bases` after the `known` ones, of which the first lies at `origin` in the frame.

    Returns how many bases there are then, and how many of them are known or firm.
    """
    text, bounds = pool.reads
    heads, hits, voters, active, weights, backers = poll
    _index_seeds(pool.reads, heads, hits)
    count, firm = 0, known
    for at in range(_SEED, len(bases)):
        # Recruit the reads that have the last bases as a seed, and that may lie here.
        cursor = heads[home_slot(kmer_key(bases, at - _SEED, _SEED), len(heads))]
        for _ in range(_MAX_SEED_HITS):
            if not cursor:
                break
            hit = hits[cursor - bounds[0]]
            voter, before = voters[hit.read], cursor - bounds[hit.read]
            near = abs(origin + at - before - pool.at[hit.read]) <= pool.slack[hit.read]
            if near and not voter.cursor and voter.diagonal != cursor - at:
                voter.diagonal, overlap = cursor - at, min(before, at)
                loss = _overlap_loss(text, cursor, bases, at, overlap)
                if loss >= 0:
                    voter.cursor, voter.loss, voter.overlap = cursor, loss, overlap
                    active[count] = hit.read
                    count += 1
            cursor = hit.next

        # Past the flank, they vote on the next base. A tie goes to the earlier of A, C, G and T.
        if at >= known:
            if not count:
                return at, firm
            for base in range(4):
                weights[base] = backers[base] = 0
            for row in range(count):
                voter = voters[active[row]]
                graded = signed(text[voter.cursor])
                base, grade = graded & BASE_MASK, graded >> GRADE_SHIFT
                trust = max(voter.overlap - _LOSS_WEIGHT * voter.loss, _LEAST_TRUST)
                weights[base] += MISMATCH_PENALTY[grade] * trust * trust
                backers[base] += grade >= FAIR
            best = 0
            for base in range(1, 4):
                best = base if weights[base] > weights[best] else best
            bases[at] = best
            if firm == at and backers[best] >= max(_FIRM_READS, count // _FIRM_ONE_IN):
                firm += 1

        # Each moves on by a base, or retires.
        kept = 0
        for row in range(count):
            read = active[row]
            voter = voters[read]
            if text[voter.cursor] & BASE_MASK != bases[at]:
                voter.loss += _mismatch_loss(text[voter.cursor])
            voter.cursor += 1
            voter.overlap += 1
            if voter.cursor < bounds[read + 1] and voter.loss <= _MAX_ACTIVE_LOSS:
                active[kept] = read
                kept += 1
            else:
                voter.cursor = 0
        count = kept
    return len(bases), firm


def extend(pool: Pool, flank: TwoBit, end: int, limit: int) -> Extension:
    """Add at most `limit` bases to a flank that ends at place `end` of the pool's frame."""
    if len(flank) < _SEED:
        return Extension(flank, 0)
    size, reads = int(pool.reads.bounds[-1] - pool.reads.bounds[0]), len(pool.at)
    bases = np.concatenate([flank, np.zeros(max(limit, 0), dtype=TWO_BIT_BYTE)])
    poll = _Poll(
        heads=np.zeros(size + 1, dtype=np.int64),
        hits=np.empty(size, dtype=_SEED_HIT),
        voters=np.zeros(reads, dtype=_VOTER),
        active=np.empty(reads, dtype=np.int64),
        weights=np.empty(4, dtype=np.int64),
        backers=np.empty(4, dtype=np.int64),
    )
    poll.voters["diagonal"] = -len(bases)  # which none can have
    length, firm = _extend(pool, end - len(flank), len(flank), bases, poll)
    return Extension(bases[:length], firm - len(flank))
