"""Map reads to the guide, and keep them in the order of their places.

Exact seeds place most reads, many times faster than mappy. It gets those that are left.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from assemblathon.assemble.guided.pileup import Pileup, blank_pileup, without_duplicates
from assemblathon.assemble.guided.placing import FIRST, LAST, MATED, ORIGIN, SCORE, SURE, Placer
from assemblathon.reads.graded import Reads, gather_reads
from assemblathon.reads.inserts import Mode, Modes
from assemblathon.reads.store import Batch, ReadStore
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.encodings import GRADED_BYTE, UNKNOWN, Graded
from assemblathon.sequence.minimap import Minimap
from assemblathon.sequence.sequences import MARGIN, Sequences

_SAMPLE = 1000
_WORTH_RESCUING = 0.02  # the least share of the reads that mappy must add
_SNUG = 0.15  # of the reads that fit, at about 10% divergence
_SURE_QUALITY = 10
_MIN_RUN = 20
_LETTERS = b"ACGT" * 64
_ENOUGH_DEPTH = 30


class Affinity(NamedTuple):
    """Shares of a sample of the reads."""

    seeded: float
    """Placed by exact seeds."""
    rescued: float
    """Placed by mappy alone."""
    snug: float
    """Placed with few mismatches and no gap, from end to end or for about 100 bases."""

    @property
    def mapped(self) -> float:
        return self.seeded + self.rescued

    @property
    def close(self) -> bool:
        """Whether the guide is near enough for its reads to be assembled island by island."""
        return self.snug >= max(0.01, _SNUG * (self.seeded + self.rescued))


@dataclass(frozen=True, eq=False)
class GuideMapper:
    placer: Placer
    minimap: Minimap

    @classmethod
    def build(cls, guide: Sequences, placer: Placer) -> "GuideMapper":
        return cls(placer, Minimap.of_bases(guide.bases, "sr", k=15, w=6))

    def rescue(self, reads: Reads, rows: Ints) -> None:
        """Fill the rows of unplaced reads, each with the longest gapless run that mappy finds."""
        text = self.placer.strands.text
        for read in np.flatnonzero(rows[:, SCORE] == 0).tolist():
            bases = reads.text[reads.bounds[read] : reads.bounds[read + 1]].tobytes()
            hit = next(self.minimap.hits(bases.translate(_LETTERS).decode()), None)
            if hit is None:
                continue
            for q, position, length in hit.gapless_runs():
                p = len(text) - 1 + position if hit.reverse else position
                longest = length > max(rows[read, SCORE], _MIN_RUN)
                if longest and text[p : p + length].max() < UNKNOWN:
                    rows[read] = p - q, q, q + length, length, hit.quality >= _SURE_QUALITY, 0

    def affinity(self, store: ReadStore) -> Affinity:
        """Measured on reads from all over the largest library."""
        library = int(np.argmax(store.batch_counts))
        count, parts = store.batch_counts[library], []
        numbers = range(0, count, count // 4 + 1)
        for number in numbers:
            reads = store.load(Batch(library, number))
            lengths = np.diff(reads.bounds)
            chosen = np.arange(0, len(lengths), len(lengths) * len(numbers) // _SAMPLE + 1)
            reads = gather_reads(reads.text, reads.bounds[chosen], lengths[chosen])
            rows = self.placer.place(reads)
            seeded, snug = rows[:, SCORE] > 0, rows[:, SCORE] > 0.7 * lengths[chosen].clip(max=100)
            self.rescue(reads, rows)
            parts.append(np.column_stack([seeded, (rows[:, SCORE] > 0) & ~seeded, snug]))
        return Affinity(*np.concatenate(parts).mean(axis=0).tolist())


@dataclass(frozen=True, eq=False)
class MappedReads:
    pile: Pileup
    places: np.ndarray
    """Ascending: where on the guide a read lies, or where its mate says that it should."""
    starts: Ints
    lengths: np.ndarray
    bases: Graded

    def between(self, low: int, high: int) -> Reads:
        chosen = slice(*np.searchsorted(self.places, np.array([low, high], self.places.dtype)))
        return gather_reads(self.bases, self.starts[chosen], self.lengths[chosen])


def homes(rows: Ints, modes: list[Mode], paired: bool, size: int) -> tuple[Ints, Ints]:
    """Reads, and their places on the first strand. A dangling read gets one for each mode."""
    placed, sure = rows[:, SCORE] > 0, rows[:, SURE] > 0
    loose = np.zeros(0, dtype=np.int64)
    if paired:
        loose = np.flatnonzero(sure[np.arange(len(rows)) ^ 1] & (rows[:, MATED] == 0))
        placed[loose] &= sure[loose]
    own = np.flatnonzero(placed)
    distances = [round(mode.distance) for mode in modes] or [0]
    places = np.concatenate(
        [
            rows[own, ORIGIN] + (rows[own, FIRST] + rows[own, LAST]) // 2,
            *(rows[loose ^ 1, ORIGIN] + distance for distance in distances),
        ]
    )
    return np.r_[own, np.tile(loose, len(distances))], np.minimum(places, size - places).clip(0)


def map_reads(
    store: ReadStore,
    mapper: GuideMapper,
    affinity: Affinity,
    modes: Modes,
    depth: float,
    file: Path,
) -> MappedReads:
    """All reads are piled up. Of a deep sample, an even share is kept for assembly, in `file`."""
    text, step = mapper.placer.strands.text, max(1, int(depth // _ENOUGH_DEPTH))

    def work(batch: Batch) -> tuple[Reads, Ints, bool, Ints, Reads]:
        reads, known = store.load(batch), modes.get(batch.library, [])
        rows = mapper.placer.place(reads, known)
        lengths = np.diff(reads.bounds)
        if affinity.rescued >= _WORTH_RESCUING:
            left = np.flatnonzero(rows[:, SCORE] == 0)
            left = left[left // 2 % step == 0]
            found = rows[left]
            mapper.rescue(gather_reads(reads.text, reads.bounds[left], lengths[left]), found)
            rows[left] = found
        rows = without_duplicates(store, batch, rows)
        chosen, places = homes(rows, known, store.paired[batch.library], len(text))
        kept = chosen // 2 % step == 0
        chosen = chosen[kept]
        own = gather_reads(reads.text, reads.bounds[chosen], lengths[chosen])
        return reads, rows, bool(known), places[kept], own

    pile, all_places, all_lengths = blank_pileup(text), [], []
    with file.open("wb") as out:
        for reads, rows, paired, places, own in store.each("Mapping reads to the guide", work):
            pile.add(text, reads, rows, paired)
            out.write(own.text[MARGIN : own.bounds[-1]].data)
            all_places.append(places.astype(np.uint32))
            all_lengths.append(np.diff(own.bounds).astype(np.uint16))
        out.write(bytes(1))  # an empty file cannot be mapped
    places, lengths = np.concatenate(all_places), np.concatenate(all_lengths)
    order = np.argsort(places, kind="stable")
    starts = np.cumsum(lengths, dtype=np.int64) - lengths
    bases = np.asarray(np.memmap(file, dtype=GRADED_BYTE, mode="r+"))
    return MappedReads(pile, places[order], starts[order], lengths[order], bases)
