"""Links between scaffolds, gathered into bundles that each give one estimate of a gap.

A *link* is a pair with a read in each of two scaffolds. Its insert is the bases that it spans
inside them, and the gap. A *bundle* is one mode's links between two oriented scaffolds.

    left  ------>..........|   gap   |.....<------  right
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from assemblathon.assemble.scaffolding.frame import Frame
from assemblathon.assemble.scaffolding.pairs import MeasuredPairs, facing
from assemblathon.reads.inserts import Mode
from assemblathon.sequence.arrays import Floats
from assemblathon.sequence.codes import Flags, Ints

_GRID = np.linspace(-3, 3, 241)  # the corrections of a gap that are weighed, in SDs of the insert
_ROWS = 4096  # bundles that are weighed at once, which bounds the memory
_FEWEST_PLACES = 1e-3  # keeps a logarithm finite

# Tuned on our own simulator.
_AGREEING_SDS = 4  # from a bundle's median link
_OVERLAP_SDS = 6  # by which a link may span more than its insert, as where contigs overlap
_INSET = 40  # a read that starts nearer than this to the end that it faces is seldom placed
# A library's own mean and shape are known only so well: no gap is surer than this share of its SD
# and so many bases.
_LIBRARY_ERROR, _LEAST_ERROR = 0.03, 2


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

    def between(self) -> Iterator[tuple[int, int, float, float, int]]:
        """The left, right, gap, SD and links of each."""
        columns = self.left, self.right, self.gap, self.sd, self.links
        return zip(*(column.tolist() for column in columns), strict=True)


def _ramp(z: Floats) -> Floats:
    """The integral of the normal distribution function."""
    return z * ndtr(z) + np.exp(-0.5 * z * z) / np.sqrt(2 * np.pi)


def _places(gap: Floats, first: Floats, second: Floats, insert: float, sd: float) -> Floats:
    """At how many places, on average, a pair can have a read in each of two scaffolds.

    With endless flanks, an insert has as many as it is longer than the gap. From those are taken
    the places that run off either flank, and those that run off both are put back.
    """
    z = (insert - gap) / sd
    sides = _ramp(z - first / sd) + _ramp(z - second / sd)
    return np.maximum(sd * (_ramp(z) - sides + _ramp(z - (first + second) / sd)), _FEWEST_PLACES)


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
        # Each link's likelihood, given that it was seen at all; and one link's worth of prior.
        log = -0.5 * (links[rows] + 1) * _GRID**2 - links[rows] * np.log(places)
        weights = np.exp(log - log.max(axis=1, keepdims=True))
        weights /= weights.sum(axis=1, keepdims=True)
        shift = weights @ _GRID
        gaps[rows[0]] = naive[rows[0]] + sd * shift
        sds[rows[0]] = sd * np.sqrt(np.maximum(weights @ _GRID**2 - shift**2, 0))
    return gaps, np.hypot(sds, _LIBRARY_ERROR * sd + _LEAST_ERROR)


def _links(library: MeasuredPairs, frame: Frame, usable: Flags) -> list[Ints]:
    """For each mode, rows of the left scaffold, the right, and the bases that a pair spans in them.

    A pair that the shorter mode explains is left to it. That rids jumps of inward contaminants.
    """
    found: list[list[Ints]] = [[np.zeros((0, 3), dtype=np.int64)] for _ in library.modes]
    for first, second in library.pairs.chunks(frame):
        one, other = frame.owners(first), frame.owners(second)
        between = (one != frame.twin(other)) & (one != other) & usable[one] & usable[other]
        first, second = first[between], second[between]
        for mode, rows in reversed(list(zip(library.modes, found, strict=True))):
            near, far = facing(first, mode, frame), facing(second, mode, frame)
            one, other = frame.owners(near), frame.owners(far)
            inside = frame.ends[one] - near + frame.ends[other] - far
            fits = inside <= mode.insert + _OVERLAP_SDS * mode.sd
            # Each read points out of its scaffold's end, so either may be the left. The lesser is.
            left, right = np.minimum(one, other), frame.twin(np.maximum(one, other))
            rows.append(np.column_stack([left, right, inside])[fits])
            first, second = first[~fits], second[~fits]
    return [np.concatenate(rows) for rows in found]


def _bundle(links: Ints, mode: Mode, frame: Frame, density: float) -> Bundles:
    """Each two oriented scaffolds keep the links that agree with their median link, if two do."""
    left, right, inside = links[np.lexsort(links.T[::-1])].T
    is_new_pair = (np.diff(left, prepend=-1) != 0) | (np.diff(right, prepend=-1) != 0)
    firsts = np.flatnonzero(is_new_pair)
    sizes = np.diff(firsts, append=len(left))
    bundle, medians = np.repeat(np.arange(len(firsts)), sizes), inside[firsts + sizes // 2]
    agrees = np.abs(inside - medians[bundle]) <= _AGREEING_SDS * mode.sd
    counts = np.bincount(bundle[agrees], minlength=len(firsts))
    kept = counts > 1
    mean_inside = np.bincount(bundle[agrees], inside[agrees], len(firsts))[kept] / counts[kept]
    left, right, counts = left[firsts[kept]], right[firsts[kept]], counts[kept]
    one, other = (np.maximum(frame.lengths[side] - _INSET, 1.0) for side in (left, right))
    # Inward reads run towards the gap, and so need room before it. Outward ones run away from it.
    reach = mode.insert - (2 * _INSET if mode.distance > 0 else 0)
    gap, sd = unbiased_gaps(mode.insert - mean_inside, counts, one, other, reach, mode.sd)
    expected = density * _places(gap, one, other, reach, mode.sd)
    return Bundles(left, right, gap, sd, counts, expected, np.full(len(gap), mode.insert))


def find_bundles(libraries: list[MeasuredPairs], frame: Frame, usable: Flags) -> Bundles:
    """The bundles of all libraries between `usable` oriented scaffolds."""
    parts = [
        _bundle(links, mode, frame, library.pairs.density(mode, frame))
        for library in libraries
        for mode, links in zip(library.modes, _links(library, frame, usable), strict=True)
    ]
    return Bundles(*map(np.concatenate, zip(*parts, strict=True)))
