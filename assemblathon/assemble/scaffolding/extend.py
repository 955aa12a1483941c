"""Extend a sequence base by base, by the vote of the pooled reads that overlap its end.

One read is enough to go on, so this crosses places that were too thinly read to enter the graph.
A longer overlap has more say, which carries the walk through repeats shorter than a read.
"""

from typing import NamedTuple

import numpy as np

from assemblathon.assemble.reads import PENALTY, Reads
from assemblathon.assemble.scaffolding.pools import Pool
from assemblathon.sequence.codes import Bases, Ints
from assemblathon.sequence.kmers import kmer_key
from assemblathon.support.hashing import home_slot
from assemblathon.support.jit import helper, lean_kernel

_SEED = 14
_MAX_LOSS = 22  # two good mismatches, as between haplotypes, and a doubtful one
_MAX_CHAIN = 2000
_NEXT, _READ = range(2)
_DIAGONAL, _CURSOR, _LOSS, _OVERLAP, _ACTIVE = range(5)


class Extension(NamedTuple):
    bases: Bases
    """The flank and all that was added to it."""
    firm: int
    """How many added bases had two reads or more behind them, before the first that did not."""


@helper
def _chain_seeds(reads: Reads, heads: Ints, seeds: Ints) -> None:
    first = reads.bounds[0]
    for read in range(len(reads.bounds) - 1):
        for end in range(reads.bounds[read] + _SEED, reads.bounds[read + 1]):
            slot = home_slot(kmer_key(reads.text, end - _SEED, _SEED), len(heads))
            seeds[end - first, _NEXT], seeds[end - first, _READ] = heads[slot], read
            heads[slot] = end


@helper
def _recruit(pool: Pool, read: int, cursor: int, bases: Bases, at: int, state: Ints) -> bool:
    """Whether a read fits with `cursor` at `bases[at]`. If so, its `state` is set up."""
    overlap, loss = min(cursor - pool.reads.bounds[read], at), 0
    for back in range(1, overlap + 1):
        graded = pool.reads.text[cursor - back]
        if graded & 3 != bases[at - back]:
            loss += PENALTY[graded >> 2] + 1
            if back <= _SEED or loss > min(_MAX_LOSS, overlap // 2):
                return False
    state[_CURSOR], state[_LOSS], state[_OVERLAP] = cursor, loss, overlap
    return True


@lean_kernel
def _extend(
    pool: Pool,
    origin: int,
    known: int,
    bases: Bases,
    heads: Ints,
    seeds: Ints,
    states: Ints,
    votes: Ints,
) -> tuple[int, int]:
    """Fill `bases` after its `known` start, which lies at `origin`. Returns both new lengths."""
    text, bounds = pool.reads
    _chain_seeds(pool.reads, heads, seeds)
    active, count, firm = states[:, _ACTIVE], 0, known
    for at in range(_SEED, len(bases)):
        cursor = heads[home_slot(kmer_key(bases, at - _SEED, _SEED), len(heads))]
        for _ in range(_MAX_CHAIN):
            if not cursor:
                break
            read = seeds[cursor - bounds[0], _READ]
            state, start = states[read], at - (cursor - bounds[read])
            near = abs(origin + start - pool.at[read]) <= pool.slack[read]
            if near and not state[_CURSOR] and state[_DIAGONAL] != cursor - at:
                state[_DIAGONAL] = cursor - at
                if _recruit(pool, read, cursor, bases, at, state):
                    active[count] = read
                    count += 1
            cursor = seeds[cursor - bounds[0], _NEXT]
        if at >= known:
            if not count:
                return at, firm
            for base in range(4):
                votes[base, 0] = votes[base, 1] = 0
            for row in range(count):
                state = states[active[row]]
                graded, trust = text[state[_CURSOR]], max(state[_OVERLAP] - 2 * state[_LOSS], 4)
                votes[graded & 3, 0] += PENALTY[graded >> 2] * trust * trust
                votes[graded & 3, 1] += graded >> 2 > 1
            best = 0
            for base in range(1, 4):
                best = base if votes[base, 0] > votes[best, 0] else best
            bases[at] = best
            firm += firm == at and votes[best, 1] >= max(2, count // 4)
        kept = 0
        for row in range(count):
            read = active[row]
            state = states[read]
            graded = text[state[_CURSOR]]
            state[_LOSS] += (PENALTY[graded >> 2] + 1) * (graded & 3 != bases[at])
            state[_CURSOR] += 1
            state[_OVERLAP] += 1
            if state[_CURSOR] < bounds[read + 1] and state[_LOSS] <= _MAX_LOSS + 8:
                active[kept] = read
                kept += 1
            else:
                state[_CURSOR] = 0
        count = kept
    return len(bases), firm


def extend(pool: Pool, flank: Bases, end: int, limit: int) -> Extension:
    """Add at most `limit` bases to a flank that ends at place `end` of the pool's frame."""
    if len(flank) < _SEED:
        return Extension(flank, 0)
    size = int(pool.reads.bounds[-1] - pool.reads.bounds[0])
    bases = np.r_[flank, np.zeros(max(limit, 0), dtype=np.uint8)]
    heads, seeds = np.zeros(size + 1, dtype=np.int64), np.empty((size, 2), dtype=np.int64)
    states, votes = np.zeros((len(pool.at), 5), dtype=np.int64), np.empty((4, 2), dtype=np.int64)
    states[:, _DIAGONAL] = -len(bases)
    length, firm = _extend(pool, end - len(flank), len(flank), bases, heads, seeds, states, votes)
    return Extension(bases[:length], firm - len(flank))
