"""Diploid genomes, and assemblies of them whose scores are known by construction.

Nothing here uses the package, so a fault in it cannot hide by being made twice.
"""

from bisect import bisect_left
from collections import Counter
from dataclasses import dataclass, field
from itertools import cycle, pairwise
from typing import NamedTuple

import numpy as np

ERROR_CLASSES = (
    "intra_joins",
    "inter_joins",
    "insertions",
    "deletions",
    "insertion_deletions",
    "hanging_inserts",
    "contamination_joins",
)
FLAWS = (*ERROR_CLASSES, "inversion", "scaffold_gaps", "hanging_gaps", "substitution_errors")

_COMPLEMENT = bytes.maketrans(b"ACGTMRWSYKVHDBN", b"TGCAKYWSRMBDHVN")
_LETTERS = bytes(b"ACGT"[byte & 3] for byte in range(256))
_IUPAC = dict(zip([b"AC", b"AG", b"AT", b"CG", b"CT", b"GT"], b"MRWSYK", strict=True))


def reverse_complement(bases):
    return bytes(bases).translate(_COMPLEMENT)[::-1]


def random_bases(rng, length):
    return rng.bytes(int(length)).translate(_LETTERS)


def other_base(rng, base):
    return bytes([rng.choice([letter for letter in b"ACGT" if letter != base])])


def write_fasta(path, records, prefix="seq", mode="wb"):
    with path.open(mode) as file:
        for number, bases in enumerate(records, 1):
            file.write(f">{prefix}{number}\n".encode())
            for start in range(0, len(bases), 80 << 14):
                part = bases[start : start + (80 << 14)]
                file.write(b"\n".join(part[at : at + 80] for at in range(0, len(part), 80)) + b"\n")
    return path


class Variant(NamedTuple):
    """Haplotype 2 has `allele` where haplotype 1 has `[start, end)`."""

    start: int
    end: int
    allele: bytes
    kind: str


@dataclass(frozen=True)
class Recipe:
    """Mean spacings in bases. The defaults are near those of Assemblathon 1."""

    snp: int = 256
    indel: int = 5000
    microsatellite: int = 6000
    inversion: int = 400_000
    repeat: int = 12_000
    repeat_lengths: tuple = (300, 300, 300, 1000, 3000)
    inversion_lengths: tuple = (100, 3000)
    chromosomes: tuple = (0.68, 0.16, 0.16)


DENSE = Recipe(60, 400, 300, 2500, 700, (70, 150), (80, 250), (0.6, 0.4))


@dataclass
class Chromosome:
    bases: bytes
    variants: list

    def spell(self, start, end, choose):
        """Haplotype 1's `[start, end)`, with what `choose(variant, own)` gives at each variant."""
        parts, done = [], start
        first, last = (bisect_left(self.variants, (at,)) for at in (start, end))
        for variant in self.variants[first:last]:
            own = self.bases[variant.start : variant.end]
            parts += [self.bases[done : variant.start], choose(variant, own)]
            done = variant.end
        return b"".join([*parts, self.bases[done:end]])

    def clear(self, position, margin=1):
        """The first position from here on that is `margin` from each variant, and 1 from a SNP."""
        number = max(bisect_left(self.variants, (position - margin,)) - 1, 0)
        while number < len(self.variants) and self.variants[number].start < position + margin:
            start, end, _, kind = self.variants[number]
            room = 1 if kind == "snp" else margin
            if start - room < position < end + room:
                position = end + room
            number += 1
        return position


def _places(rng, length, spacing):
    return rng.integers(50, length - 50, rng.poisson(length / spacing)).tolist()


def _chromosome(rng, length, families, recipe):
    bases = bytearray(random_bases(rng, length))
    for start in _places(rng, length, recipe.repeat):
        copy = bytearray(families[rng.integers(len(families))])
        if rng.random() < 0.7:  # the rest are exact copies
            for at in rng.integers(len(copy), size=rng.binomial(len(copy), 0.05 * rng.random())):
                copy[at : at + 1] = other_base(rng, copy[at])
        if start + len(copy) < length - 50:
            bases[start : start + len(copy)] = rng.choice([bytes, reverse_complement])(copy)
    wanted = [
        (start, kind)
        for kind in ("snp", "indel", "microsatellite", "inversion")
        for start in _places(rng, length, getattr(recipe, kind))
    ]
    variants, free, free_of_indels = [], 0, 0
    for start, kind in sorted(wanted):
        if kind == "snp":
            end, allele = start + 1, b"ACGT".replace(bases[start : start + 1], b"")[start % 3 :][:1]
        elif kind == "indel":
            size = int(rng.geometric(0.3) if rng.random() < 0.9 else rng.integers(1, 200))
            end, allele = (start + size, b"") if start % 2 else (start, random_bases(rng, size))
        elif kind == "inversion":
            end = start + int(rng.integers(*recipe.inversion_lengths))
            allele = reverse_complement(bases[start:end])
        else:
            unit, copies = random_bases(rng, rng.integers(1, 7)), int(rng.integers(6, 25))
            end, allele = start + copies * len(unit), unit * (copies + int(rng.integers(-4, 5)))
        if start < (free if kind == "snp" else max(free, free_of_indels)) or end > length - 50:
            continue
        if kind == "microsatellite":
            bases[start:end] = unit * copies
        variants.append(Variant(start, end, allele, kind))
        free, free_of_indels = end + 2, free_of_indels if kind == "snp" else end + 14
    return Chromosome(bytes(bases), variants)


def first_allele(variant, own):
    return own


def second_allele(variant, own):
    return variant.allele


def both_alleles(variant, own):
    """An IUPAC code at a SNP."""
    return bytes([_IUPAC[bytes(sorted(own + variant.allele))]]) if variant.kind == "snp" else own


@dataclass
class Planted:
    """An assembly, with the score's values that its making fixes."""

    records: list = field(default_factory=list)
    flaws: list = field(default_factory=list)
    """What was planted in each record, or None."""

    def add(self, record, flaw=None):
        self.records.append(record)
        self.flaws.append(flaw)

    @property
    def expected(self):
        counts = Counter(self.flaws)
        counts["intra_joins"] += 2 * counts["inversion"]
        values = {key: counts[key] for key in FLAWS if key != "inversion"}
        return values | {"structural_errors": sum(counts[key] for key in ERROR_CLASSES)}


class Source:
    """Chromosomes, and the assemblies that can be made of them."""

    def __init__(self, rng, chromosomes, contamination):
        self.rng, self.chromosomes, self.contamination = rng, chromosomes, contamination

    def whole(self, choose):
        return [each.spell(0, len(each.bases), choose) for each in self.chromosomes]

    def either_allele(self, variant, own):
        return variant.allele if self.rng.random() < 0.5 else own

    def spans(self, shortest, longest):
        """All chromosomes in pieces, as (chromosome, start, end), cut clear of variants."""
        found = []
        for each in self.chromosomes:
            cuts = [0]
            while True:
                cut = each.clear(cuts[-1] + int(self.rng.integers(shortest, longest)), 20)
                if cut > len(each.bases) - shortest:
                    break
                cuts.append(cut)
            found += [(each, *span) for span in pairwise([*cuts, len(each.bases)])]
        return found

    def mosaic(self, chromosome, start, end):
        return chromosome.spell(start, end, self.either_allele)

    def _either_strand(self, record):
        return reverse_complement(record) if self.rng.random() < 0.5 else record

    def contigs(self, shortest, longest):
        """A mosaic of the haplotypes in pieces, free of errors."""
        planted = Planted()
        for span in self.spans(shortest, longest):
            planted.add(self._either_strand(self.mosaic(*span)))
        return planted

    def _inner_flaw(self, span, flaw, margin):
        """A piece with one flaw in its middle, or None if there is no room."""
        (chromosome, start, end), rng = span, self.rng
        room = min((end - start) // 4, 3000)
        at = chromosome.clear(int(rng.integers(start + room, end - 2 * room)), margin)
        size = int(rng.integers(1, 12) if rng.random() < 0.5 else rng.integers(1, room))
        skipped, fill = {
            "substitution_errors": (1, other_base(rng, chromosome.bases[min(at, end - 1)])),
            "insertions": (0, random_bases(rng, size)),
            "deletions": (size, b""),
            "insertion_deletions": (25 + size, random_bases(rng, rng.integers(25, 25 + room))),
            "scaffold_gaps": (size, b"N" * int(rng.integers(25, 500))),
            "inversion": (100 + size, None),
        }[flaw]
        resume = chromosome.clear(at + skipped, margin)
        if resume > end - room or (flaw == "substitution_errors" and resume != at + 1):
            return None
        if fill is None:
            fill = reverse_complement(self.mosaic(chromosome, at, resume))
        return self.mosaic(chromosome, start, at) + fill + self.mosaic(chromosome, resume, end)

    def _far_end(self, span, flaw, spare):
        """What a join or a hanging end adds to a piece, or None if no spare piece suits."""
        rng = self.rng
        if flaw == "contamination_joins":
            length = int(rng.integers(100, min(len(self.contamination) // 2, 3000)))
            start = int(rng.integers(len(self.contamination) - length))
            return self.contamination[start : start + length]
        if flaw.startswith("hanging"):
            return b"N" * 30 * (flaw == "hanging_gaps") + random_bases(rng, rng.integers(30, 200))
        for number, other in enumerate(spare):
            if (other[0] is span[0]) == (flaw == "intra_joins"):
                bases = self.mosaic(*spare.pop(number))
                return bases if other[2] < span[1] else reverse_complement(bases)
        return None

    def flawed(self, shortest, longest, margin=30):
        """Mosaic pieces with one flaw each, at least `margin` from all variants but SNPs."""
        spans, planted = self.spans(shortest, longest), Planted()
        spare = [spans[number] for number in self.rng.permutation(len(spans))]
        for flaw in cycle(self.rng.permutation(FLAWS).tolist()):
            if not spare:
                break
            span = spare.pop()
            if flaw.endswith("joins") or flaw.startswith("hanging"):
                added = self._far_end(span, flaw, spare)
                record = added and self.mosaic(*span) + added
            else:
                record = self._inner_flaw(span, flaw, margin)
            planted.add(self._either_strand(record or self.mosaic(*span)), record and flaw)
        return planted


class Diploid(Source):
    def __init__(self, seed, size, recipe=Recipe()):
        rng = np.random.default_rng(seed)
        kinds = recipe.repeat_lengths * max(1, size // 2_000_000)
        families = [random_bases(rng, length) for length in kinds]
        chromosomes = [
            _chromosome(rng, int(size * share), families, recipe) for share in recipe.chromosomes
        ]
        super().__init__(rng, chromosomes, random_bases(rng, max(size // 25, 600)))

    def write(self, folder):
        """Write the truth, and return it as arguments of `score` and `prepare`."""
        haplotypes = [
            write_fasta(folder / f"hap{number}.fa", self.whole(choose), "chr")
            for number, choose in enumerate((first_allele, second_allele), 1)
        ]
        foreign = write_fasta(folder / "contamination.fa", [self.contamination], "foreign")
        return {"truth": haplotypes, "contamination": foreign}
