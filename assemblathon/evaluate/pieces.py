"""An assembly's scaffolds and contigs, which need no truth."""

from dataclasses import dataclass

import numpy as np

from assemblathon.sequence.codes import Ints
from assemblathon.sequence.intervals import uncovered
from assemblathon.sequence.runs import composition, gaps
from assemblathon.sequence.sequences import Sequences


@dataclass(frozen=True, eq=False)
class Pieces:
    """An assembly as scaffolds and as contigs."""

    scaffolds: Ints
    contigs: Ints
    contig_records: Ints
    breaks: Ints
    """The length of each gap between two contigs."""
    codes: Ints
    """The count of each base code."""


def measure_pieces(assembly: Sequences, workers: int) -> Pieces:
    starts, ends = uncovered(assembly.starts, assembly.ends, *gaps(assembly.bases))
    records = assembly.record_at(starts)
    breaks = (starts[1:] - ends[:-1])[np.diff(records) == 0]
    return Pieces(
        assembly.lengths, ends - starts, records, breaks, composition(assembly.bases, workers)
    )
