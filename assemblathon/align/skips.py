"""How two truth positions lie to each other, on whichever haplotype holds both.

A record goes from a `last` base to a `first` one. The *skip* is the count of truth bases between
them: 0 where they are neighbours, positive for a deletion, and negative for a step back.
"""

from typing import NamedTuple

from assemblathon.align.rules import LONG_SKIP, PER_DOUBLING, SHORT_STEP_BACK
from assemblathon.support.jit import helper
from assemblathon.truth.genome import Target, tile_of

# The order of these is that of preference: any skip forward, a long step back, and then these two.
_BACKWARD = 1 << 60
INVERTED = 1 << 61
"""In place of a skip: the two lie on one sequence, but on opposite strands."""
UNRELATED = 1 << 62
"""In place of a skip: no sequence holds both."""


class Locus(NamedTuple):
    """Where one haplotype has a column."""

    position: int
    """Signed; or 0 if the haplotype lacks the column."""
    sequence: int


@helper
def locate(target: Target, position: int) -> tuple[Locus, Locus]:
    """A position's column on its own haplotype, and then on the other."""
    tile = target.tiles[tile_of(target, position)]
    other = tile.partner + abs(position) - tile.start if tile.partner else 0
    other = other if position > 0 else -other
    return Locus(position, tile.sequence), Locus(other, tile.other_sequence)


@helper
def column_of(target: Target, position: int) -> int:
    """The name of a position's column: its position on haplotype 1, if it has one."""
    _, other = locate(target, position)
    return other.position if 0 < abs(other.position) < abs(position) else position


@helper
def _awkwardness(skipped: int) -> int:
    """The lower, the likelier. A long step back is a join, so ranks after any skip forward."""
    return abs(skipped) + (_BACKWARD if skipped <= -SHORT_STEP_BACK else 0)


@helper
def direct_skip(target: Target, last: int, first: int) -> int:
    """The truth bases between two columns, negative for a step back; or INVERTED or UNRELATED.

    The haplotype that gives the least skip is taken, and a circle is followed the shorter way.
    """
    best = UNRELATED
    others = locate(target, first)
    for before, sequence in locate(target, last):
        for after, other_sequence in others:
            if before == 0 or after == 0 or sequence != other_sequence:
                continue
            skipped = after - before - 1
            if (before > 0) != (after > 0):
                skipped = INVERTED
            elif target.circular[sequence]:
                length = target.ends[sequence] - target.starts[sequence]
                skipped = (skipped + length // 2) % length - length // 2
            if _awkwardness(skipped) < _awkwardness(best):
                best = skipped
    return best


@helper
def skip(target: Target, last: int, first: int) -> int:
    """`direct_skip`, also for two alleles that each lie on a different haplotype alone.

    No sequence holds both of those, so the skip counts from the last shared column before them.
    """
    skipped = direct_skip(target, last, first)
    if skipped != UNRELATED:
        return skipped
    index = tile_of(target, last)
    tile, before = target.tiles[index], index - 1 if last > 0 else index + 1
    if tile.partner or not 0 <= before < len(target.tiles):
        return UNRELATED
    if target.tiles[before].sequence != tile.sequence:
        return UNRELATED
    shared = tile.start - 1 if last > 0 else -target.tiles[before].start
    return direct_skip(target, shared, first)


@helper
def distance(target: Target, one: int, other: int) -> int:
    """How far apart two columns lie, whatever their strands; UNRELATED on different sequences."""
    least, others = UNRELATED, locate(target, other)
    for first, sequence in locate(target, one):
        for second, other_sequence in others:
            if first and second and sequence == other_sequence:
                least = min(least, abs(abs(first) - abs(second)))
    return least


@helper
def is_indel(skipped: int) -> bool:
    """Whether a skip keeps to one place in the truth, as against joining two."""
    return -SHORT_STEP_BACK < skipped < LONG_SKIP


@helper
def size_cost(size: int) -> int:
    """The part of a cost that breaks ties in favour of the smaller indel, or the nearer copy."""
    cost = 0
    while size:
        cost, size = cost + PER_DOUBLING, size >> 1
    return cost
