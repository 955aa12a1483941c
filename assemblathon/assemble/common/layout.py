"""A layout: scaffolds as lists of parts of contigs.

Scaffolding never copies a base. It cuts, turns and orders parts, and only `render` spells them.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from assemblathon.sequence.codes import GAP_NS, LOWER_CASE, Bases, Ints, N, reverse_complement
from assemblathon.sequence.sequences import Sequences

UNKNOWN_GAP = 100
"""The Ns that AGP prescribes for a gap of unknown or negative length."""
_PAIRS = "paired-ends"


class Part(NamedTuple):
    """Bases `start` to `end` of a contig's own strand, and what follows them in the scaffold."""

    contig: int
    start: int
    end: int
    reverse: bool = False
    gap: int = 0
    """The estimated distance to the next part; negative if they overlap."""
    sd: float = 0.0
    """The estimate's standard deviation. It is 0 where the next part abuts, or none follows."""
    evidence: str = _PAIRS
    """What the gap rests on, in the words of AGP."""

    @property
    def length(self) -> int:
        return self.end - self.start

    @property
    def has_gap(self) -> bool:
        """Whether a gap follows. Its estimated size may be 0, but its SD never is."""
        return bool(self.sd)

    @property
    def has_unknown_gap(self) -> bool:
        """Whether a gap follows whose length is not known, or was estimated at none or less."""
        return self.has_gap and self.gap <= 0

    @property
    def ns(self) -> int:
        """How many Ns follow. Fewer than `GAP_NS` would not read as a gap."""
        if self.has_unknown_gap:
            return UNKNOWN_GAP
        return max(self.gap, GAP_NS) if self.has_gap else 0

    def flipped(self) -> "Part":
        """The same bases, on the other strand."""
        return self._replace(reverse=not self.reverse)

    def as_contig(self, contig: int, length: int) -> "Part":
        """A whole contig, followed by this part's gap."""
        return self._replace(contig=contig, start=0, end=length, reverse=False)

    def trimmed(self, head: int = 0, tail: int = 0) -> "Part":
        """Without so many of its first and last bases, as the scaffold reads."""
        low, high = (tail, head) if self.reverse else (head, tail)
        return self._replace(start=self.start + low, end=self.end - high)

    def bases(self, contigs: Sequence[Bases]) -> Bases:
        bases = contigs[self.contig][self.start : self.end]
        if not self.reverse:
            return bases
        return reverse_complement(bases & np.uint8(N)) | bases[::-1] & np.uint8(LOWER_CASE)


Scaffold = list[Part]
Layout = list[Scaffold]


class End(NamedTuple):
    """One end of a scaffold, or of a contig that stands alone."""

    scaffold: int
    start: bool

    def opposite(self) -> "End":
        return End(self.scaffold, not self.start)


def whole_contigs(lengths: Ints) -> Layout:
    return [[Part(contig, 0, length)] for contig, length in enumerate(lengths.tolist())]


def ended(parts: Scaffold) -> Scaffold:
    """Parts as a scaffold of their own, with no gap after the last."""
    return [*parts[:-1], parts[-1]._replace(gap=0, sd=0.0, evidence=_PAIRS)]


def turned(scaffold: Scaffold) -> Scaffold:
    """The same scaffold, read along its other strand."""
    # Each gap then follows the part that it came before.
    before = [scaffold[-1], *scaffold[:-1]]
    return [
        part._replace(
            reverse=not part.reverse,
            gap=earlier.gap,
            sd=earlier.sd,
            evidence=earlier.evidence,
        )
        for part, earlier in zip(scaffold, before, strict=True)
    ][::-1]


def oriented_scaffold(layout: Layout, number: int) -> Scaffold:
    """Of `n` scaffolds, number `2n - 1 - s` is scaffold `s` on its other strand."""
    return layout[number] if number < len(layout) else turned(layout[2 * len(layout) - 1 - number])


def contigs_of(scaffold: Scaffold) -> Layout:
    """A scaffold, cut at its gaps."""
    cuts = [at for at, part in enumerate(scaffold[:-1], 1) if part.has_gap]
    return [ended(scaffold[low:high]) for low, high in pairwise([0, *cuts, len(scaffold)])]


def with_offsets(scaffold: Scaffold) -> Iterator[tuple[int, Part]]:
    """Where each part starts in the written scaffold, and the part."""
    at = 0
    for part in scaffold:
        yield at, part
        at += part.length + part.ns


def written_length(scaffold: Scaffold) -> int:
    return sum(part.length + part.ns for part in scaffold)


def render(scaffold: Scaffold, contigs: Sequence[Bases]) -> Bases:
    bases = np.full(written_length(scaffold), N, dtype=np.uint8)
    for at, part in with_offsets(scaffold):
        bases[at : at + part.length] = part.bases(contigs)
    return bases


def render_all(layout: Layout, contigs: Sequence[Bases]) -> Sequences:
    return Sequences.from_records(("", render(scaffold, contigs)) for scaffold in layout)


def longest_first(layout: Layout) -> Layout:
    return sorted(layout, key=written_length, reverse=True)


def split_at_gaps(layout: Layout) -> tuple[Layout, Layout]:
    """The stretches between gaps; and the same scaffolds, with each of those as a whole contig."""
    stretches: Layout = []
    scaffolds: Layout = []
    for scaffold in layout:
        last_parts = [part for part in scaffold[:-1] if part.has_gap] + scaffold[-1:]
        scaffolds.append([])
        for parts, last in zip(contigs_of(scaffold), last_parts, strict=True):
            scaffolds[-1].append(last.as_contig(len(stretches), written_length(parts)))
            stretches.append(parts)
    return stretches, scaffolds
