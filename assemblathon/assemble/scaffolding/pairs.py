"""Where every read lies on the contigs, and each library's pairs without their duplicates.

A read's *origin* is the position of its first base in the contigs' mirrored text, so it gives the
strand as well. Mates that face each other lie on opposite strands.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from assemblathon.assemble.common.run import Run
from assemblathon.assemble.common.work_folder import Arrays
from assemblathon.assemble.scaffolding.frame import Frame
from assemblathon.reads.batch_files import load_arrays, save_arrays
from assemblathon.reads.inserts import Mode, measure_modes
from assemblathon.reads.libraries import Library
from assemblathon.reads.mapper import UNPLACED, build_mapper, own_assembly_policy
from assemblathon.reads.store import Batch, ReadStore
from assemblathon.sequence.arrays import distinct_keys, pack_pairs, unpack_pairs
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.kmers import Keys
from assemblathon.sequence.strands import Strands

_SAMPLE = 100_000  # pairs from which a library's modes are measured
_CHUNK = 1 << 21  # pairs that are lifted at once, which bounds the memory

# A stated insert is used only if scaffolds of so many times its length make up no more than this
# share of the frame, so that it could not be measured. Labs state too small a spread, so its SD is
# taken as at least this fraction of it. All were tuned on our own simulator.
_ROOMY, _ROOMY_SHARE, _STATED_SD_FRACTION = 1.5, 0.05, 6


@dataclass(frozen=True)
class Placements:
    """Each read's origin, or `UNPLACED`, on disk batch by batch."""

    folder: Path

    def save(self, batch: Batch, origins: Ints) -> None:
        save_arrays(self.folder / batch.name, [(origins - UNPLACED).astype(np.uint32)])

    def load(self, batch: Batch) -> Ints:
        return load_arrays(self.folder / batch.name, 1)[0].astype(np.int64) + UNPLACED


def place_reads(contigs: Strands, run: Run) -> Placements:
    """Map the shotgun reads. This is a checkpoint."""
    store, placements = run.shotgun, Placements(run.folder.path / "placements")

    def place_all() -> Arrays:
        run.folder.fresh_folder(placements.folder.name)
        mapper = build_mapper(contigs, own_assembly_policy(store.read_length()))

        def work(batch: Batch) -> None:
            placements.save(batch, mapper.origins(store.load(batch)))

        list(store.each("Placing reads on contigs", work))
        return {}

    run.folder.checkpoint(placements.folder.name, place_all)
    return placements


@dataclass(frozen=True, eq=False)
class Pairs:
    """The distinct pairs of a library that have both reads placed."""

    library: int
    keys: Keys
    """Both origins in one number (see `pack_pairs`), the lesser first; ascending."""
    duplicates: float
    """The share of placed pairs that repeated another."""

    @classmethod
    def distinct(cls, library: int, keys: Sequence[Keys]) -> "Pairs":
        """Pairs with the same two origins are copies of one molecule, and count once."""
        placed = np.concatenate(keys)
        kept = distinct_keys(placed)
        return cls(library, kept, 1 - len(kept) / len(placed) if len(placed) else 0.0)

    def _lifted(self, keys: Keys, frame: Frame) -> tuple[Ints, Ints]:
        first, second = map(frame.lift, unpack_pairs(keys))
        both = (first != UNPLACED) & (second != UNPLACED)
        return (first, second) if both.all() else (first[both], second[both])

    def chunks(self, frame: Frame) -> Iterator[tuple[Ints, Ints]]:
        """The two origins of the pairs that lie in a frame, a few million at a time."""
        for low in range(0, len(self.keys), _CHUNK):
            yield self._lifted(self.keys[low : low + _CHUNK], frame)

    def modes(self, frame: Frame) -> list[Mode]:
        """Measured on the pairs that lie within one scaffold."""
        first, second = self._lifted(self.keys[:: len(self.keys) // _SAMPLE + 1], frame)
        within = frame.in_one_scaffold(first, second)
        return measure_modes(frame.distances(first, second)[within], frame.lengths)

    def density(self, mode: Mode, frame: Frame) -> float:
        """How many pairs of a mode start at each base."""
        return 2 * len(self.keys) * mode.share / frame.size


class MeasuredPairs(NamedTuple):
    """A library's pairs, and the one or two modes that they show, the longer first."""

    pairs: Pairs
    modes: list[Mode]

    @property
    def insert(self) -> float:
        return self.modes[0].insert

    def physical_coverage(self, frame: Frame) -> float:
        """How many pairs of the longer mode span a base."""
        return self.insert * self.pairs.density(self.modes[0], frame)


def pair_keys(origins: Ints) -> Keys:
    """The keys of a batch's pairs that have both reads placed."""
    first, second = origins[::2], origins[1::2]
    low, high = np.minimum(first, second), np.maximum(first, second)
    return pack_pairs(low, high)[low != UNPLACED]


def distinct_pairs(store: ReadStore, placements: Placements, library: int) -> Pairs:
    batches = [Batch(library, number) for number in range(store.batch_counts[library])]
    return Pairs.distinct(library, [pair_keys(placements.load(batch)) for batch in batches])


def facing(origins: Ints, mode: Mode, frame: Frame) -> Ints:
    """Origins of a mode's reads, with outward ones turned so that each points at its mate."""
    return origins if mode.distance > 0 else frame.size - 1 - origins


def with_stated(modes: list[Mode], library: Library, frame: Frame) -> list[Mode]:
    """Add the insert that the user stated, where scaffolds are too short to measure one so long."""
    if library.insert is None or (modes and modes[0].insert > library.insert / 2):
        return modes
    if frame.lengths[frame.lengths > _ROOMY * library.insert].sum() > _ROOMY_SHARE * frame.size:
        return modes
    outward = library.orientation == "RF" if library.orientation else library.kind == "mate-pair"
    sd = max(library.insert_sd or 0, library.insert / _STATED_SD_FRACTION)
    return [Mode(-library.insert if outward else library.insert, sd, 1.0), *modes]
