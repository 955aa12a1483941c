"""The two kinds of tie that a record's own bases cannot break, and that its neighbours can.

A record may fit several copies of a repeat. And a record that ends inside a tandem repeat, whose
length differs between the haplotypes, fits either haplotype's units, which are different columns.
"""

import numpy as np

from assemblathon.align.skips import column_of
from assemblathon.align.tables import SEGMENT, Rows
from assemblathon.align.threading.copies import Runs, choose_options
from assemblathon.sequence.codes import Bases, Ints
from assemblathon.sequence.sequences import Sequences
from assemblathon.sequence.words import base_at, match_run
from assemblathon.support.jit import lean_kernel
from assemblathon.truth.genome import Genome, Target, first_bridge

_HASHED = 100_000  # bases; two records of one length that begin alike for so long are as one


@lean_kernel
def _hash_records(bases: Bases, begins: Ints, lengths: Ints, hashes: Ints) -> None:
    for record in range(len(begins)):
        value = 0
        for q in range(begins[record], begins[record] + lengths[record]):
            value = (value ^ base_at(bases, q)) * 0x100000001B3 + (value >> 32)
        hashes[record] = value


def _turns(query: Sequences, begins: Ints, records: Ints) -> Ints:
    """An order that does not depend on the file's: the longest first, and then by their bases."""
    hashes, lengths = np.empty_like(records), query.lengths[records]
    _hash_records(query.bases, begins[records], np.minimum(lengths, _HASHED), hashes)
    return np.lexsort((hashes, -lengths))


def _runs(segments: Rows, group: Ints) -> Runs:
    return Runs(group, segments["p"], segments["length"])


def choose_copies(
    query: Sequences, begins: Ints, segments: Rows, genome: Genome, diploid: bool, workers: int
) -> Rows:
    """The segments of one thread for each record."""
    is_torn = np.zeros(len(query), dtype=np.bool_)
    is_torn[segments["record"][segments["choice"] > 0]] = True
    keep = ~is_torn[segments["record"]]
    if keep.all():
        return segments
    fixed, offered, records = (
        segments.compress(keep),
        segments.compress(~keep),
        np.flatnonzero(is_torn),
    )
    is_new = (np.diff(offered["record"], prepend=-1) | np.diff(offered["choice"], prepend=-1)) != 0
    option, unit = np.cumsum(is_new) - 1, np.searchsorted(records, offered["record"][is_new])
    sides = _runs(fixed, fixed["record"]), _runs(offered, option)
    chosen = choose_options(genome, *sides, unit, _turns(query, begins, records), diploid, workers)
    keep[~keep] = chosen[option]
    return segments.compress(keep)


@lean_kernel
def _list_frames(query: Bases, target: Target, tails: Ints, frames: Ints) -> int:
    """List the other ways in which segments could end, as far as there is room, and count all.

    `tails` are rows of the signed `q`, `p` and length of a segment that is read towards a record's
    end. A way is the tail's number, how many bases change haplotype, and the shift that they get.
    """
    count = 0
    for tail in range(len(tails)):
        q, p, length = tails[tail]
        last = p + length - 1
        for number in range(first_bridge(target, abs(last)), len(target.bridges)):
            bridge = target.bridges[number]
            if bridge.lo > abs(last):
                break
            shift = bridge.shift if last > 0 else -bridge.shift
            past = last + 1 - (bridge.end if last > 0 else 1 - bridge.start)
            if abs(last) >= bridge.hi or not 0 < past <= (length - 1) // 2:
                continue
            if column_of(target, last) == column_of(target, last + shift):
                continue
            if (
                match_run(query, q + length - past, target.bases, last + 1 - past + shift, past)
                == past
            ):
                if count < len(frames):
                    frames[count, 0], frames[count, 1], frames[count, 2] = tail, past, shift
                count += 1
    return count


def choose_frames(
    query: Sequences, begins: Ints, segments: Rows, genome: Genome, diploid: bool, workers: int
) -> Rows:
    """The segments, with some ends of records moved to the other haplotype."""
    if len(genome.blocks) == 0 or len(segments) == 0:
        return segments
    heads = np.flatnonzero(np.diff(segments["record"], prepend=-1))
    rows = np.concatenate([heads, np.append(heads[1:], len(segments)) - 1])
    is_head = np.arange(len(rows)) < len(heads)
    q, p, length = (segments[name][rows] for name in ("q", "p", "length"))
    tails = np.column_stack([*np.where(is_head, [1 - q - length, 1 - p - length], [q, p]), length])
    frames = np.empty((len(rows) // 8 + 16, 3), dtype=np.int64)
    count = _list_frames(query.bases, genome.target, tails, frames)
    if count > len(frames):
        frames = np.empty((count, 3), dtype=np.int64)
        _list_frames(query.bases, genome.target, tails, frames)
    if count == 0:
        return segments

    # A unit is the longest stretch of an end that could move. Its first option leaves it be.
    torn, unit = np.unique(frames[:count, 0], return_inverse=True)
    reach = np.zeros_like(torn)
    np.maximum.at(reach, unit, frames[:count, 1])
    unit = np.r_[np.arange(len(torn)), unit]
    past, shift = np.r_[np.zeros((len(torn), 2), dtype=np.int64), frames[:count, 1:]].T
    by_unit = np.argsort(unit, kind="stable")
    unit, past, shift = unit[by_unit], past[by_unit], shift[by_unit]
    end = (tails[torn, 1] + tails[torn, 2])[unit]
    starts = np.column_stack([end - reach[unit], end - past + shift]).ravel()
    lengths = np.column_stack([reach[unit] - past, past]).ravel()
    offered = Runs(*(each[lengths > 0] for each in (np.arange(len(lengths)) // 2, starts, lengths)))
    rest = _shortened(segments, rows[torn], is_head[torn], reach)
    turns = _turns(query, begins, segments["record"][rows[torn]])
    chosen = choose_options(
        genome, _runs(rest, rest["record"]), offered, unit, turns, diploid, workers
    )
    chosen &= past > 0
    tail = torn[unit[chosen]]
    return _with_ends_moved(segments, rows[tail], is_head[tail], past[chosen], shift[chosen])


def _shortened(segments: Rows, rows: Ints, at_head: np.ndarray, by: Ints) -> Rows:
    """A copy in which some segments have lost bases at their head or their tail."""
    segments = segments.copy()
    for name in ("q", "p"):
        segments[name][rows[at_head]] += by[at_head]
    np.subtract.at(segments["length"], rows, by)
    return segments


def _with_ends_moved(
    segments: Rows, rows: Ints, at_head: np.ndarray, length: Ints, shift: Ints
) -> Rows:
    """Split so many bases off the head or the tail of some segments, and shift them outwards."""
    ends = np.zeros(len(rows), dtype=SEGMENT)
    offset = np.where(at_head, 0, segments["length"][rows] - length)
    ends["record"], ends["length"], ends["linked"] = segments["record"][rows], length, ~at_head
    ends["q"] = segments["q"][rows] + offset
    ends["p"] = segments["p"][rows] + offset + np.where(at_head, -shift, shift)
    segments = _shortened(segments, rows, at_head, length)
    segments["linked"][rows[at_head]] = True
    # At one index, a record's tail goes before the next record's head.
    order = np.argsort(at_head, kind="stable")
    return np.insert(segments, (rows + ~at_head)[order], ends[order])
