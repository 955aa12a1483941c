"""Where the bases of one genome lie in another.

Each change to a genome gives a liftover from the old one to the new. Annotations are carried
through it, and the liftovers of a whole branch compose into the descent of every base.
"""

from dataclasses import dataclass

import numpy as np

from assemblathon.sequence.codes import Flags, Ints
from assemblathon.sequence.intervals import ranges


@dataclass(frozen=True, eq=False)
class LiftedParts:
    """The parts of some intervals that a liftover keeps, by interval and then by source."""

    interval: Ints
    source: Ints
    target: Ints
    length: Ints
    reverse: Flags


@dataclass(frozen=True, eq=False)
class Liftover:
    """Gapless pieces that do not overlap, by ascending source. Both starts are the lowest base."""

    source: Ints
    target: Ints
    length: Ints
    reverse: Flags

    @classmethod
    def of(cls, source: Ints, target: Ints, length: Ints, reverse: Flags) -> "Liftover":
        """From pieces in any order, of which some may be empty."""
        order = np.argsort(source, kind="stable")
        order = order[length[order] > 0]
        return cls(source[order], target[order], length[order], reverse[order])

    @classmethod
    def identity(cls, starts: Ints, lengths: Ints) -> "Liftover":
        return cls(starts, starts, lengths, np.zeros(len(starts), dtype=np.bool_))

    def inverse(self) -> "Liftover":
        return Liftover.of(self.target, self.source, self.length, self.reverse)

    def carry(self, starts: Ints, ends: Ints) -> LiftedParts:
        """Cut intervals of the source at the pieces' edges, and place each part in the target."""
        source_ends = self.source + self.length
        first = np.searchsorted(source_ends, starts, side="right")
        counts = np.searchsorted(self.source, ends, side="left") - first
        interval = np.repeat(np.arange(len(starts)), counts)
        piece = ranges(first, counts)
        piece_start, piece_end = self.source[piece], source_ends[piece]
        low, high = np.maximum(starts[interval], piece_start), np.minimum(ends[interval], piece_end)
        reverse = self.reverse[piece]
        target = self.target[piece] + np.where(reverse, piece_end - high, low - piece_start)
        return LiftedParts(interval, low, target, high - low, reverse)

    def then(self, later: "Liftover") -> "Liftover":
        """This liftover followed by another."""
        parts = later.carry(self.target, self.target + self.length)
        piece = parts.interval
        offset = parts.source - self.target[piece]
        offset = np.where(self.reverse[piece], self.length[piece] - offset - parts.length, offset)
        reverse = self.reverse[piece] ^ parts.reverse
        return Liftover.of(self.source[piece] + offset, parts.target, parts.length, reverse)

    def merged(self) -> "Liftover":
        """The same liftover in the fewest pieces."""
        if not len(self.source):
            return self
        ends = self.target + self.length
        abutting = np.where(
            self.reverse[1:], ends[1:] == self.target[:-1], self.target[1:] == ends[:-1]
        )
        continues = (
            abutting
            & (self.source[1:] == (self.source + self.length)[:-1])
            & (self.reverse[1:] == self.reverse[:-1])
        )
        heads = np.flatnonzero(np.append(True, ~continues))
        return Liftover(
            self.source[heads],
            np.minimum.reduceat(self.target, heads),
            np.add.reduceat(self.length, heads),
            self.reverse[heads],
        )

    def place(self, positions: Ints) -> Ints:
        """Where some bases went. One that was lost goes to the last base before it that was not."""
        piece = np.maximum(np.searchsorted(self.source, positions, side="right") - 1, 0)
        last = self.length[piece] - 1
        offset = np.clip(positions - self.source[piece], 0, last)
        return self.target[piece] + np.where(self.reverse[piece], last - offset, offset)
