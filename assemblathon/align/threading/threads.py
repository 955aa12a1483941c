"""The threading aligner: every record of an assembly as a path through the truth.

Batches of records are threaded on workers (`record.py`). Records that the index could not place
get seeds in other ways, and a second try. Ties are then settled across all records (`ties.py`).
"""

from dataclasses import dataclass

import numpy as np

from assemblathon.align.seeds.diverged import diverged_seeds
from assemblathon.align.seeds.index import Index
from assemblathon.align.seeds.short_records import short_record_seeds
from assemblathon.align.tables import SEED, SEGMENT, allocate
from assemblathon.align.threading.record import RecordBatch, thread_batch
from assemblathon.align.threading.ties import choose_copies, choose_ends
from assemblathon.sequence.codes import Bases, Flags, Ints
from assemblathon.sequence.sequences import Sequences
from assemblathon.sequence.words import base_at
from assemblathon.support.jit import lean_kernel
from assemblathon.support.progress import stage
from assemblathon.support.workers import run_all
from assemblathon.truth.genome import Genome, Target

_BATCH_BASES = 1 << 20  # enough work to hide a batch's set-up, and little enough to share evenly
_LEAST_RUNS = 2048  # of room, for a short record's rivals
_BASES_PER_RUN = 32  # room for 3% of edits at first; only the rows that are used take memory
_BASES_PER_DIVERGED_RUN, _MOST_AT_A_LEAP = 3, 1 << 22
"""A record that needs more is diverged. Each new try costs its time, so its room takes a leap."""


@dataclass(frozen=True, eq=False)
class Threads:
    """Gapless segments, by record and then along it. `q` and `p` are signed positions.

    Each record is read on its canonical strand, which sorts first, from `begins[record]` on, so
    nothing that is computed from a thread can depend on the strand that the file gave.
    """

    begins: Ints
    record: Ints
    q: Ints
    p: Ints
    length: Ints
    linked: Flags
    """Whether the adjacency with the segment before is consistent."""

    def __len__(self) -> int:
        return len(self.record)


@lean_kernel
def _choose_strands(bases: Bases, starts: Ints, lengths: Ints, begins: Ints) -> None:
    """Compare each record with its reverse complement, as far as their first difference."""
    for record in range(len(starts)):
        forward, backward = starts[record], 1 - starts[record] - lengths[record]
        at = 0
        while at + 1 < lengths[record] and bases[forward + at] == base_at(bases, backward + at):
            at += 1
        begins[record] = (
            forward if bases[forward + at] <= base_at(bases, backward + at) else backward
        )


def _joined(parts: list[np.ndarray]) -> np.ndarray:
    """Segments end to end. numpy would copy them a field at a time."""
    return np.concatenate([part.view(np.int64) for part in parts]).view(SEGMENT)


def _thread_with_room(batch: RecordBatch, target: Target, index: Index) -> np.ndarray:
    """A batch's segments. Kernels cannot allocate, so one that runs out of room is called again."""
    longest = int((batch.ends - batch.begins).max())
    capacity = _LEAST_RUNS + longest // _BASES_PER_RUN
    parts, done = [], 0
    while done < len(batch.begins):
        out = np.empty(2 * capacity + 2 * len(batch.begins), dtype=SEGMENT)
        rest = _slice(batch, done, len(batch.begins))
        count, rows = thread_batch(rest, target, index, allocate(capacity), out)
        out["record"][:rows] += done
        parts.append(out[:rows])
        done += count
        if count == 0:
            capacity = max(2 * capacity, min(longest // _BASES_PER_DIVERGED_RUN, _MOST_AT_A_LEAP))
    return _joined(parts)


def _slice(batch: RecordBatch, first: int, end: int) -> RecordBatch:
    return batch._replace(
        begins=batch.begins[first:end],
        ends=batch.ends[first:end],
        seed_bounds=batch.seed_bounds[first : end + 1],
    )


def _thread_all(
    query: Sequences,
    begins: Ints,
    records: Ints,
    seeds: np.ndarray,
    genome: Genome,
    index: Index,
    workers: int,
) -> np.ndarray:
    """The segments of some records, which are ascending. Any `seeds` must belong to them."""
    begins, lengths, target = begins[records], query.lengths[records], genome.target
    owners = query.record_at(np.abs(seeds["q"]))
    order = np.argsort(owners, kind="stable")
    seed_bounds = np.append(np.searchsorted(owners[order], records), len(seeds))
    everything = RecordBatch(query.bases, begins, begins + lengths, seed_bounds, seeds[order])
    cuts = np.flatnonzero(np.diff(np.cumsum(lengths) // _BATCH_BASES, prepend=-1))
    batches = [slice(*pair) for pair in zip(cuts, [*cuts[1:], len(records)], strict=True)]
    batches.sort(key=lambda batch: -lengths[batch].sum())  # or the longest might be left till last
    with stage("Threading", lengths.sum()) as progress:

        def work(batch: slice) -> tuple[int, np.ndarray]:
            segments = _thread_with_room(_slice(everything, batch.start, batch.stop), target, index)
            segments["record"] = records[batch][segments["record"]]
            progress.advance(lengths[batch].sum())
            return batch.start, segments

        by_start = dict(run_all(work, batches, workers))
    return _joined([by_start[start] for start in sorted(by_start)])


def thread_records(
    query: Sequences, genome: Genome, index: Index, workers: int, diploid: bool = False
) -> Threads:
    """The most parsimonious thread of each record. A `diploid` assembly holds both haplotypes."""
    begins = np.empty_like(query.starts)
    _choose_strands(query.bases, query.starts, query.lengths, begins)
    no_seeds = np.zeros(0, dtype=SEED)
    segments = _thread_all(query, begins, np.arange(len(query)), no_seeds, genome, index, workers)

    best = segments.compress(segments["choice"] == 0)
    seeds = np.concatenate(
        [
            short_record_seeds(query, begins, genome, workers),
            diverged_seeds(query, begins, best, genome, workers),
        ]
    )
    if len(seeds):
        again = np.unique(query.record_at(np.abs(seeds["q"])))
        redone = _thread_all(query, begins, again, seeds, genome, index, workers)
        segments = _joined([segments[~np.isin(segments["record"], again)], redone])
        segments = segments[np.argsort(segments["record"], kind="stable")]

    for choose in (choose_copies, choose_ends):
        segments = choose(query, begins, segments, genome, diploid, workers)
    record, q, p, length = (segments[name].copy() for name in ("record", "q", "p", "length"))
    return Threads(begins, record, q, p, length, segments["linked"] != 0)
