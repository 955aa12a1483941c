"""Evolve a root down the tree: an ancestor, two species, and two haplotypes of each."""

import math
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numpy.random import Generator, SeedSequence

from assemblathon.sequence.codes import C, G
from assemblathon.simulate.encodings import codes_of
from assemblathon.simulate.genome.chance import random_bases
from assemblathon.simulate.genome.genome import AnnotatedGenome, EvolvingGenome
from assemblathon.simulate.genome.history import Branch, event_table, haplotype_blocks
from assemblathon.simulate.genome.lineage import Lineage
from assemblathon.simulate.genome.mobile import MobileLibrary
from assemblathon.simulate.genome.plan import ExpectedGrowth, steps
from assemblathon.simulate.genome.root import adopt_root, generate_root
from assemblathon.simulate.genome.settings import GenomeSettings
from assemblathon.support.progress import Stage, stage
from assemblathon.truth.blocks import HaplotypeBlocks

HAPLOTYPES = ("hap1", "hap2")
OUTGROUP = ("outgroup", "outgroup_hap1", "outgroup_hap2")

_GC_SAMPLE = 1_000_000  # sites of a given root, which give its GC to about 0.1%
_LEAST_GC, _MOST_GC = 0.01, 0.99  # new sequence must be able to hold every base


@dataclass(frozen=True, eq=False)
class Evolution:
    haplotypes: list[AnnotatedGenome]
    blocks: HaplotypeBlocks
    events: list[pa.Table]
    """Those of each haplotype's branch."""
    outgroup: dict[str, AnnotatedGenome]
    branches: list[Branch]


def _gc(genome: EvolvingGenome) -> float:
    sample = codes_of(genome.sites[:: max(1, len(genome.sites) // _GC_SAMPLE)])
    strong = np.count_nonzero((sample == C) | (sample == G))
    return min(max(float(strong / max(int(np.count_nonzero(sample)), 1)), _LEAST_GC), _MOST_GC)


def _start(
    settings: GenomeSettings, root: AnnotatedGenome | None, rng: Generator, workers: int
) -> Lineage:
    with stage("Making the root genome"):
        if root is None:
            size = round(settings.size / ExpectedGrowth.of(settings).overall)
            genome, gc = generate_root(settings, size, rng), settings.root.gc
        else:
            genome = adopt_root(root, rng)
            gc = _gc(genome)
    library = MobileLibrary.random(settings.mobile, gc, rng)
    monomer = random_bases(settings.recent.monomer_length, gc, rng)
    return Lineage(settings, genome, library, monomer, rng, workers)


@dataclass(frozen=True)
class _Descent:
    """Runs branches, and keeps a summary of each."""

    settings: GenomeSettings
    root_size: float | None
    """If known, the length is held to its expectation along the inner branches."""
    progress: Stage
    branches: list[Branch]

    def inner_branch(
        self, name: str, lineage: Lineage, distance: float, shares: tuple[float, ...], last: bool
    ) -> Lineage:
        """`last` marks a species' branch, which ends with the recent repeats."""
        growth, factor = ExpectedGrowth.of(self.settings), 1.0
        branch = steps(distance, self.settings.tree.step)
        recent = 0
        if last and growth.recent > 1:
            recent = min(max(round(self.settings.recent.window / branch[0]), 1), len(branch))
        for number, step in enumerate(branch):
            lineage.break_and_fuse(step)
            lineage.step(step)
            if number >= len(branch) - recent:
                lineage.add_recent_repeats(growth.recent ** (1 / recent))
                factor *= growth.recent ** (1 / recent)
            if self.root_size:
                lineage.resize(self.root_size * factor * math.exp(growth.rate * lineage.now))
            self.progress.advance()
        lineage.reshape(shares)
        return self.finish(name, lineage)

    def haplotype(self, name: str, lineage: Lineage) -> Lineage:
        for step in steps(self.settings.tree.haplotype, self.settings.tree.step):
            lineage.step(step)
            self.progress.advance()
        return self.finish(name, lineage)

    def finish(self, name: str, lineage: Lineage) -> Lineage:
        self.branches.append(Branch.of(name, lineage.genome, lineage.history))
        return lineage


def _truth(
    tree: _Descent, alpha: Lineage, rngs: list[Generator]
) -> tuple[list[AnnotatedGenome], HaplotypeBlocks, list[pa.Table]]:
    haplotypes, genomes, liftovers, events = [], [], [], []
    for name, rng in zip(HAPLOTYPES, rngs, strict=True):
        leaf = tree.haplotype(name, alpha.child(rng, follow=True))
        assert leaf.history.inherited is not None
        haplotypes.append(leaf.genome.annotated(name))
        genomes.append(leaf.genome)
        liftovers.append(leaf.history.inherited)
        events.append(event_table(name, leaf.genome, haplotypes[-1].sequences.names, leaf.history))
    return haplotypes, haplotype_blocks(genomes, *liftovers), events


def evolve(
    settings: GenomeSettings,
    seed: SeedSequence,
    root: AnnotatedGenome | None = None,
    workers: int = 1,
) -> Evolution:
    """Run the whole tree, with settings that `plan.check_settings` has passed."""
    root_rng, trunk_rng, alpha_rng, beta_rng, *leaf_rngs = np.random.default_rng(seed).spawn(8)
    lineage = _start(settings, root, root_rng, workers)
    distances, shares = settings.tree, settings.chromosomes
    trunk, species, leaf = (
        len(steps(distance, distances.step))
        for distance in (distances.ancestor, distances.species, distances.haplotype)
    )
    with stage("Evolving genomes", trunk + 2 * species + 4 * leaf) as progress:
        tree = _Descent(settings, lineage.genome.length if root is None else None, progress, [])
        lineage = tree.finish("root", lineage).child(trunk_rng)
        # As in the paper, the truth's last two chromosomes part after the outgroup has left.
        ancestral = (*shares[:-2], sum(shares[-2:])) if len(shares) > 2 else shares
        tree.inner_branch("ancestor", lineage, distances.ancestor, ancestral, last=False)
        alpha = lineage.child(alpha_rng)
        tree.inner_branch("species", alpha, distances.species, shares, last=True)
        haplotypes, blocks, events = _truth(tree, alpha, leaf_rngs[:2])
        del alpha
        lineage = lineage.child(beta_rng)
        relative, *its_haplotypes = OUTGROUP
        tree.inner_branch(relative, lineage, distances.species, (), last=True)
        outgroup = {relative: lineage.genome.annotated(relative)}
        for name, rng in zip(its_haplotypes, leaf_rngs[2:], strict=True):
            outgroup[name] = tree.haplotype(name, lineage.child(rng)).genome.annotated(name)
    return Evolution(haplotypes, blocks, events, outgroup, tree.branches)
