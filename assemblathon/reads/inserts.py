"""Measure a library's orientation, insert size and share of inward contaminants.

A pair's *distance* runs from one read's first base to its mate's first base. It is positive if the
reads face each other and negative if they face away.
"""

from dataclasses import dataclass

import numpy as np

from assemblathon.sequence.arrays import MAD_TO_SD, Floats, weighted_median
from assemblathon.sequence.codes import Ints

DISTANT = 1000
"""A mate so far off has mostly left its read's repeat. Paired-end inserts are shorter than this,
and jump libraries' are longer."""

_SAMPLE = 200_000  # pairs, which give the mean to a few thousandths of the SD

# The rest were tuned on our own simulator.
_MIN_PAIRS = 20  # of a mode; fewer give no useful SD
_MIN_SHARE = 0.05  # of the pairs; a smaller population is taken for chimeras and misplaced reads
_LEAST_ROOM = 0.05  # caps the weights, or a few stray long pairs would outweigh the rest
_CORE_SDS, _CORE_SLACK = 4, 5  # the outliers past so many robust SDs and bases are left out
_LEAST_SD = 2.0  # so that a window is never empty
_ROUND_A_CIRCLE = 0.75  # of the longest record, past which a mode is of pairs across its ends
_LONGEST_CONTAMINANT = 1500  # a jump library's inward pairs are sheared pieces, and shorter


@dataclass(frozen=True)
class Mode:
    """One population of pairs."""

    distance: float
    sd: float
    share: float
    """Of the library's pairs."""

    @property
    def insert(self) -> float:
        """The distance, whichever way the reads face."""
        return abs(self.distance)

    def window(self, sds: float) -> tuple[int, int]:
        """The least and the greatest distance within so many SDs."""
        return round(self.distance - sds * self.sd), round(self.distance + sds * self.sd)


Modes = dict[int, list[Mode]]
"""By library, each with its longest mode first."""


def _weights(spans: Ints, lengths: Ints) -> Floats:
    """Long pairs fit inside fewer records, so each that is seen stands for more."""
    lengths = np.sort(lengths)
    longer = np.searchsorted(lengths, spans)
    total = np.r_[np.cumsum(lengths[::-1])[::-1], 0]
    places = total[longer] - (len(lengths) - longer) * spans
    return total[0] / np.maximum(places, _LEAST_ROOM * total[0])


def _mode(distances: Ints, weights: Floats, total: float) -> Mode | None:
    if len(distances) < _MIN_PAIRS:
        return None
    centre = weighted_median(distances, weights)
    spread = MAD_TO_SD * weighted_median(np.abs(distances - centre), weights)
    core = np.abs(distances - centre) <= _CORE_SDS * spread + _CORE_SLACK
    mean = float(np.average(distances[core], weights=weights[core]))
    sd = float(np.average((distances[core] - mean) ** 2, weights=weights[core])) ** 0.5
    share = float(weights[core].sum() / total)
    return Mode(mean, max(sd, _LEAST_SD), share) if share >= _MIN_SHARE else None


def measure_modes(distances: Ints, lengths: Ints) -> list[Mode]:
    """The inward and outward populations, the longer first, of pairs within records."""
    distances = distances[:: len(distances) // _SAMPLE + 1]
    if not len(distances):
        return []
    weights = _weights(np.abs(distances), lengths)
    sides = (distances > 0, distances <= 0)
    modes = [_mode(distances[side], weights[side], weights.sum()) for side in sides]
    found = sorted(filter(None, modes), key=lambda mode: -mode.insert)
    # Pairs across the ends of a circular record seem to be as long as it is.
    if len(found) > 1 and found[0].insert > _ROUND_A_CIRCLE * lengths.max():
        return found[1:]
    # Contaminants are short. A second distant population comes from a collapsed duplication.
    if len(found) > 1 and found[1].insert > _LONGEST_CONTAMINANT:
        return [max(found, key=lambda mode: mode.share)]
    return found
