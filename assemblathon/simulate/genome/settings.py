"""The `[genome]` table. The defaults are those of the `assemblathon1` preset.

A distance is in substitutions per neutral site. A rate is in events proposed per base per unit of
distance; selection then rejects some. The rates of events were tuned so that our own simulator
gives the counts of the paper's Table 2; docs/simulator.md sets them side by side.
"""

from typing import Annotated, Self

from pydantic import Field, model_validator

from assemblathon.simulate.units import AS_BASES, Length, Share
from assemblathon.support.settings import Settings

MIN_SIZE = 10_000  # room for a gene and a few chromosomes
MAX_SIZE = 4_000_000_000  # takes in a mammal
MAX_STEPS = 10_000  # each step copies the genome, and the paper's tree needs 51

Size = Annotated[int, AS_BASES, Field(gt=0, le=MAX_SIZE)]
Gc = Annotated[float, Field(ge=0.1, le=0.9)]
Distance = Annotated[float, Field(ge=0, le=5)]
Rate = Annotated[float, Field(ge=0, le=10)]


class Lengths(Settings):
    """A power law: the chance of a length falls as `length ** -exponent`."""

    shortest: Length
    longest: Length
    exponent: float = Field(ge=0, le=10)

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.shortest > self.longest:
            raise ValueError(f"shortest ({self.shortest}) is above longest ({self.longest})")
        return self


class Events(Lengths):
    rate: Rate


class Tree(Settings):
    step: float = Field(default=0.01, gt=0, le=0.05)
    ancestor: Distance = 0.4
    species: Distance = 0.1
    haplotype: Distance = 0.002

    @model_validator(mode="after")
    def _few_steps(self) -> Self:
        if (self.ancestor + self.species + self.haplotype) / self.step > MAX_STEPS:
            raise ValueError(f"the tree is over {MAX_STEPS:,} steps deep; raise step")
        return self


class Root(Settings):
    """What a generated root holds. Densities and shares are those of the final genome."""

    chromosomes: int = Field(default=4, ge=1, le=1000)
    gc: Gc = 0.40
    genes_per_mb: float = Field(default=1.564, ge=0, le=500)
    exons_per_gene: float = Field(default=8, ge=1, le=100)
    coding_exon_length: Length = Field(default=160, ge=30)
    intron_length: Length = Field(default=4000, ge=40)
    utr_length: Length = Field(default=400, ge=20)
    conserved_share: float = Field(default=0.085, ge=0, le=0.3)
    conserved_length: Length = Field(default=180, ge=20)
    islands_per_mb: float = Field(default=6, ge=0, le=100)
    island_length: Length = Field(default=800, ge=100)


class Substitutions(Settings):
    transition_bias: float = Field(default=3.2, ge=0.1, le=100)
    """A transition's rate over each transversion's."""
    cpg_factor: float = Field(default=10, ge=1, le=100)
    island_gc: Gc = 0.65


class Selection(Settings):
    """The chance that a change is accepted, where a neutral one always is."""

    nonsynonymous: Share = 0.15
    utr: Share = 0.5
    conserved: Share = 0.3
    indel: Share = 0.1


class Tandems(Settings):
    """Slippage adds or removes whole units of an array."""

    birth_rate: Rate = 0.0016
    expansion_rate: Rate = 0.0105
    contraction_rate: Rate = 0.0105
    longest_unit: int = Field(default=24, ge=1, le=30)
    array_length: int = Field(default=30, ge=21, le=10_000)


class Mobile(Lengths):
    """The lengths are those of the families' full elements."""

    rate: Rate = 0.00046
    families: int = Field(default=24, ge=1, le=1000)
    truncated: Share = 0.6
    drift: Rate = 0.5
    turnover: float = Field(default=4, ge=0, le=100)
    target_site: int = Field(default=12, ge=0, le=30)


class Karyotype(Settings):
    """Rates here are per genome, not per base."""

    fission_rate: float = Field(default=2.5, ge=0, le=1000)
    fusion_rate: float = Field(default=2.5, ge=0, le=1000)


class Recent(Settings):
    """Young, long repeats, made in the last `window` before each species' haplotypes part."""

    window: float = Field(default=0.03, gt=0, le=5)
    duplication_share: float = Field(default=0, ge=0, le=0.3)
    duplications: Lengths = Lengths(shortest=5000, longest=200_000, exponent=1.5)
    satellite_share: float = Field(default=0, ge=0, le=0.3)
    satellites: Lengths = Lengths(shortest=5000, longest=500_000, exponent=1.3)
    monomer_length: Length = Field(default=171, le=10_000)
    monomers_per_unit: int = Field(default=8, ge=1, le=100)
    monomer_divergence: Share = 0.15


class Bacterium(Settings):
    relative_size: float = Field(default=0.041, gt=0, le=1)
    gc: float = Field(default=0.508, ge=0.2, le=0.8)


class GenomeSettings(Settings):
    size: Size = 112_500_000
    chromosomes: tuple[Annotated[float, Field(gt=0, le=1e12)], ...] = (76.3, 18.5, 17.7)
    """The truth's chromosomes, as relative lengths. If empty, they are left to chance."""
    repeat_lifetime: float = Field(default=0.25, gt=0)
    """The age at which a repeat is too decayed to count as one."""
    tree: Tree = Tree()
    root: Root = Root()
    substitutions: Substitutions = Substitutions()
    selection: Selection = Selection()
    short_deletions: Events = Events(rate=0.043, shortest=1, longest=30, exponent=1.8)
    short_insertions: Events = Events(rate=0.006, shortest=1, longest=30, exponent=1.8)
    long_deletions: Events = Events(rate=0.00095, shortest=31, longest=5000, exponent=1.7)
    long_insertions: Events = Events(rate=0.00015, shortest=31, longest=5000, exponent=1.7)
    tandem_duplications: Events = Events(rate=0.0125, shortest=1, longest=200, exponent=1.9)
    tandems: Tandems = Tandems()
    mobile: Mobile = Mobile(shortest=250, longest=6000, exponent=1.8)
    inversions: Events = Events(rate=0.00032, shortest=100, longest=50_000, exponent=1.4)
    moves: Events = Events(rate=0.00018, shortest=100, longest=20_000, exponent=1.8)
    copies: Events = Events(rate=0.00041, shortest=100, longest=20_000, exponent=1.9)
    karyotype: Karyotype = Karyotype()
    recent: Recent = Recent()
    bacterium: Bacterium = Bacterium()
