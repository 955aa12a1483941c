"""K-mers for the aligner and the assembler: packed, reversed, rolled and hashed.

A *packed* k-mer has at most 31 bases, two bits each, the first in the highest place. Its
*canonical* form is the lesser of itself and its reverse complement, which both strands share. A
*key* is a hash of a k-mer of any length.
"""

import numpy as np
from numpy.typing import NDArray

from assemblathon.sequence.codes import Bases, Ints
from assemblathon.sequence.encodings import UNKNOWN, Graded, TwoBit
from assemblathon.sequence.words import word_at
from assemblathon.support.hashing import mix
from assemblathon.support.jit import helper, lean_kernel, signed
from assemblathon.support.machine import load_word

Keys = NDArray[np.uint64]

BASE_BITS = np.uint64(0x0303030303030303)
"""The bases in eight bytes of a text."""

MAX_PACKED_K = 31
NO_KMER = np.uint64(2**64 - 1)
"""No packed k-mer has its top two bits set, so this can mark an empty slot or an unknown base."""

_ONE, _TWO, _THREE = np.uint64(1), np.uint64(2), np.uint64(3)
_ONES = 0x0101010101010101
_SWAPS = tuple((width, (1 << 64) // ((1 << width) + 1)) for width in (2, 4, 8, 16, 32))
"""Widths, and masks of every other group of that width, whose swaps reverse a word's bases."""


@helper
def reverse_kmer(kmer: np.uint64, k: int) -> np.uint64:
    """The reverse complement of a packed k-mer."""
    word = ~kmer
    for width, mask in _SWAPS:
        shift, keep = np.uint64(width), np.uint64(mask)
        word = (word >> shift) & keep | (word & keep) << shift
    return word >> np.uint64(64 - 2 * k)


@helper
def roll(
    forward: np.uint64, reverse: np.uint64, base: np.uint64, k: int
) -> tuple[np.uint64, np.uint64]:
    """Both strands of the next k-mer, whose last base is the low two bits of `base`."""
    mask, base = (_ONE << np.uint64(2 * k)) - _ONE, np.uint64(base) & _THREE
    top = np.uint64(2 * k - 2)
    return (forward << _TWO | base) & mask, reverse >> _TWO | (base ^ _THREE) << top


@lean_kernel
def _fill_canonical(bases: TwoBit, k: int, kmers: Keys) -> None:
    forward = reverse = np.uint64(0)
    known = 0
    for at in range(len(bases)):
        known = known + 1 if bases[at] < UNKNOWN else 0
        forward, reverse = roll(forward, reverse, bases[at], k)
        if at >= k - 1:
            kmers[at - k + 1] = min(forward, reverse) if known >= k else NO_KMER


def canonical_kmers(bases: TwoBit, k: int) -> Keys:
    """The canonical k-mer that starts at each position; `NO_KMER` if it has an unknown base."""
    kmers = np.empty(max(len(bases) - k + 1, 0), dtype=np.uint64)
    _fill_canonical(bases, k, kmers)
    return kmers


@helper
def pack_other_strand(codes: Bases, position: int, k: int) -> int:
    """The packed reverse complement of 16 to 24 codes, or -1 if one is not a single base."""
    packed = faults = 0
    for offset in (0, 8, k - 8):
        word = signed(word_at(codes, position + offset))
        # A single base has one bit: taking 1 from it leaves no bit in common, and borrows nothing.
        faults |= word & (word - _ONES) | (word - _ONES) & _ONES << 4
        # Each code becomes two bits, and then the eight pairs of bits are drawn together.
        bits = (word >> 1 | word >> 3) & _ONES | (word >> 1 | word >> 2) & _ONES << 1
        bits = (bits | bits >> 6) & 0x000F000F000F000F
        bits = (bits | bits >> 12) & 0x000000FF000000FF
        packed |= ((bits | bits >> 24) & 0xFFFF) << 2 * offset
    # The first base is in the lowest place, so the k-mer is reversed already.
    return -1 if faults else packed ^ (1 << 2 * k) - 1


@helper
def kmer_key(text: TwoBit | Graded, position: int, k: int) -> np.uint64:
    """A hash of one strand of a k-mer of 8 bases or more; one-to-one up to 32."""
    key, last = np.uint64(k), position + k - 8
    for at in range(position, position + k, 32):
        packed = np.uint64(0)
        for word in range(4):
            packed |= (load_word(text, min(at + 8 * word, last)) & BASE_BITS) << np.uint64(2 * word)
        key = mix(key ^ packed)
    return key


@lean_kernel
def _fill_keys(text: TwoBit | Graded, positions: Ints, k: int, keys: Keys) -> None:
    for index in range(len(positions)):
        keys[index] = kmer_key(text, positions[index], k)


def kmer_keys(text: TwoBit | Graded, positions: Ints, k: int) -> Keys:
    keys = np.empty(len(positions), dtype=np.uint64)
    _fill_keys(text, positions, k, keys)
    return keys
