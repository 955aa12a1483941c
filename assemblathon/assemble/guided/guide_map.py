"""Map reads to the guide, and keep them in the order of their places.

Exact seeds place most reads, many times faster than mappy. It gets those that are left.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from assemblathon.assemble.guided.piled import PiledReads, drop_duplicates, guided_mapper
from assemblathon.reads.graded import Reads, gather_reads
from assemblathon.reads.inserts import Mode, Modes
from assemblathon.reads.mapper import Mapper
from assemblathon.reads.pileup import Ballots
from assemblathon.reads.store import Batch, ReadStore
from assemblathon.sequence.codes import Flags, Ints
from assemblathon.sequence.encodings import GRADED_BYTE, UNKNOWN, Graded
from assemblathon.sequence.minimap import Minimap
from assemblathon.sequence.sequences import MARGIN, Sequences

_SAMPLE = 1000  # reads, which give a share to within a few hundredths
_LETTERS = b"ACGT" * 64  # by graded byte

# Tuned on our own simulator.
_WORTH_RESCUING = 0.02  # the least share of the reads that mappy must add, as it is slow
_SNUG_SCORE, _SNUG_LENGTH = 0.7, 100  # a snug read scores this share of up to so many bases
_SNUG_SHARE = 0.15  # of the reads that fit, are snug at about 10% divergence
_LEAST_SNUG = 0.01  # of all reads; so few may be snug in any genome's simple repeats
_SEED, _SEED_WINDOW = 15, 6  # mappy's, shorter and denser than its preset's for short reads
_SURE_QUALITY = 10  # a mapping quality at which nine hits in ten are right
_MIN_RUN = 20  # a shorter gapless run may match by chance
_ENOUGH_DEPTH = 30  # for local assembly; more reads only take longer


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
        return self.snug >= max(_LEAST_SNUG, _SNUG_SHARE * self.mapped)


@dataclass(frozen=True, eq=False)
class GuideMapper:
    mapper: Mapper
    minimap: Minimap

    @classmethod
    def build(cls, guide: Sequences) -> "GuideMapper":
        return cls(
            guided_mapper(guide), Minimap.of_bases(guide.bases, "sr", k=_SEED, w=_SEED_WINDOW)
        )

    def rescue(self, reads: Reads, alignments: np.ndarray, chosen: Ints) -> None:
        """Give each chosen read the longest gapless run of mappy's best hit, if it has one."""
        text = self.mapper.strands.text
        for read in chosen.tolist():
            bases = reads.text[reads.bounds[read] : reads.bounds[read + 1]].tobytes()
            hit = next(self.minimap.hits(bases.translate(_LETTERS).decode()), None)
            if hit is None:
                continue
            longest, own = _MIN_RUN, alignments[read]
            for q, position, length in hit.gapless_runs():
                p = len(text) - 1 + position if hit.reverse else position  # it was signed
                if length > longest and text[p : p + length].max() < UNKNOWN:
                    own["origin"], own["first"], own["last"] = p - q, q, q + length
                    own["score"], own["sure"], longest = (
                        length,
                        hit.quality >= _SURE_QUALITY,
                        length,
                    )

    def affinity(self, store: ReadStore) -> Affinity:
        """Measured on reads from up to four batches, all over the largest library."""
        library = int(np.argmax(store.batch_counts))
        count, parts = store.batch_counts[library], []
        numbers = range(0, count, count // 4 + 1)
        for number in numbers:
            reads = store.load(Batch(library, number))
            size = len(reads.lengths)
            reads = reads.take(np.arange(0, size, size * len(numbers) // _SAMPLE + 1))
            alignments = self.mapper.map(reads)
            seeded = alignments["score"] > 0
            snug = alignments["score"] > _SNUG_SCORE * reads.lengths.clip(max=_SNUG_LENGTH)
            self.rescue(reads, alignments, np.flatnonzero(~seeded))
            parts.append(np.column_stack([seeded, (alignments["score"] > 0) & ~seeded, snug]))
        return Affinity(*np.concatenate(parts).mean(axis=0).tolist())


@dataclass(frozen=True, eq=False)
class MappedReads:
    pile: PiledReads
    places: np.ndarray
    """Ascending: where on the guide a read lies, or where its mate says that it should."""
    starts: Ints
    lengths: np.ndarray
    bases: Graded

    def between(self, low: int, high: int) -> Reads:
        chosen = slice(*np.searchsorted(self.places, np.array([low, high], self.places.dtype)))
        return gather_reads(self.bases, self.starts[chosen], self.lengths[chosen])


def places_on_guide(
    alignments: np.ndarray, modes: list[Mode], paired: bool, size: int
) -> tuple[Ints, Ints]:
    """Reads, and their places on the first strand.

    A read *dangles* if its mate is sure and it is not beside it. It may hold what the guide lacks
    there, so it gets a place for each mode, and keeps its own only if that is sure.
    """
    placed, sure, origins = alignments["score"] > 0, alignments["sure"], alignments["origin"]
    loose = np.zeros(0, dtype=np.int64)
    if paired:
        loose = np.flatnonzero(sure[np.arange(len(sure)) ^ 1] & ~alignments["mated"])
        placed[loose] &= sure[loose]
    own, middles = np.flatnonzero(placed), origins + (alignments["first"] + alignments["last"]) // 2
    distances = [round(mode.distance) for mode in modes] or [0]
    places = np.concatenate([middles[own], *(origins[loose ^ 1] + each for each in distances)])
    return np.r_[own, np.tile(loose, len(distances))], np.minimum(places, size - places).clip(0)


def map_reads(
    store: ReadStore,
    guide: GuideMapper,
    affinity: Affinity,
    modes: Modes,
    depth: float,
    file: Path,
) -> MappedReads:
    """All reads are piled up. Of a deep sample, an even share is kept for assembly, in `file`."""
    text, step = guide.mapper.strands.text, max(1, int(depth // _ENOUGH_DEPTH))
    pile, all_places, all_lengths = PiledReads(text), [], []

    def in_share(reads: Ints) -> Flags:
        return reads // 2 % step == 0  # so that mates stay together

    def work(batch: Batch) -> tuple[Ballots, np.ndarray, Ints, Reads]:
        reads, known = store.load(batch), modes.get(batch.library, [])
        alignments = guide.mapper.map(reads, known)
        if affinity.rescued >= _WORTH_RESCUING:
            left = np.flatnonzero(alignments["score"] == 0)
            guide.rescue(reads, alignments, left[in_share(left)])
        drop_duplicates(store, batch, alignments)
        chosen, places = places_on_guide(alignments, known, store.paired[batch.library], len(text))
        kept, ballots = in_share(chosen), pile.canvass(reads, alignments, bool(known))
        return ballots, alignments, places[kept], reads.take(chosen[kept])

    with file.open("wb") as out:
        for ballots, alignments, places, own in store.each("Mapping reads to the guide", work):
            pile.add(ballots, alignments)
            out.write(own.text[MARGIN : own.bounds[-1]].data)
            all_places.append(places.astype(np.uint32))
            all_lengths.append(own.lengths.astype(np.uint16))
        out.write(bytes(1))  # an empty file cannot be mapped
    pile.pileup.close()
    places, lengths = np.concatenate(all_places), np.concatenate(all_lengths)
    order = np.argsort(places, kind="stable")
    starts = np.cumsum(lengths, dtype=np.int64) - lengths
    bases = np.asarray(np.memmap(file, dtype=GRADED_BYTE, mode="r+"))
    return MappedReads(pile, places[order], starts[order], lengths[order], bases)
