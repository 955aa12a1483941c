"""The few columns in which the assembly and the haplotypes do not all have the same base."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from assemblathon.evaluate.graph import AdjacencyGraph
from assemblathon.sequence.codes import COMPLEMENT, Bases, Flags, Ints, N
from assemblathon.sequence.words import equal_run
from assemblathon.support.jit import lean_kernel
from assemblathon.support.workers import run_all, spans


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

    @cached_property
    def wrong(self) -> Flags:
        """Whether the assembly's code stands for neither haplotype's base."""
        return self.called & (self.first | self.second) == 0

    @cached_property
    def known(self) -> Flags:
        return (self.first != N) & (self.second != N)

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


def find_sites(graph: AdjacencyGraph, workers: int) -> Sites:
    segments, query, truth = graph.segments, graph.assembly.bases, graph.genome.sequences.bases
    lengths = segments.length * segments.in_haplotype
    runs = np.column_stack([segments.q, segments.column, segments.partner, lengths])

    def work(span: tuple[int, int]) -> tuple[np.ndarray, ...]:
        own = runs[span[0] : span[1]]
        sites = np.empty((int(own[:, 3].sum()) // 64 + 16, 2), dtype=np.int64)
        count = _list_sites(query, truth, own, sites)
        if count > len(sites):
            sites = np.empty((count, 2), dtype=np.int64)
            _list_sites(query, truth, own, sites)
        segment, offset = sites[:count, 0] + span[0], sites[:count, 1]
        q, column, partner = (runs[segment, side] + offset for side in range(3))
        partner = np.where(partner == offset, column, partner)
        codes = _codes(query, q), _codes(truth, column), _codes(truth, partner)
        return segment, q, column, *codes, graph.blocks.at(column)

    parts = run_all(work, spans(len(runs), 4 * workers), workers)
    return Sites(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))
