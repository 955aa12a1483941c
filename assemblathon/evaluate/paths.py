"""Contig paths and scaffold paths."""

from dataclasses import dataclass

import numpy as np

from assemblathon.evaluate.graph import Segments
from assemblathon.evaluate.junctions import Junctions
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.intervals import group_sums


@dataclass(frozen=True, eq=False)
class Paths:
    of_segment: Ints
    """The path that each segment is in."""
    lengths: Ints
    """Bases in haplotype blocks, so 0 for a path through contamination."""


def paths_across(segments: Segments, junctions: Junctions, *classes: str) -> Paths:
    """Maximal runs of segments whose adjacencies are consistent, or of the given classes."""
    starts = ~segments.linked
    crossed = junctions.of(*classes) & (junctions.before >= 0) & (junctions.after >= 0)
    starts[junctions.after[crossed]] = False
    path = np.cumsum(starts) - 1
    return Paths(path, group_sums(path, segments.length * segments.in_haplotype))


def contig_paths(segments: Segments, junctions: Junctions) -> Paths:
    return paths_across(segments, junctions, "truth_gaps")


def scaffold_paths(segments: Segments, junctions: Junctions) -> Paths:
    return paths_across(segments, junctions, "truth_gaps", "scaffold_gaps")
