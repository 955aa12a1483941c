"""What the reads that are placed on some sequences say of each base, and of each junction."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from assemblathon.assemble.guided.placing import FIRST, LAST, MATED, ORIGIN, SCORE, SURE, Placer
from assemblathon.assemble.scaffolding.pairs import Pairs
from assemblathon.reads.graded import Reads
from assemblathon.reads.inserts import Modes
from assemblathon.reads.store import Batch, ReadStore
from assemblathon.sequence.codes import Flags, Ints
from assemblathon.sequence.encodings import PHRED_BYTE, TWO_BIT_BYTE, UNKNOWN, Graded, Phred, TwoBit
from assemblathon.sequence.kmers import Keys
from assemblathon.support.jit import helper, lean_kernel

_Counts = NDArray[np.uint16]

READ_WEIGHT = 30
"""The vote of one good base, in Phred units."""
MAX_QUALITY = 60
FLANK = 8
"""A read vouches for a stretch if it goes on so far to either side."""

# By grade; the second row is for a read that would fit another place as well.
_WEIGHTS = np.array([[1, 8, 18, READ_WEIGHT], [0, 2, 4, 7]])
_PAIR_FLANK = 50
_MOST = 0xFFFF
_CLIP = 5  # good bases left over, with which a read objects to the sequence
_SLACK = 16  # of score: two good mismatches and a doubtful one
_MAX_PERIOD = 64
_MAX_TRACT = 1000


class Pileup(NamedTuple):
    """Every array follows the first strand of the text."""

    votes: _Counts
    """For each position, the summed weight of each of the four bases."""
    clips: _Counts
    """How many reads part from the sequence just before each position."""
    aligned: _Counts
    """The longest aligned part of a read that starts at each position."""
    whole: _Counts
    """The same, of reads that fit from end to end."""
    fragments: _Counts
    """The same, of pairs with both reads placed surely and snugly."""

    def add(self, text: TwoBit, reads: Reads, rows: Ints, paired: bool) -> None:
        _add(self, text, reads, rows, paired)

    def read_spans(self, start: int, end: int) -> bool:
        return _reaches(self.whole, start - FLANK, end + FLANK, 2000)

    def pair_spans(self, start: int, end: int) -> bool:
        return _reaches(self.fragments, start - _PAIR_FLANK, end + _PAIR_FLANK, _MOST)

    def consensus(self, text: TwoBit) -> tuple[TwoBit, Phred]:
        """The base with most votes, or `UNKNOWN`, and its lead. A tie goes to the text's base."""
        bases, leads = (
            np.empty(len(self.votes), TWO_BIT_BYTE),
            np.empty(len(self.votes), PHRED_BYTE),
        )
        _call(self.votes, text, bases, leads)
        return bases, leads

    def linked(self) -> Flags:
        """Whether one read holds the two bases before each position, and the two from it on."""
        flags = np.zeros(len(self.votes), dtype=bool)
        _link(self.aligned, flags)
        return flags

    def objections(self, text: TwoBit, least: int) -> Ints:
        """Where so many reads part from the text: rows of the start and end of the tandem repeat
        there, if any; their number; whether another read spans it all; and the depth."""
        places = np.flatnonzero(self.clips >= least)
        rows = np.empty((len(places), 4), dtype=np.int64)
        _objections(self, text, places, rows)
        return np.column_stack([rows, self.votes[places].sum(axis=1) // READ_WEIGHT]).astype(int)


@helper
def _good_bases(reads: Graded, start: int, end: int) -> int:
    count = 0
    for at in range(start, end):
        count += reads[at] >> 2 > 1
    return count


@lean_kernel
def _add(pile: Pileup, text: TwoBit, reads: Reads, rows: Ints, paired: bool) -> None:
    size = len(text)
    for read in range(len(rows)):
        row = rows[read]
        # A repeat's read whose mate lies elsewhere is from a copy that the text may not have.
        if not row[SCORE] or (paired and not row[SURE] and not row[MATED]):
            continue
        start, end = reads.bounds[read], reads.bounds[read + 1]
        p, q, length = row[ORIGIN] + row[FIRST], start + row[FIRST], row[LAST] - row[FIRST]
        if p >= size // 2:
            p, q = size - p - length, len(reads.text) - q - length
            start, end = len(reads.text) - end, len(reads.text) - start
        weights = _WEIGHTS[1 - row[SURE]]
        for at in range(length):
            graded, place = reads.text[np.uint64(q + at)], np.uint64(p + at)
            vote = pile.votes[place, graded & 3] + weights[graded >> 2]
            pile.votes[place, graded & 3] = min(vote, _MOST)
        head = text[p - 1] < 4 and _good_bases(reads.text, start, q) >= _CLIP
        tail = text[p + length] < 4 and _good_bases(reads.text, q + length, end) >= _CLIP
        pile.clips[p] = min(pile.clips[p] + head, _MOST)
        pile.clips[p + length] = min(pile.clips[p + length] + tail, _MOST)
        pile.aligned[p] = max(pile.aligned[p], length)
        if not (head or tail):
            pile.whole[p] = max(pile.whole[p], length)
        mate = rows[read ^ 1] if row[MATED] else row
        snug = min(row[SCORE] - (end - start), mate[SCORE] - (mate[LAST] - mate[FIRST])) >= -_SLACK
        if row[MATED] and row[SURE] and mate[SURE] and snug:
            there = mate[ORIGIN] + mate[LAST]
            there = there if there < size // 2 else size - mate[ORIGIN] - mate[FIRST]
            pile.fragments[p] = max(pile.fragments[p], min(there - p, _MOST))


@lean_kernel
def _reaches(lengths: _Counts, start: int, end: int, longest: int) -> bool:
    at = min(start, len(lengths) - 1)
    while at >= max(end - longest, 0) and at + lengths[at] < end:
        at -= 1
    return at >= max(end - longest, 0)


@lean_kernel
def _call(votes: _Counts, text: TwoBit, bases: TwoBit, leads: Phred) -> None:
    for at in range(len(votes)):
        base, most, second = UNKNOWN, 0, 0
        for other in range(4):
            second = max(second, min(most, votes[at, other]))
            if votes[at, other] > most or (votes[at, other] == most > 0 and other == text[at]):
                base, most = other, votes[at, other]
        bases[at], leads[at] = base, min(most - second, MAX_QUALITY)


@lean_kernel
def _link(lengths: _Counts, flags: Flags) -> None:
    reach = 0
    for at in range(len(flags) - 2):
        reach = max(reach, at + lengths[at])
        flags[at + 2] = reach >= at + 4


@helper
def tract(text: TwoBit, place: int) -> tuple[int, int]:
    """The tandem repeats that touch a place, in which an indel could lie anywhere."""
    low = high = place
    for period in range(1, _MAX_PERIOD):
        for seed in (place - period, place):
            if seed < 1 or seed + period >= len(text):
                continue
            start = end = seed
            while seed - start < _MAX_TRACT and text[start - 1] == text[start - 1 + period] < 4:
                start -= 1
            while end - seed < _MAX_TRACT and text[end] == text[end + period] < 4:
                end += 1
            if end - start >= min(max(period, 5), 12):
                low, high = min(low, start), max(high, end + period)
    return low, high


@lean_kernel
def _objections(pile: Pileup, text: TwoBit, places: Ints, rows: Ints) -> None:
    for row in range(len(places)):
        low, high = tract(text, places[row])
        rows[row, 0], rows[row, 1], rows[row, 2] = low, high, pile.clips[places[row]]
        rows[row, 3] = _reaches(pile.whole, low - FLANK, high + FLANK, 2000)


def within_a_read(start: Any, end: Any, read_length: int) -> Any:
    """Whether an interval, or each of some, is short enough that reads should span it."""
    return end - start + 2 * FLANK < 0.7 * read_length


def blank_pileup(text: TwoBit) -> Pileup:
    size = len(text) // 2
    return Pileup(np.zeros((size, 4), dtype=np.uint16), *np.zeros((4, size), dtype=np.uint16))


def without_duplicates(store: ReadStore, batch: Batch, rows: Ints) -> Ints:
    if len(duplicates := store.duplicates(batch)):
        rows.reshape(-1, 2, rows.shape[1])[duplicates] = 0
    return rows


def _strays(rows: Ints) -> Keys:
    loose = ((rows[:, SURE] > 0) & (rows[:, MATED] == 0)).reshape(-1, 2).all(axis=1)
    starts = np.sort((rows[:, ORIGIN] + rows[:, FIRST]).reshape(-1, 2)[loose], axis=1)
    return (starts[:, 0] << 32 | starts[:, 1]).view(np.uint64)


def pile_reads(
    store: ReadStore, placer: Placer, modes: Modes, description: str
) -> tuple[Pileup, list[Pairs]]:
    """Returns also each library's pairs whose reads are surely placed, but far apart."""

    def work(batch: Batch) -> tuple[Reads, Ints, int]:
        reads = store.load(batch)
        rows = placer.place(reads, modes.get(batch.library, ()))
        return reads, without_duplicates(store, batch, rows), batch.library

    pile = blank_pileup(placer.strands.text)
    strays: dict[int, list[Keys]] = {library: [] for library, known in modes.items() if known}
    for reads, rows, library in store.each(description, work):
        pile.add(placer.strands.text, reads, rows, library in strays)
        if library in strays:
            strays[library].append(_strays(rows))
    return pile, [Pairs(n, np.unique(np.concatenate(keys)), 0.0) for n, keys in strays.items()]
