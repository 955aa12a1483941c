"""Satellites, duplications and other repeats, from the sampled k-mers that come more than once."""

from typing import NamedTuple

import numpy as np

from assemblathon.evaluate.indels import TANDEM_COPIES
from assemblathon.evaluate.strata.scans import K
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.intervals import covered, group_sums, union
from assemblathon.sequence.words import match_run
from assemblathon.support.jit import lean_kernel
from assemblathon.truth.genome import Target, strand_range

Spans = tuple[Ints, Ints]

_REACH = 64
"""A match is followed so far from its k-mer, by when another has most likely been sampled."""
_SHORTEST_MATCH = 30
"""A k-mer alone has a few chance copies in a large genome, and this many bases have none."""
_BETWEEN_MATCHES = 200
"""Matches so near are one repeat. Between copies 5% apart, one comes about every 55 bases."""
_LONGEST_UNIT = 10_000
"""Of a satellite. Higher-order repeats have a few kilobases, and rDNA's 45 kb is a duplication."""
LONG_REPEAT = 1000
"""The least length of a segmental duplication, by convention; and so also of a satellite."""
_FEW_COPIES = 20
"""More copies than a duplication has are a mobile element's."""
_ONE_DIAGONAL, _COLLINEAR_GAP, _COLLINEAR_MATCHES = 64, 500, 700
"""A duplication matches one other place, give or take some indels, in more bases than two Alus
have. These were set on generated sequence."""


class _Matches(NamedTuple):
    """Each repeated k-mer's exact match with its nearest copy."""

    start: Ints
    end: Ints
    copies: Ints
    diagonal: Ints
    """From the k-mer to the signed position of that copy."""


@lean_kernel
def _match_copies(target: Target, kmers: Ints, place_bits: int, found: Ints) -> int:
    """`kmers` is sorted, so the copies of each are together and in order. `found` is `_Matches`."""
    bases, count, first = target.bases, 0, 0
    mask = (1 << place_bits) - 1
    while first < len(kmers):
        end = first + 1
        while end < len(kmers) and kmers[end] >> place_bits == kmers[first] >> place_bits:
            end += 1
        for row in range(first, end if end - first > 1 else first):
            is_next = row == first or (
                row + 1 < end and kmers[row + 1] - kmers[row] < kmers[row] - kmers[row - 1]
            )
            own, other = kmers[row] & mask, kmers[row + 1 if is_next else row - 1] & mask
            at = own >> 1
            copy = other >> 1 if (own ^ other) & 1 == 0 else 1 - K - (other >> 1)
            low, high = strand_range(target, at)
            right = match_run(bases, at, bases, copy, min(K + _REACH, high - at))
            left = match_run(bases, 1 - at, bases, 1 - copy, min(_REACH, at - low))
            if right >= K and left + right >= _SHORTEST_MATCH:
                found[0, count], found[1, count] = at - left, at + right
                found[2, count], found[3, count] = end - first, copy - at
                count += 1
        first = end
    return count


class Repeats(NamedTuple):
    short_arrays: Spans
    """Tandem repeats that are inexact, or have a long unit."""
    satellites: Spans
    duplications: Spans
    every: Spans


def _chosen(spans: Spans, rows: np.ndarray) -> Spans:
    return spans[0][rows], spans[1][rows]


def _arrays(matches: _Matches) -> Spans:
    """Stretches whose k-mers come again nearby, in three copies or more."""
    near = np.abs(matches.diagonal) <= _LONGEST_UNIT
    start, unit = matches.start[near], np.abs(matches.diagonal[near])
    arrays = union(start, matches.end[near], _BETWEEN_MATCHES)
    array = np.searchsorted(arrays[0], start, side="right") - 1
    mean_unit = group_sums(array, unit, len(arrays[0])) / np.bincount(array)
    # Half a unit is let off, as matches stop short of an array's ends.
    return _chosen(arrays, arrays[1] - arrays[0] >= (TANDEM_COPIES - 0.5) * mean_unit)


def _duplications(matches: _Matches) -> Spans:
    rows = matches.copies <= _FEW_COPIES
    # Each diagonal is moved to a range of its own, so that one union serves them all.
    lane = np.unique(matches.diagonal[rows] // _ONE_DIAGONAL, return_inverse=True)[1]
    width = matches.end.max(initial=0) + 2 * _COLLINEAR_GAP
    matched = union(matches.start[rows] + lane * width, matches.end[rows] + lane * width)
    chains = union(*matched, _COLLINEAR_GAP)
    starts, ends = _chosen(chains, covered(*chains, *matched) >= _COLLINEAR_MATCHES)
    joined = union(starts % width, ends % width, _COLLINEAR_GAP)
    return _chosen(joined, joined[1] - joined[0] >= LONG_REPEAT)


def find_repeats(target: Target, kmers: Ints, place_bits: int) -> Repeats:
    found = np.empty((len(_Matches._fields), len(kmers)), dtype=np.int64)
    found = found[:, : _match_copies(target, kmers, place_bits, found)]
    matches = _Matches(*found.take(np.argsort(found[0]), axis=1))
    arrays, every = _arrays(matches), union(matches.start, matches.end, _BETWEEN_MATCHES)
    is_long = arrays[1] - arrays[0] >= LONG_REPEAT
    satellites, duplications = _chosen(arrays, is_long), _duplications(matches)
    in_satellite = 2 * covered(*duplications, *satellites) > duplications[1] - duplications[0]
    return Repeats(
        _chosen(arrays, ~is_long), satellites, _chosen(duplications, ~in_satellite), every
    )
