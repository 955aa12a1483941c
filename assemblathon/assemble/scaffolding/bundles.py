"""Links between scaffolds, gathered into bundles that each give one estimate of a gap."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from assemblathon.assemble.inserts import Mode
from assemblathon.assemble.layout import Frame
from assemblathon.assemble.scaffolding.pairs import Pairs
from assemblathon.assemble.strands import Floats
from assemblathon.sequence.codes import Flags, Ints

_SDS = 4
_INSET = 40  # a read that starts nearer than this to the end that it faces is seldom placed
_GRID = np.linspace(-3, 3, 241)
_ROWS = 4096


class Bundles(NamedTuple):
    """Oriented scaffold `left` comes `gap` bases before `right`, on the word of `links` pairs."""

    left: Ints
    right: Ints
    gap: Floats
    sd: Floats
    links: Ints
    expected: Floats
    """How many links a true join with this gap would have."""
    insert: Floats


def facing(positions: Ints, mode: Mode, frame: Frame) -> Ints:
    """Origins of a mode's reads, with outward ones turned so that each points at its mate."""
    return positions if mode.distance > 0 else frame.size - 1 - positions


def _ramp(z: Floats) -> Floats:
    """The integral of the normal distribution function."""
    return z * ndtr(z) + np.exp(-0.5 * z * z) / np.sqrt(2 * np.pi)


def _places(gap: Floats, first: Floats, second: Floats, insert: float, sd: float) -> Floats:
    """At how many places, on average, a pair can have a read in each of two scaffolds."""
    z = (insert - gap) / sd
    sides = _ramp(z - first / sd) + _ramp(z - second / sd)
    return np.maximum(sd * (_ramp(z) - sides + _ramp(z - (first + second) / sd)), 1e-3)


def unbiased_gaps(
    naive: Floats, links: Ints, first: Floats, second: Floats, insert: float, sd: float
) -> tuple[Floats, Floats]:
    """The mean and SD of each gap, given the mean that its links imply and the flanks' lengths.

    That mean is biased: only the longer pairs of a library span a wide gap, and only the shorter
    fit between two short scaffolds.
    """
    gaps, sds = np.empty((2, len(naive)))
    for low in range(0, len(naive), _ROWS):
        rows = slice(low, low + _ROWS), None
        grid = naive[rows] + sd * _GRID
        places = _places(grid, first[rows], second[rows], insert, sd)
        log = -0.5 * (links[rows] + 1) * _GRID**2 - links[rows] * np.log(places)
        weights = np.exp(log - log.max(axis=1, keepdims=True))
        weights /= weights.sum(axis=1, keepdims=True)
        shift = weights @ _GRID
        gaps[rows[0]] = naive[rows[0]] + sd * shift
        sds[rows[0]] = sd * np.sqrt(np.maximum(weights @ _GRID**2 - shift**2, 0))
    # The library's own mean and shape are known only so well.
    return gaps, np.hypot(sds, 0.03 * sd + 2)


def _links(pairs: Pairs, modes: list[Mode], frame: Frame, usable: Flags) -> list[Ints]:
    """For each mode, rows of the left scaffold, the right, and the bases that a pair spans in them.

    A pair that the shorter mode explains is left to it. That rids jumps of inward contaminants.
    """
    found: list[list[Ints]] = [[np.zeros((0, 3), dtype=np.int64)] for _ in modes]
    last = len(frame.starts) - 1
    for first, second in pairs.chunks(frame):
        one, other = frame.owners(first), frame.owners(second)
        free = (one + other != last) & (one != other) & usable[one] & usable[other]
        first, second = first[free], second[free]
        for mode, rows in reversed(list(zip(modes, found, strict=True))):
            near, far = facing(first, mode, frame), facing(second, mode, frame)
            one, other = frame.owners(near), frame.owners(far)
            inside = frame.ends[one] - near + frame.ends[other] - far
            fits = inside <= abs(mode.distance) + (_SDS + 2) * mode.sd
            links = np.column_stack([np.minimum(one, other), last - np.maximum(one, other), inside])
            rows.append(links[fits])
            first, second = first[~fits], second[~fits]
    return [np.concatenate(rows) for rows in found]


def _bundle(links: Ints, mode: Mode, frame: Frame, density: float) -> Bundles:
    """Each pair of oriented scaffolds keeps the links that agree with its median link."""
    left, right, inside = links[np.lexsort(links.T[::-1])].T
    firsts = np.flatnonzero(np.diff(left, prepend=-1) | np.diff(right, prepend=-1))
    sizes = np.diff(firsts, append=len(left))
    group = np.repeat(np.arange(len(firsts)), sizes)
    agrees = np.abs(inside - inside[firsts + sizes // 2][group]) <= _SDS * mode.sd
    counts = np.bincount(group[agrees], minlength=len(firsts))
    kept = counts > 1
    mean = np.bincount(group[agrees], inside[agrees], len(firsts))[kept] / counts[kept]
    left, right, insert = left[firsts[kept]], right[firsts[kept]], abs(mode.distance)
    one, other = (np.maximum(frame.lengths[side] - _INSET, 1.0) for side in (left, right))
    inset = 2 * _INSET * (mode.distance > 0)
    gap, sd = unbiased_gaps(insert - mean, counts[kept], one, other, insert - inset, mode.sd)
    expected = density * _places(gap, one, other, insert - inset, mode.sd)
    return Bundles(left, right, gap, sd, counts[kept], expected, np.full(len(gap), insert))


def pair_density(pairs: Pairs, mode: Mode, frame: Frame) -> float:
    """How many pairs of a mode start at each base."""
    return 2 * len(pairs.keys) * mode.share / frame.size


def find_bundles(libraries: list[tuple[Pairs, list[Mode]]], frame: Frame, usable: Flags) -> Bundles:
    """The bundles of all libraries between `usable` oriented scaffolds."""
    parts = [
        _bundle(links, mode, frame, pair_density(pairs, mode, frame))
        for pairs, modes in libraries
        for mode, links in zip(modes, _links(pairs, modes, frame, usable), strict=True)
    ]
    return Bundles(*map(np.concatenate, zip(*parts, strict=True)))
