"""The few columns in which the assembly and the haplotypes do not all have the same base."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from assemblathon.evaluate.graph import AdjacencyGraph
from assemblathon.sequence.codes import COMPLEMENT, Bases, Flags, Ints, N
from assemblathon.sequence.words import equal_run
from assemblathon.support.jit import lean_kernel
from assemblathon.support.workers import run_all, spans
from assemblathon.truth.genome import HAP1

_BASES_PER_SITE = 64  # room for 1.5% at first; with more, the bases are compared a second time


@dataclass(frozen=True, eq=False)
class Sites:
    """In thread order. Bases are on the thread's strand; `second` repeats `first` if unshared."""

    segment: Ints
    q: Ints
    column: Ints
    called: Bases
    first: Bases
    second: Bases
    block: Ints
    known: Flags
    """Whether the truth has a base there, which is not excluded."""

    @cached_property
    def wrong(self) -> Flags:
        """Whether the assembly's code stands for neither haplotype's base."""
        return self.called & (self.first | self.second) == 0

    @cached_property
    def is_n(self) -> Flags:
        return self.called == N

    @cached_property
    def heterozygous(self) -> Flags:
        return self.first != self.second


@lean_kernel
def _list_sites(query: Bases, truth: Bases, runs: Ints, sites: Ints) -> int:
    """Note the run and offset of the sites that fit into `sites`, and count all."""
    count = 0
    for run in range(len(runs)):
        q, first, second, length = runs[run]
        at, next_first, next_second = 0, -1, -1 if second else length
        while True:
            if next_first < at:
                next_first = at + equal_run(query, q + at, truth, first + at, length - at)
            if next_second < at:
                next_second = at + equal_run(query, q + at, truth, second + at, length - at)
            at = min(next_first, next_second)
            if at == length:
                break
            if count < len(sites):
                sites[count, 0], sites[count, 1] = run, at
            count += 1
            at += 1
    return count


def _codes(bases: Bases, positions: Ints) -> Bases:
    codes = bases[np.abs(positions)]
    return np.where(positions > 0, codes, COMPLEMENT[codes])


def _sites_of(graph: AdjacencyGraph, query: Bases, runs: Ints, workers: int) -> Sites:
    """`runs` has rows of a position in `query`, a column, its partner or 0, and a length."""
    truth = graph.genome.sequences.bases

    def work(span: tuple[int, int]) -> tuple[np.ndarray, ...]:
        own = runs[span[0] : span[1]]
        sites = np.empty((int(own[:, -1].sum()) // _BASES_PER_SITE + 16, 2), dtype=np.int64)
        count = _list_sites(query, truth, own, sites)
        if count > len(sites):
            sites = np.empty((count, 2), dtype=np.int64)
            _list_sites(query, truth, own, sites)
        segment, offset = sites[:count, 0] + span[0], sites[:count, 1]
        q, column, partner = (runs[segment, side] + offset for side in range(3))
        partner = np.where(partner == offset, column, partner)
        first, second, block = (
            _codes(truth, column),
            _codes(truth, partner),
            graph.blocks.at(column),
        )
        known = (first != N) & (second != N) & graph.blocks.known[block]
        return segment, q, column, _codes(query, q), first, second, block, known

    parts = run_all(work, spans(len(runs), 4 * workers), workers)
    return Sites(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))


def find_sites(graph: AdjacencyGraph, workers: int) -> Sites:
    segments = graph.segments
    lengths = segments.length * segments.in_haplotype
    runs = np.column_stack([segments.q, segments.column, segments.partner, lengths])
    return _sites_of(graph, graph.assembly.bases, runs, workers)


def heterozygous_columns(graph: AdjacencyGraph, workers: int) -> Ints:
    """All the truth's SNPs, in order: the sites that haplotype 1 would have as an assembly."""
    genome, tiles = graph.genome, graph.genome.tiles
    shared = (tiles["partner"] != 0) & (genome.sources[tiles["sequence"]] == HAP1)
    runs = [tiles["start"], tiles["start"], tiles["partner"], genome.tile_ends - tiles["start"]]
    sites = _sites_of(graph, genome.sequences.bases, np.column_stack(runs)[shared], workers)
    return sites.column[sites.known & (sites.first & sites.second == 0)]
