"""Annotations placed on the truth, as arrays of its positions."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from assemblathon.align.genome import CONTAMINATION, Genome
from assemblathon.sequence.annotations import Annotations, Interval
from assemblathon.sequence.codes import Ints
from assemblathon.support.errors import quoted, warn

CLASSES = ("transcript", "cds", "utr", "conserved", "repeat", "cpg_island")

Features = dict[str, Ints]
"""For each class, rows of start, end and the number of the feature that the interval is part of."""


def _sequence_numbers(genome: Genome) -> dict[str, int]:
    """Haplotype 1 has the first claim on a name that both haplotypes use."""
    numbers = np.flatnonzero(genome.sources != CONTAMINATION)[::-1]
    return {genome.sequences.names[number]: number for number in numbers.tolist()}


def _some(names: Iterable[str]) -> str:
    names = list(names)
    return ", ".join(map(quoted, names[:3])) + (", …" if len(names) > 3 else "")


def match_annotations(annotations: Annotations, genome: Genome, file: str) -> Annotations:
    """Keep what lies on the truth, under the truth's names, and warn of the rest."""
    numbers, lengths = _sequence_numbers(genome), genome.sequences.lengths.tolist()
    unknown: dict[str, None] = {}
    outside = 0

    def name_for(sequence: str, span: Interval) -> str | None:
        nonlocal outside
        name = sequence if sequence in numbers else [*sequence.split(), ""][0].lstrip(">")
        if name not in numbers:
            unknown[sequence] = None
            return None
        length = lengths[numbers[name]]
        # GFF3 writes a feature across the origin of a circle as running past the end.
        if span[1] > (span[0] + length if genome.circular and span[0] < length else length):
            outside += 1
            return None
        return name

    transcripts = [
        replace(transcript, sequence=name)
        for transcript in annotations.transcripts
        if (name := name_for(transcript.sequence, transcript.span))
    ]
    regions = [
        region if name == region.sequence else replace(region, sequence=name)
        for region in annotations.regions
        if (name := name_for(region.sequence, (region.start, region.end)))
    ]
    if unknown:
        warn(
            f"{file}: left out the features on {_some(unknown)}; the truth's sequences are "
            f"{_some(reversed(numbers))}, so rename one side if they are the same"
        )
    if outside:
        warn(
            f"{file}: left out {outside:,} feature(s) past the end of their sequence; check that "
            "the annotations are for this truth"
            + ("" if genome.circular else ", or add --circular")
        )
    if not annotations.transcripts and not annotations.regions:
        warn(f"{file} holds no genes, repeats or conserved elements")
    return Annotations(transcripts, regions)


def place_annotations(annotations: Annotations, genome: Genome) -> Features:
    """Matched annotations as arrays. An interval across a circle's origin becomes two."""
    numbers, sequences = _sequence_numbers(genome), genome.sequences
    rows: dict[str, list[tuple[int, int, int, int]]] = {kind: [] for kind in CLASSES}
    for number, transcript in enumerate(annotations.transcripts):
        parts = {"transcript": [transcript.span], "cds": transcript.cds, "utr": transcript.utrs}
        for kind, intervals in parts.items():
            rows[kind] += [(*each, number, numbers[transcript.sequence]) for each in intervals]
    for number, region in enumerate(annotations.regions, len(annotations.transcripts)):
        rows[region.kind].append((region.start, region.end, number, numbers[region.sequence]))
    features = {}
    for kind, table in rows.items():
        start, end, feature, sequence = np.array(table, dtype=np.int64).reshape(-1, 4).T
        origin, length = sequences.starts[sequence], sequences.lengths[sequence]
        before = [origin + start, origin + np.minimum(end, length), feature]
        # The part after the origin is its own feature, since it comes first on the sequence.
        after = [origin + np.maximum(start - length, 0), origin + end - length, -1 - feature]
        placed = np.concatenate([np.column_stack(before), np.column_stack(after)])
        features[kind] = placed[placed[:, 0] < placed[:, 1]]
    return features
