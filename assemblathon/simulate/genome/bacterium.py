"""A bacterium-like genome, to contaminate the reads."""

from typing import NamedTuple

from numpy.random import Generator

from assemblathon.sequence.codes import reverse_complement
from assemblathon.sequence.sequences import Sequences
from assemblathon.simulate.genome.chance import diverged, random_bases
from assemblathon.simulate.genome.genes import open_reading_frame, spread_lengths
from assemblathon.simulate.genome.settings import Bacterium


class _Repeat(NamedTuple):
    length: int
    per_megabase: float
    divergence: float


_SMALLEST = 20_000  # bases; twice the fragment of the longest default library
# The rest are roughly those of Escherichia coli.
_CODONS_PER_GENE, _FEWEST_CODONS, _SPACER = 320, 30, 130
_REPEATS = [
    _Repeat(5000, 1.5, 0.003),  # a ribosomal operon, and then three insertion sequences
    _Repeat(1200, 2.4, 0.001),
    _Repeat(1300, 1.5, 0.001),
    _Repeat(770, 1.5, 0.005),
]
_GC_GAINED = 0.011
"""Stop codons are rich in A and T, so a frame without them gains about this much GC."""


def bacterium_size(model: Bacterium, genome_size: int) -> int:
    return max(round(model.relative_size * genome_size), _SMALLEST)


def generate_bacterium(model: Bacterium, genome_size: int, rng: Generator) -> Sequences:
    """One chromosome, packed with genes on both strands, with a few long repeats."""
    size = bacterium_size(model, genome_size)
    bases = random_bases(size, model.gc, rng)
    start = 0
    while start < size:
        codons = int(spread_lengths(_CODONS_PER_GENE, _FEWEST_CODONS, 1, rng)[0])
        gene = open_reading_frame(codons, model.gc - _GC_GAINED, rng)
        gene = reverse_complement(gene) if rng.random() < 0.5 else gene
        bases[start : start + len(gene)] = gene[: size - start]
        start += len(gene) + int(rng.exponential(_SPACER))
    for length, density, divergence in _REPEATS:
        element = random_bases(length, model.gc, rng)
        for start in rng.integers(size - length, size=round(density * size / 1e6)):
            copy = diverged(element, divergence, model.gc, rng)
            bases[start : start + length] = reverse_complement(copy) if rng.random() < 0.5 else copy
    return Sequences.from_records([("bacterium", bases)])
