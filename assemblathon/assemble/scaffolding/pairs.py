"""Where every read lies on the contigs, and each library's pairs without their duplicates."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from assemblathon.assemble.inserts import Mode, measure_modes
from assemblathon.assemble.layout import Frame
from assemblathon.assemble.mapping import UNPLACED, build_mapper
from assemblathon.assemble.reads import Batch, ReadStore
from assemblathon.assemble.strands import Strands
from assemblathon.assemble.workspace import Arrays, Workspace, load_arrays, save_arrays
from assemblathon.reads.libraries import Library
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.intervals import sorted_distinct
from assemblathon.sequence.kmers import Keys

_SAMPLE = 100_000
_CHUNK = 1 << 21


@dataclass(frozen=True)
class Placements:
    """Each read's origin (see `Mapper.origins`) on the contigs, on disk batch by batch."""

    folder: Path

    def load(self, batch: Batch) -> Ints:
        return load_arrays(self.folder / batch.name, 1)[0].astype(np.int64) + UNPLACED


def place_reads(store: ReadStore, contigs: Strands, workspace: Workspace) -> Placements:
    def place_all() -> Arrays:
        folder = workspace.fresh_folder("placements")
        mapper = build_mapper(contigs, store.read_length())

        def work(batch: Batch) -> None:
            origins = mapper.origins(store.load(batch)) - UNPLACED
            save_arrays(folder / batch.name, [origins.astype(np.uint32)])

        list(store.each("Placing reads on contigs", work))
        return {}

    workspace.checkpoint("placements", place_all)
    return Placements(workspace.folder / "placements")


@dataclass(frozen=True, eq=False)
class Pairs:
    """The distinct pairs of a library that have both reads placed."""

    library: int
    keys: Keys
    """Both origins in one number, the lesser in the high half; ascending."""
    duplicates: float
    """The share of placed pairs that repeated another."""

    def _lifted(self, keys: Keys, frame: Frame) -> tuple[Ints, Ints]:
        first = frame.lift((keys >> np.uint64(32)).view(np.int64))
        second = frame.lift((keys & np.uint64(0xFFFFFFFF)).view(np.int64))
        both = (first != UNPLACED) & (second != UNPLACED)
        return (first, second) if both.all() else (first[both], second[both])

    def chunks(self, frame: Frame) -> Iterator[tuple[Ints, Ints]]:
        """The two origins of the pairs that lie in a frame, a few million at a time."""
        for low in range(0, len(self.keys), _CHUNK):
            yield self._lifted(self.keys[low : low + _CHUNK], frame)

    def modes(self, frame: Frame) -> list[Mode]:
        """Measured on the pairs that lie within one scaffold."""
        first, second = self._lifted(self.keys[:: len(self.keys) // _SAMPLE + 1], frame)
        within = frame.owners(first) + frame.owners(second) == len(frame.starts) - 1
        return measure_modes((frame.size - first - second)[within], frame.lengths)


def distinct_pairs(store: ReadStore, placements: Placements, library: int) -> Pairs:
    """Pairs with the same two origins are copies of one molecule, and count once."""
    parts = [np.zeros(0, dtype=np.uint64)]
    for number in range(store.batch_counts[library]):
        first, second = placements.load(Batch(library, number)).reshape(-1, 2).T
        low, high = np.minimum(first, second), np.maximum(first, second)
        parts.append((low << 32 | high)[low != UNPLACED].view(np.uint64))
    keys = np.concatenate(parts)
    distinct = sorted_distinct(keys)  # type: ignore[arg-type]
    return Pairs(library, distinct, 1 - len(distinct) / len(keys) if len(keys) else 0.0)  # type: ignore[arg-type]


def with_stated(modes: list[Mode], library: Library, frame: Frame) -> list[Mode]:
    """Add the insert that the user stated, where scaffolds are too short to measure one so long."""
    if library.insert is None or (modes and abs(modes[0].distance) > library.insert / 2):
        return modes
    if frame.lengths[frame.lengths > 1.5 * library.insert].sum() > 0.05 * frame.size:
        return modes
    outward = library.orientation == "RF" if library.orientation else library.kind == "mate-pair"
    sd = max(library.insert_sd or 0, library.insert / 6)
    return [Mode(-library.insert if outward else library.insert, sd, 1.0), *modes]
