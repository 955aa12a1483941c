"""A set of named sequences, kept as one array."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

from assemblathon.sequence.codes import Bases, Ints

MARGIN = 16
"""Separators before the first record and after the last, so kernels can read whole words."""


@dataclass(frozen=True, eq=False)
class Sequences:
    """Records laid end to end in `bases`, each followed by at least one separator."""

    names: list[str]
    bases: Bases
    starts: Ints
    lengths: Ints
    circles: frozenset[int] = frozenset()
    """The records that are circular."""

    @classmethod
    def from_records(cls, records: Iterable[tuple[str, Bases]]) -> "Sequences":
        """Pack (name, codes) pairs."""
        records = list(records)
        lengths = np.array([len(bases) for _, bases in records], dtype=np.int64)
        starts = MARGIN + np.cumsum(lengths + 1) - lengths - 1
        packed = np.zeros(int(lengths.sum()) + len(records) + 2 * MARGIN, dtype=np.uint8)
        for start, (_, bases) in zip(starts.tolist(), records, strict=True):
            packed[start : start + len(bases)] = bases
        return cls([name for name, _ in records], packed, starts, lengths)

    @classmethod
    def concatenate(cls, parts: Sequence["Sequences"]) -> "Sequences":
        """Several sets as one, each shifted by the size of the arrays before it."""
        offsets = np.cumsum([0] + [len(part.bases) for part in parts])
        return cls(
            [name for part in parts for name in part.names],
            np.concatenate([part.bases for part in parts]),
            np.concatenate([part.starts + at for part, at in zip(parts, offsets, strict=False)]),
            np.concatenate([part.lengths for part in parts]),
            frozenset(
                first + record
                for part, first in zip(parts, accumulate(map(len, parts), initial=0), strict=False)
                for record in part.circles
            ),
        )

    def take(self, records: Ints) -> "Sequences":
        """A copy with some of the records."""
        chosen = records.tolist()
        taken = self.from_records((self.names[record], self[record]) for record in chosen)
        circles = frozenset(at for at, record in enumerate(chosen) if record in self.circles)
        return replace(taken, circles=circles)

    def all_circular(self) -> "Sequences":
        return replace(self, circles=frozenset(range(len(self))))

    def headed_records(self) -> Iterator[tuple[str, Bases]]:
        """`records`, each under a FASTA header that says if it is a circle."""
        for record, (name, bases) in enumerate(self.records()):
            yield f"{name} circular=true" if record in self.circles else name, bases

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, index: int) -> Bases:
        """A view of one record's codes."""
        return self.bases[self.starts[index] : self.starts[index] + self.lengths[index]]

    def records(self) -> Iterator[tuple[str, Bases]]:
        return ((name, self[index]) for index, name in enumerate(self.names))

    @property
    def ends(self) -> Ints:
        return self.starts + self.lengths

    @property
    def total_length(self) -> int:
        return int(self.lengths.sum())

    def record_at(self, positions: Ints) -> Ints:
        """The record that holds each position of `bases`."""
        return np.searchsorted(self.starts, positions, side="right") - 1
