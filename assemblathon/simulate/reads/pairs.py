"""A planned library, which turns batches of molecules into FASTQ text on any thread."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from assemblathon.sequence.codes import Bases, Ints
from assemblathon.simulate.reads.calling import Caller, fastq_text
from assemblathon.simulate.reads.draws import Stream
from assemblathon.simulate.reads.fragments import COLUMNS
from assemblathon.simulate.reads.libraries import (
    LongLibrary,
    ShortLibrary,
)
from assemblathon.simulate.reads.long_calling import call_long
from assemblathon.simulate.reads.molecules import Molecules, draw_molecules
from assemblathon.simulate.reads.sample import Sample, Stretches
from assemblathon.simulate.reads.templates import copy_molecule, copy_templates
from assemblathon.support.errors import UsageError

_BATCH_BASES = 1 << 19


@dataclass(frozen=True, eq=False)
class PairPlan:
    name: str
    library: ShortLibrary
    sample: Sample
    draw: Callable[[np.uint64, int, Stream, Ints], bool]
    """Fills a table of pieces, from a key and the first pair's number."""
    pairs: int
    callers: list[Caller]
    keys: np.ndarray
    """For the calls of reads 1 and 2, for pieces, and for ambiguous bases."""

    @property
    def bases(self) -> int:
        return 2 * self.pairs * self.library.read_length

    def batches(self) -> Iterator[range]:
        step = _BATCH_BASES // self.library.read_length
        return (range(first, min(first + step, self.pairs)) for first in range(0, self.pairs, step))

    def pieces(self, pairs: range) -> Ints:
        pieces = np.empty((len(pairs), COLUMNS), dtype=np.int64)
        if not self.draw(self.keys[2], pairs.start, np.zeros(1, dtype=np.uint64), pieces):
            raise UsageError(
                f"library {self.name}: almost no fragment fits the genome with both reads clear "
                "of Ns; choose other libraries with --library, or shorter reads"
            )
        return pieces

    def sequence(self, pairs: range) -> tuple[Ints, list[Bases], int, int]:
        """A batch's origins, its text for each file, and its numbers of reads and bases."""
        pieces, texts = self.pieces(pairs), []
        reads = np.empty((len(pairs), self.library.read_length), dtype=np.uint8)
        for mate, caller in enumerate(self.callers):
            copy_templates(self.sample.sequences.bases, pieces, mate, self.keys[3], reads)
            scores = caller.call(reads, self.keys[mate], pairs.start)
            texts.append(fastq_text(self.name, mate, pairs.start, reads, scores))
        return pieces, texts, 2 * len(reads), 2 * reads.size


@dataclass(frozen=True, eq=False)
class LongPlan:
    name: str
    library: LongLibrary
    sample: Sample
    sources: tuple[Stretches, Stretches]
    contamination: float
    bases: int
    keys: np.ndarray

    def batches(self) -> Iterator[Molecules]:
        rng = np.random.default_rng(self.keys)
        return draw_molecules(self.library, *self.sources, self.contamination, self.bases, rng)

    def sequence(self, batch: Molecules) -> tuple[Molecules, list[Bases], int, int]:
        """As for pairs. Reads are named `LIBRARY.NUMBER`."""
        rng = np.random.default_rng([int(self.keys[0]), batch.first_read])
        keys = rng.integers(2**64, size=(2, len(batch.starts)), dtype=np.uint64)
        templates, ends = np.empty(batch.lengths.sum(), np.uint8), np.r_[0, batch.lengths.cumsum()]
        for start, key, (low, high) in zip(batch.starts, keys[0], pairwise(ends), strict=True):
            copy_molecule(self.sample.sequences.bases, start, key, templates[low:high])
        parts, bases = [], 0
        for read, (low, high) in enumerate(pairwise(ends[batch.bounds])):
            rate, key = batch.error_rates[read], keys[1, read]
            calls, scores = call_long(self.library, templates[low:high], rate, key)
            name = f"@{self.name}.{batch.first_read + read + 1}\n".encode()
            parts += [name, calls.tobytes(), b"\n+\n", scores.tobytes(), b"\n"]
            bases += len(calls)
        return batch, [np.frombuffer(b"".join(parts), np.uint8)], len(batch.error_rates), bases


Plan = PairPlan | LongPlan
