"""Close one gap from its pool of reads: extend both flanks, and splice where they meet."""

from typing import NamedTuple

import numpy as np

from assemblathon.assemble.scaffolding.extend import Extension, extend
from assemblathon.assemble.scaffolding.pools import Pool
from assemblathon.sequence.encodings import TWO_BIT_BYTE, TwoBit, other_strand
from assemblathon.sequence.kmers import kmer_keys

NO_BASES = np.zeros(0, dtype=TWO_BIT_BYTE)

# Tuned on our own simulator.
FLANK = 250
"""How far into a flank a splice is sought. Reads are pooled for half as far."""
GAP_SDS = 4
"""A gap's true size is taken to lie within so many SDs of its estimate."""
_GAP_SLACK = 50  # and so many bases more, for an indel between the haplotypes
_OVERSHOOT = 60  # bases by which an extension enters the far flank, to have a word to splice by
_WORD, _WORD_STEP = 20, 4  # of such words, and from one that is tried to the next
_DENSE_WINDOW, _DENSE_MISMATCHES = 8, 2  # more mismatches than that in so many bases are no SNPs
_AMPLE_AGREEMENT = 60  # bases that prove a splice, however much around them disagrees
_BAD_TIP = 60  # a second try starts this far back, in case a contig ends in an error
_COUNTED_TENTHS = 7  # of a read: the longest tandem repeat that it spans with flanks to spare
_OPEN_SDS = 3  # of a gap that stays open are left unfilled, so that its sides do not overlap


class Patch(NamedTuple):
    """What replaces a gap and so many bases of each flank: `left`, `gap` unknown bases, `right`."""

    left_trim: int
    right_trim: int
    left: TwoBit
    right: TwoBit = NO_BASES
    gap: int | None = None
    """None if the gap is closed."""


def left_open(gap: int) -> Patch:
    return Patch(0, 0, NO_BASES, NO_BASES, gap)


def shared_start(one: TwoBit, other: TwoBit) -> int:
    """How many of their first bases are the same."""
    size = min(len(one), len(other))
    return int(np.argmin(np.r_[one[:size] == other[:size], False]))


def _agreement_before(first: TwoBit, second: TwoBit) -> int:
    """How many last bases of two equally long sequences agree, but for scattered mismatches."""
    mismatches = np.convolve(np.r_[first != second, 0], np.ones(_DENSE_WINDOW))[: len(first)]
    dense = np.flatnonzero(mismatches > _DENSE_MISMATCHES)
    return len(first) - 1 - int(dense[-1]) if len(dense) else len(first)


def splice(first: TwoBit, second: TwoBit, offset: int, tolerance: float) -> TwoBit | None:
    """Two sequences as one, if `second` starts within `tolerance` of `first[offset]`.

    They are aligned by the last word of `first` that `second` has at just one likely place. A short
    repeat could give such a word too, so they must agree over at least half of their overlap.
    """
    one, other = first.tobytes(), second.tobytes()
    for at in range(len(one) - _WORD, max(len(one) - FLANK, -1), -_WORD_STEP):
        low, high = max(0, round(at - offset - tolerance)), round(at - offset + tolerance) + _WORD
        word = one[at : at + _WORD]
        found = other.find(word, low, max(high, 0))
        if found < 0 or other.find(word, found + 1, high) >= 0:
            continue
        before, after = min(at, found), min(len(one) - at, len(other) - found)
        back = _agreement_before(first[at - before : at], second[found - before : found])
        agreeing = back + shared_start(first[at:], second[found:])
        if agreeing >= min(before + after - agreeing, _AMPLE_AGREEMENT):
            # Cross over as early as the two agree, so that the second keeps all its own bases.
            return np.concatenate([first[: at - back], second[found - back :]])
    return None


def as_patch(left: TwoBit, right: TwoBit, joined: TwoBit) -> Patch:
    """The least change to two flanks that makes them `joined`."""
    head = shared_start(left, joined)
    tail = shared_start(right[::-1], joined[head:][::-1])
    return Patch(len(left) - head, len(right) - tail, joined[head : len(joined) - tail])


def _uncountable(joined: TwoBit, patch: Patch, left: TwoBit, read_length: int) -> bool:
    """Whether a patch touches a tandem repeat too long for a read to have counted its units."""
    k, start = read_length * _COUNTED_TENTHS // 10, len(left) - patch.left_trim
    low, high = max(start - read_length, 0), min(start + len(patch.left) + read_length, len(joined))
    keys = kmer_keys(joined, np.arange(low, high - k + 1), k)
    return len(np.unique(keys)) < len(keys)


def _extension(pool: Pool, flank: TwoBit, end: int, limit: int) -> Extension:
    """If the flank will not go on, it is tried without its tip. That gives no firm bases."""
    whole = extend(pool, flank, end, limit)
    if len(whole.bases) >= len(flank) + min(limit, _BAD_TIP) or len(flank) < 2 * _BAD_TIP:
        return whole
    again = extend(pool, flank[:-_BAD_TIP], end - _BAD_TIP, limit + _BAD_TIP)
    return Extension(again.bases, 0) if len(again.bases) > len(whole.bases) else whole


def patch_gap(
    pool: Pool, left: TwoBit, right: TwoBit, end: int, gap: int, sd: float, read_length: int
) -> Patch:
    """`left` and `right` are the flanks' nearest bases, and `left` ends at `end` in the frame."""
    tolerance = GAP_SDS * sd + _GAP_SLACK
    limit = max(round(gap + tolerance), 0) + _OVERSHOOT
    ahead = _extension(pool, left, end, limit)
    behind = _extension(pool.turned(), other_strand(right), -end - gap, limit)
    whole = len(left) + gap + len(right)
    # Either extension may reach the far flank, or the two may meet in the gap.
    for first, second, turn in (
        (ahead.bases, right, False),
        (behind.bases, other_strand(left), True),
        (ahead.bases, other_strand(behind.bases), False),
    ):
        joined = splice(first, second, whole - len(second), tolerance)
        if joined is not None:
            joined = other_strand(joined) if turn else joined
            patch = as_patch(left, right, joined)
            if not _uncountable(joined, patch, left, read_length):
                return patch
    # The gap stays open, but is narrowed by the firm bases. If both sides want more, they share.
    room = max(round(gap - _OPEN_SDS * sd), 0)
    forward = min(ahead.firm, max(room - behind.firm, room // 2))
    backward = min(behind.firm, room - forward)
    added = ahead.bases[len(left) :][:forward], other_strand(behind.bases[len(right) :][:backward])
    return Patch(0, 0, *added, gap - forward - backward)
