"""Alignments as PAF: each contig path against the haplotype that it follows best."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from assemblathon.align.rules import LONG_SKIP
from assemblathon.evaluate.columns import SOURCES
from assemblathon.evaluate.evaluation import Evaluation
from assemblathon.sequence.codes import Bases, Ints, N, letters, reverse_complement
from assemblathon.sequence.intervals import group_sums, lowest
from assemblathon.truth.genome import HAP2


def _best_haplotype(evaluation: Evaluation) -> tuple[Ints, Ints]:
    """Each segment's position on its path's haplotype (or 0), and its mismatches there."""
    segments, sites = evaluation.graph.segments, evaluation.sites
    path = evaluation.contig_paths.of_segment
    positions = np.array([np.where(segments.source == HAP2, 0, segments.column), segments.on(HAP2)])
    mismatches = np.array(
        [
            group_sums(
                sites.segment, (sites.called & true == 0) | (sites.called == N), len(segments)
            )
            for true in (sites.first, sites.second)
        ]
    )
    matches = [group_sums(path, each) for each in (segments.length - mismatches) * (positions != 0)]
    best = (matches[1] > matches[0]).astype(np.int64)[path], np.arange(len(segments))
    return positions[best], mismatches[best]


def _cs_tag(ours: Bases, theirs: Bases, cigar: list[list]) -> str:
    """The differences of an alignment, in minimap2's short form, along the truth's strand."""
    query, target = (letters(each).decode().lower() for each in (ours, theirs))
    parts, q, p = [], 0, 0
    for size, letter in cigar:
        if letter == "M":
            called, true, done = ours[q : q + size], theirs[p : p + size], 0
            for at in [*np.flatnonzero((called & true == 0) | (called == N)).tolist(), size]:
                parts += [f":{at - done}"] * (at > done)
                parts += [f"*{target[p + at]}{query[q + at]}"] if at < size else []
                done = at + 1
        else:
            parts.append("+" + query[q : q + size] if letter == "I" else "-" + target[p : p + size])
        q, p = q + size * (letter != "D"), p + size * (letter != "I")
    return "".join(parts)


def _lines(evaluation: Evaluation) -> Iterator[str]:
    graph, segments = evaluation.graph, evaluation.graph.segments
    assembly, truth = graph.assembly, graph.genome.sequences
    p, mismatches = _best_haplotype(evaluation)
    rows = np.flatnonzero(p)
    p, q, length, record = p[rows], segments.q[rows], segments.length[rows], segments.record[rows]
    sequence = truth.record_at(np.abs(p))
    inserted, skipped = (np.r_[0, np.diff(x) - length[:-1]][: len(rows)] for x in (q, p))
    is_head = np.diff(evaluation.contig_paths.of_segment[rows], prepend=-1) != 0
    is_head |= (
        (skipped < 0) | (skipped >= LONG_SKIP) | (np.diff(sequence * np.sign(p), prepend=0) != 0)
    )
    is_head |= np.diff(np.sign(p), prepend=0) != 0
    heads = np.flatnonzero(is_head)
    tails, line = np.append(heads, len(rows))[1:] - 1, np.cumsum(is_head) - 1
    inserted[heads] = skipped[heads] = 0

    q_span, p_span = (x[tails] + length[tails] - x[heads] for x in (q, p))
    q_start = lowest(q[heads], q_span) - assembly.starts[record[heads]]
    p_start = lowest(p[heads], p_span) - truth.starts[sequence[heads]]
    matches = group_sums(line, length - mismatches[rows])
    columns = group_sums(line, length + inserted + skipped)
    table = [record[heads], q_start, q_start + q_span, sequence[heads], p_start, p_start + p_span]
    table += [matches, columns, heads, tails, q[heads] > 0, p[heads] > 0]
    steps = np.column_stack([inserted, skipped, length]).tolist()
    sources = [SOURCES[source] for source in graph.genome.sources]
    names = truth.names
    if len(set(names)) < len(names):  # as when both haplotypes have a `chr1`
        names = [f"{source}#{name}" for source, name in zip(sources, names, strict=True)]
    for row in np.column_stack(table)[np.lexsort((q_start, record[heads]))].tolist():
        own, q_lo, q_hi, other, p_lo, p_hi, same, total, head, tail, q_forward, p_forward = row
        cigar: list[list] = []
        for step in steps[head : tail + 1]:
            for size, letter in zip(step, "IDM", strict=True):
                if size and cigar and cigar[-1][1] == letter:
                    cigar[-1][0] += size
                elif size:
                    cigar.append([size, letter])
        cigar = cigar[:: 1 if p_forward else -1]
        text, differences = "".join(f"{size}{letter}" for size, letter in cigar), f":{same}"
        if same < total:
            ours = assembly[own][q_lo:q_hi]
            ours = ours if q_forward == p_forward else reverse_complement(ours)
            differences = _cs_tag(ours, truth[other][p_lo:p_hi], cigar)
        yield (
            f"{assembly.names[own]}\t{assembly.lengths[own]}\t{q_lo}\t{q_hi}\t"
            f"{'+' if q_forward == p_forward else '-'}\t"
            f"{names[other]}\t{truth.lengths[other]}\t{p_lo}\t{p_hi}\t{same}\t{total}\t255\t"
            f"tp:A:P\tNM:i:{total - same}"
            f"\tso:Z:{sources[other]}\tcg:Z:{text}\tcs:Z:{differences}\n"
        )


def write_paf(path: Path, evaluation: Evaluation) -> None:
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(_lines(evaluation))
