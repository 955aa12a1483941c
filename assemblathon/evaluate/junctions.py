"""Find and classify the inconsistent adjacencies."""

from dataclasses import dataclass

import numpy as np

from assemblathon.align.rules import BESIDE, LONG_SKIP, SHORT_STEP_BACK, SOLID
from assemblathon.align.skips import INVERTED, UNRELATED, skip
from assemblathon.benchmark.truth import Truth
from assemblathon.evaluate.graph import AdjacencyGraph
from assemblathon.sequence.codes import Flags, Ints
from assemblathon.sequence.intervals import covered, lowest
from assemblathon.support.jit import lean_kernel
from assemblathon.truth.genome import Genome, Target

ERRORS = (
    "intra_joins",
    "inter_joins",
    "insertions",
    "deletions",
    "insertion_deletions",
    "hanging_inserts",
    "contamination_joins",
)
CLASSES = (*ERRORS, "scaffold_gaps", "hanging_gaps", "truth_gaps")
JOINS = ("intra_joins", "inter_joins", "contamination_joins")
_FLANK = 5
"""An N this near makes a junction a gap, as in the paper: bases beside a gap may fit by chance."""


@dataclass(frozen=True, eq=False)
class Junctions:
    """By record, and then along its thread."""

    record: Ints
    kind: Ints
    """An index into CLASSES."""
    before: Ints
    """The segment before the joining thread, or -1 at the record's start."""
    after: Ints
    q: Ints
    inserted: Ints
    """The length of the joining thread, which starts at `q`."""
    skipped: Ints
    """Truth bases skipped, negative for a step back; INVERTED or UNRELATED if there is no count."""
    is_excused: Flags
    """Whether the truth cannot judge it, being unknown, doubtful or unfinished there."""
    is_waived: Flags
    """Whether it is excused only because the user said that the truth is doubtful or a draft."""

    def __len__(self) -> int:
        return len(self.kind)

    def of(self, *classes: str) -> Flags:
        return np.isin(self.kind, [CLASSES.index(name) for name in classes])

    @property
    def is_error(self) -> Flags:
        return self.kind < len(ERRORS)

    @property
    def is_hanging(self) -> Flags:
        return (self.before < 0) | (self.after < 0)


@lean_kernel
def _measure(target: Target, lasts: Ints, firsts: Ints, skipped: Ints) -> None:
    for junction in range(len(lasts)):
        skipped[junction] = skip(target, lasts[junction], firsts[junction])


def measure_skips(genome: Genome, lasts: Ints, firsts: Ints) -> Ints:
    skipped = np.empty_like(lasts)
    _measure(genome.target, lasts, firsts, skipped)
    return skipped


def _sides(graph: AdjacencyGraph) -> tuple[Ints, Ints, Ints, Ints, Ints]:
    """Each junction that touches a haplotype block: record, both segments, and joining thread."""
    segments = graph.segments
    heads = np.flatnonzero(~segments.linked)
    lasts = np.flatnonzero(np.diff(segments.record, append=-1))
    before = np.concatenate([np.where(segments.first_in_record[heads], -1, heads - 1), lasts])
    after = np.concatenate([heads, np.full_like(lasts, -1)])
    record = segments.record[np.maximum(before, after)]
    lo = np.where(before < 0, graph.begins[record], (segments.q + segments.length)[before])
    hi = np.where(after < 0, (graph.begins + graph.assembly.lengths)[record], segments.q[after])
    real = (lo < hi) | ((before >= 0) & (after >= 0))
    in_haplotype = np.append(segments.in_haplotype, False)
    rows = np.flatnonzero(real & (in_haplotype[before] | in_haplotype[after]))
    rows = rows[np.lexsort((lo[rows], record[rows]))]
    return record[rows], before[rows], after[rows], lo[rows], (hi - lo)[rows]


def _fills_truth_gap(graph: AdjacencyGraph, last: Ints, skipped: Ints, hanging: Flags) -> Flags:
    """Whether a junction only spans, or runs into, a gap in the truth."""
    reach = np.where(hanging, SOLID, np.where((skipped > 0) & (skipped < INVERTED), skipped, 0))
    start = lowest(last + 1, reach)
    unknown = covered(start, start + reach, *graph.truth_gaps)
    return (unknown > 0) & (reach - unknown <= BESIDE)


def _runs_out(graph: AdjacencyGraph, columns: Ints) -> Flags:
    """Whether a draft truth ends, or has a gap, just after some signed columns.

    A draft's contigs overlap a little, or have ragged ends, so "just" is as far as `BESIDE`.
    """
    genome, sequences = graph.genome, graph.genome.sequences
    runs_out = np.zeros(len(columns), dtype=np.bool_)
    for positions in (columns, genome.partners(columns)):
        sequence = sequences.record_at(np.abs(positions))
        low, high = sequences.starts[sequence], sequences.ends[sequence]
        start = np.where(positions > 0, positions + 1, -positions - BESIDE)
        end = start + BESIDE
        at_end = ((start < low) | (end > high)) & ~genome.circular[sequence]
        at_gap = covered(start.clip(low, high), end.clip(low, high), *graph.truth_gaps) > 0
        runs_out |= (positions != 0) & (at_end | at_gap)
    return runs_out


def _sure_columns(truth: Truth, last: Ints, first: Ints, skipped: Ints) -> Ints:
    """Of the columns that junctions skip, those that are not excluded."""
    # The two sides may be in different haplotypes' columns, so the skip is read from both.
    starts = lowest(last + 1, skipped), lowest(first - skipped, skipped)
    return skipped - np.maximum(*(covered(x, x + skipped, *truth.excluded) for x in starts))


def classify_junctions(graph: AdjacencyGraph, truth: Truth) -> Junctions:
    segments, assembly = graph.segments, graph.assembly
    record, before, after, q, inserted = _sides(graph)
    hanging = (before < 0) | (after < 0)
    last, first = (segments.column + segments.length - 1)[before], segments.column[after]
    skipped = measure_skips(graph.genome, last, first)
    skipped[hanging] = UNRELATED

    start = lowest(q, inserted)
    has_n = (
        covered(
            np.maximum(start - _FLANK, assembly.starts[record]),
            np.minimum(start + inserted + _FLANK, assembly.ends[record]),
            *graph.n_runs,
        )
        > 0
    )
    fills_gap = _fills_truth_gap(graph, np.where(before < 0, -first, last), skipped, hanging)
    rows = [  # the first that fits
        ("hanging_gaps", hanging & has_n),
        ("truth_gaps", hanging & fills_gap),
        ("hanging_inserts", hanging),
        ("contamination_joins", ~(segments.in_haplotype[before] & segments.in_haplotype[after])),
        ("inter_joins", skipped == UNRELATED),
        ("intra_joins", (skipped == INVERTED) | (skipped <= -SHORT_STEP_BACK)),
        ("scaffold_gaps", has_n),
        ("truth_gaps", fills_gap),
        ("intra_joins", skipped >= LONG_SKIP),
        ("insertions", skipped <= 0),
        ("deletions", inserted == 0),
    ]
    kind = np.select(
        [fits for _, fits in rows],
        [CLASSES.index(name) for name, _ in rows],
        CLASSES.index("insertion_deletions"),
    )
    is_join = np.isin(kind, [CLASSES.index(name) for name in JOINS])

    # Each side is signed so that it reads towards the junction.
    sides, present = np.array([last, -first]), np.array([before, after]) >= 0
    is_excluded = truth.excluded.hold(sides) | truth.excluded.hold(sides + 1)
    is_waived = np.logical_or(*(is_excluded & present))
    # A deletion that only starts in doubtful truth, and goes on through sure truth, is real.
    skips = np.flatnonzero(is_waived & (skipped > 0) & (skipped < LONG_SKIP) & ~is_join)
    is_waived[skips] = _sure_columns(truth, last[skips], first[skips], skipped[skips]) < BESIDE
    if truth.is_draft:
        at_ends = (_runs_out(graph, sides.ravel()).reshape(2, -1) | ~present).all(axis=0)
        in_genome = kind != CLASSES.index("contamination_joins")
        is_waived |= at_ends & in_genome & (is_join | hanging)
    kind[is_waived & (kind < len(ERRORS))] = CLASSES.index("truth_gaps")
    is_excused = is_waived | (fills_gap & ~is_join)
    return Junctions(record, kind, before, after, q, inserted, skipped, is_excused, is_waived)
