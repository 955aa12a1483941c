"""Annotations, as the metrics and the simulator use them."""

from collections.abc import Sequence
from dataclasses import dataclass

Interval = tuple[int, int]


@dataclass(frozen=True)
class Transcript:
    """Exons and their coding parts, in ascending order. `cds` is empty for a non-coding one."""

    name: str
    sequence: str
    reverse: bool
    exons: tuple[Interval, ...]
    cds: tuple[Interval, ...]
    phase: int = 0
    """The bases before the first whole codon, where the start of the CDS is missing."""

    @property
    def span(self) -> Interval:
        return self.exons[0][0], self.exons[-1][1]

    @property
    def utrs(self) -> list[Interval]:
        """The parts of the exons before and after the CDS."""
        if not self.cds:
            return []
        first, last = self.cds[0][0], self.cds[-1][1]
        before = [(start, min(end, first)) for start, end in self.exons if start < first]
        return before + [(max(start, last), end) for start, end in self.exons if end > last]


@dataclass(frozen=True)
class Region:
    """An interval outside any gene model: `conserved`, `repeat`, `cpg_island` or a lone `utr`."""

    kind: str
    sequence: str
    start: int
    end: int


@dataclass(frozen=True)
class Annotations:
    transcripts: list[Transcript]
    regions: list[Region]
    circles: frozenset[str] = frozenset()
    """The sequences that the file calls circular."""

    @classmethod
    def together(cls, parts: Sequence["Annotations"]) -> "Annotations":
        return cls(
            [transcript for part in parts for transcript in part.transcripts],
            [region for part in parts for region in part.regions],
            frozenset().union(*(part.circles for part in parts)),
        )
