"""Annotations placed on the truth, as arrays of its positions."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from assemblathon.sequence.annotations import Annotations, Interval
from assemblathon.sequence.codes import Flags, Ints
from assemblathon.sequence.haplotype_names import haplotype_of, without_haplotype
from assemblathon.support.errors import note, quoted, warn
from assemblathon.truth.genome import CONTAMINATION, HAP1, Genome

CLASSES = ("transcript", "cds", "utr", "conserved", "repeat", "cpg_island")


@dataclass(frozen=True, eq=False)
class Features:
    intervals: dict[str, Ints]
    """For each class, rows of start, end and the number of the feature that they are part of."""
    names: list[str]
    """Of the transcripts, which are the features numbered from 0."""
    reverse: Flags
    phase: Ints


def sequence_numbers(genome: Genome) -> dict[str, int]:
    """Haplotype 1 has the first claim on a name that both haplotypes use."""
    numbers = np.flatnonzero(genome.sources != CONTAMINATION)[::-1]
    return {genome.sequences.names[number]: number for number in numbers.tolist()}


def _some(names: Iterable[str]) -> str:
    names = list(names)
    return ", ".join(map(quoted, names[:3])) + (", …" if len(names) > 3 else "")


def _spellings(name: str) -> set[str]:
    """What a name comes to without the parts that databases add to it or leave off."""
    name = without_haplotype(name).lower()
    parts = [part for part in name.split("|") if len(part) > 3] if "|" in name else [name]
    plain = {
        re.sub(r"^chr(omosome)?_?(?=.)|(?<=\D\d{4})(\d*)\.\d+$", r"\2", part) for part in parts
    }
    return {"m" if each == "mt" else each for each in plain}


def matched_names(given: Iterable[str], genome: Genome, file: str) -> dict[str, str]:
    """The truth's name for each of the annotations' names that fits just one."""
    numbers, matched, guessed = sequence_numbers(genome), {}, {}
    by_spelling = defaultdict(set)
    for name in numbers:
        for spelling in _spellings(name):
            by_spelling[spelling].add(name)
    for sequence in given:
        name = sequence if sequence in numbers else [*sequence.split(), ""][0].lstrip(">")
        if name in numbers:
            matched[sequence] = name
            continue
        fits = set[str]().union(*(by_spelling[each] for each in _spellings(name)))
        wanted = haplotype_of(name) - 1 if haplotype_of(name) else HAP1
        if len(fits) > 1:
            fits = {each for each in fits if genome.sources[numbers[each]] == wanted}
        if len(fits) == 1:
            guessed[sequence] = fits.pop()
    # Two names that come to one sequence are two sequences, of which the truth may lack one.
    claims = Counter([*set(matched.values()), *guessed.values()])
    guessed = {sequence: name for sequence, name in guessed.items() if claims[name] == 1}
    if guessed:
        sequence, name = next(iter(guessed.items()))
        more = f", and likewise {len(guessed) - 1} more" if len(guessed) > 1 else ""
        note(f"{file}: took {quoted(sequence)} for {quoted(name)}{more}")
    return matched | guessed


def warn_of_unknown(names: list[str], genome: Genome, file: str) -> None:
    if names:
        warn(
            f"{file}: left out the features on {_some(names)}; the truth's sequences are "
            f"{_some(reversed(sequence_numbers(genome)))}, so rename one side if they are the same"
        )


def match_annotations(
    annotations: Annotations, genome: Genome, file: str
) -> tuple[Annotations, Genome]:
    """Keep what lies on the truth, under the truth's names, and warn of the rest.

    Also gives the genome, in which the sequences that the annotations call circles now are.
    """
    numbers, lengths = sequence_numbers(genome), genome.sequences.lengths.tolist()
    given = [each.sequence for each in annotations.transcripts]
    given += [each.sequence for each in annotations.regions]
    names = matched_names(dict.fromkeys([*given, *sorted(annotations.circles)]), genome, file)
    if circles := {names[each] for each in annotations.circles if each in names}:
        sequences = genome.sequences
        more = {number for number, name in enumerate(sequences.names) if name in circles}
        genome = replace(genome, sequences=replace(sequences, circles=sequences.circles | more))
    unknown: dict[str, None] = {}
    outside = 0

    def name_for(sequence: str, span: Interval) -> str | None:
        nonlocal outside
        if sequence not in names:
            unknown[sequence] = None
            return None
        number = numbers[names[sequence]]
        # GFF3 writes a feature across the origin of a circle as running past the end.
        wraps = genome.circular[number] and span[0] < lengths[number]
        if span[1] > lengths[number] + span[0] * wraps:
            outside += 1
            return None
        return names[sequence]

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
    warn_of_unknown(list(unknown), genome, file)
    if outside:
        warn(
            f"{file}: left out {outside:,} feature(s) past the end of their sequence; check that "
            "the annotations are for this truth"
            + ("" if genome.circular.all() else ", or add --circular")
        )
    if not annotations.transcripts and not annotations.regions:
        warn(f"{file} holds no genes, repeats or conserved elements")
    return Annotations(transcripts, regions), genome


def place_annotations(annotations: Annotations, genome: Genome) -> Features:
    """Matched annotations as arrays. An interval across a circle's origin becomes two."""
    numbers, sequences = sequence_numbers(genome), genome.sequences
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
        # The part after the origin comes first on the sequence, which its negative number marks.
        after = [origin + np.maximum(start - length, 0), origin + end - length, -1 - feature]
        placed = np.concatenate([np.column_stack(before), np.column_stack(after)])
        features[kind] = placed[placed[:, 0] < placed[:, 1]]
    transcripts = annotations.transcripts
    return Features(
        intervals=features,
        names=[each.name for each in transcripts],
        reverse=np.array([each.reverse for each in transcripts], dtype=np.bool_),
        phase=np.array([each.phase for each in transcripts], dtype=np.int64),
    )
