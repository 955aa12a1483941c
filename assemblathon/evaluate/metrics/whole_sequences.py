"""The chromosomes and plasmids that one contig holds from end to end."""

from typing import NamedTuple

import numpy as np

from assemblathon.evaluate.findings import Findings, once
from assemblathon.evaluate.junctions import measure_skips
from assemblathon.evaluate.metrics.misassemblies import aligned_contigs
from assemblathon.evaluate.metrics.values import Values
from assemblathon.evaluate.phases import votes
from assemblathon.evaluate.severity import EXTENSIVE, MISASSEMBLY, severities
from assemblathon.sequence.codes import Flags, Ints
from assemblathon.sequence.intervals import covered, group_sums, lowest
from assemblathon.truth.genome import CONTAMINATION, HAP1, HAP2
from assemblathon.truth.homologs import NO_HOMOLOG, homologs
from assemblathon.truth.regions import column_runs

_NEAR_END = EXTENSIVE  # less is missing than a misassembly would skip


class EndToEnd(NamedTuple):
    """The pieces of contigs that hold a whole sequence, or nearly go round a circle."""

    piece: Ints
    sequence: Ints
    """Haplotype 1's, where the sequence has a homolog."""
    is_complete: Flags
    end_gap: Ints
    """On a circle, the bases between the piece's ends; negative for an overlap."""


def _unknown(findings: Findings, starts: Ints, lengths: Ints) -> Ints:
    """Of some stretches of the truth, the bases that are in its gaps or excluded."""
    stretch, firsts, ends = column_runs(findings.graph.genome, starts, starts + lengths)
    excluded = group_sums(stretch, covered(firsts, ends, *findings.truth.excluded), len(starts))
    return np.maximum(excluded, covered(starts, starts + lengths, *findings.graph.truth_gaps))


@once
def end_to_end(findings: Findings) -> EndToEnd:
    graph, segments, junctions = findings.graph, findings.graph.segments, findings.junctions
    genome, sequences, paths = graph.genome, graph.genome.sequences, aligned_contigs(findings).paths
    numbers, homolog = np.arange(len(sequences)), homologs(genome).mutual
    named = np.where((genome.sources == HAP2) & (homolog != NO_HOMOLOG), homolog, numbers)
    shortest = np.minimum(
        sequences.lengths, sequences.lengths[np.where(homolog < 0, numbers, homolog)]
    )

    # Any scrap of a short sequence is near both of its ends, so a piece must hold half of it too.
    piece = np.flatnonzero(2 * paths.lengths >= shortest.min())
    head = np.searchsorted(paths.of_segment, piece)
    tail = np.searchsorted(paths.of_segment, piece, side="right") - 1
    sequence = named[sequences.record_at(np.abs(segments.column[head]))]
    kept = 2 * paths.lengths[piece] >= shortest[sequence]
    piece, head, tail, sequence = piece[kept], head[kept], tail[kept], sequence[kept]

    def is_near_end(rows: Ints, is_tail: bool) -> Flags:
        """On either haplotype, as a mosaic may start on one and finish on the other."""
        near = np.zeros(len(rows), dtype=np.bool_)
        for haplotype in graph.haplotypes:
            on = segments.on(haplotype)[rows]
            outward = on + segments.length[rows] - 1 if is_tail else -on
            own = sequences.record_at(np.abs(outward))
            room = np.where(outward > 0, sequences.ends[own] - 1, -sequences.starts[own]) - outward
            far = np.flatnonzero((on != 0) & (room > _NEAR_END))
            room[far] -= _unknown(findings, lowest(outward[far] + 1, room[far]), room[far])
            near |= (on != 0) & (named[own] == sequence) & (room <= _NEAR_END)
        return near

    last, length = (segments.column + segments.length - 1)[tail], sequences.lengths[sequence]
    skipped = measure_skips(genome, last, segments.column[head])
    is_circle = genome.circular[sequence] & (np.abs(skipped) <= length)
    # A skip is measured the shorter way round, so each further lap is taken off it.
    laps = np.rint((paths.lengths[piece] + skipped * is_circle) / length).astype(np.int64)
    end_gap = (skipped - (laps - 1) * length) * is_circle
    is_whole = np.where(
        is_circle, end_gap <= _NEAR_END, is_near_end(head, False) & is_near_end(tail, True)
    )

    graded = severities(findings)
    inside_contig = (graded.level == MISASSEMBLY) & ~graded.has_gap
    spoilt = paths.of_segment[
        np.r_[junctions.before[inside_contig], junctions.after[inside_contig]]
    ]
    is_complete = is_whole & ~np.isin(piece, spoilt)
    return EndToEnd._make(
        each[is_whole | is_circle] for each in (piece, sequence, is_complete, end_gap)
    )


@once
def complete_sequences(findings: Findings) -> Flags:
    """For each of the truth's sequences. A mosaic completes a sequence and its homolog at once."""
    genome, found = findings.graph.genome, end_to_end(findings)
    homolog, complete = homologs(genome).mutual, np.zeros(len(genome.sequences), dtype=np.bool_)
    piece, sequence = found.piece[found.is_complete], found.sequence[found.is_complete]
    other = np.where(homolog[sequence] == NO_HOMOLOG, sequence, homolog[sequence])
    if not findings.graph.diploid:
        complete[sequence] = complete[other] = True
        return complete
    paths = aligned_contigs(findings).paths
    first, second = votes(findings, paths.of_segment, len(paths.lengths))[piece].T
    complete[sequence[first > second]] = complete[other[first < second]] = True
    for one, two in zip(sequence[first == second], other[first == second], strict=True):
        complete[two if complete[one] else one] = True  # nothing tells which this contig is
    return complete


def measure(findings: Findings) -> Values:
    genome = findings.graph.genome
    counted = genome.sources != CONTAMINATION
    if not findings.graph.diploid:
        counted &= (genome.sources == HAP1) | ~homologs(genome).is_paired
    return {
        "truth_sequences": int(counted.sum()),
        "complete_sequences": int((counted & complete_sequences(findings)).sum()),
    }
