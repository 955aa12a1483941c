"""The threading aligner: every record of an assembly as a path through the truth."""

from dataclasses import dataclass

import numpy as np

from assemblathon.align.seeds.diverged import diverged_seeds
from assemblathon.align.seeds.index import Index
from assemblathon.align.seeds.tiny import tiny_seeds
from assemblathon.align.tables import SEED, SEGMENT, allocate
from assemblathon.align.threading.record import thread_batch
from assemblathon.align.threading.ties import choose_copies, choose_frames
from assemblathon.sequence.codes import Bases, Flags, Ints
from assemblathon.sequence.sequences import Sequences
from assemblathon.sequence.words import base_at
from assemblathon.support.jit import lean_kernel
from assemblathon.support.progress import stage
from assemblathon.support.workers import run_all
from assemblathon.truth.genome import Genome, Target

_BATCH_BASES = 1 << 20
_BASES_PER_RUN = 32  # room for 3% of edits at first; only the rows that are used take memory
_BASES_PER_DIVERGED_RUN, _MOST_AT_A_LEAP = 3, 1 << 22
"""A record that needs more is diverged. Each new try costs its time, so its room takes a leap."""


@dataclass(frozen=True, eq=False)
class Threads:
    """Gapless segments, by record and then along it. `q` and `p` are signed positions.

    Each record is read on the strand that sorts first, from `begins[record]` on, so nothing that
    is computed from a thread can depend on the strand that the file gave.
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


def _thread_batch(
    bases: Bases,
    begins: Ints,
    ends: Ints,
    seeds: tuple[Ints, np.ndarray],
    target: Target,
    index: Index,
) -> np.ndarray:
    longest = int((ends - begins).max())
    capacity = 2048 + longest // _BASES_PER_RUN
    parts, done = [], 0
    while done < len(begins):
        out = np.empty(2 * capacity + 2 * len(begins), dtype=SEGMENT)
        spans, rest = (begins[done:], ends[done:]), (seeds[0][done:], seeds[1])
        count, rows = thread_batch(bases, spans, rest, target, index, allocate(capacity), out)
        out["record"][:rows] += done
        parts.append(out[:rows])
        done += count
        if count == 0:
            capacity = max(2 * capacity, min(longest // _BASES_PER_DIVERGED_RUN, _MOST_AT_A_LEAP))
    return _joined(parts)


def _thread_all(
    query: Sequences,
    begins: Ints,
    records: Ints,
    seeds: tuple[Ints, np.ndarray],
    genome: Genome,
    index: Index,
    workers: int,
) -> np.ndarray:
    """Segments of the given records, in order. `seeds` holds each seed's record, and the seeds."""
    begins, lengths, target = begins[records], query.lengths[records], genome.target
    firsts = np.append(np.searchsorted(seeds[0], records), len(seeds[0]))
    cuts = np.flatnonzero(np.diff(np.cumsum(lengths) // _BATCH_BASES, prepend=-1))
    batches = [slice(*pair) for pair in zip(cuts, [*cuts[1:], len(records)], strict=True)]
    batches.sort(key=lambda batch: -lengths[batch].sum())
    with stage("Threading", lengths.sum()) as progress:

        def work(batch: slice) -> tuple[int, np.ndarray]:
            own = firsts[batch.start : batch.stop + 1], seeds[1]
            ends = begins[batch] + lengths[batch]
            segments = _thread_batch(query.bases, begins[batch], ends, own, target, index)
            segments["record"] = records[batch][segments["record"]]
            progress.advance(lengths[batch].sum())
            return batch.start, segments

        results = sorted(run_all(work, batches, workers), key=lambda result: result[0])
    return _joined([segments for _, segments in results])


def thread_records(
    query: Sequences, genome: Genome, index: Index, workers: int, diploid: bool = False
) -> Threads:
    """The most parsimonious thread of each record. A `diploid` assembly holds both haplotypes."""
    begins = np.empty_like(query.starts)
    _choose_strands(query.bases, query.starts, query.lengths, begins)
    no_seeds = np.zeros(0, dtype=np.int64), np.zeros(0, dtype=SEED)
    segments = _thread_all(query, begins, np.arange(len(query)), no_seeds, genome, index, workers)

    best = segments.compress(segments["choice"] == 0)
    seeds = np.concatenate(
        [
            tiny_seeds(query, begins, best, genome, workers),
            diverged_seeds(query, begins, best, genome, workers),
        ]
    )
    if len(seeds):
        owners = query.record_at(np.abs(seeds["q"]))
        order, again = np.argsort(owners, kind="stable"), np.unique(owners)
        redone = _thread_all(
            query, begins, again, (owners[order], seeds[order]), genome, index, workers
        )
        segments = _joined([segments[~np.isin(segments["record"], again)], redone])
        segments = segments[np.argsort(segments["record"], kind="stable")]

    for choose in (choose_copies, choose_frames):
        segments = choose(query, begins, segments, genome, diploid, workers)
    record, q, p, length = (segments[name].copy() for name in ("record", "q", "p", "length"))
    return Threads(begins, record, q, p, length, segments["linked"] != 0)
