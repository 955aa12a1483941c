"""Fit error profiles to reads: place them on a reference, set true variants aside, and count."""

import math
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import mappy
import numpy as np
from numpy.typing import NDArray

from assemblathon.sequence.codes import TWO_BIT, Bases, Flags, Ints, letters
from assemblathon.sequence.fasta import write_fasta
from assemblathon.sequence.fastq import ReadBatch
from assemblathon.sequence.sequences import Sequences
from assemblathon.sequence.words import base_at
from assemblathon.simulate.reads.profile import MAX_PHRED, Floats, Profile
from assemblathon.support.errors import DataError
from assemblathon.support.jit import helper, lean_kernel
from assemblathon.support.progress import stage
from assemblathon.support.workers import ordered_map

Tallies = NDArray[np.uint16]

_TRUSTED_PHRED = 20
_VARIANT_READS, _VARIANT_SHARE = 3, 0.2
_MIN_CYCLE_SHARE = 0.01

# The log odds that a base is foreign (adapter, or the far side of a join or an indel), by its
# score and whether it matches. No score is taken at better than 1%.
_WRONG = np.clip(10 ** (-np.arange(256) / 10), 0.01, 0.75)
_FOREIGN = np.log(np.stack([0.75 / _WRONG, 0.25 / (1 - _WRONG)], axis=1))
_FOREIGN_LIMIT = math.log(1e5)


@dataclass(frozen=True, eq=False)
class Fit:
    profiles: list[Profile | None]
    """For each mate, or for all reads if they are single. None where no read could be used."""
    used: list[int]
    reads: int
    variants: int


def _index(reference: Sequences, workers: int) -> Any:
    with stage("Indexing the reference"), tempfile.TemporaryDirectory() as folder:
        # mappy takes several sequences only from a file, and checks nothing in it.
        path = Path(folder) / "reference.fa"
        try:
            write_fasta(path, ((str(index), reference[index]) for index in range(len(reference))))
        except OSError as error:
            raise DataError(f"cannot write {path}: {error.strerror}; set TMPDIR") from None
        # One seed is enough, or the worst reads would go uncounted.
        lenient = {"k": 19, "w": 5, "min_cnt": 1, "min_chain_score": 19}
        return mappy.Aligner(str(path), preset="sr", n_threads=workers, **lenient)


@helper
def _has_foreign_end(read: Bases, scores: Bases, reference: Bases, start: int) -> bool:
    from_start = from_end = 0.0
    for cycle in range(len(read)):
        matches = read[cycle] & base_at(reference, start + cycle) != 0
        odds = _FOREIGN[scores[cycle], int(matches)]
        from_start += odds
        from_end = max(from_end, 0.0) + odds
        if from_start > _FOREIGN_LIMIT:
            return True
    return from_end > _FOREIGN_LIMIT


@lean_kernel
def _drop_foreign(
    bases: Bases, scores: Bases, offsets: Ints, reference: Bases, starts: Ints
) -> None:
    for read in range(len(starts)):
        low, high = offsets[read], offsets[read + 1]
        if starts[read] and _has_foreign_end(
            bases[low:high], scores[low:high], reference, starts[read]
        ):
            starts[read] = 0


def _place(aligner: Any, reference: Sequences, batch: ReadBatch) -> tuple[ReadBatch, Ints]:
    """Each read's signed start, or 0 unless all of it lies on the reference without gaps.

    A hit gives only the place: its clipped ends hold the very errors that are to be counted.
    """
    text, buffer = letters(batch.bases).decode(), mappy.ThreadBuffer()
    starts = np.zeros(len(batch), dtype=np.int64)
    for read, (low, high) in enumerate(pairwise(batch.offsets.tolist())):
        hits = aligner.map(text[low:high], buf=buffer) if high > low else ()
        hit = max(hits, key=lambda hit: hit.mlen, default=None)
        if hit is None or len(hit.cigar) > 1:
            continue
        length = high - low
        first = hit.r_st - (hit.q_st if hit.strand > 0 else length - hit.q_en)
        if 0 <= first <= hit.ctg_len - length:
            first += reference.starts[int(hit.ctg)]
            starts[read] = first if hit.strand > 0 else 1 - first - length
    _drop_foreign(batch.bases, batch.qualities, batch.offsets, reference.bases, starts)
    return batch, starts


@lean_kernel
def _pile_up(
    bases: Bases, scores: Bases, offsets: Ints, reference: Bases, starts: Ints, pile: Tallies
) -> None:
    """Count trusted bases at each position (row 0), and those that differ from it (row 1)."""
    for read in range(len(starts)):
        for cycle in range(offsets[read + 1] - offsets[read] if starts[read] else 0):
            at, position = offsets[read] + cycle, starts[read] + cycle
            if scores[at] >= _TRUSTED_PHRED and pile[0, abs(position)] < 65535:
                pile[0, abs(position)] += 1
                if bases[at] & base_at(reference, position) == 0:
                    pile[1, abs(position)] += 1


@lean_kernel
def _count(
    bases: Bases,
    scores: Bases,
    offsets: Ints,
    reference: Bases,
    starts: Ints,
    variant: Flags,
    calls: Floats,
    steps: Floats,
) -> None:
    for read in range(len(starts)):
        mate, before = read % len(calls), -1
        for cycle in range(offsets[read + 1] - offsets[read] if starts[read] else 0):
            at, position = offsets[read] + cycle, starts[read] + cycle
            true, score = TWO_BIT[base_at(reference, position)], min(scores[at], MAX_PHRED)
            if true == 4 or variant[abs(position)]:
                before = -1
                continue
            calls[mate, cycle, score, true, TWO_BIT[bases[at]]] += 1
            if before >= 0:
                steps[mate, cycle, before, score] += 1
            before = score


def _profile(calls: Floats, steps: Floats) -> Profile | None:
    """The counts, up to the last cycle that enough reads reach."""
    totals = calls.sum(axis=(1, 2, 3))
    if not totals.any():
        return None
    enough = np.flatnonzero(totals >= _MIN_CYCLE_SHARE * totals.max())
    cycles = np.arange(enough[-1] + 1)
    # In amplicons one variant can empty a cycle, which then borrows the next one's counts.
    taken = enough[np.searchsorted(enough, cycles)]
    top = max(int(np.flatnonzero(calls[taken].any(axis=(0, 2, 3)))[-1]), 2) + 1
    return Profile(calls[taken, :top], steps[cycles, :top, :top])


def fit_profiles(batches: Iterable[ReadBatch], reference: Sequences, workers: int) -> Fit:
    place = partial(_place, _index(reference, workers), reference)
    pile = np.zeros((2, len(reference.bases)), dtype=np.uint16)
    placed, mates, cycles = [], 1, 1
    with stage("Placing reads"):
        for batch, starts in ordered_map(place, batches, workers):
            placed.append((batch.bases, batch.qualities, batch.offsets, reference.bases, starts))
            _pile_up(*placed[-1], pile)
            mates, cycles = 1 + batch.paired, max(cycles, int(np.diff(batch.offsets).max()))
    sites = np.flatnonzero(pile[1] >= _VARIANT_READS)
    sites = sites[pile[1, sites] >= _VARIANT_SHARE * pile[0, sites]]
    variant = np.zeros(len(reference.bases), dtype=np.bool_)
    variant[sites] = True
    calls = np.zeros((mates, cycles, MAX_PHRED + 1, 4, 5))
    steps = np.zeros((mates, cycles, MAX_PHRED + 1, MAX_PHRED + 1))
    for arrays in placed:
        _count(*arrays, variant, calls, steps)
    return Fit(
        profiles=list(map(_profile, calls, steps)),
        used=[sum(int(np.count_nonzero(p[-1][m::mates])) for p in placed) for m in range(mates)],
        reads=sum(len(arrays[-1]) for arrays in placed),
        variants=len(sites),
    )
