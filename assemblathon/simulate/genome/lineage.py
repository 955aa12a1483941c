"""One line of descent: a genome, its mobile elements, and the step that moves them on."""

import math
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.random import Generator

from assemblathon.sequence.codes import Bases
from assemblathon.simulate.genome import karyotype
from assemblathon.simulate.genome.edits import NO_BASES, Change, Edits, apply_edits
from assemblathon.simulate.genome.genome import REPEAT, EvolvingGenome
from assemblathon.simulate.genome.history import History
from assemblathon.simulate.genome.indels import SHORTEST_ARRAY, draw_indels, draw_resizing
from assemblathon.simulate.genome.liftover import Liftover
from assemblathon.simulate.genome.mobile import MobileLibrary
from assemblathon.simulate.genome.rearrangements import (
    draw_duplications,
    draw_rearrangements,
    draw_satellites,
)
from assemblathon.simulate.genome.settings import GenomeSettings
from assemblathon.simulate.genome.substitutions import substitute

_SIZE_TOLERANCE = 0.001  # how near a genome's length is held to its expectation
_RESIZING_ROUNDS = 8  # selection rejects some of each round's indels, so one is not enough
_AGE_ROUNDING = 1e-6  # a repeat's birth is stored in 32 bits


@dataclass(eq=False)
class Lineage:
    settings: GenomeSettings
    genome: EvolvingGenome
    library: MobileLibrary
    monomer: Bases
    """The ancestor of all satellites."""
    rng: Generator
    workers: int
    now: float = 0
    """The distance from the root."""
    history: History = field(default_factory=History)

    def child(self, rng: Generator, follow: bool = False) -> "Lineage":
        """The start of a new branch. To `follow` it is to keep each event and each base's path."""
        inherited = Liftover.identity(*self.genome.chromosomes) if follow else None
        genome = replace(self.genome, sites=self.genome.sites.copy())
        return replace(self, genome=genome, rng=rng, history=History(inherited))

    def _take(self, change: Change) -> None:
        self.genome = change.genome
        self.history.record(change)

    def _edit(self, edits: Edits, new_bases: Bases = NO_BASES) -> None:
        if len(edits):
            self._take(apply_edits(self.genome, edits, new_bases, self.now, self.workers))

    def step(self, distance: float) -> None:
        """Rearrangements, then indels, then substitutions, so that new copies age in their step."""
        settings, rng = self.settings, self.rng
        self._edit(draw_rearrangements(self.genome, settings, distance, rng))
        self._edit(*draw_indels(self.genome, self.library, settings, distance, rng))
        sites, gc = self.genome.sites, self.library.gc
        changed = substitute(sites, settings, gc, distance, rng, self.workers)
        self.history.record_substitutions(changed)
        self.library = self.library.evolved(distance, rng)
        self.now += distance
        self._forget_decayed_repeats()

    def _forget_decayed_repeats(self) -> None:
        features = self.genome.features
        old = features["born"] < self.now - self.settings.repeat_lifetime - _AGE_ROUNDING
        short = features["end"] - features["start"] < SHORTEST_ARRAY // 2
        features = features.compress((features["kind"] != REPEAT) | ~(old | short))
        # Features in order of position are several times quicker to carry.
        self.genome.features = features.take(np.argsort(features["start"], kind="stable"))

    def break_and_fuse(self, distance: float) -> None:
        rates = self.settings.karyotype
        for _ in range(self.rng.poisson(rates.fission_rate * distance)):
            self._take(karyotype.random_fission(self.genome, self.rng))
        for _ in range(self.rng.poisson(rates.fusion_rate * distance)):
            if len(self.genome.chromosomes.starts) > 1:
                self._take(karyotype.random_fusion(self.genome, self.rng))

    def reshape(self, shares: tuple[float, ...]) -> None:
        if shares:
            self._take(karyotype.reshape(self.genome, shares))

    def resize(self, size: float) -> None:
        """Undo chance's effect on the length, with long indels."""
        for _ in range(_RESIZING_ROUNDS):
            if math.isclose(self.genome.length, size, rel_tol=_SIZE_TOLERANCE):
                break
            gc = self.library.gc
            self._edit(*draw_resizing(self.genome, round(size), gc, self.settings, self.rng))

    def add_recent_repeats(self, factor: float) -> None:
        """Lengthen the genome by a factor, with segmental duplications and satellites."""
        recent, gc, rng = self.settings.recent, self.library.gc, self.rng
        added = self.genome.length * (factor - 1)
        share = recent.duplication_share / (recent.duplication_share + recent.satellite_share)
        self._edit(draw_duplications(self.genome, recent, round(added * share), rng))
        bases = round(added * (1 - share))
        self._edit(*draw_satellites(self.genome, recent, self.monomer, gc, bases, rng))
