"""Errors of copy number, as Assemblathon 1 counts them: columns held too often or too seldom."""

from typing import NamedTuple

import numpy as np

from assemblathon.evaluate.findings import Findings, once
from assemblathon.evaluate.graph import AdjacencyGraph
from assemblathon.evaluate.metrics.values import Values, ratio
from assemblathon.evaluate.severity import severities
from assemblathon.sequence.codes import Flags, Ints
from assemblathon.sequence.intervals import covered, group_sums, lowest, uncovered

_LONG_RUN = 1000
"""A short run may be a fault of alignment, so the paper's lower bound takes only runs this long."""


class CopyErrors(NamedTuple):
    columns: int
    """All the haplotypes' columns."""
    excess: int
    deficient: int
    foreign: int
    """Bases that are unaligned, or on the contamination."""

    @property
    def too_many(self) -> int:
        return self.excess + self.foreign

    @property
    def wrong(self) -> int:
        return self.too_many + self.deficient

    @property
    def total(self) -> int:
        return self.columns + self.foreign


def _unaligned_runs(findings: Findings, passed_over: Flags) -> Ints:
    """The called bases of each stretch that lies in no block and holds no gap.

    The joining threads of some junctions are `passed_over`.
    """
    graph, junctions, segments = findings.graph, findings.junctions, findings.graph.segments
    lengths = np.r_[segments.length, junctions.inserted[passed_over]]
    taken = lowest(np.r_[segments.q, junctions.q[passed_over]], lengths)
    gap_starts, gap_ends = graph.assembly_gaps
    starts, ends = uncovered(
        graph.assembly.starts,
        graph.assembly.ends,
        np.concatenate([taken, gap_starts]),
        np.concatenate([taken + lengths, gap_ends]),
    )
    return ends - starts - covered(starts, ends, *graph.n_runs)


def _in_long_runs(graph: AdjacencyGraph, wrong: Flags) -> int:
    """The wrong columns that lie in a long run along either haplotype.

    An allele that one haplotype alone has may rightly be absent, so it does not end a run.
    """
    blocks, genome = graph.blocks, graph.genome
    counted = np.zeros(len(blocks), dtype=np.bool_)
    for haplotype in graph.haplotypes if wrong.any() else ():
        rows = np.flatnonzero(blocks.held_by(haplotype) & (wrong | (graph.right_depths[0] > 0)))
        position = np.where(
            blocks.source[rows] == haplotype, blocks.start[rows], blocks.partner[rows]
        )
        order = np.argsort(np.abs(position), kind="stable")
        rows, sequence = rows[order], genome.sequences.record_at(np.abs(position[order]))
        run = np.cumsum(~wrong[rows] | (np.diff(sequence, prepend=-1) != 0))
        lengths = group_sums(run, blocks.length[rows] * wrong[rows])
        counted[rows[lengths[run] >= _LONG_RUN]] = True
    return int(blocks.length[counted & wrong].sum())


@once
def copy_errors(findings: Findings) -> tuple[CopyErrors, CopyErrors]:
    """Those in long runs, and all."""
    graph, blocks, segments = findings.graph, findings.graph.blocks, findings.graph.segments
    fewest, most = graph.right_depths
    excess = blocks.in_haplotype & (blocks.depth > most)
    deficient = blocks.in_haplotype & (blocks.depth < fewest)
    contaminant = segments.length * ~segments.in_haplotype
    contaminant_runs = group_sums(findings.contig_paths.of_segment, contaminant)
    foreign = np.concatenate(
        [_unaligned_runs(findings, findings.junctions.is_waived), contaminant_runs]
    )
    columns = int(blocks.length[blocks.in_haplotype].sum())
    long = CopyErrors(
        columns,
        excess=_in_long_runs(graph, excess),
        deficient=_in_long_runs(graph, deficient),
        foreign=int(foreign[foreign >= _LONG_RUN].sum()),
    )
    every = CopyErrors(
        columns,
        excess=int(blocks.length[excess].sum()),
        deficient=int(blocks.length[deficient].sum()),
        foreign=int(foreign.sum()),
    )
    return long, every


def measure(findings: Findings) -> Values:
    long, every = copy_errors(findings)
    segments, waived = findings.graph.segments, findings.junctions.is_waived
    unaligned = every.foreign - segments.length[~segments.in_haplotype].sum()
    return {
        "unaligned_bases": int(unaligned + severities(findings).called[waived].sum()),
        "copy_excess_columns": every.excess,
        "copy_deficient_columns": every.deficient,
        "copy_number_error_rate_upper": ratio(every.wrong, every.total),
        "copy_number_error_rate": ratio(long.wrong, long.total),
    }
