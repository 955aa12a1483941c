"""Indels in one form each: on the truth's forward strand, and as far left as they will go.

In a repeat an indel can be put at any unit, and the aligner's choice depends on the strand that it
reads. Variant callers settle that by left-aligning, and so do we.
"""

from dataclasses import dataclass

import numpy as np

from assemblathon.align.skips import locate
from assemblathon.evaluate.findings import Findings, once
from assemblathon.evaluate.junctions import JOINS
from assemblathon.evaluate.phases import followed
from assemblathon.evaluate.severity import HARMLESS, severities
from assemblathon.sequence.codes import SEPARATOR, Bases, Flags, Ints, N
from assemblathon.sequence.words import base_at
from assemblathon.support.hashing import fnv_step
from assemblathon.support.jit import helper, lean_kernel
from assemblathon.truth.genome import HAP1, HAP2, Target

LONGEST_SLIDE = 10_000
"""Bounds the work for each error. No real repeat is exact for longer."""
HOMOPOLYMER = 5
"""The shortest run of one base that counts as a homopolymer. Slips become common from here on."""
TANDEM_COPIES = 3
"""The fewest copies of a longer unit that count as a tandem repeat. Two are common by chance."""

_RESULTS = ("start", "deleted", "q", "inserted", "slide", "unit", "run", "fingerprint")
_INDEL = np.dtype([(name, np.int64) for name in (*_RESULTS, "origin", "circle")])
"""The truth's `[start, start + deleted)` gives way to the assembly's `[q, q + inserted)`, with `q`
signed so that it reads along the truth. Then the indel is moved `slide` bases left. If it only adds
or drops copies of a `unit`, the truth has a `run` of that unit there; both are in bases. Its
sequence starts at `origin`, and `circle` is that one's length if it is a circle, or else 0."""


@helper
def _wrapped(indel: np.void, position: int) -> int:
    """On a circle, a position past either end lies round the origin."""
    if indel["circle"]:
        return indel["origin"] + (position - indel["origin"]) % indel["circle"]
    return position


@helper
def _allele(query: Bases, truth: Bases, indel: np.void, offset: int) -> int:
    """The bases that an indel adds or drops, as a ring: offset -1 is the last."""
    if indel["inserted"]:
        return base_at(query, indel["q"] + offset % indel["inserted"])
    return base_at(truth, _wrapped(indel, indel["start"] + offset % indel["deleted"]))


@helper
def _trim(query: Bases, truth: Bases, indel: np.void) -> None:
    """Take from a replacement the bases at its ends that are right after all."""
    while indel["inserted"] and indel["deleted"]:
        ours, theirs = indel["q"] + indel["inserted"], indel["start"] + indel["deleted"]
        if base_at(query, ours - 1) != truth[_wrapped(indel, theirs - 1)]:
            if base_at(query, indel["q"]) != truth[_wrapped(indel, indel["start"])]:
                break
            indel["q"] += 1
            indel["start"] += 1
        indel["inserted"] -= 1
        indel["deleted"] -= 1


@helper
def _goes_on(query: Bases, q: int, target: Target, position: int, wanted: int) -> bool:
    """Whether a repeat goes on at a position. At a SNP, the record's own allele will do."""
    if target.bases[position] == wanted:
        return wanted != N
    if target.bases[position] == SEPARATOR or base_at(query, q) != wanted:
        return False
    other = locate(target, position)[1].position
    return other != 0 and base_at(target.bases, other) == wanted


@helper
def _shortest_unit(query: Bases, truth: Bases, indel: np.void, size: int) -> int:
    for unit in range(1, size // 2 + 1):
        at = unit if size % unit == 0 else size + 1
        while at < size and _allele(query, truth, indel, at) == _allele(
            query, truth, indel, at - unit
        ):
            at += 1
        if at == size:
            return unit
    return size


@lean_kernel
def _left_align(query: Bases, target: Target, indels: np.ndarray) -> None:
    truth = target.bases
    for indel in indels:
        _trim(query, truth, indel)
        size, left, right = indel["inserted"] + indel["deleted"], 0, 0
        if size and not (indel["inserted"] and indel["deleted"]):
            start, end = indel["start"], indel["start"] + indel["deleted"]
            before, after = indel["q"] - 1, indel["q"] + indel["inserted"]
            in_record = 1  # the record's flank is read no further than its end
            while left < LONGEST_SLIDE and _goes_on(
                query,
                before,
                target,
                _wrapped(indel, start - 1 - left),
                _allele(query, truth, indel, -1 - left),
            ):
                in_record &= base_at(query, before) != SEPARATOR
                left, before = left + 1, before - in_record
            in_record = 1
            while right < LONGEST_SLIDE and _goes_on(
                query,
                after,
                target,
                _wrapped(indel, end + right),
                _allele(query, truth, indel, right),
            ):
                in_record &= base_at(query, after) != SEPARATOR
                right, after = right + 1, after + in_record
            indel["unit"] = _shortest_unit(query, truth, indel, size)
            indel["run"] = left + indel["deleted"] + right
            # One base stays on the left, so that the indel has a flank there.
            at_start = truth[_wrapped(indel, start - 1 - left)] == SEPARATOR
            indel["slide"] = left - (left > 0 and at_start)
        for offset in range(indel["inserted"]):
            code = _allele(query, truth, indel, offset - indel["slide"])
            indel["fingerprint"] = fnv_step(indel["fingerprint"], code)
        indel["start"] = _wrapped(indel, indel["start"] - indel["slide"])


@dataclass(frozen=True, eq=False)
class Indels:
    """The junctions that are errors, keep to one place in the truth, and have two sides."""

    junction: Ints
    start: Ints
    """Left-aligned, on haplotype 1; with `--diploid`, on the haplotype that the record follows."""
    deleted: Ints
    inserted: Ints
    q: Ints
    """Where the inserted bases were found. Their left-aligned form is rotated by `slide`."""
    slide: Ints
    unit: Ints
    run: Ints
    fingerprint: Ints
    """Of the inserted bases, and of how many deleted ones lie past a circle's origin."""
    skipped: Ints
    """As the thread has it: negative for columns that it holds twice. There are two rows: the
    columns on its own side of a circle's origin, and those round it."""
    skip_start: Ints
    """The first of those columns, in each row, before any left-aligning."""

    @property
    def in_homopolymer(self) -> Flags:
        return (self.unit == 1) & (self.run >= HOMOPOLYMER)

    @property
    def in_tandem_repeat(self) -> Flags:
        return (self.unit > 1) & (self.run >= TANDEM_COPIES * self.unit)


def _first_after(findings: Findings, rows: Ints) -> Ints:
    """The position after each junction, on a haplotype along which its skip was measured."""
    graph, junctions, segments = findings.graph, findings.junctions, findings.graph.segments
    before, after = junctions.before[rows], junctions.after[rows]
    first, fits = [], []
    for haplotype in (HAP1, HAP2):
        on = segments.on(haplotype)
        first.append(on[after])
        skipped = on[after] - on[before] - segments.length[before]
        fits.append((on[before] != 0) & (skipped == junctions.skipped[rows]))
    prefers_second = graph.diploid and followed(findings, after, segments.q[after]) == HAP2
    on_second = np.where(fits[0] == fits[1], prefers_second, fits[1])
    return np.where((on_second & (first[1] != 0)) | (first[0] == 0), first[1], first[0])


@once
def indels(findings: Findings) -> Indels:
    graph, junctions = findings.graph, findings.junctions
    assembly, sequences = graph.assembly, graph.genome.sequences
    is_indel = ~junctions.of(*JOINS) & ~junctions.is_hanging
    is_error = junctions.is_error | (severities(findings).level != HARMLESS)
    rows = np.flatnonzero(is_indel & is_error)
    first, record = _first_after(findings, rows), junctions.record[rows]
    q, skipped = junctions.q[rows], junctions.skipped[rows]
    sequence, forward = sequences.record_at(np.abs(first)), first > 0
    low, high = sequences.starts[sequence], sequences.ends[sequence]
    deleted, again = skipped.clip(0), (-skipped).clip(0)
    is_circle = graph.genome.circular[sequence]
    skip_start = np.where(forward, first - deleted, 1 - first - again)
    lap = np.where(skip_start < low, high - low, low - high) * is_circle
    skip_start = np.array([skip_start, skip_start + lap])
    skip_end = (skip_start + np.array([np.abs(skipped), np.abs(skipped) * is_circle])).clip(
        low, high
    )
    skip_start = skip_start.clip(low, high)

    # Bases that are read again are inserted ones. If the record ends among them, those read the
    # first time stand in for the rest.
    inserted, begin = junctions.inserted[rows] + again, graph.begins[record]
    overhang = (q + inserted - begin - assembly.lengths[record]).clip(0, q - begin)
    inserted = np.minimum(inserted, assembly.lengths[record])
    q, first = q - overhang, first + again - overhang

    table = np.zeros(len(rows), dtype=_INDEL)
    start = np.where(forward, first - deleted, 1 - first)
    table["origin"], table["circle"] = low, (high - low) * is_circle
    inside = start.clip(low, high)
    table["start"] = np.where(is_circle, start, inside)
    table["deleted"] = np.where(is_circle, deleted, (start + deleted).clip(low, high) - inside)
    table["q"], table["inserted"] = np.where(forward, q, 1 - q - inserted), inserted
    _left_align(assembly.bases, graph.genome.target, table)
    # A deletion across a circle's origin is cut off there, but only once it has its one place.
    past_origin = (table["start"] + table["deleted"] - high).clip(0)
    table["deleted"] -= past_origin
    table["fingerprint"] ^= past_origin
    return Indels(
        junction=rows,
        skipped=np.sign(skipped) * (skip_end - skip_start),
        skip_start=skip_start,
        **{name: table[name] for name in _RESULTS},
    )
