"""Sequences stored with their reverse complements, so that kernels only ever read forward.

A *text* holds a base a byte (`TwoBit` or `Graded`), and its second half mirrors its first:

    | margin | record 0 | record 1 | margin || margin | twin of 1 | twin of 0 | margin |

So the other strand of `text[p:p + n]` starts at `len(text) - p - n`, and to read leftwards from `p`
is to read rightwards from `len(text) - p`. Of `2n` *oriented* records, the *twin* of record `r` is
`2n - 1 - r`.
"""

from typing import NamedTuple, TypeVar

import numpy as np

from assemblathon.sequence.arrays import Ids
from assemblathon.sequence.codes import TWO_BIT, Ints
from assemblathon.sequence.encodings import UNKNOWN, Graded, TwoBit
from assemblathon.sequence.kmers import BASE_BITS
from assemblathon.sequence.sequences import MARGIN, Sequences
from assemblathon.sequence.words import first_byte
from assemblathon.support.errors import DataError
from assemblathon.support.jit import helper, signed
from assemblathon.support.machine import load_word

Text = TypeVar("Text", TwoBit, Graded)

MAX_ASSEMBLY = 2_000_000_000
"""Positions on both strands must fit in 32 bits."""

PAGE_BITS = 7
"""A position's record is looked up by its page of 128 bytes. Few records are shorter than that, so
few steps are left, and the table takes a thirty-second of the text's memory."""


class Strands(NamedTuple):
    """Records on both strands. Oriented record `r` is `text[starts[r]:ends[r]]`."""

    text: TwoBit
    starts: Ints
    ends: Ints
    page_records: Ids
    """The first record that ends after the start of each page of the text."""

    @property
    def records(self) -> int:
        """How many sequences there are, counting one strand."""
        return len(self.starts) // 2

    @property
    def lengths(self) -> Ints:
        return self.ends - self.starts

    def twin(self, records: Ints) -> Ints:
        return len(self.starts) - 1 - records

    def record(self, index: int) -> TwoBit:
        return self.text[self.starts[index] : self.ends[index]]

    def owners(self, positions: Ints) -> Ints:
        """The oriented record that holds each position."""
        return np.searchsorted(self.starts, positions, side="right") - 1


def blank_text(size: int) -> np.ndarray:
    """A text with room for `size` bytes after its margin, to be filled and then mirrored."""
    half = (size + 2 * MARGIN + 7) // 8 * 8  # whole words, which is how `mirror` copies
    text = np.empty(2 * half, dtype=np.uint8)
    text[:MARGIN] = text[MARGIN + size : half] = UNKNOWN
    return text


def mirror(text: np.ndarray) -> np.ndarray:
    """Fill a text's second half from its first. Grades stay with their bases."""
    first, second = np.split(text.view(np.uint64), 2)
    np.bitwise_xor(first[::-1], BASE_BITS, out=second)
    second.byteswap(inplace=True)
    return text


def text_of(bases: Text) -> Text:
    """A mirrored text of some bases, which start at `MARGIN`."""
    text = blank_text(len(bases))
    text[MARGIN : MARGIN + len(bases)] = bases
    return mirror(text)


def from_text(text: TwoBit, starts: Ints, ends: Ints) -> Strands:
    """Strands from a mirrored text and the ascending intervals of its first half."""
    if len(text) > 2 * MAX_ASSEMBLY:
        raise DataError(f"the assembly is over the limit of {MAX_ASSEMBLY:,} bases")
    starts, ends = np.r_[starts, len(text) - ends[::-1]], np.r_[ends, len(text) - starts[::-1]]
    pages = np.searchsorted(ends, np.arange(0, len(text), 1 << PAGE_BITS), side="right")
    return Strands(text, starts.astype(np.int64), ends.astype(np.int64), pages.astype(np.int32))


def from_bases(bases: TwoBit, lengths: Ints) -> Strands:
    """Strands from records laid end to end, with no separator between them."""
    ends = MARGIN + np.cumsum(lengths, dtype=np.int64)
    return from_text(text_of(bases), ends - lengths, ends)


def from_sequences(sequences: Sequences) -> Strands:
    """Strands whose first half has the same coordinates as `sequences.bases`."""
    text = blank_text(len(sequences.bases) - MARGIN)
    np.take(TWO_BIT, sequences.bases, out=text[: len(sequences.bases)], mode="clip")
    return from_text(mirror(text), sequences.starts, sequences.ends)


@helper
def owner_of(strands: Strands, position: int) -> int:
    """The oriented record that holds a position."""
    record = signed(strands.page_records[position >> PAGE_BITS])
    while strands.ends[record] <= position:
        record += 1
    return record


@helper
def same_run(query: Graded | TwoBit, q: int, text: TwoBit, p: int, limit: int) -> int:
    """How many bases, at most `limit`, agree from `query[q]` and `text[p]` on.

    The query's grades are masked and the text is not, so an unknown base of the text ends a run.
    """
    run = 0
    while run < limit:
        differences = (load_word(query, q + run) & BASE_BITS) ^ load_word(text, p + run)
        if differences:
            return min(run + first_byte(differences), limit)
        run += 8
    return limit
