"""Thread one record after another: find candidates, choose among them, and look again."""

import numpy as np

from assemblathon.align import rules
from assemblathon.align.anchors import anchor_across, anchor_range
from assemblathon.align.exact import place_exactly
from assemblathon.align.genome import Target
from assemblathon.align.homology import column_of, is_indel, locate
from assemblathon.align.index import Index
from assemblathon.align.nearby import walk_on
from assemblathon.align.settle import settle, skip_between, tail_position
from assemblathon.align.tracks import add_seed, close_tracks, forget_tracks
from assemblathon.align.trim import position_at, trim
from assemblathon.align.viterbi import find_threads, trace_back
from assemblathon.align.workspace import OVERFLOW, TRACKS, Candidates, Record, Row, Trellis
from assemblathon.sequence.codes import Bases, Ints
from assemblathon.sequence.words import compatible_run
from assemblathon.support.jit import helper, lean_kernel

_ROUNDS = 5
_SHORT = 1000  # so short a record or piece may well lie on the wrong copy of a common repeat


@helper
def _pieces_of(
    record: Record, target: Target, found: Candidates, trellis: Trellis, final: int, scratch: tuple
) -> int:
    segments, pieces = scratch
    count = trim(record, target, segments, trace_back(found, trellis, final, segments), pieces)
    found.counts[OVERFLOW] |= count == len(pieces)
    return settle(record, target, segments, pieces, count)


@helper
def _question_mismatches(
    record: Record,
    target: Target,
    index: Index,
    found: Candidates,
    segments: np.ndarray,
    piece: Row,
) -> None:
    """Anchor across a few of a piece's mismatches: a better copy of a repeat would show there."""
    number = piece.first
    for third in range(3):
        q = piece.lo + (piece.hi - piece.lo) * third // 3
        stop = piece.lo + (piece.hi - piece.lo) * (third + 1) // 3
        while q < stop:
            while number < piece.last and segments[number + 1].q <= q:
                number += 1
            end = min(segments[number + 1].q, stop) if number < piece.last else stop
            p = q + segments[number].p - segments[number].q
            q += compatible_run(record.bases, q, target.bases, p, end - q)
            if q < end:
                anchor_across(record, target, index, found, q, record.end - record.begin < _SHORT)
                break


@helper
def _look_again(
    record: Record,
    target: Target,
    index: Index,
    found: Candidates,
    scratch: tuple,
    count: int,
    first_look: bool,
) -> None:
    """Search wherever the thread so far pays for something."""
    segments, pieces = scratch
    for number in range(count + 1):
        before, after = pieces[max(number - 1, 0)], pieces[min(number, count - 1)]
        if number < count and (first_look or after.hi - after.lo < _SHORT):
            _question_mismatches(record, target, index, found, segments, after)
        lo = before.hi if number else record.begin
        hi = after.lo if number < count else record.end
        if hi - lo >= rules.MIN_PLACED:
            anchor_range(record, target, index, found, lo, hi)
        elif hi > lo and record.end - record.begin < _SHORT:
            anchor_across(record, target, index, found, (lo + hi) // 2, True)
        # Either side of a join may only be the wrong copy of a repeat.
        joined = 0 < number < count and not is_indel(skip_between(target, segments, before, after))
        if hi - lo < rules.SOLID and not joined:
            continue
        for sign in (1, -1):
            if sign > 0 and number:
                q, last = lo, position_at(segments, before, lo - 1)
                limit = after.hi if joined else min(hi + rules.SOLID - 1, record.end)
            elif sign < 0 and number < count:
                q, last = 1 - hi, -position_at(segments, after, hi)
                limit = 1 - (before.lo if joined else max(lo - rules.SOLID + 1, record.begin))
            else:
                continue
            for position, _ in locate(target, last):
                if position:
                    walk_on(record, target, found, q, position + 1, limit, sign)


@helper
def _put(out: np.ndarray, row: int, q: int, p: int, length: int, linked: bool) -> int:
    """Append a segment, as part of the one before if it continues it. Returns the next row."""
    if length <= 0 or row == len(out):
        return row
    if linked and out[row - 1].p - out[row - 1].q == p - q:
        out[row - 1].length += length
        return row
    out[row].q, out[row].p, out[row].length, out[row].linked = q, p, length, linked
    return row + 1


@helper
def _write_thread(
    record: Record, target: Target, scratch: tuple, count: int, out: np.ndarray, row: int
) -> int:
    """Append settled pieces as segments, with the tails that stay. Returns the next row."""
    segments, pieces = scratch
    done, start = pieces[0].lo, row
    head = done - record.begin
    p = tail_position(record, target, 1 - done, -position_at(segments, pieces[0], done), head)
    if p:
        row = _put(out, row, record.begin, 1 - p - head, head, row > start)
    number = pieces[0].first
    for index in range(count):
        piece = pieces[index]
        linked = piece.healed != 0 if index else row > start
        if piece.healed:
            row = _put(out, row, done, done + piece.filler, piece.lo - done, linked)
        done, number = piece.lo, max(number, piece.first)
        while done < piece.hi:
            while number < piece.last and segments[number + 1].q <= done:
                number += 1
            end = min(segments[number + 1].q, piece.hi) if number < piece.last else piece.hi
            p = done + segments[number].p - segments[number].q
            row = _put(out, row, done, p, end - done, linked)
            done, linked = end, True
    last = position_at(segments, pieces[count - 1], done - 1)
    p = tail_position(record, target, done, last, record.end - done)
    return _put(out, row, done, p, record.end - done, row > start) if p else row


@helper
def _ends(target: Target, scratch: tuple, count: int) -> tuple[int, int]:
    """The diagonals, in columns, on which a thread starts and ends."""
    segments, pieces = scratch
    lo, hi = pieces[0].lo, pieces[count - 1].hi - 1
    first, last = position_at(segments, pieces[0], lo), position_at(segments, pieces[count - 1], hi)
    return column_of(target, first) - lo, column_of(target, last) - hi


@helper
def _search(
    record: Record,
    target: Target,
    index: Index,
    found: Candidates,
    trellis: Trellis,
    scratch: tuple,
) -> tuple[int, int]:
    """Returns how many threads tie, and the count of the first one's pieces, left in `scratch`."""
    close_tracks(record, target, found)
    anchor_range(record, target, index, found, record.begin, record.end)
    tied = count = known = 0
    for attempt in range(_ROUNDS):
        if found.counts[TRACKS] == known or found.counts[OVERFLOW]:
            break
        known = found.counts[TRACKS]
        tied = find_threads(record, target, found, trellis)
        if found.counts[OVERFLOW] or tied == 0:
            break
        count = _pieces_of(record, target, found, trellis, 0, scratch)
        if trellis.finals[0].value < rules.UNALIGNED or attempt + 1 == _ROUNDS:
            break
        if count:
            _look_again(record, target, index, found, scratch, count, attempt == 0)
        else:  # too short to stand, unless more is found beside it
            segments, pieces = scratch
            total = trace_back(found, trellis, 0, segments)
            weak = trim(record, target, segments, total, pieces)
            if weak:
                _look_again(record, target, index, found, scratch, weak, True)
    return tied, count


@lean_kernel
def walk_records(
    query: Bases,
    spans: tuple[Ints, Ints],
    seeds: tuple[Ints, np.ndarray],
    target: Target,
    index: Index,
    space: tuple,
    out: np.ndarray,
) -> tuple[int, int]:
    """Thread records, given by their signed begins and ends, until they or the room run out.

    Record `i` starts from the seeds `seeds[1][seeds[0][i]:seeds[0][i + 1]]` and its own anchors.
    Returns the count of records done and of segments written.
    """
    found, trellis, scratch, filled = space[0], space[1], space[2:], 0
    for number in range(len(spans[0])):
        record, row = Record(query, spans[0][number], spans[1][number]), filled
        if record.end - record.begin < _SHORT:
            filled += place_exactly(record, target, index, found, out[row:])
            for segment in out[row:filled]:
                segment.record = number
            if filled > row:
                continue
        forget_tracks(found)
        for seed in seeds[1][seeds[0][number] : seeds[0][number + 1]]:
            add_seed(record, target, found, seed.q, seed.p, seed.length)
        tied, count = _search(record, target, index, found, trellis, scratch)
        best_ends, choices = (0, 0), 0
        for final in range(0 if found.counts[OVERFLOW] or count == 0 else tied):
            if final:
                count = _pieces_of(record, target, found, trellis, final, scratch)
            if count == 0:
                continue
            ends = _ends(target, scratch, count) if tied > 1 else best_ends
            if final == 0:
                best_ends = ends
            elif ends[0] == best_ends[0] or ends[1] == best_ends[1]:
                continue  # the same place, by the other haplotype
            start, row = row, _write_thread(record, target, scratch, count, out, row)
            for segment in out[start:row]:
                segment.record, segment.choice = number, choices
            choices += 1
        if found.counts[OVERFLOW] or row == len(out):
            return number, filled
        filled = row
    return len(spans[0]), filled
