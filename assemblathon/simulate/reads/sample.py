"""The DNA in the tube, and the spans of it that a library's fragments can come from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from assemblathon.sequence.codes import Bases, Ints, N
from assemblathon.sequence.sequences import Sequences

_CHUNK = 1 << 22  # bases searched at once, which bounds the memory

Spans = np.ndarray
SPAN = np.dtype([(name, np.int64) for name in ("start", "length", "total", "circular")])
"""A part of one sequence in which a fragment may lie. `total` sums the lengths so far. A circle's
bases are in the array twice over, so a fragment can run past its end."""


def _known_runs(bases: Bases) -> tuple[Ints, Ints]:
    """The starts and ends of the runs that hold neither N nor a separator."""
    edges = []
    for start in range(0, len(bases), _CHUNK):
        # A separator, which is 0, wraps round to 255.
        known = bases[start : start + _CHUNK + 1] - np.uint8(1) < N - 1
        edges.append(start + 1 + np.flatnonzero(known[1:] != known[:-1]))
    joined = np.concatenate(edges)
    return joined[0::2], joined[1::2]


def _with_circles_doubled(sequences: Sequences) -> Sequences:
    """The same records, but that each circle's bases follow it again in the array."""
    if not sequences.circles:
        return sequences
    doubled = Sequences.from_records(
        (name, np.tile(bases, 1 + (record in sequences.circles)))
        for record, (name, bases) in enumerate(sequences.records())
    )
    return replace(sequences, bases=doubled.bases, starts=doubled.starts)


@dataclass(frozen=True)
class Substrate:
    """Where one library's fragments may lie, in the genome or in the contaminant."""

    spans: Spans
    """The longest first."""
    readable: int
    """The bases in them that a read can cover."""

    @property
    def longest(self) -> int:
        return int(self.spans["length"].max(initial=0))

    @property
    def has_gaps(self) -> bool:
        return bool(self.readable < self.spans["length"].sum())


class Sample:
    """The haplotypes, then any contamination, as one array."""

    def __init__(self, haplotypes: Sequence[Sequences], contamination: Sequences | None) -> None:
        parts = [*haplotypes, *([contamination] if contamination else [])]
        self.sequences = Sequences.concatenate([_with_circles_doubled(part) for part in parts])
        self.ploidy = len(haplotypes)
        self.genome_length = sum(part.total_length for part in haplotypes)
        self.contaminated = len(parts) > self.ploidy
        self.source_of_record = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
        starts, ends = _known_runs(self.sequences.bases)
        records = self.sequences.record_at(starts)
        ends = np.minimum(ends, self.sequences.ends[records])
        self._starts, self._ends, self._records = (
            x[starts < ends] for x in (starts, ends, records)
        )

    def _runs(self, contaminant: bool) -> np.ndarray:
        return (self.source_of_record[self._records] == self.ploidy) == contaminant

    def known_length(self) -> int:
        """The bases of the haplotypes that are not N."""
        return int((self._ends - self._starts)[self._runs(contaminant=False)].sum())

    def substrate(self, shortest: int, run: int, gap: int, contaminant: bool) -> Substrate:
        """Records, cut wherever over `gap` bases lie between known runs of at least `run`.

        Spans of fewer than `shortest` bases are left out.
        """
        kept = self._runs(contaminant) & (self._ends - self._starts >= run)
        starts, ends, records = self._starts[kept], self._ends[kept], self._records[kept]
        if not len(starts):
            return Substrate(np.zeros(0, dtype=SPAN), 0)
        cut = (records[1:] != records[:-1]) | (starts[1:] - ends[:-1] > gap)
        first = np.flatnonzero(np.r_[True, cut])
        lengths = np.maximum.reduceat(ends, first) - starts[first]
        order = np.argsort(-lengths, kind="stable")[: np.count_nonzero(lengths >= shortest)]
        is_circle = np.isin(records[first], list(self.sequences.circles))
        is_circle &= lengths == self.sequences.lengths[records[first]]
        spans = np.empty(len(order), dtype=SPAN)
        spans["start"], spans["length"] = starts[first][order], lengths[order]
        spans["total"], spans["circular"] = np.cumsum(spans["length"]), is_circle[order]
        return Substrate(spans, int(np.add.reduceat(ends - starts, first)[order].sum()))
