"""Evaluate one assembly: thread it, build the graph, and take every metric."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from assemblathon.align.threading.threads import thread_records
from assemblathon.benchmark.truth import Truth
from assemblathon.evaluate.graph import AdjacencyGraph, build_graph
from assemblathon.evaluate.junctions import Junctions, classify_junctions
from assemblathon.evaluate.metrics.annotations import annotation_metrics
from assemblathon.evaluate.metrics.bases import base_metrics
from assemblathon.evaluate.metrics.contiguity import Contiguity
from assemblathon.evaluate.metrics.coverage import coverage_metrics
from assemblathon.evaluate.metrics.long_range import long_range_metrics
from assemblathon.evaluate.metrics.phasing import phasing_metrics
from assemblathon.evaluate.metrics.size import Pieces, measure_pieces, size_metrics
from assemblathon.evaluate.metrics.structure import structure_metrics
from assemblathon.evaluate.metrics.values import Values
from assemblathon.evaluate.paths import Paths, contig_paths, scaffold_paths
from assemblathon.evaluate.score import Score
from assemblathon.evaluate.sites import Sites, find_sites
from assemblathon.sequence.sequences import Sequences
from assemblathon.support.errors import UsageError, warn
from assemblathon.support.progress import stage
from assemblathon.support.workers import run_all


@dataclass(frozen=True, eq=False)
class Evaluation:
    """A score, and all that it was taken from."""

    score: Score
    truth: Truth
    graph: AdjacencyGraph
    junctions: Junctions
    contig_paths: Paths
    scaffold_paths: Paths
    sites: Sites
    pieces: Pieces


def evaluate(
    label: str, assembly: Sequences, truth: Truth, workers: int, diploid: bool = False
) -> Evaluation:
    if diploid and truth.genome.ploidy == 1:
        raise UsageError("--diploid needs a truth of two haplotypes, and this one has one")
    found = thread_records(assembly, truth.genome, truth.index, workers, diploid)
    with stage("Scoring"):
        graph = build_graph(truth.genome, assembly, found, diploid)
        junctions = classify_junctions(graph)
        contigs = contig_paths(graph.segments, junctions)
        scaffolds = scaffold_paths(graph.segments, junctions)
        sites, pieces = find_sites(graph, workers), measure_pieces(assembly, workers)
        families: list[Callable[[], Values]] = [
            lambda: {"cc50": Contiguity(graph).cc50()},
            lambda: long_range_metrics(graph, junctions, contigs, scaffolds),
            lambda: coverage_metrics(graph, contigs, sites),
            lambda: base_metrics(graph, sites),
            lambda: phasing_metrics(graph, sites),
            lambda: annotation_metrics(graph, truth.features),
            lambda: structure_metrics(graph, junctions, contigs, scaffolds),
            lambda: size_metrics(pieces, graph.genome_size),
        ]
        results = run_all(lambda family: family(), families, workers)
    values: dict[str, Any] = {key: value for each in results for key, value in each.items()}
    score = Score(assembly=label, diploid=diploid, **values)
    called = score.total_length - score.n_bases
    if called == 0 or 2 * score.unaligned_bases > called:
        share = 1 - score.unaligned_bases / called if called else 0
        warn(f"{label}: only {share:.0%} of the assembly aligns; is this the right truth?")
    return Evaluation(score, truth, graph, junctions, contigs, scaffolds, sites, pieces)
