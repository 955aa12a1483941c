"""One pass over the truth's bases for each kind of simple sequence, and one that samples k-mers.

Each kernel takes spans of plain positions, lists what it finds in rows of `found`, and returns how
many. What begins in a span is followed past its end.
"""

import numpy as np

from assemblathon.evaluate.indels import HOMOPOLYMER, TANDEM_COPIES
from assemblathon.sequence.codes import TWO_BIT, Bases, C, G, Ints
from assemblathon.support.hashing import golden_bits, mix
from assemblathon.support.jit import helper, lean_kernel, signed

_NO_BASE = 4  # as `TWO_BIT` has it
_STRIDE = HOMOPOLYMER - 2  # the places at which three bases of a shortest run can start

WORD = 8
"""A tandem repeat is noticed when so many bases come again, one unit on."""
LONGEST_UNIT = 100
"""Longer units are seldom exact, and are found from the sampled k-mers."""

K = 24
"""Long enough to be unique by chance in a mammal, and short enough to find copies 5% apart."""
_SAMPLING_BITS = 4  # one k-mer in 16, which is some 17 of an Alu's

GC_WINDOW = 100
LOW_GC, HIGH_GC = 25, 65
"""The G and C in a window, past which short reads thin out. Genome in a Bottle has the same."""


@lean_kernel
def homopolymers(bases: Bases, spans: Ints, found: Ints) -> int:
    count = 0
    for start, end in spans:
        listed_to = start
        # Every run has three bases in a row from one of these positions, and little else has.
        for at in range(start, end + _STRIDE - 1, _STRIDE):
            code = bases[at]
            if (bases[at + 1] ^ code) | (bases[at + 2] ^ code) or at < listed_to:
                continue
            if TWO_BIT[code] == _NO_BASE:
                continue
            first, listed_to = at, at
            while bases[first - 1] == code:
                first -= 1
            while bases[listed_to] == code:
                listed_to += 1
            if listed_to - first >= HOMOPOLYMER and start <= first < end:
                found[count, 0], found[count, 1] = first, listed_to
                count += 1
    return count


@helper
def _repeats(bases: Bases, at: int, unit: int) -> bool:
    return at > unit and bases[at] == bases[at - unit] and TWO_BIT[bases[at]] != _NO_BASE


@lean_kernel
def tandem_repeats(bases: Bases, spans: Ints, last_seen: Ints, found: Ints) -> int:
    """Exact ones. `last_seen` has a place for each word, and the distance to it is the unit."""
    count = 0
    for start, end in spans:
        word = listed_to = 0
        for at in range(max(start - LONGEST_UNIT - WORD, 1), end):
            word = (word << 2 | TWO_BIT[bases[at]] & 3) & (len(last_seen) - 1)
            unit, last_seen[word] = at - last_seen[word], at
            if unit > LONGEST_UNIT or unit < 2 or at < max(start, listed_to):
                continue
            first, last = at + 1, at + 1
            while _repeats(bases, first - 1, unit):
                first -= 1
            while _repeats(bases, last, unit):
                last += 1
            if at + 1 - first >= WORD and last - first >= (TANDEM_COPIES - 1) * unit:
                found[count, 0], found[count, 1], listed_to = first - unit, last, last
                count += 1
    return count


@lean_kernel
def gc_windows(bases: Bases, spans: Ints, found: Ints) -> int:
    """Rows of each extreme window's start and G+C count. A window with an N in it is none."""
    count = 0
    for start, end in spans:
        for first in range(start, end - GC_WINDOW + 1, GC_WINDOW):
            strong = unknown = 0
            for code in bases[first : first + GC_WINDOW]:
                strong += (code == C) | (code == G)
                unknown += code & (code - 1) != 0
            if not unknown and (strong < LOW_GC or strong > HIGH_GC):
                found[count, 0], found[count, 1] = first, strong
                count += 1
    return count


@lean_kernel
def sample_kmers(bases: Bases, spans: Ints, place_bits: int, found: Ints) -> int:
    """The k-mers that a hash chooses, so that every copy of one is chosen, on either strand.

    Each is listed as a hash, and in the low `place_bits` twice its start, plus 1 on the reverse.
    """
    count, mask = 0, (1 << 2 * K) - 1
    for start, end in spans:
        forward = reverse = length = 0
        for at in range(start, min(end + K - 1, len(bases))):
            base = signed(TWO_BIT[bases[at]])
            length = 0 if base == _NO_BASE else length + 1
            forward = (forward << 2 | base & 3) & mask
            reverse = reverse >> 2 | (3 - (base & 3)) << 2 * K - 2
            kmer = np.uint64(min(forward, reverse))
            if golden_bits(kmer, _SAMPLING_BITS) == 1 and length >= K:
                hashed = signed(mix(kmer) >> np.uint64(place_bits + 1))
                found[count] = hashed << place_bits | 2 * (at + 1 - K) + (reverse < forward)
                count += 1
    return count
