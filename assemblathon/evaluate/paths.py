"""Contig paths, scaffold paths and perfect paths."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from assemblathon.evaluate.graph import Segments
from assemblathon.evaluate.junctions import Junctions
from assemblathon.sequence.codes import Flags, Ints
from assemblathon.sequence.intervals import group_sums, lowest


@dataclass(frozen=True, eq=False)
class Paths:
    of_segment: Ints
    """The path that each segment is in."""
    lengths: Ints
    """Bases in haplotype blocks, so 0 for a path through contamination."""


def paths_over(segments: Segments, junctions: Junctions, crossed: Flags) -> Paths:
    """Maximal runs of segments whose adjacencies are consistent, or junctions to be crossed."""
    starts = ~segments.linked
    crossed = crossed & ~junctions.is_hanging
    starts[junctions.after[crossed]] = False
    path = np.cumsum(starts) - 1
    return Paths(path, group_sums(path, segments.length * segments.in_haplotype))


def paths_across(segments: Segments, junctions: Junctions, *classes: str) -> Paths:
    return paths_over(segments, junctions, junctions.of(*classes))


def contig_paths(segments: Segments, junctions: Junctions) -> Paths:
    return paths_across(segments, junctions, "truth_gaps")


def scaffold_paths(segments: Segments, junctions: Junctions) -> Paths:
    return paths_across(segments, junctions, "truth_gaps", "scaffold_gaps")


class PerfectPaths(NamedTuple):
    """The stretches of one haplotype that a record follows base for base."""

    record: Ints
    start: Ints
    end: Ints


def perfect_paths(segments: Segments, haplotype: int) -> PerfectPaths:
    p = segments.on(haplotype)
    goes_on = segments.linked.copy()
    goes_on[1:] &= (p[:-1] != 0) & (np.diff(p) == segments.length[:-1])
    p, length = p[~goes_on], group_sums(np.cumsum(~goes_on) - 1, segments.length)
    start, there = lowest(p, length), p != 0
    return PerfectPaths(segments.record[~goes_on][there], start[there], (start + length)[there])
