"""Base codes. A code is a set of bases, one bit each, so two codes match if they share a bit."""

import numpy as np
from numpy.typing import NDArray

Bases = NDArray[np.uint8]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

SEPARATOR = 0
A, C, G, T, N = 1, 2, 4, 8, 15
GAP_NS = 25
"""A run of this many Ns is a gap between contigs."""

LETTERS = np.frombuffer(b"-ACMGRSVTWYHKDBN", dtype=np.uint8)
LOWER_CASE = 16
"""A bit that a code may be given just before it is written, to keep a user's soft masking."""
COMPLEMENT = np.array([int(f"{code:04b}"[::-1], 2) for code in range(16)], dtype=np.uint8)

CODE_OF = np.zeros(256, dtype=np.uint8)
"""The code of each byte, or 0 for one that is not a base."""
for _code, _letter in [*enumerate("ACMGRSVTWYHKDBN", 1), (T, "U"), (N, "X"), (N, "?")]:
    CODE_OF[[ord(_letter), ord(_letter.lower())]] = _code

TWO_BIT = np.full(16, 4, dtype=np.uint8)
"""0 to 3 for the codes of A, C, G and T, and 4 for any other."""
TWO_BIT[[A, C, G, T]] = range(4)


def encode(text: str | bytes) -> Bases:
    """The codes of a string of IUPAC letters."""
    raw = text.encode() if isinstance(text, str) else text
    return np.frombuffer(bytearray(raw.translate(CODE_OF.tobytes())), dtype=np.uint8)


def letters(bases: Bases) -> bytes:
    """The letters of some codes: capitals, unless they have the bit LOWER_CASE."""
    return bases.tobytes().translate((LETTERS.tobytes() + LETTERS.tobytes().lower()) * 8)


def reverse_complement(bases: Bases) -> Bases:
    return COMPLEMENT[bases[::-1]]


def signed_stretch(bases: Bases, start: int, length: int) -> Bases:
    """The codes from a signed position on, on its strand."""
    if start > 0:
        return bases[start : start + length]
    return reverse_complement(bases[1 - start - length : 1 - start])
