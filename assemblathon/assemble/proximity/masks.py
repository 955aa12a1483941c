"""Mask the repeats whose links would mislead: too deep, copied, or linked too widely."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from assemblathon.assemble.proximity.contacts import BIN, Contacts, count_pairs
from assemblathon.assemble.proximity.model import above_chance, noise_rate
from assemblathon.sequence.arrays import MAD_TO_SD, Floats, weighted_median
from assemblathon.sequence.codes import Flags

# Masking too much hides true joins, and too little makes false ones. All these were tuned on our
# own simulator.
WINDOW = 32 * BIN
"""Bases that are judged together: several restriction sites, and enough reads for a steady
depth."""
_PIECE = 500  # a sheared piece; reads start within about half this of their site
_DEEP, _DEEPER = (1.4, 2), (1.7, 4)  # at least this multiple of the median, and this many SDs
_WEIGHT_CAP = 0.9  # the quantile of depth above which a window has no more say in what is usual
# The depths of the windows to which the line of restriction sites is fitted.
_ORDINARY_LOW, _ORDINARY_HIGH = 0.3, 3
_LEAST_USUAL = 0.5  # under that line, so that a window with no site is not deep by default
_PARTNERS, _FENCE = 4, 3  # a window may have so many partners, or Tukey's far fence if that is more
_COPIED = 0.3  # of a window's bases, that have a close copy


def _by_window(depths: Floats) -> Floats:
    return np.add.reduceat(depths, np.arange(0, len(depths), WINDOW // BIN)) * BIN / WINDOW


def usual_depth(depths: Floats) -> float:
    """That of the window which holds the median read, unless a few windows hold most reads."""
    windows = _by_window(depths)
    windows = windows[windows > 0]
    if not len(windows):
        return 1.0
    return weighted_median(windows, np.minimum(windows, np.quantile(windows, _WEIGHT_CAP)))


def _smoothed(values: Floats, width: int = WINDOW) -> Floats:
    return uniform_filter1d(values, width // BIN | 1, mode="constant")


def relative_depths(depths: Floats, sites: Floats | None = None) -> Floats:
    """Around each bin, reads as a multiple of the usual number.

    Proximity reads crowd around restriction `sites`, so for them what is usual follows a line
    fitted to the sites nearby.
    """
    ratios = _smoothed(depths) / usual_depth(depths)
    ordinary = (ratios > _ORDINARY_LOW) & (ratios < _ORDINARY_HIGH)
    if sites is None or not ordinary.any():
        return ratios
    terms = np.column_stack([np.ones(len(sites)), _smoothed(_smoothed(sites, _PIECE))])
    step = WINDOW // BIN
    line = np.linalg.lstsq(terms[::step][ordinary[::step]], ratios[::step][ordinary[::step]])[0]
    return ratios / np.maximum(terms @ line, _LEAST_USUAL)


def _deep(ratios: Floats) -> Flags:
    """Runs of bins over a first threshold, of which one is over a second."""
    above = ratios[ratios >= 1] - 1
    sd = MAD_TO_SD * np.median(above) if len(above) else 0
    deep, deeper = (ratios > max(least, 1 + sds * sd) for least, sds in (_DEEP, _DEEPER))
    runs = np.cumsum(~deep)
    return deep & (np.bincount(runs, deeper)[runs] > 0)


def _promiscuous(contacts: Contacts) -> Flags:
    """Windows that are linked to far more records than others are.

    A fixed limit would mask everything where contigs are short and the library is deep.
    """
    records, windows = contacts.windows(WINDOW)
    ends = windows.owners(contacts.links)
    ends = ends[:, (ends >= 0).all(axis=0) & (records[ends[0]] != records[ends[1]])]
    window, partner, counts = count_pairs(ends.ravel(), records[ends[::-1]].ravel())
    chance = noise_rate(contacts) * windows.masses()[window] * contacts.masses()[partner]
    partners = np.bincount(window[above_chance(counts, chance)], minlength=len(records))
    low, high = np.quantile(partners[partners > 0], [0.25, 0.75]) if partners.any() else (0, 0)
    masked = partners > max(_PARTNERS, high + _FENCE * (high - low + 1))
    return np.r_[masked, False][windows.owners(contacts.centres())]


def mask_repeats(contacts: Contacts, depths: Floats) -> Contacts:
    """`depths` are from `relative_depths`."""
    contacts = contacts.without(_deep(depths))
    return contacts.without(_promiscuous(contacts))


def in_close_repeats(copied: Floats) -> Flags:
    """The bins of windows that have a close copy. Many of the reads that do find one place there
    are the other haplotype's, which a SNP sends to the wrong copy."""
    return np.repeat(_by_window(copied) > _COPIED, WINDOW // BIN)[: len(copied)]
