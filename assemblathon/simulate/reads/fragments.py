"""Library preparation: from a pair's number to the piece of DNA that its two reads come from.

A piece is two *arms*, one for each read: a signed position (see `sequence.words`) where the read
starts, and the bases from there to the join. Past the join a read runs back along the other arm.
With no join, each arm is the whole piece, on its own strand.
"""

import math
from typing import NamedTuple

import numpy as np

from assemblathon.sequence.codes import Bases, C, G, Ints, N
from assemblathon.simulate.reads.draws import Stream, below, bits, normal_length, uniform
from assemblathon.support.jit import helper, lean_kernel

# The columns of a table of pieces. Read 2's start and arm follow read 1's.
START, ARM, KIND, FRAGMENT, ORIGINAL, COLUMNS = 0, 2, 4, 5, 6, 7
KINDS = ("inward", "jump", "chimera", "contact", "noise")
INWARD, JUMP, CHIMERA, CONTACT, NOISE = range(5)

GC_WIDTH = 0.2
GC_FLOOR = 0.02
TRIES = 100_000


class Protocol(NamedTuple):
    """A library as the kernels take it. `shear` is 0 where fragments are not circularised."""

    pairs: int
    read_length: int
    shear: int
    shear_sd: int
    duplicates: float
    contamination: float
    gc_bias: float
    gc_optimum: float
    has_gaps: bool
    insert: int = 0
    insert_sd: int = 0
    inward: float = 0.0
    chimeras: float = 0.0


@helper
def _place(stream: Stream, stretches: Ints, length: int) -> int:
    """The signed start of a fragment, or 0 if no stretch is long enough.

    Stretches are weighted by length, and places and strands in one are equally likely.
    """
    low, high = 0, stretches.shape[1]
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if stretches[1, middle] >= length else (low, middle)
    if low == 0:
        return 0
    target = below(stream, stretches[2, low - 1])
    low, high = 0, low - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if stretches[2, middle] <= target else (low, middle)
    places = stretches[1, low] if stretches[3, low] else stretches[1, low] - length + 1
    start = stretches[0, low] + below(stream, places)
    return start if uniform(stream) < 0.5 else 1 - start - length


@helper
def _cut(stream: Stream, protocol: Protocol, source: Ints, partner: Ints, piece: Ints) -> bool:
    """Try to make a piece of the kind already in `piece`. Only a chimera uses `partner`."""
    fragment = size = normal_length(stream, protocol.insert, protocol.insert_sd)
    if protocol.shear:
        size = normal_length(stream, protocol.shear, protocol.shear_sd)
    if not protocol.read_length <= size <= fragment:
        return False
    first = second = _place(stream, source, fragment)
    if piece[KIND] == CHIMERA:
        second = _place(stream, partner, fragment)
    if piece[KIND] == INWARD:
        start = first + below(stream, fragment - size + 1)
        piece[START], piece[START + 1] = start, 1 - start - size
        piece[ARM] = piece[ARM + 1] = size
    else:
        # The join ties the first fragment's end to the second's start. In a jump they are one.
        join = 1 + below(stream, size - 1)
        piece[START], piece[START + 1] = first + fragment - join, 1 - second - (size - join)
        piece[ARM], piece[ARM + 1] = join, size - join
    piece[FRAGMENT] = fragment
    return first != 0 and second != 0


@helper
def position_of(piece: Ints, mate: int, cycle: int) -> int:
    """The signed position that a read takes its base from."""
    if cycle < piece[ARM + mate]:
        return piece[START + mate] + cycle
    return 1 - piece[START + 1 - mate] - piece[ARM + 1 - mate] + cycle - piece[ARM + mate]


@helper
def _reads_are_known(bases: Bases, piece: Ints, read_length: int) -> bool:
    for mate in range(2):
        for cycle in range(read_length):
            if bases[abs(position_of(piece, mate, cycle))] == N:
                return False
    return True


@helper
def _amplifies(stream: Stream, bases: Bases, protocol: Protocol, piece: Ints) -> bool:
    """Whether a piece survives PCR, which favours a middling GC content."""
    strong = known = 0
    for mate in range(1 if piece[KIND] == INWARD else 2):
        start = piece[START + mate]
        lowest = start if start > 0 else 1 - start - piece[ARM + mate]
        for position in range(lowest, lowest + piece[ARM + mate]):
            code = bases[np.uint64(position)]
            strong += (code == C) | (code == G)
            known += code != N
    distance = (strong / known - protocol.gc_optimum) / GC_WIDTH
    return uniform(stream) < max(math.exp(-protocol.gc_bias * distance * distance), GC_FLOOR)


@helper
def is_sequenced(stream: Stream, bases: Bases, protocol: Protocol, piece: Ints) -> bool:
    if protocol.has_gaps and not _reads_are_known(bases, piece, protocol.read_length):
        return False
    return not protocol.gc_bias or _amplifies(stream, bases, protocol, piece)


@helper
def original(stream: Stream, key: np.uint64, protocol: Protocol, pair: int) -> int:
    """The pair whose piece this one shares: itself, or any pair that is not a duplicate.

    Leaves `stream` at the draws that make that piece.
    """
    candidate = pair
    for attempt in range(1000):
        stream[0] = bits(key, candidate)
        if uniform(stream) >= protocol.duplicates:
            return candidate
        stream[0] = bits(bits(key, pair), attempt + 1)
        candidate = below(stream, protocol.pairs)
    return pair


@lean_kernel
def draw_pieces(
    bases: Bases,
    genome: Ints,
    contaminant: Ints,
    protocol: Protocol,
    key: np.uint64,
    first_pair: int,
    stream: Stream,
    pieces: Ints,
) -> bool:
    """Fill `pieces` for the pairs from `first_pair` on. False if one finds no place."""
    for row in range(len(pieces)):
        piece = pieces[row]
        piece[ORIGINAL] = original(stream, key, protocol, first_pair + row)
        # Source and kind are settled first, so that rejections do not shift their shares.
        source = contaminant if uniform(stream) < protocol.contamination else genome
        partner = contaminant if uniform(stream) < protocol.contamination else genome
        if uniform(stream) < protocol.chimeras:
            piece[KIND] = CHIMERA
        else:
            jumps = protocol.shear and uniform(stream) * (1 - protocol.chimeras) >= protocol.inward
            piece[KIND] = JUMP if jumps else INWARD
        for _ in range(TRIES):
            if _cut(stream, protocol, source, partner, piece) and is_sequenced(
                stream, bases, protocol, piece
            ):
                break
        else:
            return False
    return True
