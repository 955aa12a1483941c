"""Find misjoins: places where the links are likelier if the two sides do not meet."""

from dataclasses import replace

import numpy as np

from assemblathon.assemble.proximity.contacts import BIN, Contacts, bin_from
from assemblathon.assemble.proximity.model import Model
from assemblathon.sequence.arrays import Floats
from assemblathon.sequence.codes import Flags, Ints
from assemblathon.support.jit import lean_kernel

# Looser limits cut sound contigs in repeats, and tighter ones miss misjoins. All were tuned on our
# own simulator.
_AGAINST = 8.0  # the log likelihood ratio against a join that breaks it
_LOCAL = 6000  # bases over which the signal fades in the local test
_SHADOW = 4000  # a misjoin lowers the support this far away, so nearer lows are one
_ONE_LINK = 10.0  # about the most that one link gains; bins within it of the worst are as weak
_NEAR = 300  # weak bins so near each other are one stretch, and a gap so near takes the blame
_CLIP_REACH = 100  # clipped reads so near a weak stretch may mark its junction
_CLIP_SPREAD = 3  # bases past a misjoin that may match by chance, so that its clips differ
_LONG = 1000  # a longer weak stretch may have a junction at each end
_END = 500  # a cut nearer to a record's end would leave a piece that nothing can place
_PASSES = 4  # of each test, which bounds the time


@lean_kernel
def _add_expected(
    weights: Floats, lows: Ints, highs: Ints, decay: float, scale: float, ahead: Floats, out: Floats
) -> None:
    """Add the links that one term expects across the start of each bin.

    An exponential splits into a factor for each side, so that is the product of two running sums.
    """
    for record in range(len(lows)):
        total = 0.0
        for at in range(highs[record] - 1, lows[record] - 1, -1):
            total = ahead[at] = total * decay + weights[at]
        total = 0.0
        for at in range(lows[record], highs[record]):
            out[at] += scale * total * ahead[at]
            total = (total + weights[at]) * decay


def support(contacts: Contacts, model: Model, fade: float) -> tuple[Floats, Floats]:
    """At the start of each bin: the gains of the links across it, and the number expected.

    Their difference is the log likelihood ratio for the signal, so faded, reaching across.
    """
    size, (first, second), gains = len(contacts.weights), contacts.inner_links(), model.gains(fade)
    gain = gains[np.minimum((second - first) // BIN, len(gains) - 1)]
    steps = np.bincount(first // BIN + 1, gain, size) - np.bincount(second // BIN + 1, gain, size)
    expected, ahead = np.zeros((2, size))
    bounds = bin_from(contacts.starts), bin_from(contacts.ends)
    for amplitude, mean in zip(model.amplitudes, model.faded(fade), strict=True):
        decay = np.exp(-BIN / mean)
        _add_expected(contacts.weights, *bounds, decay, amplitude * BIN**2, ahead, expected)
    return np.cumsum(steps), expected


def _weak_stretches(contacts: Contacts, model: Model, fade: float) -> list[tuple[int, int]]:
    """The least spanned stretch of each run of low support."""
    observed, expected = support(contacts, model, fade)
    bins, found = np.flatnonzero(observed - expected < -_AGAINST), []
    records = contacts.owners(bins * BIN + BIN // 2)
    apart = (np.diff(bins) * BIN > _SHADOW) | (np.diff(records) != 0)
    for run in np.split(bins, np.flatnonzero(apart) + 1) if len(bins) else ():
        worst = run[np.argmin((observed[run] + 1) / expected[run])]
        level = run[np.abs(observed[run] - observed[worst]) <= _ONE_LINK]
        stretches = np.cumsum(np.diff(level, prepend=0) * BIN > _NEAR)
        level = level[stretches == stretches[level == worst]]
        found.append((int(level[0]) * BIN, int(level[-1]) * BIN))
    return found


def _cuts(low: int, high: int, clips: Ints, gaps: Ints, guess: bool) -> list[tuple[int, int]]:
    """Where to cut a weak stretch, as intervals to leave out: its gaps; or else the base at which
    most reads stop aligning; or else, as a `guess`, its middle, or both ends of a long one."""
    gap_starts, gap_ends = gaps
    first, last = np.searchsorted(gap_ends, low - _NEAR), np.searchsorted(gap_starts, high + _NEAR)
    if first < last:
        return [(start, end) for start, end in gaps[:, first:last].T.tolist()]
    near = clips[
        np.searchsorted(clips, low - _CLIP_REACH) : np.searchsorted(clips, high + _CLIP_REACH)
    ]
    votes = np.searchsorted(near, near + _CLIP_SPREAD, "right") - np.searchsorted(
        near, near - _CLIP_SPREAD
    )
    if votes.max(initial=0) > 1:
        best = near[votes == votes.max()]
        points = [int(best[len(best) // 2])]
    elif not guess:
        points = []
    else:
        points = [low, high] if high - low > _LONG else [(low + high) // 2]
    return [(point, point) for point in points]


def _break_once(
    contacts: Contacts, model: Model, fade: float, clips: Ints, gaps: Ints, repeated: Flags
) -> Contacts:
    cuts = set()
    for low, high in _weak_stretches(contacts, model, fade):
        record = contacts.owners(np.array([low + BIN // 2]))[0]
        first, last = contacts.starts[record], contacts.ends[record]
        guess = not repeated[max(low - _LONG, 0) // BIN : (high + _LONG) // BIN].any()
        for start, end in _cuts(low, high, clips, gaps, guess):
            margin = 0 if end > start else _END
            if first + margin < start and end < last - margin:
                cuts.add((start, end))
    starts, ends = np.array(list(cuts), dtype=np.int64).reshape(-1, 2).T
    starts, ends = np.sort(np.r_[contacts.starts, ends]), np.sort(np.r_[contacts.ends, starts])
    return replace(contacts, starts=starts, ends=ends)


def break_misjoins(
    contacts: Contacts, model: Model, clips: Ints, gaps: Ints, repeated: Flags
) -> Contacts:
    """The same contacts, with records cut. `clips` are ascending; `gaps` has starts and ends.

    Where the signal is only turned or shifted, as at an inversion, the distant links remain, so
    its near part is tested alone too. Tests are repeated, as one misjoin can hide another. In the
    `repeated` bins, links go astray, so a cut there needs clipped reads as well.
    """
    for fade in (np.inf, _LOCAL):
        for _ in range(_PASSES):
            before, contacts = contacts, _break_once(contacts, model, fade, clips, gaps, repeated)
            if len(contacts.starts) == len(before.starts):
                break
    return contacts
