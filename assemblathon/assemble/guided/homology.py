"""Align the finished contigs to the guide, and join scaffolds that it makes neighbours."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from assemblathon.assemble.common.layout import Layout, Scaffold, oriented_scaffold
from assemblathon.assemble.guided.links import Links
from assemblathon.sequence.codes import Bases
from assemblathon.sequence.minimap import Hit, Minimap
from assemblathon.sequence.sequences import Sequences
from assemblathon.support.progress import stage
from assemblathon.support.workers import ordered_map

HOMOLOGY = "align_genus"
"""The AGP's word for the evidence of such a join."""

# Tuned on our own simulator.
_SURE_QUALITY = 30  # a mapping quality at which one hit in a thousand is misplaced
_MIN_HIT = 150  # a shorter alignment does not say where an end lies
_MAX_OVERHANG = 60  # unaligned bases at an end; more show that the sample leaves the guide there
_MAX_GAP, _MAX_OVERLAP = 10_000, 50  # between two ends that are joined
_MAX_RISK = 0.02  # the chance that a rearrangement lies in the gap
_NEAR = 300  # a step back on the guide within this is a tandem repeat, and no rearrangement
_LEAST_SD, _SD_FRACTION = 10, 20  # the genomes' indels blur a gap by 10 bases and a twentieth


def is_sure(hit: Hit) -> bool:
    return hit.quality >= _SURE_QUALITY


def align_contigs(contigs: list[Bases], guide: Sequences, workers: int) -> list[list[Hit]]:
    """Each contig's best alignments, in its order."""
    with stage("Aligning contigs to the guide", len(contigs)) as progress:
        # The presets for assemblies align less of a distant guide, and take several times longer.
        index = Minimap.of_bases(guide.bases, "map-ont", best_n=2)

        def work(contig: Bases) -> list[Hit]:
            hits = [hit for hit in index.hits(contig) if hit.primary]
            progress.advance()
            return sorted(
                hits, key=lambda h: (h.query_start, h.query_end, h.reverse, h.target_start)
            )

        return list(ordered_map(work, contigs, workers, ahead=len(contigs)))


def rearrangement_rate(hits: list[list[Hit]]) -> float:
    """How often, for each aligned base, a contig jumps on the guide. Never quite 0."""
    jumps, aligned = 0.5, 1
    for own in hits:
        sure = [hit for hit in own if is_sure(hit)]
        aligned += sum(hit.query_end - hit.query_start for hit in sure)
        for one, other in pairwise(sure):
            step = (
                one.target_start - other.target_end
                if one.reverse
                else other.target_start - one.target_end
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
            if not (
                own := [h for h in hits[part.contig] if h.query_end - h.query_start >= _MIN_HIT]
            ):
                continue
            at_end = last != part.reverse  # of the contig, on its own strand
            hit = max(own, key=lambda hit: hit.query_end) if at_end else own[0]
            overhang, leaves = (
                part.end - hit.query_end if at_end else hit.query_start,
                at_end != hit.reverse,
            )
            place = hit.target_end if leaves else hit.target_start
            oriented = number if leaves == last else 2 * len(layout) - 1 - number
            ends.append(_End(place, leaves, oriented, overhang if is_sure(hit) else _MAX_GAP))
    # An end that leaves sorts before one that enters, even if the two overlap a little.
    return sorted(ends, key=lambda end: end.place + (-1 if end.leaves else 1) * _MAX_OVERLAP // 2)


def join_by_homology(
    layout: Layout, hits: list[list[Hit]], guide: Sequences, links: Links
) -> Layout:
    """Join two scaffolds if both follow the guide to their very ends, those ends face each other
    with nothing between, a rearrangement in the gap is unlikely, and no pairs deny it."""
    rate = rearrangement_rate(hits)
    following: dict[int, tuple[int, int]] = {}
    sure = [hit for own in hits for hit in own if is_sure(hit)]
    middles = np.sort([(hit.target_start + hit.target_end) // 2 for hit in sure])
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
            and not links.deny(one.scaffold, other.scaffold, gap)
        ):
            following[one.scaffold] = other.scaffold, gap
            following[links.twin(other.scaffold)] = links.twin(one.scaffold), gap
    joined, done = [], set[int]()
    # Runs of joined scaffolds are entered at a free end. What is left after those are rings.
    for at in sorted(range(2 * len(layout)), key=lambda at: links.twin(at) in following):
        parts: Scaffold = []
        while at not in done:
            done |= {at, links.twin(at)}
            parts += oriented_scaffold(layout, at)
            at, gap = following.get(at, (at, 0))
            if at not in done:
                sd = _LEAST_SD + abs(gap) / _SD_FRACTION
                parts[-1] = parts[-1]._replace(gap=gap, sd=sd, evidence=HOMOLOGY)
        joined += [parts] if parts else []
    return joined
