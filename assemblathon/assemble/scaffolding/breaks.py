"""Break scaffolds where physical coverage fails: few pairs span a place, and many should.

A true place is spanned by many pairs. At a misjoin none is, and the reads that point at it are
*strays*: their mates lie elsewhere. Coverage alone also fails where reads cannot be placed, as in a
long repeat, so it is the strays that prove a fault.
"""

import numpy as np

from assemblathon.assemble.common.layout import Layout, Scaffold, ended
from assemblathon.assemble.scaffolding.frame import Frame
from assemblathon.assemble.scaffolding.pairs import MeasuredPairs, facing
from assemblathon.sequence.arrays import Floats
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.intervals import merged

_BIN = 8  # bases; a misjoin cannot be placed more finely than `_OVERHANG` in any case

# Looser limits cut at heterozygous insertions and in repeats, and tighter ones miss misjoins. All
# were tuned on our own simulator.
_MAX_SHARE = 0.15  # of the pairs at a place, that span it; one haplotype alone would give a half
_MIN_STRAYS, _MIN_STRAY_SHARE = 8, 0.1  # and of the physical coverage; chimeras make a few anywhere
_SDS, _DISTANCE_SLACK = 5, 20  # a pair within so many SDs and bases of a mode is no stray
_ROOM_SDS = 2  # a stray counts if its scaffold has room for the insert and so many SDs more
_STRAY_WEIGHT = 0.02  # against a spanning pair, in choosing the worst bin of a failure
_OVERHANG = 12  # a read may seem to start this far past a misjoin
_GAP_REACH = 300  # a failure this near a gap is blamed on the gap


def _add_spans(steps: Ints, starts: Ints, ends: Ints, size: int) -> None:
    """Note intervals of either strand in the differences of a binned first strand."""
    back = starts >= size // 2
    starts, ends = np.where(back, size - ends, starts), np.where(back, size - starts, ends)
    steps += np.bincount(starts // _BIN + 1, minlength=len(steps))
    steps -= np.bincount(np.maximum(ends // _BIN, starts // _BIN + 1), minlength=len(steps))


def _coverage(library: MeasuredPairs, frame: Frame) -> tuple[Ints, Floats]:
    """In each bin, the pairs of the longest mode that span it, and the strays that would."""
    mode, size, insert = library.modes[0], frame.size, round(library.insert)
    spanning, strays = np.zeros((2, size // 2 // _BIN + 2), dtype=np.int64)
    for first, second in library.pairs.chunks(frame):
        distance, within = frame.distances(first, second), frame.in_one_scaffold(first, second)
        fits = [
            within & (np.abs(distance - each.distance) <= _SDS * each.sd + _DISTANCE_SLACK)
            for each in library.modes
        ]
        starts = facing(first[fits[0]], mode, frame) + _OVERHANG
        ends = size - facing(second[fits[0]], mode, frame) - _OVERHANG
        _add_spans(spanning, starts[starts < ends], ends[starts < ends], size)
        lost = ~np.any(fits, axis=0)
        origins = facing(np.r_[first[lost], second[lost]], mode, frame)
        has_room = origins + insert + _ROOM_SDS * mode.sd <= frame.ends[frame.owners(origins)]
        _add_spans(strays, origins[has_room], origins[has_room] + insert, size)
    return np.cumsum(spanning), np.cumsum(strays) / 2  # strays point at a place from both sides


def _failures(library: MeasuredPairs, frame: Frame) -> list[tuple[int, int]]:
    """The least spanned interval of each place where coverage fails."""
    spanning, strays = _coverage(library, frame)
    enough = max(_MIN_STRAYS, _MIN_STRAY_SHARE * library.physical_coverage(frame))
    bins = np.flatnonzero((strays >= enough) & (spanning < _MAX_SHARE * (spanning + strays)))
    if not len(bins):
        return []
    found = []
    # One misjoin thins the coverage for an insert around it, so near failures are one.
    for run in np.split(bins, np.flatnonzero(np.diff(bins) * _BIN > library.insert / 2) + 1):
        # Coverage also falls to nothing at a scaffold's end, but there the strays thin out.
        support = spanning[run] - _STRAY_WEIGHT * strays[run]
        worst = run[spanning[run] <= spanning[run[support.argmin()]]]
        found.append((int(worst[0]) * _BIN - _OVERHANG, int(worst[-1] + 1) * _BIN + _OVERHANG))
    return found


def find_breaks(libraries: list[MeasuredPairs], frame: Frame) -> list[tuple[int, int]]:
    """Intervals of the frame that hold a misjoin, ascending.

    A shorter library tells a misjoin's place better, so a longer one adds only those that are new.
    """
    found: list[tuple[int, int]] = []
    for library in sorted(libraries, key=lambda library: library.insert):
        known, reach = np.sort([low for low, _ in found]), library.insert / 2
        for low, high in _failures(library, frame):
            if np.searchsorted(known, low - reach) == np.searchsorted(known, high + reach):
                found.append((low, high))
    return sorted(found)


def cut(layout: Layout, frame: Frame, breaks: list[tuple[int, int]]) -> tuple[Layout, Layout]:
    """Break at the gaps that an interval touches; if it touches none, cut it out of its contig.

    Returns the new scaffolds, and what was cut out, which holds the junctions.
    """
    lows, highs = np.array(merged(breaks), dtype=np.int64).reshape(-1, 2).T
    starts = iter(frame.part_starts.tolist())
    pieces: Layout = []
    cuttings: Layout = []

    def inside(start: int, end: int) -> list[tuple[int, int]]:
        chosen = slice(np.searchsorted(lows, start, "right"), np.searchsorted(highs, end))
        return list(zip(lows[chosen].tolist(), highs[chosen].tolist(), strict=True))

    def touch(start: int, end: int) -> bool:
        return bool(np.searchsorted(highs, start) < np.searchsorted(lows, end, "right"))

    for scaffold in layout:
        parts: Scaffold = []  # of the piece that is being gathered
        for number, part in enumerate(scaffold):
            start = next(starts)
            end = start + part.length
            head, tail = _GAP_REACH if number else 0, _GAP_REACH if part.has_gap else 0
            for low, high in inside(start + head, end - tail):
                pieces.append(ended([*parts, part.trimmed(tail=end - low)]))
                cuttings.append(ended([part.trimmed(low - start, end - high)]))
                parts, part, start = [], part.trimmed(head=high - start), high
            parts.append(part)
            gap_start, gap_end = sorted([end, end + part.gap])  # a gap may be negative
            failed = part.has_gap and touch(gap_start - _GAP_REACH, gap_end + _GAP_REACH)
            if failed or number == len(scaffold) - 1:
                pieces.append(ended(parts))
                parts = []
    return pieces, cuttings
