"""How much each junction matters today: a base error, a local misassembly or a misassembly.

The classes of 2011 say what a junction is, and forgive any that has an N near it. Here only a real
gap, of 25 Ns or more, is forgiven. Otherwise one N would hide an error of any size.
"""

from dataclasses import dataclass

import numpy as np

from assemblathon.align.rules import SMALL_INDEL
from assemblathon.align.skips import INVERTED, UNRELATED
from assemblathon.evaluate.findings import Findings, once
from assemblathon.evaluate.junctions import JOINS
from assemblathon.sequence.codes import Flags, Ints
from assemblathon.sequence.intervals import covered, lowest

HARMLESS, UNCALLED, SMALL, LOCAL, MISASSEMBLY = range(5)
"""UNCALLED is a small indel with Ns in it, which is counted once, as its run of Ns."""

EXTENSIVE = 1000
"""An error this large is a misassembly, as in QUAST."""
_GAP_TOLERANCE = 10_000
"""A scaffold gap's length is an estimate, and QUAST lets it be off by this much."""
_FLANK = 500
"""The aligned bases that a misassembly needs on each side. Fewer are only a record's ragged end."""
NO_SIZE = -1


@dataclass(frozen=True, eq=False)
class Severities:
    """A row for each junction."""

    level: Ints
    size: Ints
    """The greater of the bases inserted and skipped; NO_SIZE if the sides are on no one strand."""
    is_far: Flags
    """Whether it is as large as a misassembly, whatever its flanks."""
    has_gap: Flags
    called: Ints
    """The bases of the joining thread that are not N; of a small error, those before any gap."""
    local: Ints
    """How many local misassemblies it counts as. A contig's loose end is one, and stays one when
    something is joined to it; otherwise joining contigs at random would take errors away."""


def _distance(findings: Findings) -> Ints:
    """How far apart each junction's sides lie, whatever their strands."""
    graph, junctions = findings.graph, findings.junctions
    segments, sequences = graph.segments, graph.genome.sequences
    distance, rows = np.abs(junctions.skipped), np.flatnonzero(junctions.skipped == INVERTED)
    before, after = junctions.before[rows], junctions.after[rows]
    for haplotype in graph.haplotypes:
        on = segments.on(haplotype)
        last, first = np.abs(on[before] + segments.length[before] - 1), np.abs(on[after])
        sequence = sequences.record_at(first)
        comparable = (on[before] != 0) & (first != 0) & (sequences.record_at(last) == sequence)
        apart = np.abs(first - last)
        other_way = np.where(
            graph.genome.circular[sequence], sequences.lengths[sequence], UNRELATED
        )
        apart = np.minimum(apart, other_way - apart)
        distance[rows] = np.where(comparable, np.minimum(distance[rows], apart), distance[rows])
    return distance


def _least_flank(findings: Findings) -> Ints:
    """The aligned bases of each junction's record, on the side that has fewer."""
    segments, junctions = findings.graph.segments, findings.junctions
    aligned = np.r_[0, np.cumsum(segments.length)]
    first = np.searchsorted(segments.record, junctions.record)
    end = np.searchsorted(segments.record, junctions.record, side="right")
    cut = np.where(junctions.after < 0, end, junctions.after)
    return np.minimum(aligned[cut] - aligned[first], aligned[end] - aligned[cut])


def _loose_ends(findings: Findings, starts: Ints, ends: Ints) -> Ints:
    """For joining threads that hold a gap: the called bases between it and each aligned flank.

    They are a contig's end that aligns nowhere, which no gap after them makes right.
    """
    junctions = findings.junctions
    gap_starts, gap_ends = (np.append(each, 0) for each in findings.graph.assembly_gaps)
    first_gap = gap_starts[np.searchsorted(gap_ends[:-1], starts, side="right")].clip(starts, ends)
    last_gap_end = gap_ends[np.searchsorted(gap_starts[:-1], ends) - 1].clip(starts, ends)
    low, high = (
        end - start - covered(start, end, *findings.graph.n_runs)
        for start, end in ((starts, first_gap), (last_gap_end, ends))
    )
    before, after = np.where(junctions.q > 0, [low, high], [high, low])
    return np.array([before * (junctions.before >= 0), after * (junctions.after >= 0)])


@once
def severities(findings: Findings) -> Severities:
    graph, junctions = findings.graph, findings.junctions
    inserted, skipped, is_join = junctions.inserted, junctions.skipped, junctions.of(*JOINS)
    starts = lowest(junctions.q, inserted)
    ns = covered(starts, starts + inserted, *graph.n_runs)
    has_gap = covered(starts, starts + inserted, *graph.assembly_gaps) > 0

    # A step back reads some bases again, and those are as good as inserted.
    size = np.where(skipped < 0, inserted - skipped, np.maximum(inserted, skipped))
    size = np.where(junctions.is_hanging, inserted, np.where(skipped < INVERTED, size, NO_SIZE))
    is_far = np.select(
        [junctions.is_excused | junctions.is_hanging, is_join, has_gap],
        [
            False,
            np.maximum(_distance(findings), inserted * ~has_gap) >= EXTENSIVE,
            np.abs(inserted - skipped) > _GAP_TOLERANCE,
        ],
        size >= EXTENSIVE,
    )
    loose = _loose_ends(findings, starts, starts + inserted)
    loose_ends = np.where(
        has_gap, (loose >= SMALL_INDEL).sum(axis=0), is_join & (inserted >= SMALL_INDEL)
    )
    rows = [  # the first that fits
        (HARMLESS, junctions.is_excused),
        (MISASSEMBLY, is_far & (_least_flank(findings) >= _FLANK)),
        (LOCAL, is_far | is_join),
        (LOCAL, loose_ends > 0),
        (SMALL, has_gap & junctions.is_hanging & loose.any(axis=0)),
        (HARMLESS, has_gap),
        (LOCAL, size >= SMALL_INDEL),
        (UNCALLED, ns > 0),
    ]
    level = np.select([fits for _, fits in rows], [level for level, _ in rows], SMALL)
    local = loose_ends + ((level == LOCAL) & (is_far | is_join | ~has_gap))
    called = np.where(has_gap & (level == SMALL), loose.sum(axis=0), inserted - ns)
    return Severities(level, size, is_far, has_gap, called, local * ~junctions.is_excused)
