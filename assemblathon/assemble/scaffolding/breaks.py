"""Break scaffolds where physical coverage fails: few pairs span a place, and many should."""

import numpy as np

from assemblathon.assemble.inserts import Mode
from assemblathon.assemble.layout import Frame, Layout, Scaffold, ended
from assemblathon.assemble.scaffolding.bundles import facing, pair_density
from assemblathon.assemble.scaffolding.pairs import Pairs
from assemblathon.assemble.strands import Floats
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.intervals import merged

_BIN = 8
_MAX_SHARE = 0.15  # of the pairs at a place, that span it; one haplotype alone would give a half
_MIN_STRAYS = 8
_SDS = 5
_OVERHANG = 12  # a read may seem to start this far past a misjoin
_SLACK = 300  # a failure this near a gap is blamed on the gap


def _add_spans(steps: Ints, starts: Ints, ends: Ints, size: int) -> None:
    """Note intervals of either strand in the differences of a binned first strand."""
    back = starts >= size // 2
    starts, ends = np.where(back, size - ends, starts), np.where(back, size - starts, ends)
    steps += np.bincount(starts // _BIN + 1, minlength=len(steps))
    steps -= np.bincount(np.maximum(ends // _BIN, starts // _BIN + 1), minlength=len(steps))


def _coverage(pairs: Pairs, modes: list[Mode], frame: Frame) -> tuple[Ints, Floats]:
    """In each bin, the pairs of the longest mode that span it, and the strays that would.

    A stray read points at a place in its own scaffold, but its mate lies elsewhere.
    """
    mode, size = modes[0], frame.size
    insert = round(abs(mode.distance))
    spanning, strays = np.zeros((2, size // 2 // _BIN + 2), dtype=np.int64)
    for first, second in pairs.chunks(frame):
        distance = size - first - second
        within = frame.owners(first) + frame.owners(second) == len(frame.starts) - 1
        fits = [within & (np.abs(distance - m.distance) <= _SDS * m.sd + 20) for m in modes]
        near, far = facing(first[fits[0]], mode, frame), facing(second[fits[0]], mode, frame)
        kept = size - far - near > 2 * _OVERHANG
        _add_spans(spanning, near[kept] + _OVERHANG, size - far[kept] - _OVERHANG, size)
        lost = ~np.any(fits, axis=0)
        origins = facing(np.r_[first[lost], second[lost]], mode, frame)
        origins = origins[origins + insert + 2 * mode.sd <= frame.ends[frame.owners(origins)]]
        _add_spans(strays, origins, origins + insert, size)
    return np.cumsum(spanning), np.cumsum(strays) / 2


def _failures(pairs: Pairs, modes: list[Mode], frame: Frame) -> list[tuple[int, int]]:
    """The least spanned stretch of each place where coverage fails."""
    spanning, strays = _coverage(pairs, modes, frame)
    insert = abs(modes[0].distance)
    enough = max(_MIN_STRAYS, 0.1 * insert * pair_density(pairs, modes[0], frame))
    bins = np.flatnonzero((strays >= enough) & (spanning < _MAX_SHARE * (spanning + strays)))
    found = []
    for run in np.split(bins, np.flatnonzero(np.diff(bins) * _BIN > insert / 2) + 1):
        if len(run):
            # Coverage also falls to nothing at a scaffold's end, but there the strays thin out.
            merit = spanning[run] - 0.02 * strays[run]
            worst = run[spanning[run] <= spanning[run[merit.argmin()]]]
            found.append((int(worst[0]) * _BIN - _OVERHANG, int(worst[-1] + 1) * _BIN + _OVERHANG))
    return found


def find_breaks(libraries: list[tuple[Pairs, list[Mode]]], frame: Frame) -> list[tuple[int, int]]:
    """Intervals of the frame that hold a misjoin. A shorter library tells its place better."""
    found: list[tuple[int, int]] = []
    for pairs, modes in sorted(libraries, key=lambda library: abs(library[1][0].distance)):
        known, reach = np.sort([low for low, _ in found]), abs(modes[0].distance) / 2
        for low, high in _failures(pairs, modes, frame):
            if np.searchsorted(known, low - reach) == np.searchsorted(known, high + reach):
                found.append((low, high))
    return sorted(found)


def cut(layout: Layout, frame: Frame, breaks: list[tuple[int, int]]) -> tuple[Layout, Layout]:
    """Break at the gaps that an interval touches; if it touches none, cut it out of its contig.

    Returns the new scaffolds, and the stretches that were cut out.
    """
    lows, highs = np.array(merged(breaks), dtype=np.int64).reshape(-1, 2).T
    starts = iter(frame.part_starts.tolist())
    pieces: Layout = []
    cuttings: Layout = []
    for scaffold in layout:
        parts: Scaffold = []
        for number, part in enumerate(scaffold, 1):
            start = next(starts)
            end = start + part.length
            first, last = start + _SLACK * (number > 1), end - _SLACK * bool(part.sd)
            for at in range(np.searchsorted(lows, first, "right"), np.searchsorted(highs, last)):
                low, high = int(lows[at]), int(highs[at])
                pieces.append(ended([*parts, part.trimmed(tail=end - low)]))
                cuttings.append(ended([part.trimmed(low - start, end - high)]))
                parts, part, start = [], part.trimmed(head=high - start), high
            parts.append(part)
            low, high = min(end, end + part.gap) - _SLACK, max(end, end + part.gap) + _SLACK
            touched = np.searchsorted(highs, low) < np.searchsorted(lows, high, "right")
            if number == len(scaffold) or (part.sd and touched):
                pieces.append(ended(parts))
                parts = []
    return pieces, cuttings
