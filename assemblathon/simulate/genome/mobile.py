"""A library of mobile elements that evolves beside the genome."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from assemblathon.sequence.codes import Bases, Ints, reverse_complement
from assemblathon.simulate.encodings import SiteBytes, codes_of
from assemblathon.simulate.genome.chance import (
    diverged,
    length_quantiles,
    mean_length,
    random_bases,
)
from assemblathon.simulate.genome.settings import Mobile

_SHORTEST_REMNANT = 0.1
"""The least share of an element that a truncated copy keeps. It is our choice."""


def mean_insertion(model: Mobile) -> float:
    lost = model.truncated * (1 - _SHORTEST_REMNANT) / 2
    return mean_length(model) * (1 - lost) + model.target_site


@dataclass(frozen=True, eq=False)
class MobileLibrary:
    """The active element of each family."""

    model: Mobile
    gc: float
    elements: list[Bases]

    @classmethod
    def random(cls, model: Mobile, gc: float, rng: Generator) -> "MobileLibrary":
        # Even quantiles, not draws: with few families, draws would make the seeds differ widely.
        lengths = length_quantiles(model, (np.arange(model.families) + 0.5) / model.families)
        return cls(model, gc, [random_bases(length, gc, rng) for length in lengths])

    def evolved(self, distance: float, rng: Generator) -> "MobileLibrary":
        """Each element drifts, or its family dies out and a new one takes its place."""
        elements = [
            random_bases(len(element), self.gc, rng)
            if rng.random() < self.model.turnover * distance
            else diverged(element, self.model.drift * distance, self.gc, rng)
            for element in self.elements
        ]
        return MobileLibrary(self.model, self.gc, elements)

    def insertions(self, sites: SiteBytes, positions: Ints, rng: Generator) -> list[Bases]:
        """The new bases at each position: an element, then the bases before it over again."""
        count = len(positions)
        families = rng.integers(len(self.elements), size=count)
        truncated = rng.random(count) < self.model.truncated
        lost = truncated * rng.uniform(0, 1 - _SHORTEST_REMNANT, count)
        insertions: list[Bases] = []
        for position, family, share, reverse in zip(
            positions.tolist(), families, lost.tolist(), rng.random(count) < 0.5, strict=True
        ):
            element = self.elements[family]
            element = element[int(share * len(element)) :]  # reverse transcription stops early
            target = codes_of(sites[max(position - self.model.target_site, 0) : position])
            element = reverse_complement(element) if reverse else element
            insertions.append(np.concatenate([element, target[target > 0]]))
        return insertions
