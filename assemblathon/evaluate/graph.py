"""The adjacency graph: blocks of columns, and the threads that assembly records make of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from assemblathon.align.threading.threads import Threads
from assemblathon.sequence.codes import GAP_NS, Flags, Ints
from assemblathon.sequence.intervals import contained, group_sums, lowest, union
from assemblathon.sequence.runs import gaps
from assemblathon.sequence.sequences import Sequences
from assemblathon.truth.genome import CONTAMINATION, HAP1, HAP2, Genome
from assemblathon.truth.regions import Columns


@dataclass(frozen=True, eq=False)
class Segments:
    """Gapless runs of assembly bases against columns, by record and then along its thread.

    A segment ends wherever a haplotype's adjacency does. Positions are signed.
    """

    record: Ints
    q: Ints
    column: Ints
    partner: Ints
    """The position on haplotype 2 where both haplotypes have the columns, or else 0."""
    length: Ints
    source: Ints
    """Where `column` lies: HAP1 (shared columns too), HAP2 or CONTAMINATION."""
    linked: Flags
    """Whether the adjacency with the segment before is consistent."""

    def __len__(self) -> int:
        return len(self.record)

    def on(self, haplotype: int) -> Ints:
        """Each segment's first position on one haplotype, or 0 where that lacks it."""
        other = self.partner if haplotype == HAP2 else 0
        return np.where(self.source == haplotype, self.column, other)

    @cached_property
    def in_haplotype(self) -> Flags:
        return self.source != CONTAMINATION

    @cached_property
    def first_in_record(self) -> Flags:
        return np.diff(self.record, prepend=-1) != 0


@dataclass(frozen=True, eq=False)
class Blocks:
    """Maximal runs of columns that hold the same segments, in order. They cover the whole truth."""

    start: Ints
    length: Ints
    partner: Ints
    """As in `Segments`."""
    source: Ints
    depth: Ints
    """How many assembly segments a block holds."""
    known: Flags
    """False for a gap in the truth, or an excluded region. It counts for and against nothing."""

    def __len__(self) -> int:
        return len(self.start)

    def held_by(self, source: int) -> Flags:
        return self.known & ((self.source == source) | ((self.partner != 0) & (source == HAP2)))

    @cached_property
    def in_haplotype(self) -> Flags:
        return self.known & (self.source != CONTAMINATION)

    def at(self, columns: Ints) -> Ints:
        return np.searchsorted(self.start, np.abs(columns), side="right") - 1


@dataclass(frozen=True, eq=False)
class AdjacencyGraph:
    genome: Genome
    assembly: Sequences
    begins: Ints
    """The signed position at which each record's thread starts."""
    segments: Segments
    blocks: Blocks
    truth_gaps: tuple[Ints, Ints]
    diploid: bool
    """Whether the assembly sets out to hold both haplotypes, and not one mosaic of them."""

    @property
    def genome_size(self) -> float:
        """The G of every NG50."""
        return self.genome.haplotype_length * (2 if self.diploid else 1)

    @cached_property
    def right_depths(self) -> tuple[Ints, Ints]:
        """The fewest and the most segments that each haplotype block should hold."""
        return self.genome.right_depths(self.blocks.start, self.diploid)

    @cached_property
    def n_runs(self) -> tuple[Ints, Ints]:
        """The starts and ends of the assembly's runs of N, of any length."""
        return gaps(self.assembly.bases, 1)

    @cached_property
    def assembly_gaps(self) -> tuple[Ints, Ints]:
        starts, ends = self.n_runs
        return starts[ends - starts >= GAP_NS], ends[ends - starts >= GAP_NS]

    @cached_property
    def _origins(self) -> Ints:
        # One position lies between records, so that a junction at the end of one is its own.
        room = self.assembly.lengths + 1
        return np.cumsum(room) - room - self.begins

    def along(self, record: Ints, q: Ints) -> Ints:
        """Positions on all the threads laid end to end, so that one search serves them all."""
        return q + self._origins[record]

    def segment_before(self, record: Ints, q: Ints) -> Ints:
        """The last segment that starts at or before each position, on all threads end to end."""
        starts = self.along(self.segments.record, self.segments.q)
        return np.searchsorted(starts, self.along(record, q), side="right") - 1

    @property
    def haplotypes(self) -> tuple[int, ...]:
        return (HAP1, HAP2)[: self.genome.ploidy]


def _segments(genome: Genome, threads: Threads) -> Segments:
    owner, p, length, column, partner = genome.split(threads.p, threads.length)
    linked = threads.linked[owner] | (p != threads.p[owner])

    # A change of haplotype inside a block leaves no trace in the graph.
    goes_on = linked & (partner != 0)
    goes_on[1:] &= (np.diff(column) == length[:-1]) & (np.diff(partner) == length[:-1])
    heads = np.flatnonzero(~goes_on)
    q = (p + (threads.q - threads.p)[owner])[heads]
    length = group_sums(np.cumsum(~goes_on) - 1, length)
    record = threads.record[owner[heads]]
    column, partner = column[heads], partner[heads]
    source = genome.sources[genome.sequences.record_at(np.abs(column))]
    return Segments(record, q, column, partner, length, source, linked[heads])


def _blocks(genome: Genome, segments: Segments, unknown: tuple[Ints, Ints]) -> Blocks:
    starts = lowest(segments.column, segments.length)
    ends, tiles = starts + segments.length, genome.tiles
    # The low bits carry each edge's step in depth, plus one, through a single sort.
    plain = np.concatenate([tiles["start"], *unknown])
    steps = np.sort(np.concatenate([4 * ends, 4 * plain + 1, 4 * starts + 2]))
    edges, depth = steps >> 2, np.cumsum((steps & 3) - 1)
    lasts = np.flatnonzero(np.append(edges[1:] != edges[:-1], True))
    edges, depth = edges[lasts], depth[lasts]
    tile = genome.tile_at(edges)
    sources = genome.sources[tiles["sequence"]]
    is_column = (sources != HAP2) | (tiles["partner"] == 0)
    kept = is_column[tile] & (edges < genome.tile_ends[tile])
    edges, tile, depth = edges[kept], tile[kept], depth[kept]
    length = np.minimum(np.append(edges[1:], 1 << 62), genome.tile_ends[tile]) - edges
    partner = tiles["partner"][tile]
    partner = np.where(partner == 0, 0, partner + edges - tiles["start"][tile])
    known = ~contained(edges, edges + length, *unknown)
    return Blocks(edges, length, partner, sources[tile], depth, known)


def build_graph(
    genome: Genome, assembly: Sequences, threads: Threads, diploid: bool, excluded: Columns
) -> AdjacencyGraph:
    segments, truth_gaps = _segments(genome, threads), gaps(genome.sequences.bases)
    unknown = union(*(np.r_[pair] for pair in zip(truth_gaps, excluded, strict=True)))
    blocks = _blocks(genome, segments, unknown)
    return AdjacencyGraph(genome, assembly, threads.begins, segments, blocks, truth_gaps, diploid)
