"""A max-heap of integers for kernels, which cannot use `heapq` or numba's sort: both allocate.

A heap is the first `count` keys of an array. To order rows by something, pack that into the high
bits of a key, and the row's number into the low bits.
"""

import numpy as np
from numpy.typing import NDArray

from assemblathon.support.jit import helper


@helper
def _sift_down(keys: NDArray[np.int64], count: int, node: int) -> None:
    """Move a key down until neither child is greater."""
    while 2 * node + 1 < count:
        child = 2 * node + 1
        if child + 1 < count and keys[child] < keys[child + 1]:
            child += 1
        if keys[node] >= keys[child]:
            break
        keys[node], keys[child] = keys[child], keys[node]
        node = child


@helper
def heapify(keys: NDArray[np.int64], count: int) -> None:
    for node in range(count // 2 - 1, -1, -1):
        _sift_down(keys, count, node)


@helper
def pop_greatest(keys: NDArray[np.int64], count: int) -> int:
    """Return the greatest key, and move it to `keys[count - 1]`. The keys before it stay a heap."""
    keys[0], keys[count - 1] = keys[count - 1], keys[0]
    _sift_down(keys, count - 1, 0)
    return keys[count - 1]


@helper
def heap_sort(keys: NDArray[np.int64]) -> None:
    """Sort in place, ascending."""
    heapify(keys, len(keys))
    for count in range(len(keys), 1, -1):
        pop_greatest(keys, count)
