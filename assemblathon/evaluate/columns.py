"""Arrays as the columns of users' tables, with places 0-based and half-open."""

import numpy as np
import pandas as pd

from assemblathon.evaluate.graph import AdjacencyGraph
from assemblathon.sequence.codes import Flags, Ints
from assemblathon.sequence.intervals import lowest
from assemblathon.truth.genome import Genome

SOURCES = ("hap1", "hap2", "contamination")


def named(names: list[str] | tuple[str, ...], numbers: Ints) -> pd.Series:
    """Names by number; -1 gives a missing value."""
    return pd.Series(np.array([*names, None], dtype=object)[numbers], dtype="string")


def optional(values: Ints, present: Flags) -> pd.arrays.IntegerArray:
    return pd.arrays.IntegerArray(values.astype(np.int64), ~present)


def in_truth(graph: AdjacencyGraph, prefix: str, p: Ints, length: Ints, forward: Ints) -> dict:
    """Where runs lie. `forward` is positive where they were read along the assembly's strand."""
    sequences, present = graph.genome.sequences, p != 0
    sequence = np.where(present, sequences.record_at(np.abs(p)), -1)
    start = lowest(p, length) - sequences.starts[sequence]
    return {
        f"{prefix}source": named(SOURCES, np.where(present, graph.genome.sources[sequence], -1)),
        f"{prefix}sequence": named(sequences.names, sequence),
        f"{prefix}start": optional(start, present),
        f"{prefix}end": optional(start + length, present),
        f"{prefix}strand": named(["+", "-"], np.where(present, (p > 0) != (forward > 0), -1)),
    }


def plain_names(genome: Genome) -> list[str]:
    """A name for each sequence of the truth, for formats that cannot say whose it is.

    Haplotype 1 keeps its own, so that the file goes with that FASTA. A later sequence of the same
    name is called as in `hap2#chr1`.
    """
    first: dict[str, int] = {}
    return [
        name if first.setdefault(name, source) == source else f"{SOURCES[source]}#{name}"
        for name, source in zip(genome.sequences.names, genome.sources.tolist(), strict=True)
    ]
