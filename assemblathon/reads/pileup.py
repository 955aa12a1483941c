"""A pileup: the votes of mapped reads for each base at each position of a text's first strand.

Nearly every base of a read agrees with the text. So only mismatches are listed one by one, and the
votes for the text's own base are kept as differences, which are summed once at the end.

Workers `canvass` batches at once, a single one must `add` their ballots, and `close` ends the poll.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from assemblathon.reads.graded import Reads
from assemblathon.sequence.arrays import Ids
from assemblathon.sequence.codes import Flags, Ints
from assemblathon.sequence.encodings import (
    BASE_MASK,
    GOOD,
    GRADE_SHIFT,
    PHRED_BYTE,
    TWO_BIT_BYTE,
    UNKNOWN,
    Graded,
    Phred,
    TwoBit,
)
from assemblathon.sequence.strands import same_run
from assemblathon.support.jit import lean_kernel, signed

MAX_VOTES = 0xFFFF
"""Votes are kept in 16 bits, and stop here."""
MAX_LEAD = 60
"""A base's lead is read as its Phred quality, and no more than this is believed."""

SPAN = np.dtype(
    [
        ("read", np.int64),
        ("start", np.int64),  # in the text
        ("q", np.int64),  # the same base in the reads' mirrored text
        ("length", np.int32),
        ("head", np.int32),  # soft-clipped bases before
        ("tail", np.int32),  # and after
        ("sure", np.bool_),
    ],
    align=True,
)
"""An alignment as the text's first strand runs. A read of the other strand is read in its
mirror."""

_MISMATCH = np.dtype(
    [
        ("position", np.uint32),
        ("base", np.uint8),
        ("weight", np.uint8),
        ("forfeit", np.uint8),  # what the read would have given the text's base
    ],
    align=True,
)


class Voting(NamedTuple):
    weights: tuple[int, int, int, int]
    """A base's vote at each grade."""
    unsure_weights: tuple[int, int, int, int]
    """The same, for a read that would fit another place as well."""
    graded_matches: bool
    """If not, a base that agrees with the text votes as a `GOOD` one, which is far quicker."""
    edge: int
    """So many bases at each end of an alignment have no vote, as they may lie past an indel."""


class Ballots(NamedTuple):
    reads: Reads
    spans: np.ndarray
    mismatches: np.ndarray


@lean_kernel
def _orient(
    size: int, reads: Reads, alignments: np.ndarray, chosen: Ints, spans: np.ndarray
) -> None:
    for row in range(len(chosen)):
        read, span = chosen[row], spans[row]
        own = alignments[read]
        start, q, length = (
            own.origin + own.first,
            reads.bounds[read] + own.first,
            own.last - own.first,
        )
        head, tail = signed(own.first), reads.bounds[read + 1] - q - length
        if start >= size // 2:
            start, q, head, tail = size - start - length, len(reads.text) - q - length, tail, head
        span.read, span.start, span.q, span.length = read, start, q, length
        span.head, span.tail, span.sure = head, tail, own.sure


def spans_of(text: TwoBit, reads: Reads, alignments: np.ndarray, chosen: Flags) -> np.ndarray:
    """A `SPAN` for each chosen alignment."""
    numbers = np.flatnonzero(chosen)
    spans = np.empty(len(numbers), dtype=SPAN)
    _orient(len(text), reads, alignments, numbers, spans)
    return spans


@lean_kernel
def _list_mismatches(
    text: TwoBit, voting: Voting, reads: Graded, spans: np.ndarray, mismatches: np.ndarray
) -> int:
    count = 0
    for row in range(len(spans)):
        span = spans[row]
        weights = voting.weights if span.sure else voting.unsure_weights
        at, end = voting.edge, span.length - voting.edge
        while at < end:
            at += same_run(reads, span.q + at, text, span.start + at, end - at)
            if at < end:
                new, grade = mismatches[count], reads[span.q + at] >> GRADE_SHIFT
                new.position, new.base = span.start + at, reads[span.q + at] & BASE_MASK
                new.weight = weights[grade]
                new.forfeit = weights[grade] if voting.graded_matches else weights[GOOD]
                count, at = count + 1, at + 1
    return count


@lean_kernel
def _add(
    voting: Voting, weights: Ints, ballots: Ballots, steps: Ids, votes: NDArray[np.uint16]
) -> None:
    """`weights` has those of `voting` in two rows, unsure and sure, to be looked up by grade."""
    reads, spans, mismatches = ballots
    for row in range(len(spans)):
        span = spans[row]
        start, q = span.start + voting.edge, span.q + voting.edge
        length, by_grade = span.length - 2 * voting.edge, weights[signed(span.sure)]
        if length <= 0:
            continue
        if voting.graded_matches:
            weight = 0
            for at in range(length):
                before, weight = (
                    weight,
                    by_grade[np.uint64(reads.text[np.uint64(q + at)] >> GRADE_SHIFT)],
                )
                steps[np.uint64(start + at)] += weight - before
        else:
            weight = by_grade[GOOD]
            steps[start] += weight
        steps[start + length] -= weight
    for row in range(len(mismatches)):
        each = mismatches[row]
        steps[each.position] -= each.forfeit
        steps[each.position + 1] += each.forfeit
        votes[each.position, each.base] = min(
            votes[each.position, each.base] + each.weight, MAX_VOTES
        )


@lean_kernel
def _sum_steps(text: TwoBit, steps: Ids, votes: NDArray[np.uint16]) -> None:
    total = 0
    for at in range(len(steps)):
        total += steps[at]
        if text[at] < UNKNOWN:
            votes[at, text[at]] = min(total, MAX_VOTES)


@lean_kernel
def _call(text: TwoBit, votes: NDArray[np.uint16], bases: TwoBit, leads: Phred) -> None:
    for at in range(len(votes)):
        base, most, second = UNKNOWN, 0, 0
        for other in range(4):
            second = max(second, min(most, votes[at, other]))
            if votes[at, other] > most or (votes[at, other] == most > 0 and other == text[at]):
                base, most = other, votes[at, other]
        bases[at], leads[at] = base, min(most - second, MAX_LEAD)


@lean_kernel
def _flag_contested(text: TwoBit, votes: NDArray[np.uint16], least: int, flags: Flags) -> None:
    for at in range(len(votes)):
        contested = False
        for base in range(4):
            contested |= (votes[at, base] >= least) & (base != text[at])
        flags[at] = contested & (text[at] < UNKNOWN)


class Contests(NamedTuple):
    """Positions where another base has votes. Of several, the rival is the first with most."""

    positions: Ints
    own_votes: Ints
    rivals: TwoBit
    rival_votes: Ints
    all_votes: Ints


class Pileup:
    def __init__(self, text: TwoBit, voting: Voting) -> None:
        self.text, self._voting = text, voting
        self.votes = np.zeros((len(text) // 2, 4), dtype=np.uint16)
        """For each position, the summed weight of each base. It is whole only after `close`."""
        self._steps = np.zeros(len(text) // 2, dtype=np.int32)

    def canvass(self, reads: Reads, spans: np.ndarray) -> Ballots:
        """This changes nothing, and its ballots serve any pileup of the same text and voting."""
        mismatches = np.empty(len(reads.text) // 2, dtype=_MISMATCH)
        count = _list_mismatches(self.text, self._voting, reads.text, spans, mismatches)
        return Ballots(reads, spans, mismatches[:count].view(np.uint64).copy().view(_MISMATCH))

    def add(self, ballots: Ballots) -> None:
        weights = np.array([self._voting.unsure_weights, self._voting.weights])
        _add(self._voting, weights, ballots, self._steps, self.votes)

    def close(self) -> None:
        _sum_steps(self.text, self._steps, self.votes)
        del self._steps

    def consensus(self) -> tuple[TwoBit, Phred]:
        """The base with most votes, or `UNKNOWN`, and its lead. A tie goes to the text's base."""
        bases, leads = (
            np.empty(len(self.votes), TWO_BIT_BYTE),
            np.empty(len(self.votes), PHRED_BYTE),
        )
        _call(self.text, self.votes, bases, leads)
        return bases, leads

    def contests(self, least: int) -> Contests:
        """Where the text has a known base, and another has at least so many votes."""
        flags = np.empty(len(self.votes), dtype=bool)
        _flag_contested(self.text, self.votes, least, flags)
        positions = np.flatnonzero(flags)
        votes, own = (
            self.votes[positions].astype(np.int64),
            (np.arange(len(positions)), self.text[positions]),
        )
        total, own_votes = votes.sum(axis=1), votes[own]
        votes[own] = 0
        rivals = votes.argmax(axis=1).astype(TWO_BIT_BYTE)
        return Contests(positions, own_votes, rivals, votes.max(axis=1), total)
