"""Evaluate one assembly: thread it, build the graph, and take every metric."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from assemblathon.align.threading.threads import Threads, thread_records
from assemblathon.benchmark.truth import Truth
from assemblathon.evaluate.findings import Findings
from assemblathon.evaluate.graph import build_graph
from assemblathon.evaluate.junctions import classify_junctions
from assemblathon.evaluate.metrics import families
from assemblathon.evaluate.paths import contig_paths, scaffold_paths
from assemblathon.evaluate.pieces import measure_pieces
from assemblathon.evaluate.score import Score
from assemblathon.evaluate.sites import find_sites
from assemblathon.sequence.assembly_files import AssemblyFiles
from assemblathon.sequence.codes import N
from assemblathon.sequence.runs import gaps
from assemblathon.sequence.sequences import Sequences
from assemblathon.support.errors import UsageError, warn
from assemblathon.support.progress import stage
from assemblathon.support.workers import run_all


@dataclass(frozen=True, eq=False, kw_only=True)
class Evaluation(Findings):
    """A score, and all that it was taken from."""

    score: Score


def _thread_unpadded(assembly: Sequences, truth: Truth, workers: int, diploid: bool) -> Threads:
    """Thread each record as if it had no gap at either end.

    A record's ragged tail stays in its block, as errors, where bases beside a gap are left
    unaligned. So padding with Ns would otherwise hide the errors that are commonest in contigs.
    """
    starts, ends = assembly.starts.copy(), assembly.ends
    if (assembly.bases[np.r_[starts, ends - 1]] == N).any():
        gap_starts, gap_ends = gaps(assembly.bases)
        record = assembly.record_at(gap_starts)
        leads, trails = gap_starts == starts[record], gap_ends == ends[record]
        starts[record[leads & ~trails]] = gap_ends[leads & ~trails]
        ends[record[trails & ~leads]] = gap_starts[trails & ~leads]
    unpadded = replace(assembly, starts=starts, lengths=ends - starts)
    threads = thread_records(unpadded, truth.genome, truth.index, workers, diploid)
    return replace(threads, begins=np.where(threads.begins > 0, assembly.starts, 1 - assembly.ends))


def evaluate(
    label: str,
    files: AssemblyFiles,
    truth: Truth,
    workers: int,
    diploid: bool = False,
    min_contig: int = 0,
) -> Evaluation:
    if diploid and truth.genome.ploidy == 1:
        raise UsageError("--diploid needs a truth of two haplotypes, and this one has one")
    files = (files.split_by_names() if diploid else files).at_least(min_contig, label)
    assembly = files.sequences
    threads = _thread_unpadded(assembly, truth, workers, diploid)
    with stage("Scoring"):
        graph = build_graph(truth.genome, assembly, threads, diploid, truth.excluded)
        junctions = classify_junctions(graph, truth)
        findings = Findings(
            files=files,
            truth=truth,
            graph=graph,
            junctions=junctions,
            contig_paths=contig_paths(graph.segments, junctions),
            scaffold_paths=scaffold_paths(graph.segments, junctions),
            sites=find_sites(graph, workers),
            pieces=measure_pieces(assembly, workers),
            workers=workers,
        )
        results = run_all(lambda measure: measure(findings), families(), workers)
    values: dict[str, Any] = {key: value for each in results for key, value in each.items()}
    score = Score(
        assembly=label,
        diploid=diploid,
        fragmented=truth.is_draft,
        min_contig=min_contig,
        excluded_columns=int((truth.excluded.ends - truth.excluded.starts).sum()),
        **values,
    )
    called = score.total_length - score.n_bases
    if called == 0 or 2 * score.unaligned_bases > called:
        share = 1 - score.unaligned_bases / called if called else 0
        warn(f"{label}: only {share:.0%} of the assembly aligns; is this the right truth?")
    return Evaluation(score=score, **vars(findings))
