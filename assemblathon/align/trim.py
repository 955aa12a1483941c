"""Cut a thread into pieces that start and end on solid runs of matches."""

import numpy as np

from assemblathon.align.genome import Target
from assemblathon.align.rules import DIVERGED_REACH, FREE_STRETCH, SOLID
from assemblathon.align.workspace import Record, Row
from assemblathon.sequence.codes import GAP_NS, SEPARATOR, N
from assemblathon.sequence.words import base_at, match_run
from assemblathon.support.jit import helper

Tally = tuple[int, int, int]
"""A stretch's mismatches, its Ns, and its run of Ns so far (kept once that is a gap)."""


@helper
def tally(counts: Tally, ours: int, theirs: int, matched: int) -> Tally:
    """Count a difference that follows `matched` matching bases."""
    mismatches, uncalled, run = counts
    if theirs == SEPARATOR or run >= GAP_NS:
        return mismatches, uncalled, GAP_NS
    if ours == N or theirs == N:
        return mismatches, uncalled + 1, 1 if matched else run + 1
    return mismatches + 1, uncalled, 0


@helper
def stays(length: int, counts: Tally, is_tail: bool, diverged: bool) -> bool:
    """Whether a stretch that replaces as many truth bases stays in its block."""
    mismatches, uncalled, run = counts
    if is_tail:  # nothing beyond shows that its Ns stand for as many bases
        mismatches += uncalled
    else:
        length -= uncalled
    return run < GAP_NS and (
        length <= FREE_STRETCH or mismatches * (2 if diverged else 4) <= length
    )


@helper
def position_at(segments: np.ndarray, piece: Row, q: int) -> int:
    """The truth position of a record position. A piece's outer segments reach beyond it."""
    low, high = piece.first, piece.last
    while low < high:
        middle = (low + high + 1) >> 1
        if segments[middle].q <= q:
            low = middle
        else:
            high = middle - 1
    return q + segments[low].p - segments[low].q


@helper
def _trim_path(
    record: Record,
    target: Target,
    segments: np.ndarray,
    path: tuple[int, int],
    pieces: np.ndarray,
    count: int,
) -> int:
    """Append the pieces of one consistent run of segments. Returns the new count."""
    query, truth = record.bases, target.bases
    first, last = path
    # Take in the matching bases at both ends, even those that a neighbour has too: where the
    # junction falls within them is arbitrary.
    head, tail = segments[first], segments[last]
    lo = head.q - match_run(query, 1 - head.q, truth, 1 - head.p, head.q - record.begin)
    hi = tail.q + tail.length
    hi += match_run(query, hi, truth, tail.p + tail.length, record.end - hi)

    q, number, solid_end, opened, crowded, counts = lo, first, lo, False, False, (0, 0, 0)
    while q <= hi:
        run_start = q
        while True:
            segment = segments[number]
            end = segments[number + 1].q if number < last else hi
            q += match_run(query, q, truth, q + segment.p - segment.q, end - q)
            if q < end or number == last:
                break
            number += 1
        if q - run_start >= SOLID:
            short = q - run_start < DIVERGED_REACH
            diverged = crowded or (short and q < record.end)
            kept = stays(run_start - solid_end, counts, not opened, diverged)
            if not (opened and kept):
                if count == len(pieces):
                    return count
                piece = pieces[count]
                piece.first, piece.last, piece.healed = first, last, 0
                piece.lo = lo if kept and lo == record.begin else run_start
                count += 1
            pieces[count - 1].hi = solid_end = q
            opened, crowded, counts = True, short and run_start > record.begin, (0, 0, 0)
        if q < hi:
            theirs = base_at(truth, q + segment.p - segment.q)
            counts = tally(counts, base_at(query, q), theirs, q - run_start)
        q += 1
    if opened and hi == record.end and stays(hi - solid_end, counts, True, crowded):
        pieces[count - 1].hi = hi
    return count


@helper
def trim(
    record: Record, target: Target, segments: np.ndarray, total: int, pieces: np.ndarray
) -> int:
    """Fill `pieces`, which may overlap. Returns their count; `len(pieces)` if they do not fit."""
    count = first = 0
    for last in range(total):
        if last + 1 == total or not segments[last + 1].linked:
            count = _trim_path(record, target, segments, (first, last), pieces, count)
            first = last + 1
    return count
