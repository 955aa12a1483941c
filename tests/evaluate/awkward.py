"""Diploid genomes with what real human DNA has, and small edits planted anywhere in them.

Each kind of sequence is modelled on one that has broken the scorer. Like `planted.py`, this uses
nothing of the package.
"""

from typing import NamedTuple

import numpy as np

from tests.evaluate.planted import (
    Chromosome,
    Source,
    Variant,
    other_base,
    random_bases,
    reverse_complement,
)


class Error(NamedTuple):
    record: str
    position: int
    kind: str
    size: int


def mutated(rng, bases, rate):
    changed = bytearray(bases)
    for at in rng.integers(len(bases), size=rng.binomial(len(bases), rate)):
        changed[at : at + 1] = other_base(rng, changed[at])
    return bytes(changed)


def small_variants(rng, bases, spacing):
    """SNPs, and an indel for every eight, about `spacing` apart."""
    variants, at = [], 0
    while (at := at + 3 + int(rng.geometric(1 / (spacing - 3)))) < len(bases) - 12:
        size, chance = int(rng.integers(1, 6)), rng.random()
        if chance > 1 / 9:
            variants.append(Variant(at, at + 1, other_base(rng, bases[at]), "snp"))
        elif chance > 1 / 18:
            variants.append(Variant(at, at, random_bases(rng, size), "indel"))
        else:
            variants.append(Variant(at, at := at + size, b"", "indel"))
    return variants


class Features:
    """Each method makes one stretch of haplotype 1, and the variants that haplotype 2 has in it."""

    def __init__(self, rng):
        self.rng = rng
        self.short_element, self.long_element = random_bases(rng, 282), random_bases(rng, 2500)

    def _with_snps(self, bases):
        return bases, small_variants(self.rng, bases, 900)

    def _differing(self, own, other, kind):
        return own, [Variant(0, len(own), other, kind)]

    def _young_copy(self):
        rng = self.rng
        copy = mutated(rng, self.short_element, 0.03 * rng.random()) + b"A" * rng.integers(10, 35)
        return reverse_complement(copy) if rng.random() < 0.5 else copy

    def unique(self):
        return self._with_snps(random_bases(self.rng, self.rng.integers(100, 1500)))

    def homopolymer(self):
        base, length = random_bases(self.rng, 1), int(self.rng.integers(12, 60))
        return self._differing(base * length, base * (length + self.rng.integers(-6, 7)), "indel")

    def compound_repeat(self):
        """Runs of a few AT-rich units, of which each haplotype has its own numbers."""
        rng = self.rng
        units = [b"AT", b"ATATAC", b"TATAT", b"AATAT", b"ATATATATAC", b"GATATATATAG", b"ATT"]
        runs = [(units[n], rng.integers(2, 12)) for n in rng.integers(len(units), size=24)]
        own = b"".join(unit * copies for unit, copies in runs)
        changes = rng.choice([-2, -1, 0, 0, 1, 2, 5], len(runs))
        other = b"".join(
            u * (copies + more) for (u, copies), more in zip(runs, changes, strict=True)
        )
        return self._differing(own, other, "repeat")

    def young_elements(self):
        spacers = (random_bases(self.rng, self.rng.integers(20, 300)) for _ in range(6))
        return self._with_snps(b"".join(self._young_copy() + spacer for spacer in spacers))

    def new_element(self):
        """A copy that only one haplotype has. The long ones are all but identical."""
        rng = self.rng
        copy = self._young_copy() if rng.random() < 0.5 else mutated(rng, self.long_element, 0.002)
        return self._differing(*[(copy, b""), (b"", copy)][rng.integers(2)], "element")

    def satellite(self):
        """A higher-order array: monomers a fifth apart, in units that are 99% identical."""
        rng = self.rng
        monomer = random_bases(rng, 171)
        unit = b"".join(mutated(rng, monomer, 0.1) for _ in range(rng.integers(4, 9)))
        units = [mutated(rng, unit, 0.005)]
        for _ in range(30):  # new units are copies of their neighbours
            units.append(mutated(rng, units[-rng.integers(1, min(len(units), 3) + 1)], 0.003))
        bases, variants = self._with_snps(b"".join(units))
        start = len(unit) * int(rng.integers(5, 20))
        lost = Variant(start, start + 2 * len(unit), b"", "units")
        clear = [each for each in variants if not lost.start - 20 < each.start < lost.end + 20]
        return bases, sorted([*clear, lost])

    def diverged(self):
        bases = random_bases(self.rng, 5000)
        return bases, small_variants(self.rng, bases, int(self.rng.integers(7, 21)))

    def duplication(self):
        bases = random_bases(self.rng, 6000) + self._young_copy() + random_bases(self.rng, 3000)
        copy = mutated(self.rng, bases, 0.001)
        return bases, [Variant(len(bases), len(bases), copy, "duplication")]


SHARES = {
    "homopolymer": 30,
    "young_elements": 30,
    "compound_repeat": 12,
    "new_element": 12,
    "diverged": 3,
    "duplication": 2,
    "satellite": 1,
}


class AwkwardDiploid(Source):
    """Two chromosomes of unique sequence and features in turn, with each kind at least once."""

    def __init__(self, seed, size, kinds=tuple(SHARES)):
        rng = np.random.default_rng(seed)
        features, chances = Features(rng), np.array([SHARES[kind] for kind in kinds])
        owed, chromosomes = list(kinds), []
        for _ in range(2):
            bases, variants = bytearray(), []
            while len(bases) < size // 2 or owed:
                kind = owed.pop() if owed else rng.choice(kinds, p=chances / chances.sum())
                for make in (features.unique, getattr(features, kind), features.unique):
                    part, own = make()
                    at = len(bases)
                    variants += [v._replace(start=v.start + at, end=v.end + at) for v in own]
                    bases += part
            chromosomes.append(Chromosome(bytes(bases), variants))
        super().__init__(rng, chromosomes, None)
        self._on_second, self._last = False, 0

    def either_allele(self, variant, own):
        """A mosaic that changes haplotype at one variant in five, but not where they are dense."""
        is_dense = 0 <= variant.start - self._last < 30
        self._last = variant.end
        self._on_second ^= self.rng.random() < (0 if is_dense else 0.2)
        return variant.allele if self._on_second else own


def cut_anywhere(rng, sequences, length):
    """Pieces of about a length, with no regard for variants, on either strand and in any order."""
    pieces = []
    for bases in sequences:
        cuts = [0]
        while len(bases) - cuts[-1] > 2 * length:
            cuts.append(cuts[-1] + length // 2 + int(rng.integers(length)))
        pieces += [bases[a:b] for a, b in zip(cuts, [*cuts[1:], len(bases)], strict=True)]
    pieces = [reverse_complement(each) if rng.random() < 0.5 else each for each in pieces]
    return [pieces[number] for number in rng.permutation(len(pieces))]


def with_small_edits(rng, records, spacing):
    """The records with edits at least 50 bases apart, and the edits. Records are seq1, seq2..."""
    edited, errors = [], []
    for number, bases in enumerate(records, 1):
        new, done = bytearray(), 0
        while (at := done + 50 + int(rng.integers(2 * spacing - 100))) < len(bases) - 60:
            if b"N" in bases[max(at - 50, 0) : at + 70]:
                new, done = new + bases[done:at], at
                continue
            kind = ("substitution", "insertion", "deletion")[rng.integers(3)]
            size = 1 if kind == "substitution" else int(rng.choice([1, 1, 2, 4, 9, 20]))
            new += bases[done:at]
            errors.append(Error(f"seq{number}", len(new), kind, size))
            if kind == "insertion":
                new += bases[at : at + size] if rng.random() < 0.5 else random_bases(rng, size)
            elif kind == "substitution":
                new += other_base(rng, bases[at])
            done = at + size * (kind != "insertion")
        edited.append(bytes(new + bases[done:]))
    return edited, errors
