"""Coverage, annotations and contexts along haplotype 1, and what the assembly's gaps hold."""

import numpy as np

from assemblathon.benchmark.truth import Truth
from assemblathon.evaluate.detail.axes import TruthAxis
from assemblathon.evaluate.errors.context import CONTEXTS
from assemblathon.evaluate.evaluation import Evaluation
from assemblathon.evaluate.metrics.completeness import balance
from assemblathon.evaluate.strata.kinds import strata_of
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.intervals import covered, lowest, uncovered, union
from assemblathon.truth.genome import HAP1

Spans = tuple[Ints, Ints]

_BINS = 500  # about one to a point of a figure's width
_TRACKS = ("cds", "utr", "conserved", "cpg_island", "repeat")


def _outside(axis: TruthAxis, starts: Ints, ends: Ints) -> Spans:
    """What some intervals leave of haplotype 1, sorted and disjoint."""
    length = axis.haplotype.length
    inside = np.clip(starts, 0, length), np.clip(ends, 0, length)
    return uncovered(np.array([0]), np.array([length]), *inside)


def _binned(axis: TruthAxis, starts: Ints, ends: Ints) -> np.ndarray:
    """The share of each bin that some intervals cover."""
    length = axis.haplotype.length
    edges = np.linspace(0, length, min(_BINS, length) + 1).astype(np.int64)
    free = covered(edges[:-1], edges[1:], *_outside(axis, starts, ends))
    return 1 - free / np.diff(edges)


def _rounded(values: np.ndarray) -> list[int]:
    return np.rint(values).astype(np.int64).tolist()


def _features(truth: Truth, axis: TruthAxis, kind: str) -> Spans:
    rows = truth.features.intervals[kind] if truth.features else np.zeros((0, 3), dtype=np.int64)
    rows = rows[rows[:, 0] < truth.genome.source(HAP1).ends[-1]]
    starts = axis.place(rows[:, 0])
    return starts, starts + rows[:, 1] - rows[:, 0]


def annotation_tracks(truth: Truth, axis: TruthAxis) -> dict[str, list[int]]:
    spans = {kind: _features(truth, axis, kind) for kind in _TRACKS}
    return {
        kind: _rounded(1000 * _binned(axis, *each)) for kind, each in spans.items() if len(each[0])
    }


def context_sizes(evaluation: Evaluation) -> dict[str, int]:
    """The bases of haplotype 1 in each context. Each counts for the first that holds it."""
    genome = evaluation.graph.genome
    kinds, haplotype = strata_of(genome, evaluation.workers).kinds, genome.source(HAP1)
    first, *others, last = CONTEXTS

    def spans(context: str) -> Spans:
        starts, ends = kinds[f"{context}s"]
        count = np.searchsorted(starts, haplotype.ends[-1])
        return starts[:count], ends[:count]

    # Homopolymers are by far the most spans, so they are kept out of the unions.
    runs, so_far = spans(first), (np.zeros(0, dtype=np.int64),) * 2
    totals = [int((runs[1] - runs[0]).sum())]
    for context in others:
        so_far = union(*np.hstack([so_far, spans(context)]))
        totals.append(totals[0] + int((so_far[1] - so_far[0] - covered(*so_far, *runs)).sum()))
    sizes = np.diff([0, *totals, haplotype.lengths.sum()])
    return dict(zip((first, *others, last), sizes.tolist(), strict=True))


def path_edges(truth: Truth) -> list[int]:
    """Any length, and then up to six round lengths that a path on this truth can reach."""
    longest = int(truth.genome.source(HAP1).lengths.max())
    steps = (1, 3) if longest < 30_000_000 else (1,)
    lengths = [step * 10**power for power in range(1, 10) for step in steps]
    return [1, *[length for length in lengths if length <= longest][-6:]]


def coverage_by_path(evaluation: Evaluation, axis: TruthAxis, edges: list[int]) -> list[list[int]]:
    """Where a diploid assembly should hold two copies, each counts for half."""
    graph, segments, paths = evaluation.graph, evaluation.graph.segments, evaluation.scaffold_paths
    weights = (segments.source == HAP1) * (1 + (graph.diploid & (segments.partner == 0)))
    rows = np.repeat(np.arange(len(segments)), weights)
    starts = axis.place(lowest(segments.column, segments.length)[rows])
    ends, lengths = starts + segments.length[rows], paths.lengths[paths.of_segment[rows]]
    layers = []
    for edge in edges:
        first, last = np.sort(starts[lengths >= edge]), np.sort(ends[lengths >= edge])
        shares = _binned(axis, first, last)
        if graph.diploid:
            twice = first[1:] < last[:-1]
            shares = (shares + _binned(axis, first[1:][twice], last[:-1][twice])) / 2
        layers.append(_rounded(100 * shares))
    return layers


def doubled(evaluation: Evaluation, axis: TruthAxis) -> list[int]:
    blocks = evaluation.graph.blocks
    rows = (balance(evaluation).duplicated > 0) & (blocks.source == HAP1)
    starts = axis.place(blocks.start[rows])
    # Rounded up, so that a short doubled stretch still shows.
    return _rounded(np.ceil(100 * _binned(axis, starts, starts + blocks.length[rows]) - 1e-9))


def _path_ends(evaluation: Evaluation, axis: TruthAxis) -> Ints:
    """Where contig paths stop on haplotype 1, short of the end of a sequence."""
    segments, sequences = evaluation.graph.segments, evaluation.graph.genome.sequences
    path, own = evaluation.contig_paths.of_segment, segments.source == HAP1
    firsts = segments.column[own & (np.diff(path, prepend=-1) != 0)]
    lasts = (segments.column + segments.length - 1)[own & (np.diff(path, append=-1) != 0)]
    ends = np.abs(np.concatenate([firsts, lasts]))
    sequence = sequences.record_at(ends)
    inner = (ends > sequences.starts[sequence]) & (ends < sequences.ends[sequence] - 1)
    return axis.place(ends[inner])


def gap_content(evaluation: Evaluation, axis: TruthAxis) -> dict[str, tuple[int, int, int]]:
    """Repeat, coding and other; what is both repeat and coding counts as repeat."""
    graph, blocks = evaluation.graph, evaluation.graph.blocks
    repeats, coding = (_features(evaluation.truth, axis, kind) for kind in ("repeat", "cds"))
    if not len(repeats[0]):
        return {}
    either = np.concatenate([repeats[0], coding[0]]), np.concatenate([repeats[1], coding[1]])

    def content(starts: Ints, lengths: Ints) -> tuple[int, int, int]:
        unique, other = (
            int(covered(starts, starts + lengths, *_outside(axis, *each)).sum())
            for each in (repeats, either)
        )
        return int(lengths.sum()) - unique, unique - other, other

    missing = blocks.held_by(HAP1) & (blocks.depth < graph.right_depths[0])
    ends = _path_ends(evaluation, axis)
    return {
        "genome": content(np.array([0]), np.array([axis.haplotype.length])),
        "missing": content(axis.place(blocks.start[missing]), blocks.length[missing]),
        "ends": content(ends, np.ones_like(ends)),
    }
