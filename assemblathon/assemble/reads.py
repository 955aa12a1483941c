"""Reads as the assembler keeps them: on disk in batches, four bits a base."""

from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from assemblathon.assemble.strands import blank_text, mirror
from assemblathon.assemble.workspace import Arrays, Workspace, load_arrays, save_arrays
from assemblathon.reads.libraries import Library
from assemblathon.sequence.adapters import trim_adapters
from assemblathon.sequence.codes import TWO_BIT, Bases, Flags, Ints
from assemblathon.sequence.fastq import ReadBatch, read_batches
from assemblathon.sequence.kmers import Keys, kmer_keys
from assemblathon.sequence.sequences import MARGIN
from assemblathon.support.errors import DataError, note
from assemblathon.support.jit import lean_kernel
from assemblathon.support.progress import stage
from assemblathon.support.workers import ordered_map, run_all

Result = TypeVar("Result")

GRADE_FLOORS = (5, 15, 25)
"""The Phred scores at which grades 1, 2 and 3 start. An N has grade 0."""
BEST_GRADE = 3 << 2
PENALTY = np.array([1, 3, 6, 9])
"""What a mismatch at each grade costs, where a match earns 1."""
DROP = 20
"""An alignment ends where its score has fallen this far from its best."""
MAX_READ_LENGTH = 2000
SHOTGUN = ("paired-end", "mate-pair")
"""The kinds of library whose reads make contigs and whose pairs have an insert size."""

_BATCH_BASES = 2_000_000
_MOLECULE = 12
_GRADES = (np.searchsorted(GRADE_FLOORS, np.arange(256), side="right") << 2).astype(np.uint8)
_UNGRADED = np.full(256, 2 << 2, dtype=np.uint8)


class Reads(NamedTuple):
    """A mirrored text (see `strands`) whose bytes also hold a quality grade, in bits 2 and 3.

    Read `i` is `text[bounds[i]:bounds[i + 1]]`; in a paired library `2j` and `2j + 1` are mates.
    """

    text: Bases
    bounds: Ints


@lean_kernel
def _grade(codes: Bases, qualities: Bases, grades: Bases, graded: Bases) -> None:
    for at in range(len(codes)):
        base = TWO_BIT[codes[at]]
        graded[at] = base | grades[qualities[at]] if base < 4 else 0


def _graded(batch: ReadBatch) -> Bases:
    """A batch's bytes, with some to spare, and of an even number."""
    graded = np.zeros(len(batch.bases) + len(batch.bases) % 2 + _MOLECULE, dtype=np.uint8)
    # Some tools write one low score for every base, which says nothing about any.
    informative = batch.qualities.max(initial=0) >= GRADE_FLOORS[0]
    _grade(batch.bases, batch.qualities, _GRADES if informative else _UNGRADED, graded)
    return graded


def _pack(graded: Bases) -> Bases:
    pairs = graded.view(np.uint16)
    return (pairs | pairs >> 4).astype(np.uint8)


def _molecules(graded: Bases, offsets: Ints) -> Keys:
    """For each pair, a hash of the first bases of both reads, which its PCR duplicates share."""
    keys = kmer_keys(graded, offsets[:-1], _MOLECULE)
    return keys[::2] * np.uint64(3) + keys[1::2]


def _repeated(keys: Keys) -> Flags:
    """Whether each key has come before. If nearly all have, the reads start with a barcode."""
    repeated = np.ones(len(keys), dtype=bool)
    repeated[np.unique(keys, return_index=True)[1]] = False
    return repeated & (repeated.mean() < 0.8)


def _unpack(packed: Bases, lengths: np.ndarray) -> Reads:
    text = blank_text(2 * len(packed))
    pairs = text[MARGIN : MARGIN + 2 * len(packed)].view(np.uint16)
    np.left_shift(packed, 4, out=pairs, dtype=np.uint16)
    pairs |= packed
    pairs &= 0x0F0F
    return Reads(mirror(text), MARGIN + np.r_[0, np.cumsum(lengths, dtype=np.int64)])


class Batch(NamedTuple):
    library: int
    number: int

    @property
    def name(self) -> str:
        return f"{self.library}-{self.number}"


@dataclass(frozen=True)
class ReadStore:
    folder: Path
    libraries: Sequence[Library]
    paired: list[bool]
    batch_counts: list[int]
    length_counts: Ints
    """How many reads of each length each library has."""
    workers: int

    @property
    def batches(self) -> list[Batch]:
        counts = enumerate(self.batch_counts)
        return [Batch(library, number) for library, count in counts for number in range(count)]

    def read_length(self, library: int | None = None) -> int:
        """The length of the read that holds the median base."""
        counts = self.length_counts.sum(axis=0) if library is None else self.length_counts[library]
        bases = np.cumsum(counts * np.arange(len(counts)))
        return int(np.searchsorted(bases, bases[-1] / 2))

    def kmer_count(self, k: int) -> int:
        kmers = np.maximum(np.arange(MAX_READ_LENGTH + 1) - k + 1, 0)
        return int(self.length_counts.sum(axis=0) @ kmers)

    def only(self, kinds: Container[str]) -> "ReadStore":
        """The store as if libraries of other kinds were empty."""
        kept = np.array([library.kind in kinds for library in self.libraries])
        counts, lengths = (kept * self.batch_counts).tolist(), kept[:, None] * self.length_counts
        return replace(self, batch_counts=counts, length_counts=lengths)

    def load(self, batch: Batch) -> Reads:
        return _unpack(*load_arrays(self.folder / batch.name, 2))

    def duplicates(self, batch: Batch) -> Ints:
        """The pairs of a batch that start with the same bases as an earlier pair of the library."""
        if not self.paired[batch.library]:
            return np.zeros(0, dtype=np.int64)
        return load_arrays(self.folder / f"{batch.name}-copies", 1)[0]

    def each(self, description: str, work: Callable[[Batch], Result]) -> Iterator[Result]:
        """The results of work on every batch, in order, done on threads as one stage."""
        batches = self.batches
        with stage(description, len(batches)) as progress:
            for result in ordered_map(work, batches, self.workers):
                progress.advance()
                yield result


def store_reads(libraries: Sequence[Library], workspace: Workspace, workers: int) -> ReadStore:
    """Read each library once. Every later stage takes its reads from the store."""
    folder = workspace.folder / "reads"
    failed: list[BaseException] = []

    def store(index: int) -> tuple[bool, int, Ints]:
        paired, count, length_counts = False, 0, np.zeros(MAX_READ_LENGTH + 1, dtype=np.int64)
        molecules: list[Keys] = []
        adapters: set[str] = set()
        try:
            for batch in read_batches(libraries[index].files, _BATCH_BASES):
                if failed:
                    break
                lengths = np.diff(batch.offsets)
                if lengths.max() > MAX_READ_LENGTH:
                    raise DataError(
                        f"{libraries[index].files[0]} has a read of {lengths.max():,} bases; this "
                        f"assembler takes short reads, of at most {MAX_READ_LENGTH:,}"
                    )
                batch, found = trim_adapters(batch)
                graded, lengths = _graded(batch), np.diff(batch.offsets)
                adapters.update(found)
                if batch.paired:
                    molecules.append(_molecules(graded, batch.offsets))
                arrays = _pack(graded), lengths.astype(np.uint16)
                save_arrays(folder / Batch(index, count).name, arrays)
                length_counts += np.bincount(lengths, minlength=len(length_counts))
                paired, count = batch.paired, count + 1
        except BaseException as error:
            failed.append(error)  # the other libraries then stop too
            raise
        reads, library = int(length_counts.sum()), libraries[index]
        note(
            f"{', '.join(library.files)}: {library.kind} library of "
            + (f"{reads // 2:,} pairs" if paired else f"{reads:,} single reads")
            + "".join(f"; trimmed the {name} adapter" for name in sorted(adapters))
        )
        if molecules:
            bounds = np.cumsum([len(keys) for keys in molecules[:-1]], dtype=np.int64)
            for number, flags in enumerate(np.split(_repeated(np.concatenate(molecules)), bounds)):
                save_arrays(folder / f"{Batch(index, number).name}-copies", [np.flatnonzero(flags)])
        return paired, count, length_counts

    def store_all() -> Arrays:
        workspace.fresh_folder(folder.name)
        paired, batches, lengths = zip(*run_all(store, range(len(libraries)), workers), strict=True)
        return {"paired": paired, "batches": batches, "lengths": lengths}

    saved = workspace.checkpoint("reads", store_all)
    paired, counts = saved["paired"].tolist(), saved["batches"].tolist()
    return ReadStore(folder, libraries, paired, counts, saved["lengths"], workers)
