"""Which haplotype a record follows, from the places where the haplotypes differ."""

from typing import NamedTuple

import numpy as np

from assemblathon.evaluate.findings import Findings, once
from assemblathon.sequence.codes import Flags, Ints
from assemblathon.truth.genome import HAP1, HAP2


class Phases(NamedTuple):
    """The sites that tell the haplotypes apart, in thread order."""

    sites: Ints
    on_second: Flags
    """Whether each has haplotype 2's allele."""
    switches: Ints
    """The places in this list after which a record switches haplotype."""


@once
def phases(findings: Findings) -> Phases:
    graph, sites = findings.graph, findings.sites
    is_first, is_second = sites.called & sites.first != 0, sites.called & sites.second != 0
    rows = np.flatnonzero(sites.known & (is_first != is_second))
    same_record = np.diff(graph.segments.record[sites.segment[rows]]) == 0
    return Phases(rows, is_second[rows], np.flatnonzero(same_record & np.diff(is_second[rows])))


class Markers(NamedTuple):
    """SNPs, and segments that one haplotype alone has, in thread order."""

    segment: Ints
    along: Ints
    """As `AdjacencyGraph.along` gives it."""
    haplotype: Ints


@once
def markers(findings: Findings) -> Markers:
    graph, segments, (rows, on_second, _) = (
        findings.graph,
        findings.graph.segments,
        phases(findings),
    )
    alone = np.flatnonzero(segments.in_haplotype & (segments.partner == 0))
    segment = np.r_[findings.sites.segment[rows], alone]
    along = graph.along(segments.record[segment], np.r_[findings.sites.q[rows], segments.q[alone]])
    order = np.argsort(along, kind="stable")
    haplotype = np.r_[np.where(on_second, HAP2, HAP1), segments.source[alone]]
    return Markers(segment[order], along[order], haplotype[order])


def followed(findings: Findings, segment: Ints, q: Ints) -> Ints:
    """The haplotype of the marker nearest to each position in its record; or else haplotype 1."""
    graph, segments = findings.graph, findings.graph.segments
    haplotype = np.full(len(segment), HAP1)
    if len((known := markers(findings)).segment):
        record = segments.record[segment]
        along = graph.along(record, q)
        sides = (np.searchsorted(known.along, along) - [[1], [0]]).clip(0, len(known.along) - 1)
        in_record = segments.record[known.segment[sides]] == record
        distance = np.where(in_record, np.abs(known.along[sides] - along), np.inf)
        nearest = np.where(distance[0] <= distance[1], *sides)
        haplotype = np.where(in_record.any(axis=0), known.haplotype[nearest], HAP1)
    return np.where(segments.partner[segment] == 0, segments.source[segment], haplotype)


def votes(findings: Findings, group_of_segment: Ints, groups: int) -> Ints:
    """For each group of segments, how many markers are haplotype 1's and how many 2's."""
    known = markers(findings)
    keys = 2 * group_of_segment[known.segment] + known.haplotype
    return np.bincount(keys, minlength=2 * groups).reshape(-1, 2)
