"""What a byte of sequence can mean, as types that mypy tells apart.

| type | a byte holds | a value above 3 is |
|---|---|---|
| `Bases` (`sequence.codes`) | a set of bases, a bit each | G, T or an IUPAC code |
| `TwoBit` | 0 to 3 for A, C, G and T | an unknown base or a margin |
| `Graded` | the same in bits 0 and 1, and a grade in bits 2 and 3 | a base that is not `DOUBTFUL` |
| `Phred` | a base's quality, from 0 | a quality |

At run time all are `uint8`. The type is that of the element, so that a slice or a concatenation
keeps it. To make an array of one, give its dtype: `np.zeros(size, GRADED_BYTE)`.
"""

from typing import NewType, cast

import numpy as np
from numpy.typing import NDArray

from assemblathon.sequence.codes import TWO_BIT, Bases

TwoBitByte = NewType("TwoBitByte", np.integer)
GradedByte = NewType("GradedByte", np.integer)
PhredByte = NewType("PhredByte", np.integer)

TwoBit = NDArray[TwoBitByte]
Graded = NDArray[GradedByte]
Phred = NDArray[PhredByte]

TWO_BIT_BYTE = cast(np.dtype[TwoBitByte], np.dtype(np.uint8))
GRADED_BYTE = cast(np.dtype[GradedByte], np.dtype(np.uint8))
PHRED_BYTE = cast(np.dtype[PhredByte], np.dtype(np.uint8))

UNKNOWN = 4
"""In `TwoBit`, any code but A, C, G and T. On a mirrored strand it is 7, so test with `>=`."""

BASE_MASK, GRADE_SHIFT = 3, 2
"""A graded byte's base is `byte & BASE_MASK`, and its grade is `byte >> GRADE_SHIFT`."""

DOUBTFUL, POOR, FAIR, GOOD = range(4)
GRADE_FLOORS = (5, 15, 25)
"""The Phred scores at which `POOR`, `FAIR` and `GOOD` start: about one error in 3, 30 and 300.
Illumina marks a read's failed end with a score of 2, so that is `DOUBTFUL`."""


def to_two_bit(codes: Bases) -> TwoBit:
    return TWO_BIT[codes].view(TWO_BIT_BYTE)


def as_codes(bases: TwoBit) -> Bases:
    """The codes of bases of which none is unknown."""
    return np.uint8(1) << bases.view(np.uint8)


def other_strand(bases: TwoBit) -> TwoBit:
    """The reverse complement. In the order A, C, G, T, a complement has both bits flipped."""
    return (bases[::-1] ^ np.uint8(BASE_MASK)).view(TWO_BIT_BYTE)


def with_grade(bases: TwoBit | Graded, grade: int) -> Graded:
    """The same bases, all of one grade. An unknown base becomes some known one."""
    return (bases & np.uint8(BASE_MASK) | np.uint8(grade << GRADE_SHIFT)).view(GRADED_BYTE)
