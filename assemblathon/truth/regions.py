"""Regions of the truth, as sets of columns.

A region may be given on either haplotype, but an assembly follows whichever it likes. So it is kept
as columns, each named by its position on the first haplotype that has it.
"""

from typing import NamedTuple

import numpy as np

from assemblathon.sequence.annotation_reader import read_bed
from assemblathon.sequence.codes import Flags, Ints
from assemblathon.sequence.intervals import covered, lowest, union
from assemblathon.support.errors import note, warn
from assemblathon.support.files import PathLike
from assemblathon.support.streams import display_name
from assemblathon.truth.features import matched_names, sequence_numbers, warn_of_unknown
from assemblathon.truth.genome import Genome


class Columns(NamedTuple):
    """Sorted, disjoint intervals."""

    starts: Ints
    ends: Ints

    @classmethod
    def none(cls) -> "Columns":
        return cls(np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64))

    def hold(self, columns: Ints) -> Flags:
        """Whether each column, of either strand, is one of these."""
        return covered(np.abs(columns), np.abs(columns) + 1, *self) > 0


def column_runs(genome: Genome, starts: Ints, ends: Ints) -> tuple[Ints, Ints, Ints]:
    """Intervals of either haplotype as runs of columns: each run's interval, start and end."""
    parts = genome.split(starts, ends - starts)
    first = lowest(parts.column, parts.length)
    return parts.run, first, first + parts.length


def as_columns(genome: Genome, starts: Ints, ends: Ints) -> Columns:
    return Columns(*union(*column_runs(genome, starts, ends)[1:]))


def columns_of(genome: Genome, positions: Ints) -> Ints:
    """The column that holds each signed position."""
    partners = genome.partners(positions)
    return np.where((partners != 0) & (np.abs(partners) < np.abs(positions)), partners, positions)


def with_alleles(genome: Genome, region: Columns) -> Columns:
    """A region, and what the other haplotype has inserted within it."""
    alone = genome.tiles["partner"] == 0
    starts, ends = genome.tiles["start"][alone], genome.tile_ends[alone]
    inner = (genome.sequences.bases[starts - 1] != 0) & (genome.sequences.bases[ends] != 0)
    starts, ends = starts[inner], ends[inner]
    inside = region.hold(columns_of(genome, starts - 1)) & region.hold(columns_of(genome, ends))
    return Columns(*union(np.r_[region.starts, starts[inside]], np.r_[region.ends, ends[inside]]))


class Bed(NamedTuple):
    """A user's BED file, read before the truth is, so that a bad one is refused at once."""

    file: str
    rows: list[tuple[str, int, int]]

    @classmethod
    def read(cls, path: PathLike) -> "Bed":
        return cls(display_name(path), read_bed(path))

    def columns(self, genome: Genome) -> Columns:
        given, numbers = dict.fromkeys(name for name, _, _ in self.rows), sequence_numbers(genome)
        names = matched_names(given, genome, self.file)
        warn_of_unknown([name for name in given if name not in names], genome, self.file)
        rows = [(numbers[names[name]], *span) for name, *span in self.rows if name in names]
        sequence, starts, ends = np.array(rows, dtype=np.int64).reshape(-1, 3).T
        origin, length = genome.sequences.starts[sequence], genome.sequences.lengths[sequence]
        if beyond := int((ends > length).sum()):
            warn(f"{self.file}: {beyond:,} region(s) were cut off at the end of their sequence")
        ends = np.minimum(ends, length)
        found = as_columns(genome, (origin + starts)[starts < ends], (origin + ends)[starts < ends])
        note(f"{self.file}: {len(rows):,} region(s) of {(found.ends - found.starts).sum():,} bases")
        return found
