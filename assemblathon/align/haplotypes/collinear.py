"""Align two stretches in order: by the k-mers that each holds once, and else from seed to seed.

A k-mer that is repeated in the whole stretch is often unique between two anchors, so what lies
between them is aligned in the same way. A young satellite has no anchors at all. It fits about as
well on many diagonals, so each step goes to the nearest seed, and keeps close to its flank's.
"""

import numpy as np

from assemblathon.align.haplotypes.drafts import DraftBlocks
from assemblathon.align.haplotypes.gapless import extend
from assemblathon.align.rules import FREE_STRETCH
from assemblathon.sequence.codes import Bases, Flags, Ints, N, signed_stretch
from assemblathon.sequence.encodings import to_two_bit
from assemblathon.sequence.intervals import expand
from assemblathon.sequence.kmers import Keys, kmer_keys
from assemblathon.sequence.words import WORD_BASES, match_run, word_at
from assemblathon.support.hashing import absorb
from assemblathon.support.jit import helper, lean_kernel, signed
from assemblathon.support.search import first_at_least

# Tuned on the duplications and satellites of our own simulator's `hard` preset.
_K = 32  # the longest k-mer whose key cannot collide
_ANCHOR = 4 * _K  # two copies that share one mutation by chance share up to 2k - 1 bases
_BASES_PER_DIFFERENCE = 10  # k-mers on one diagonal are one anchor, at 90% identity between them
_DEPTH = 4  # bounds the time, should each search yield only one anchor
_SEED = 64  # bases; a shorter seed would fit more of a satellite's other monomers
_SEED_STRIDE = 8  # only so many starts apart are tabled, so a match of 71 bases is sure to be seen
_REACHES = (256, 2048, 16_384)  # near at hand first; the last spans a few higher-order units
_PENALTY = 3  # for a mismatch, so that an extension goes on above 75% identity

_NONE = -1


def _single_kmers(bases: Bases) -> tuple[Keys, Ints]:
    """The sorted keys of the k-mers that occur once and have no N, and where they start."""
    unknown = np.r_[0, np.cumsum(bases == N)]
    starts = np.flatnonzero(unknown[_K:] == unknown[:-_K])
    keys = kmer_keys(to_two_bit(bases), starts, _K)
    order = np.argsort(keys)
    keys = keys[order]
    new = np.ones(len(keys) + 1, dtype=np.bool_)
    new[1:-1] = keys[1:] != keys[:-1]
    single = new[:-1] & new[1:]
    return keys[single], starts[order[single]]


@lean_kernel
def _mark_rising(values: Ints, lowest_ends: Ints, tails: Ints, before: Ints, kept: Flags) -> None:
    """Patience sorting. Of the rising subsequences of `n + 1` values so far, the one that ends
    lowest ends with the value `lowest_ends[n]`, which has the number `tails[n]`."""
    longest = 0
    for number in range(len(values)):
        length = first_at_least(lowest_ends, 0, longest, values[number])
        lowest_ends[length], tails[length] = values[number], number
        before[number] = tails[length - 1] if length else _NONE
        longest = max(longest, length + 1)
    number = tails[longest - 1] if longest else _NONE
    while number != _NONE:
        kept[number], number = True, before[number]


def longest_rising(values: Ints) -> Flags:
    """Which values make up one of the longest increasing subsequences."""
    kept = np.zeros(len(values), dtype=np.bool_)
    lowest_ends, tails, before = np.empty((3, len(values)), dtype=np.int64)
    _mark_rising(values, lowest_ends, tails, before, kept)
    return kept


def _same(first: Bases, second: Bases) -> Flags:
    return (first & second != 0) & (first != N) & (second != N)


def _collinear_kmers(first: Bases, second: Bases) -> tuple[Ints, Ints]:
    """The starts on both sides of the longest chain of k-mers that each side holds once."""
    (keys, ones), (others, twos) = _single_kmers(first), _single_kmers(second)
    partner = np.full(len(first), _NONE)
    if len(keys) and len(others):
        at = np.minimum(np.searchsorted(others, keys), len(others) - 1)
        partner[ones] = np.where(others[at] == keys, twos[at], _NONE)
    ones = np.flatnonzero(partner != _NONE)
    ones = ones[longest_rising(partner[ones])]
    return ones, partner[ones]


def _anchors(first: Bases, second: Bases) -> DraftBlocks:
    """A chain of shared k-mers, joined along each diagonal, as offsets into both sides."""
    ones, twos = _collinear_kmers(first, second)
    if not len(ones):
        return DraftBlocks.blank(0)
    # A k-mer goes on into the next if that is on its diagonal, with few differences between them.
    steps, other_steps = np.diff(ones), np.diff(twos)
    between = np.where(steps == other_steps, np.maximum(steps - _K, 0), 0)
    owner, at = expand(ones[:-1] + _K, between)
    differs = ~_same(first[at], second[at + (twos - ones)[owner]])
    differences = np.bincount(owner[differs], minlength=len(steps))
    allowed = FREE_STRETCH + between // _BASES_PER_DIFFERENCE
    goes_on = (steps == other_steps) & (differences <= allowed)
    # Any other k-mer is cut short where the next one starts, on either side.
    length = np.r_[np.where(goes_on, steps, np.minimum(np.minimum(steps, other_steps), _K)), _K]
    heads = np.flatnonzero(np.r_[True, ~goes_on])
    anchors = DraftBlocks(ones[heads], twos[heads], np.add.reduceat(length, heads))
    return anchors.take(anchors.length >= _ANCHOR)


@helper
def _slot(bases: Bases, position: int, mask: int) -> int:
    """A slot keeps only its first seed, so another hash would pair a few bases otherwise."""
    state = np.uint64(0)
    for offset in range(0, _SEED, WORD_BASES):
        state = absorb(state, word_at(bases, position + offset))
    return signed(state >> np.uint64(32)) & mask


@helper
def _nearest_seed(
    bases: Bases, q: int, q_end: int, p: int, p_end: int, table: Ints
) -> tuple[int, int]:
    """The offsets from `q` and from `p` of the seed that has the least sum of them; or _NONE."""
    for reach in _REACHES:
        mask, nearest, ahead = reach - 1, reach, _NONE
        table[:reach] = _NONE
        for first in range(0, min(reach, q_end - q - _SEED + 1), _SEED_STRIDE):
            slot = _slot(bases, q + first, mask)
            table[slot] = first if table[slot] == _NONE else table[slot]
        second = 0
        while second < min(nearest, p_end - p - _SEED + 1):
            first = table[_slot(bases, p + second, mask)]
            is_nearer = first != _NONE and first + second < nearest
            if is_nearer and match_run(bases, q + first, bases, p + second, _SEED) == _SEED:
                nearest, ahead = first + second, first
            second += 1
        if ahead != _NONE:
            return ahead, nearest - ahead
    return _NONE, _NONE


@lean_kernel
def _hop(
    bases: Bases, q: int, q_end: int, p: int, p_end: int, table: Ints, found: DraftBlocks
) -> int:
    """Go on to the nearest seed and extend it, until there is none. Returns the count of blocks."""
    for count in range(len(found.q)):
        q_step, p_step = _nearest_seed(bases, q, q_end, p, p_end, table)
        if q_step == _NONE:
            return count
        q, p = q + q_step, p + p_step
        left = extend(bases, 1 - q, bases, 1 - p, min(q_step, p_step), _PENALTY)
        right = extend(bases, q, bases, p, min(q_end - q, p_end - p), _PENALTY)
        found.q[count], found.p[count], found.length[count] = q - left, p - left, left + right
        q, p = q + right, p + right
    return len(found.q)


def _seed_to_seed(bases: Bases, q: int, q_end: int, p: int, p_end: int) -> DraftBlocks:
    """The blocks found from the start on, and then from the end back through what that left."""
    room = DraftBlocks.blank(min(q_end - q, p_end - p) // _SEED)
    table = np.empty(max(_REACHES), dtype=np.int64)
    count = _hop(bases, q, q_end, p, p_end, table, room)
    onward, room = room.take(slice(count)), room.take(slice(count, None))
    if count:
        q, p = onward.q[-1] + onward.length[-1], onward.p[-1] + onward.length[-1]
    count = _hop(bases, 1 - q_end, 1 - q, 1 - p_end, 1 - p, table, room)
    return DraftBlocks.concatenate(onward, room.take(np.arange(count)[::-1]).turned())


def align_in_order(
    bases: Bases, q: int, q_end: int, p: int, p_end: int, depth: int = _DEPTH
) -> DraftBlocks:
    """Blocks that are in order on both of two ranges of signed positions."""
    if not depth or min(q_end - q, p_end - p) < _ANCHOR:
        return _seed_to_seed(bases, q, q_end, p, p_end)
    offsets = _anchors(signed_stretch(bases, q, q_end - q), signed_stretch(bases, p, p_end - p))
    anchors = DraftBlocks(q + offsets.q, p + offsets.p, offsets.length)
    depth = depth - 1 if len(anchors.q) else 0  # the same range would have no anchor next time
    q_starts, p_starts = np.r_[q, anchors.q + anchors.length], np.r_[p, anchors.p + anchors.length]
    q_ends, p_ends = np.r_[anchors.q, q_end], np.r_[anchors.p, p_end]
    between = [
        align_in_order(bases, q_starts[gap], q_ends[gap], p_starts[gap], p_ends[gap], depth)
        for gap in np.flatnonzero(np.minimum(q_ends - q_starts, p_ends - p_starts) >= _SEED)
    ]
    blocks = DraftBlocks.concatenate(anchors, *between)
    return blocks.take(np.argsort(blocks.q))
