"""Random numbers addressed by a key and a counter (SplitMix64).

Any pair can be drawn without drawing those before it, so workers need no order and a duplicate
can repeat its original from anywhere in the file.
"""

import math

import numpy as np
from numpy.typing import NDArray

from assemblathon.support.hashing import GOLDEN, mix
from assemblathon.support.jit import helper, signed

Stream = NDArray[np.uint64]
"""One word, which each draw replaces."""


@helper
def bits(key: np.uint64, counter: int) -> np.uint64:
    return mix(key + np.uint64(counter + 1) * GOLDEN)


@helper
def uniform(stream: Stream) -> float:
    """A number in [0, 1), from as many of a word's bits as a float holds."""
    stream[0] = bits(stream[0], signed(0))
    return (stream[0] >> np.uint64(11)) * 2.0**-53


@helper
def below(stream: Stream, limit: int) -> int:
    return int(uniform(stream) * limit)


@helper
def normal_length(stream: Stream, mean: int, deviation: int) -> int:
    """Box and Muller's method, rounded to the nearest base."""
    radius = math.sqrt(-2 * math.log(1 - uniform(stream)))
    return math.floor(mean + deviation * radius * math.cos(2 * math.pi * uniform(stream)) + 0.5)
