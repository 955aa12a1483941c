"""A bacterium-like genome, to contaminate the reads."""

from numpy.random import Generator

from assemblathon.sequence.codes import reverse_complement
from assemblathon.sequence.sequences import Sequences
from assemblathon.simulate.genome.chance import diverged, random_bases
from assemblathon.simulate.genome.genes import open_reading_frame, spread_lengths
from assemblathon.simulate.genome.settings import Bacterium

_SMALLEST = 20_000
_CODONS_PER_GENE, _SPACER = 320, 130
# The length, copies per megabase and divergence of a ribosomal operon and three insertion
# sequences: roughly those of Escherichia coli.
_REPEATS = [(5000, 1.5, 0.003), (1200, 2.4, 0.001), (1300, 1.5, 0.001), (770, 1.5, 0.005)]


def bacterium_size(model: Bacterium, genome_size: int) -> int:
    return max(round(model.relative_size * genome_size), _SMALLEST)


def generate_bacterium(model: Bacterium, genome_size: int, rng: Generator) -> Sequences:
    """One chromosome, packed with genes on both strands, with a few long repeats."""
    size = bacterium_size(model, genome_size)
    bases = random_bases(size, model.gc, rng)
    start = 0
    while start < size:
        codons = int(spread_lengths(_CODONS_PER_GENE, 30, 1, rng)[0])
        # Stop codons are rich in A and T, so a frame without them gains a little GC.
        gene = open_reading_frame(codons, model.gc - 0.011, rng)
        gene = reverse_complement(gene) if rng.random() < 0.5 else gene
        bases[start : start + len(gene)] = gene[: size - start]
        start += len(gene) + int(rng.exponential(_SPACER))
    for length, density, divergence in _REPEATS:
        element = random_bases(length, model.gc, rng)
        for start in rng.integers(size - length, size=round(density * size / 1e6)):
            copy = diverged(element, divergence, model.gc, rng)
            bases[start : start + length] = reverse_complement(copy) if rng.random() < 0.5 else copy
    return Sequences.from_records([("bacterium", bases)])
