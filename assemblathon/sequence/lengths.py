"""Weighted medians of lengths: the N50 family."""

import numpy as np

from assemblathon.sequence.codes import Ints


def ngx(lengths: Ints, total: float, percents: Ints) -> tuple[Ints, Ints]:
    """For each percentage of `total`: the greatest L such that pieces of at least L add up to it,
    and how many pieces, longest first, that takes. Both are 0 where all of them fall short."""
    ordered = np.sort(lengths)[::-1]
    counts = np.searchsorted(100 * np.cumsum(ordered), percents * total)
    return np.append(ordered, 0)[counts], np.where(counts < len(ordered), counts + 1, 0)


def ng50_and_count(lengths: Ints, total: float) -> tuple[int, int]:
    length, count = ngx(lengths, total, np.array([50]))
    return int(length[0]), int(count[0])


def ng50(lengths: Ints, total: float) -> int:
    return ng50_and_count(lengths, total)[0]
