"""Binary search for kernels, within part of an ascending array.

The array may be a view, such as one field of a table (`tiles["start"]`) or one column of a matrix.
Outside kernels, use `np.searchsorted`.
"""

import numpy as np

from assemblathon.support.jit import helper, signed


@helper
def first_at_least(values: np.ndarray, low: int, high: int, wanted: float) -> int:
    """The first index in `[low, high)` whose value is at least `wanted`, or else `high`."""
    low, high = signed(low), signed(high)
    while low < high:
        middle = (low + high) >> 1
        if values[np.uint64(middle)] < wanted:  # unsigned, so numba does not test for wrap-around
            low = middle + 1
        else:
            high = middle
    return low


@helper
def first_above(values: np.ndarray, low: int, high: int, wanted: int) -> int:
    """Like `first_at_least`, for whole numbers greater than `wanted`.

    If the values are the starts of intervals, the one before this index may hold `wanted`.
    """
    return first_at_least(values, low, high, wanted + 1)
