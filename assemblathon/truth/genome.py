"""The truth as one array, with the tables that lead from one haplotype to the other.

The haplotypes' blocks say which bases share a column. Kernels need that by position, so two tables
are derived from them: *tiles*, for the column of any base, and *crossovers*, for where a thread may
change haplotype. docs/algorithms.md draws both.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from assemblathon.sequence.codes import SEPARATOR, Bases, Flags, Ints
from assemblathon.sequence.intervals import sorted_distinct
from assemblathon.sequence.sequences import Sequences
from assemblathon.sequence.words import base_at, match_run
from assemblathon.support.jit import helper, lean_kernel
from assemblathon.support.search import first_above, first_at_least
from assemblathon.truth.blocks import HaplotypeBlocks
from assemblathon.truth.moved import moved_lengths

HAP1, HAP2, CONTAMINATION = range(3)
"""The sources of a sequence, in the order in which they lie in the array."""


def integer_fields(*names: str) -> np.dtype:
    """The type of a table's rows. Kernels read its fields as attributes."""
    return np.dtype([(name, np.int64) for name in names])


TILE = integer_fields(
    "start",
    "partner",  # the signed position that pairs with `start`; 0 if one haplotype alone has the tile
    "sequence",
    "other_sequence",  # the partner's
)
"""Tiles partition every sequence into its side of each block, and what lies between those."""

CROSSOVER = integer_fields(
    "lo",
    "hi",  # a thread may change haplotype in `[lo, hi]`
    "start",
    "end",  # the block itself
    "shift",  # position `x` pairs with the signed position `x + shift`
    "reach",  # the greatest `hi` so far, in a table that is in order of `lo`
)
"""A block, seen from one haplotype, and widened for as long as its diagonal fits.

An indel in a tandem repeat could have been put at any unit, and the blocks on its two sides end
wherever it happened to be put. Widening them lets a thread change haplotype at all those places.
"""

PAGE = integer_fields("first_tile", "first_crossover")
"""Where a search for any position in one page of the truth can start."""
_PAGE_BITS = 12  # at an indel in 3 kb a page has a few tiles, and all pages take 0.4% of the bases

# In a satellite every diagonal fits but for SNPs. Widened without limit, every crossover would
# overlap every other, and a thread could take its alleles from the wrong unit.
_WIDEST = 1000  # bases on each side; tuned on our own simulator
_PASSED_SNPS = 2  # tuned on real human sequence
_MATCHES_AFTER_SNP = 2  # with fewer, the diagonal has ended and it is no SNP


class Target(NamedTuple):
    """What kernels need of a genome."""

    bases: Bases
    starts: Ints
    ends: Ints
    """Of each sequence."""
    tiles: np.ndarray
    crossovers: np.ndarray
    pages: np.ndarray
    circular: Flags


@helper
def tile_of(target: Target, position: int) -> int:
    """The number of the tile that holds a signed position."""
    page = abs(position) >> _PAGE_BITS
    first, last = target.pages[page].first_tile, target.pages[page + 1].first_tile
    return first_above(target.tiles["start"], first + 1, last + 1, abs(position)) - 1


@helper
def first_crossover(target: Target, position: int) -> int:
    """The first crossover that may reach a plain position."""
    page = position >> _PAGE_BITS
    low, high = target.pages[page].first_crossover, target.pages[page + 1].first_crossover
    return first_at_least(target.crossovers["reach"], low, high, position)


@helper
def strand_range(target: Target, position: int) -> tuple[int, int]:
    """The signed start and end of the sequence that holds a position, on the position's strand."""
    sequence = target.tiles[tile_of(target, position)].sequence
    start, end = target.starts[sequence], target.ends[sequence]
    return (start, end) if position > 0 else (1 - end, 1 - start)


@lean_kernel
def _find_tiles(target: Target, positions: Ints, tiles: Ints) -> None:
    for number in range(len(positions)):
        tiles[number] = tile_of(target, positions[number])


class Parts(NamedTuple):
    """Ranges of signed positions, cut so that each part lies in one tile."""

    run: Ints
    """The number of the range that the part was cut from."""
    p: Ints
    length: Ints
    column: Ints
    """The first column, named by its position on haplotype 1 if it has one, or else by `p`."""
    partner: Ints
    """The column's position on haplotype 2, if both haplotypes have it; or else 0."""


@lean_kernel
def _split(target: Target, starts: Ints, lengths: Ints, parts: Parts) -> int:
    """Fill `parts` as far as there is room, and count all."""
    count, tiles = 0, target.tiles
    for run in range(len(starts)):
        p, end, index = starts[run], starts[run] + lengths[run], tile_of(target, starts[run])
        while p < end:
            tile, sign = tiles[index], 1 if p > 0 else -1
            if p < 0:
                edge = 1 - tile.start  # the reverse strand leaves a tile at its start
            else:
                edge = tiles[index + 1].start if index + 1 < len(tiles) else end
            if count < len(parts.run):
                other = sign * (tile.partner + abs(p) - tile.start) if tile.partner else 0
                is_on_hap2 = 0 < abs(other) < abs(p)
                parts.run[count], parts.p[count], parts.length[count] = run, p, min(edge, end) - p
                parts.column[count], parts.partner[count] = (other, p) if is_on_hap2 else (p, other)
            count, p, index = count + 1, edge, index + sign
    return count


@lean_kernel
def _widen(bases: Bases, first: Ints, second: Ints, room: Ints, widths: Ints) -> None:
    """Measure how far each diagonal fits from two signed positions on, passing a few SNPs."""
    for block in range(len(first)):
        limit = min(room[block], _WIDEST)
        one, other = first[block], second[block]
        width = match_run(bases, one, bases, other, limit)
        for _ in range(_PASSED_SNPS):
            if width == limit or base_at(bases, other + width) == SEPARATOR:
                break
            more = match_run(bases, one + width + 1, bases, other + width + 1, limit - width - 1)
            if more < _MATCHES_AFTER_SNP:
                break
            width += 1 + more
        widths[block] = width


class _Sides(NamedTuple):
    """Each block twice: as haplotype 1 has it, and then as haplotype 2 does."""

    start: Ints
    partner: Ints
    length: Ints


@dataclass(frozen=True, eq=False)
class Genome:
    """Haplotype 1, then haplotype 2 if there is one, then any contamination."""

    sequences: Sequences
    sources: Ints
    """HAP1, HAP2 or CONTAMINATION, for each sequence."""
    blocks: HaplotypeBlocks

    @classmethod
    def pack(
        cls, haplotypes: Sequence[Sequences], contamination: Sequences | None, circular: bool
    ) -> "Genome":
        """A genome whose haplotypes are not yet aligned. With `circular`, all are circles."""
        parts = dict(enumerate(haplotypes))
        if contamination is not None:
            parts[CONTAMINATION] = contamination
        sources = np.repeat(list(parts), [len(part) for part in parts.values()])
        sequences = Sequences.concatenate(list(parts.values()))
        sequences = sequences.all_circular() if circular else sequences
        return cls(sequences, sources, HaplotypeBlocks.empty())

    @cached_property
    def circular(self) -> Flags:
        """Whether each sequence is a circle."""
        return np.isin(np.arange(len(self.sequences)), list(self.sequences.circles))

    @cached_property
    def ploidy(self) -> int:
        return 2 if HAP2 in self.sources else 1

    def source(self, source: int) -> Sequences:
        """The sequences of one source, as a view: positions stay those of the whole genome."""
        first, last = np.searchsorted(self.sources, [source, source + 1]).tolist()
        every = self.sequences
        return Sequences(
            every.names[first:last],
            every.bases,
            every.starts[first:last],
            every.lengths[first:last],
            frozenset(record - first for record in every.circles if first <= record < last),
        )

    @property
    def haplotype_length(self) -> float:
        """The mean length of a haplotype."""
        return float(self.sequences.lengths[self.sources != CONTAMINATION].sum() / self.ploidy)

    @cached_property
    def _sides(self) -> _Sides:
        blocks = self.blocks
        first = self.source(HAP1).starts[blocks.hap1_sequence] + blocks.hap1_start
        second = self.source(HAP2).starts[blocks.hap2_sequence] + blocks.hap2_start
        lengths, others = np.tile(blocks.length, 2), np.concatenate([second, first])
        partners = np.where(np.tile(blocks.reverse, 2), 1 - others - lengths, others)
        return _Sides(np.concatenate([first, second]), partners, lengths)

    @cached_property
    def tiles(self) -> np.ndarray:
        starts, partners, lengths = self._sides
        edges = sorted_distinct(np.concatenate([self.sequences.starts, starts, starts + lengths]))
        edges = edges[self.sequences.bases[edges] != SEPARATOR]
        tiles = np.zeros(len(edges), dtype=TILE)
        tiles["start"] = edges
        tiles["partner"][np.searchsorted(edges, starts)] = partners
        tiles["sequence"] = self.sequences.record_at(edges)
        tiles["other_sequence"] = self.sequences.record_at(np.abs(tiles["partner"]))
        return tiles

    @cached_property
    def tile_ends(self) -> Ints:
        following = np.append(self.tiles["start"][1:], len(self.sequences.bases))
        return np.minimum(following, self.sequences.ends[self.tiles["sequence"]])

    def _crossovers(self) -> np.ndarray:
        starts, partners, lengths = self._sides
        sequence, bases = self.sequences.record_at(starts), self.sequences.bases
        ends, left, right = starts + lengths, np.zeros_like(starts), np.zeros_like(starts)
        if len(starts):
            _widen(bases, 1 - starts, 1 - partners, starts - self.sequences.starts[sequence], left)
            _widen(bases, ends, partners + lengths, self.sequences.ends[sequence] - ends, right)
        crossovers = np.zeros(len(starts), dtype=CROSSOVER)
        crossovers["lo"], crossovers["hi"] = starts - left, ends + right
        crossovers["start"], crossovers["end"], crossovers["shift"] = (
            starts,
            ends,
            partners - starts,
        )
        crossovers = crossovers[np.lexsort((starts, starts - left))]
        crossovers["reach"] = np.maximum.accumulate(crossovers["hi"])
        return crossovers

    @cached_property
    def target(self) -> Target:
        every, tiles, crossovers = self.sequences, self.tiles, self._crossovers()
        # One page more than the bases need, since a search ends at the next page's start.
        pages = np.empty((len(every.bases) >> _PAGE_BITS) + 2, dtype=PAGE)
        firsts = np.arange(len(pages)) << _PAGE_BITS
        pages["first_tile"] = np.searchsorted(tiles["start"][1:], firsts, side="right")
        pages["first_crossover"] = np.searchsorted(crossovers["reach"], firsts)
        return Target(
            every.bases, every.starts, every.ends, tiles, crossovers, pages, self.circular
        )

    @cached_property
    def _moved_tiles(self) -> Flags:
        moved = np.zeros(len(self.tiles), dtype=np.bool_)
        starts = self._sides.start[np.tile(moved_lengths(self.blocks) > 0, 2)]
        moved[np.searchsorted(self.tiles["start"], starts)] = True
        return moved

    def right_depths(self, columns: Ints, diploid: bool) -> tuple[Ints, Ints]:
        """The fewest and the most assembly bases that each column of a haplotype should hold.

        A `diploid` assembly should hold a column once for each haplotype that has it. Any other is
        one mosaic of the haplotypes: it holds a shared column once, may leave out one that a single
        haplotype has, and may take a block that has moved from both of its places or from neither.
        """
        tiles = self.tile_at(columns)
        holders = 1 + (self.tiles["partner"][tiles] != 0)
        if diploid:
            return holders, holders
        moved = self._moved_tiles[tiles]
        return np.where(moved, 0, holders // self.ploidy), 1 + moved

    def tile_at(self, positions: Ints) -> Ints:
        tiles = np.empty(positions.size, dtype=np.int64)
        _find_tiles(self.target, positions.ravel(), tiles)
        return tiles.reshape(positions.shape)

    def split(self, p: Ints, length: Ints) -> Parts:
        """Cut ranges of signed positions at the edges of tiles, keeping their direction."""
        p, length = np.ascontiguousarray(p), np.ascontiguousarray(length)
        fields = len(Parts._fields)
        count = _split(self.target, p, length, Parts(*np.empty((fields, 0), np.int64)))
        parts = Parts(*np.empty((fields, count), np.int64))
        _split(self.target, p, length, parts)
        return parts

    def partners(self, positions: Ints) -> Ints:
        """The signed position that shares each signed position's column, or 0."""
        tiles = self.tiles[self.tile_at(positions)]
        partner = np.sign(positions) * (tiles["partner"] + np.abs(positions) - tiles["start"])
        return np.where(tiles["partner"] == 0, 0, partner)
