"""Random protein-coding genes."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from assemblathon.sequence.annotations import Interval, Transcript
from assemblathon.sequence.codes import Bases, encode, reverse_complement
from assemblathon.simulate.genome.chance import BASES, base_shares, random_bases
from assemblathon.simulate.genome.selection import AMINO_ACIDS, STOP
from assemblathon.simulate.genome.settings import Root

_CODONS = BASES[np.indices((4, 4, 4)).reshape(3, 64).T]
_START, _DONOR, _ACCEPTOR = encode("ATG"), encode("GT"), encode("AG")
_SPREAD = 0.7
"""The standard deviation of the logarithm of a length. It is our choice: most lengths then lie
within a factor of two of the median."""
_SHORTEST_EXON, _SHORTEST_INTRON, _SHORTEST_UTR = 12, 30, 10
"""Our choices, which leave room for the fixed bases at each end."""
_LEADER = 0.25
"""The share of a gene's untranslated bases that come before the CDS. Real leaders are the shorter
too."""


def spread_lengths(mean: float, least: int, count: int, rng: Generator) -> np.ndarray:
    """Log-normal lengths."""
    lengths = mean * rng.lognormal(-(_SPREAD**2) / 2, _SPREAD, count)
    return np.maximum(lengths, least).astype(np.int64)


def open_reading_frame(codons: int, gc: float, rng: Generator) -> Bases:
    """A start codon, sense codons and a stop codon: `codons` in all."""
    shares = base_shares(gc)
    weights = np.einsum("i,j,k->ijk", shares, shares, shares).ravel() * (AMINO_ACIDS != STOP)
    body = rng.choice(64, codons - 2, p=weights / weights.sum())
    stop = rng.choice(np.flatnonzero(AMINO_ACIDS == STOP))
    return np.concatenate([_START, _CODONS[body].ravel(), _CODONS[stop]])


@dataclass(frozen=True, eq=False)
class Gene:
    """A gene's bases as they lie on the forward strand, and its parts' offsets in them."""

    bases: Bases
    reverse: bool
    exons: list[Interval]
    cds: list[Interval]

    def flipped(self) -> "Gene":
        size = len(self.bases)
        exons, cds = (
            [(size - end, size - start) for start, end in reversed(parts)]
            for parts in (self.exons, self.cds)
        )
        return Gene(reverse_complement(self.bases), not self.reverse, exons, cds)

    def transcript(self, name: str, sequence: str, offset: int) -> Transcript:
        exons, cds = (
            tuple((offset + start, offset + end) for start, end in parts)
            for parts in (self.exons, self.cds)
        )
        return Transcript(name, sequence, self.reverse, exons, cds)


def mean_gene_length(root: Root) -> float:
    introns = (root.exons_per_gene - 1) * root.intron_length
    return root.exons_per_gene * root.coding_exon_length + introns + 2 * root.utr_length


def random_gene(root: Root, rng: Generator) -> Gene:
    count = int(rng.geometric(1 / root.exons_per_gene))
    coding = spread_lengths(root.coding_exon_length, _SHORTEST_EXON, count, rng)
    coding[-1] += -coding.sum() % 3
    introns = spread_lengths(root.intron_length, _SHORTEST_INTRON, count - 1, rng)
    leader, trailer = (
        int(spread_lengths(2 * root.utr_length * share, _SHORTEST_UTR, 1, rng)[0])
        for share in (_LEADER, 1 - _LEADER)
    )
    ends = leader + np.cumsum(coding + np.append(0, introns))
    cds = list(zip((ends - coding).tolist(), ends.tolist(), strict=True))
    bases = random_bases(cds[-1][1] + trailer, root.gc, rng)
    frame = open_reading_frame(int(coding.sum()) // 3, root.gc, rng)
    bases[np.concatenate([np.arange(*part) for part in cds])] = frame
    for (_, donor), (acceptor, _) in pairwise(cds):
        bases[donor : donor + 2], bases[acceptor - 2 : acceptor] = _DONOR, _ACCEPTOR
    exons = list(cds)
    exons[0] = 0, exons[0][1]
    exons[-1] = exons[-1][0], len(bases)
    gene = Gene(bases, False, exons, cds)
    return gene.flipped() if rng.random() < 0.5 else gene
