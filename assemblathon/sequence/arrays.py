"""Types of array, and small sums on them, for those who work from reads."""

import numpy as np
from numpy.typing import NDArray

from assemblathon.sequence.codes import Ints

Ids = NDArray[np.int32]
Floats = NDArray[np.float64]
Counts = NDArray[np.uint32]

MAD_TO_SD = 1.4826
"""A normal distribution's standard deviation, as a multiple of its median absolute deviation."""


def bounds_of(sizes: np.ndarray) -> Ints:
    """Where each of some pieces starts if they are laid end to end, and where the last ends."""
    bounds = np.zeros(len(sizes) + 1, dtype=np.int64)
    np.cumsum(sizes, out=bounds[1:])
    return bounds


def weighted_median(values: np.ndarray, weights: np.ndarray) -> float:
    order = np.argsort(values, kind="stable")
    total = np.cumsum(weights[order])
    return float(values[order[np.searchsorted(total, total[-1] / 2)]])


def pack_pairs(first: Ints, second: Ints) -> NDArray[np.uint64]:
    """Two numbers under 2**32 as one key, which sorts by the first and then by the second."""
    return (first << 32 | second).view(np.uint64)


def unpack_pairs(keys: NDArray[np.uint64]) -> tuple[Ints, Ints]:
    return (keys >> np.uint64(32)).view(np.int64), (keys & np.uint64(0xFFFFFFFF)).view(np.int64)


def distinct_keys(keys: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """`np.unique`, but several times faster on large arrays."""
    keys = np.sort(keys)
    return keys[np.r_[True, keys[1:] != keys[:-1]]] if len(keys) else keys
