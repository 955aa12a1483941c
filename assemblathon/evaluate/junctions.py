"""Find and classify the inconsistent adjacencies."""

from dataclasses import dataclass

import numpy as np

from assemblathon.align.rules import BESIDE, LONG_SKIP, SHORT_STEP_BACK, SOLID
from assemblathon.align.skips import INVERTED, UNRELATED, skip
from assemblathon.evaluate.graph import AdjacencyGraph
from assemblathon.sequence.codes import Flags, Ints
from assemblathon.sequence.intervals import covered, lowest
from assemblathon.sequence.runs import gaps
from assemblathon.support.jit import lean_kernel
from assemblathon.truth.genome import Target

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

    def __len__(self) -> int:
        return len(self.kind)

    def of(self, *classes: str) -> Flags:
        return np.isin(self.kind, [CLASSES.index(name) for name in classes])


@lean_kernel
def _measure(target: Target, lasts: Ints, firsts: Ints, skipped: Ints) -> None:
    for junction in range(len(lasts)):
        skipped[junction] = skip(target, lasts[junction], firsts[junction])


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


def classify_junctions(graph: AdjacencyGraph) -> Junctions:
    segments, assembly = graph.segments, graph.assembly
    record, before, after, q, inserted = _sides(graph)
    hanging = (before < 0) | (after < 0)
    last, first = (segments.column + segments.length - 1)[before], segments.column[after]
    skipped = np.empty_like(last)
    _measure(graph.genome.target, last, first, skipped)
    skipped[hanging] = UNRELATED

    start = lowest(q, inserted)
    has_n = (
        covered(
            np.maximum(start - _FLANK, assembly.starts[record]),
            np.minimum(start + inserted + _FLANK, assembly.ends[record]),
            *gaps(assembly.bases, 1 if len(q) else len(assembly.bases)),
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
    return Junctions(record, kind, before, after, q, inserted, skipped)
