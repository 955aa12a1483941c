"""Align the finished contigs to the guide, and join scaffolds that it makes neighbours."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from assemblathon.assemble.guided.links import Links
from assemblathon.assemble.layout import Layout, Scaffold, turned
from assemblathon.sequence.codes import Bases, letters
from assemblathon.sequence.sequences import Sequences
from assemblathon.support.progress import stage
from assemblathon.support.workers import ordered_map

HOMOLOGY = "align_genus"
"""The AGP's word for the evidence of such a join."""

_SURE = 30  # mapping quality
_MIN_HIT = 150
_MAX_OVERHANG = 60
_MAX_GAP = 10_000
_MAX_OVERLAP = 50
_MAX_RISK = 0.02
_NEAR = 300  # a shift on the guide within this is no rearrangement


class Hit(NamedTuple):
    """An alignment of `start` to `end` of a contig's own strand, at a place of `guide.bases`."""

    contig: int
    start: int
    end: int
    reverse: bool
    guide_start: int
    guide_end: int
    sure: bool
    cigar: list[list[int]]


def align_contigs(contigs: list[Bases], guide: Sequences, workers: int) -> list[list[Hit]]:
    """Each contig's best alignments, in its order."""
    import mappy

    with stage("Aligning contigs to the guide", len(contigs)) as progress:
        # The presets for assemblies align less of a distant guide, and take several times longer.
        aligner = mappy.Aligner(seq=letters(guide.bases).decode(), preset="map-ont", best_n=2)

        def work(contig: int) -> list[Hit]:
            hits = aligner.map(letters(contigs[contig]).decode(), buf=mappy.ThreadBuffer())
            progress.advance()
            return sorted(
                Hit(contig, h.q_st, h.q_en, h.strand < 0, h.r_st, h.r_en, h.mapq >= _SURE, h.cigar)
                for h in hits
                if h.is_primary
            )

        return list(ordered_map(work, range(len(contigs)), workers, ahead=len(contigs)))


def rearrangement_rate(hits: list[list[Hit]]) -> float:
    """How often, for each aligned base, a contig jumps on the guide. Never quite 0."""
    jumps, aligned = 0.5, 1
    for own in hits:
        sure = [hit for hit in own if hit.sure]
        aligned += sum(hit.end - hit.start for hit in sure)
        for one, other in pairwise(sure):
            step = (
                one.guide_start - other.guide_end
                if one.reverse
                else other.guide_start - one.guide_end
            )
            jumps += one.reverse != other.reverse or not -_NEAR < step < _MAX_GAP
    return jumps / aligned


class _End(NamedTuple):
    """Where a scaffold's end lies. As in `Frame`, `2n - 1 - s` is the other strand of `s`."""

    place: int
    leaves: bool
    """Whether the scaffold lies before the place, on the guide."""
    scaffold: int
    """Oriented as the guide is."""
    overhang: int


def _ends(layout: Layout, hits: list[list[Hit]]) -> list[_End]:
    ends = []
    for number, scaffold in enumerate(layout):
        for part, last in ((scaffold[0], False), (scaffold[-1], True)):
            if not (own := [h for h in hits[part.contig] if h.end - h.start >= _MIN_HIT]):
                continue
            at_end = last != part.reverse
            hit = max(own, key=lambda hit: hit.end) if at_end else own[0]
            overhang, leaves = part.end - hit.end if at_end else hit.start, at_end != hit.reverse
            place = hit.guide_end if leaves else hit.guide_start
            oriented = number if leaves == last else 2 * len(layout) - 1 - number
            ends.append(_End(place, leaves, oriented, overhang if hit.sure else _MAX_GAP))
    return sorted(ends, key=lambda end: end.place + (-1 if end.leaves else 1) * _MAX_OVERLAP // 2)


def join_by_homology(
    layout: Layout, hits: list[list[Hit]], guide: Sequences, links: Links
) -> Layout:
    """Join two scaffolds if both follow the guide to their very ends, those ends face each other
    with nothing between, a rearrangement in the gap is unlikely, and no pairs object."""
    rate = rearrangement_rate(hits)
    following: dict[int, tuple[int, int]] = {}
    spans = np.array([hit[4:6] for own in hits for hit in own if hit.sure]).reshape(-1, 2)
    middles = np.sort(spans.sum(axis=1) // 2)
    for one, other in pairwise(_ends(layout, hits)):
        distance = other.place - one.place
        gap = distance - one.overhang - other.overhang
        if (
            one.leaves
            and not other.leaves
            and max(one.overhang, other.overhang) <= _MAX_OVERHANG
            and -_MAX_OVERLAP <= gap <= _MAX_GAP
            and rate * (max(distance, 0) + 2 * _MAX_OVERHANG) <= _MAX_RISK
            and len(set(guide.record_at(np.array([one.place - 1, other.place])))) == 1
            and middles.searchsorted(one.place) >= middles.searchsorted(other.place)
            and not links.object(one.scaffold, other.scaffold, gap)
        ):
            following[one.scaffold] = other.scaffold, gap
            following[links.twin(other.scaffold)] = links.twin(one.scaffold), gap
    joined, done = [], set[int]()
    # Rows are entered at a free end. What is left after those are rings.
    for at in sorted(range(2 * len(layout)), key=lambda at: links.twin(at) in following):
        parts: Scaffold = []
        while at not in done:
            done |= {at, links.twin(at)}
            parts += layout[at] if at < len(layout) else turned(layout[links.twin(at)])
            at, gap = following.get(at, (at, 0))
            if at not in done:
                parts[-1] = parts[-1]._replace(gap=gap, sd=10 + abs(gap) / 20, evidence=HOMOLOGY)
        joined += [parts] if parts else []
    return joined
