"""Align two stretches in order: by the k-mers that each holds once, and else by walking.

A k-mer that is repeated in the whole stretch is often unique between two anchors, so what lies
between them is aligned in the same way. A young satellite has no anchors at all. It fits about as
well on many diagonals, and the walk takes the one nearest its flank's.
"""

import numpy as np

from assemblathon.align.haplotypes.gapless import extend
from assemblathon.align.rules import FREE_STRETCH
from assemblathon.sequence.codes import TWO_BIT, Bases, Flags, Ints, N, signed_stretch
from assemblathon.sequence.intervals import expand
from assemblathon.sequence.kmers import Keys, kmer_keys
from assemblathon.sequence.words import match_run, word_at
from assemblathon.support.jit import helper, lean_kernel, signed

_K = 32
_ANCHOR = 4 * _K  # two copies that share one mutation by chance share up to 2k - 1 bases
_DEPTH = 4  # bounds the time, should each search yield only one anchor
_SEED, _STEP = 64, 8
_REACHES = (256, 2048, 16_384)  # near at hand first; the last spans a few higher-order units
_PENALTY = 3


def _single_kmers(bases: Bases) -> tuple[Keys, Ints]:
    """The sorted keys of the k-mers that occur once and have no N, and where they start."""
    unknown = np.r_[0, np.cumsum(bases == N)]
    starts = np.flatnonzero(unknown[_K:] == unknown[:-_K])
    keys = kmer_keys(TWO_BIT[bases], starts, _K)
    order = np.argsort(keys)
    keys = keys[order]
    new = np.ones(len(keys) + 1, dtype=np.bool_)
    new[1:-1] = keys[1:] != keys[:-1]
    single = new[:-1] & new[1:]
    return keys[single], starts[order[single]]


@lean_kernel
def _mark_rising(values: Ints, tails: Ints, before: Ints, kept: Flags) -> None:
    count = 0
    for number in range(len(values)):
        low, high = 0, count
        while low < high:
            middle = (low + high) >> 1
            if values[tails[middle]] < values[number]:
                low = middle + 1
            else:
                high = middle
        tails[low], before[number] = number, tails[low - 1] if low else -1
        count = max(count, low + 1)
    number = tails[count - 1] if count else -1
    while number >= 0:
        kept[number], number = True, before[number]


def longest_rising(values: Ints) -> Flags:
    """Which values make up one of the longest increasing subsequences."""
    kept = np.zeros(len(values), dtype=np.bool_)
    _mark_rising(values, np.empty_like(values), np.empty_like(values), kept)
    return kept


def _same(first: Bases, second: Bases) -> Flags:
    return (first & second != 0) & (first != N) & (second != N)


def _anchors(first: Bases, second: Bases) -> Ints:
    """Rows of start, start and length: a chain of shared k-mers, joined along each diagonal."""
    (keys, ones), (others, twos) = _single_kmers(first), _single_kmers(second)
    if not len(keys) or not len(others):
        return np.zeros((0, 3), dtype=np.int64)
    at = np.minimum(np.searchsorted(others, keys), len(others) - 1)
    partner = np.full(len(first), -1)
    partner[ones] = np.where(others[at] == keys, twos[at], -1)
    ones = np.flatnonzero(partner >= 0)
    ones = ones[longest_rising(partner[ones])]
    if not len(ones):
        return np.zeros((0, 3), dtype=np.int64)
    twos = partner[ones]
    steps, other_steps = np.diff(ones), np.diff(twos)
    between = np.where(steps == other_steps, np.maximum(steps - _K, 0), 0)
    owner, at = expand(ones[:-1] + _K, between)
    differs = ~_same(first[at], second[at + (twos - ones)[owner]])
    differences = np.bincount(owner[differs], minlength=len(steps))
    goes_on = (steps == other_steps) & (differences <= FREE_STRETCH + between // 10)
    length = np.r_[np.where(goes_on, steps, np.minimum(np.minimum(steps, other_steps), _K)), _K]
    heads = np.flatnonzero(np.r_[True, ~goes_on])
    rows = np.column_stack([ones[heads], twos[heads], np.add.reduceat(length, heads)])
    return rows[rows[:, 2] >= _ANCHOR]


@helper
def _slot(bases: Bases, position: int, mask: int) -> int:
    mixed = np.uint64(0)
    for offset in range(0, _SEED, 8):
        mixed = (mixed ^ word_at(bases, position + offset)) * np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(29)
    return signed(mixed >> np.uint64(32)) & mask


@helper
def _nearest_seed(
    bases: Bases, q: int, q_end: int, p: int, p_end: int, table: Ints
) -> tuple[int, int]:
    """The least sum of the distances to a seed on both sides, and the first side's; or -1."""
    for reach in _REACHES:
        mask, nearest, ahead = reach - 1, reach, -1
        table[:reach] = -1
        for first in range(0, min(reach, q_end - q - _SEED + 1), _STEP):
            slot = _slot(bases, q + first, mask)
            table[slot] = first if table[slot] < 0 else table[slot]
        second = 0
        while second < min(nearest, p_end - p - _SEED + 1):
            first = table[_slot(bases, p + second, mask)]
            is_nearer = first >= 0 and first + second < nearest
            if is_nearer and match_run(bases, q + first, bases, p + second, _SEED) == _SEED:
                nearest, ahead = first + second, first
            second += 1
        if ahead >= 0:
            break
    return nearest, ahead


@lean_kernel
def _walk(bases: Bases, q: int, q_end: int, p: int, p_end: int, table: Ints, rows: Ints) -> int:
    """Go on to the nearest seed and grow it, until there is none. Returns the count of runs."""
    for count in range(len(rows)):
        nearest, ahead = _nearest_seed(bases, q, q_end, p, p_end, table)
        if ahead < 0:
            return count
        q, p = q + ahead, p + nearest - ahead
        left = extend(bases, 1 - q, bases, 1 - p, min(ahead, nearest - ahead), _PENALTY)
        right = extend(bases, q, bases, p, min(q_end - q, p_end - p), _PENALTY)
        rows[count, 0], rows[count, 1], rows[count, 2] = q - left, p - left, left + right
        q, p = q + right, p + right
    return len(rows)


def _walked(bases: Bases, q: int, q_end: int, p: int, p_end: int) -> Ints:
    """The runs of a walk from the start, and of one from the end through what that left."""
    rows = np.empty((min(q_end - q, p_end - p) // _SEED, 3), dtype=np.int64)
    table = np.empty(_REACHES[-1], dtype=np.int64)
    count = _walk(bases, q, q_end, p, p_end, table, rows)
    if count:
        q, p = rows[count - 1, :2] + rows[count - 1, 2]
    more = _walk(bases, 1 - q_end, 1 - q, 1 - p_end, 1 - p, table, rows[count:])
    back = rows[count : count + more]
    back[:, :2] = 1 - back[:, :2] - back[:, 2:]
    return np.concatenate([rows[:count], back[::-1]])


def align_in_order(
    bases: Bases, q: int, q_end: int, p: int, p_end: int, depth: int = _DEPTH
) -> Ints:
    """Gapless runs in order on two signed ranges, as rows of both starts and a length."""
    if not depth or min(q_end - q, p_end - p) < _ANCHOR:
        return _walked(bases, q, q_end, p, p_end)
    rows = _anchors(signed_stretch(bases, q, q_end - q), signed_stretch(bases, p, p_end - p))
    rows[:, :2] += q, p
    starts = np.r_[[[q, p]], rows[:, :2] + rows[:, 2:]]
    ends = np.r_[rows[:, :2], [[q_end, p_end]]]
    parts, depth = [rows], depth - 1 if len(rows) else 0
    for gap in np.flatnonzero((ends - starts).min(axis=1) >= _SEED):
        (q, p), (q_end, p_end) = starts[gap], ends[gap]
        parts.append(align_in_order(bases, q, q_end, p, p_end, depth))
    rows = np.concatenate(parts)
    return rows[np.argsort(rows[:, 0])]
