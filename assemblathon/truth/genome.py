"""The truth as one array, with the tables that lead from one haplotype to the other."""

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
from assemblathon.truth.blocks import HaplotypeBlocks
from assemblathon.truth.moved import moved_lengths

HAP1, HAP2, CONTAMINATION = range(3)

TILE = np.dtype([(name, np.int64) for name in ("start", "partner", "sequence", "other_sequence")])
"""Tiles partition the truth into blocks and the stretches between them. `partner` is the signed
position that pairs with a tile's first base, or 0 where one haplotype alone has the tile."""

BRIDGE = np.dtype([(name, np.int64) for name in ("lo", "hi", "start", "end", "shift", "reach")])
"""Where a thread may change haplotype: a block `[start, end)`, seen from one haplotype, and widened
to `[lo, hi)` for as long as its diagonal fits. In a tandem repeat that takes in every place where
the neighbouring indel could have been put. `x` pairs with `x + shift`. Bridges are in order of
`lo`, and `reach` is the greatest `hi` so far."""

PAGE_BITS = 12
_WIDEST = 1000  # or in a satellite every bridge would overlap every other
_PASSED_SNPS, _AFTER_SNP = 2, 2
"""A bridge passes so many SNPs, each with so many matching bases after it. In a satellite every
diagonal fits but for SNPs, and a thread could take its alleles from the wrong unit."""


class Target(NamedTuple):
    """What kernels need of a genome."""

    bases: Bases
    starts: Ints
    ends: Ints
    tiles: np.ndarray
    bridges: np.ndarray
    pages: Ints
    """For each page of positions, its first tile and first bridge, where a search can start."""
    circular: Flags


@helper
def tile_of(target: Target, position: int) -> int:
    page = abs(position) >> PAGE_BITS
    low, high = target.pages[page, 0], target.pages[page + 1, 0] + 1
    while high - low > 1:
        middle = (low + high) >> 1
        if target.tiles[middle].start <= abs(position):
            low = middle
        else:
            high = middle
    return low


@helper
def first_bridge(target: Target, position: int) -> int:
    """The first bridge that may reach a plain position."""
    page = position >> PAGE_BITS
    low, high = target.pages[page, 1], target.pages[page + 1, 1]
    while low < high:
        middle = (low + high) >> 1
        if target.bridges[middle].reach < position:
            low = middle + 1
        else:
            high = middle
    return int(low)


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
    """Runs that each lie in one tile. A column is named by its first haplotype's position."""

    run: Ints
    p: Ints
    length: Ints
    column: Ints
    partner: Ints
    """The column's position on haplotype 2, if both haplotypes have it; or else 0."""


@lean_kernel
def _split(target: Target, starts: Ints, lengths: Ints, parts: Ints) -> int:
    """Fill the rows of `Parts` as far as there is room, and count all."""
    count, tiles = 0, target.tiles
    for run in range(len(starts)):
        p, end, index = starts[run], starts[run] + lengths[run], tile_of(target, starts[run])
        while p < end:
            tile, sign = tiles[index], 1 if p > 0 else -1
            edge = (
                1 - tile.start
                if p < 0
                else tiles[index + 1].start
                if index + 1 < len(tiles)
                else end
            )
            if count < parts.shape[1]:
                other = sign * (tile.partner + abs(p) - tile.start) if tile.partner else 0
                parts[0, count], parts[1, count], parts[2, count] = run, p, min(edge, end) - p
                parts[3, count], parts[4, count] = (
                    (other, p) if 0 < abs(other) < abs(p) else (p, other)
                )
            count, p, index = count + 1, edge, index + sign
    return count


@lean_kernel
def _widen(bases: Bases, first: Ints, second: Ints, room: Ints, widths: Ints) -> None:
    for block in range(len(first)):
        limit = min(room[block], _WIDEST)
        one, other = first[block], second[block]
        width = match_run(bases, one, bases, other, limit)
        for _ in range(_PASSED_SNPS):
            if width == limit or base_at(bases, other + width) == SEPARATOR:
                break
            more = match_run(bases, one + width + 1, bases, other + width + 1, limit - width - 1)
            if more < _AFTER_SNP:
                break
            width += 1 + more
        widths[block] = width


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
    def _sides(self) -> tuple[Ints, Ints, Ints]:
        """Each block twice, from haplotype 1 and then from 2: start, partner and length."""
        blocks = self.blocks
        first = self.source(HAP1).starts[blocks.hap1_sequence] + blocks.hap1_start
        second = self.source(HAP2).starts[blocks.hap2_sequence] + blocks.hap2_start
        lengths, others = np.tile(blocks.length, 2), np.concatenate([second, first])
        partners = np.where(np.tile(blocks.reverse, 2), 1 - others - lengths, others)
        return np.concatenate([first, second]), partners, lengths

    @cached_property
    def tiles(self) -> np.ndarray:
        starts, partners, lengths = self._sides
        edges = sorted_distinct(np.concatenate([self.sequences.starts, starts, starts + lengths]))
        edges = edges[self.sequences.bases[edges] > 0]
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

    def _bridges(self) -> np.ndarray:
        starts, partners, lengths = self._sides
        sequence, bases = self.sequences.record_at(starts), self.sequences.bases
        ends, left, right = starts + lengths, np.zeros_like(starts), np.zeros_like(starts)
        if len(starts):
            _widen(bases, 1 - starts, 1 - partners, starts - self.sequences.starts[sequence], left)
            _widen(bases, ends, partners + lengths, self.sequences.ends[sequence] - ends, right)
        bridges = np.zeros(len(starts), dtype=BRIDGE)
        bridges["lo"], bridges["hi"] = starts - left, ends + right
        bridges["start"], bridges["end"], bridges["shift"] = starts, ends, partners - starts
        bridges = bridges[np.lexsort((starts, starts - left))]
        bridges["reach"] = np.maximum.accumulate(bridges["hi"])
        return bridges

    @cached_property
    def target(self) -> Target:
        every, tiles, bridges = self.sequences, self.tiles, self._bridges()
        firsts = np.arange((len(every.bases) >> PAGE_BITS) + 2) << PAGE_BITS
        pages = np.column_stack(
            [
                np.searchsorted(tiles["start"][1:], firsts, side="right"),
                np.searchsorted(bridges["reach"], firsts),
            ]
        )
        return Target(every.bases, every.starts, every.ends, tiles, bridges, pages, self.circular)

    @cached_property
    def _moved_tiles(self) -> Flags:
        moved = np.zeros(len(self.tiles), dtype=np.bool_)
        starts = self._sides[0][np.tile(moved_lengths(self.blocks) > 0, 2)]
        moved[np.searchsorted(self.tiles["start"], starts)] = True
        return moved

    def right_depths(self, columns: Ints, diploid: bool) -> tuple[Ints, Ints]:
        """The fewest and the most assembly bases that each column of a haplotype should hold.

        A `diploid` assembly should hold both haplotypes, and any other one mosaic of them.
        """
        tiles = self.tile_at(columns)
        copies = 1 + (self.tiles["partner"][tiles] != 0)
        if diploid:
            return copies, copies
        moved = self._moved_tiles[tiles]
        return np.where(moved, 0, copies // self.ploidy), 1 + moved

    def tile_at(self, positions: Ints) -> Ints:
        tiles = np.empty(positions.size, dtype=np.int64)
        _find_tiles(self.target, positions.ravel(), tiles)
        return tiles.reshape(positions.shape)

    def split(self, p: Ints, length: Ints) -> Parts:
        """Cut runs of signed positions at the edges of tiles, keeping their direction."""
        p, length = np.ascontiguousarray(p), np.ascontiguousarray(length)
        parts = np.empty((5, _split(self.target, p, length, np.empty((5, 0), np.int64))), np.int64)
        _split(self.target, p, length, parts)
        return Parts(*parts)

    def partners(self, positions: Ints) -> Ints:
        """The signed position that shares each signed position's column, or 0."""
        tiles = self.tiles[self.tile_at(positions)]
        partner = np.sign(positions) * (tiles["partner"] + np.abs(positions) - tiles["start"])
        return np.where(tiles["partner"] == 0, 0, partner)
