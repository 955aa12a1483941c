"""What the reads that are mapped to some sequences say of each base, and of each junction."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from assemblathon.assemble.common.run import MAX_READ_LENGTH
from assemblathon.assemble.scaffolding.pairs import Pairs, pair_keys
from assemblathon.reads.graded import Reads
from assemblathon.reads.inserts import Modes
from assemblathon.reads.mapper import (
    ALIGNMENT,
    GUIDED_POLICY,
    UNPLACED,
    Mapper,
    aligned_starts,
    build_mapper,
)
from assemblathon.reads.pileup import MAX_VOTES, Ballots, Pileup, Voting, spans_of
from assemblathon.reads.store import Batch, ReadStore
from assemblathon.sequence.codes import Flags, Ints
from assemblathon.sequence.encodings import FAIR, GRADE_SHIFT, UNKNOWN, Graded, TwoBit
from assemblathon.sequence.kmers import Keys
from assemblathon.sequence.sequences import Sequences
from assemblathon.sequence.strands import from_sequences
from assemblathon.support.jit import helper, lean_kernel

# Tuned on our own simulator.
READ_WEIGHT = 30
"""The vote of one good base, in Phred units."""
_VOTING = Voting((1, 8, 18, READ_WEIGHT), (0, 2, 4, 7), graded_matches=True, edge=0)
"""About the Phred scores of the grades; a quarter of that for a read that fits elsewhere too."""
READ_FLANK = 8
"""A read vouches for an interval if it goes on so far to either side."""
_PAIR_FLANK = 50  # the same for a pair, whose ends must be well placed
_SPANNED_SHARE = 0.7  # of a read's length; few reads happen to span a longer interval
_CLIP = 5  # fair or good bases left over, with which a read denies the sequence
_SNUG = 16  # the score that a pair's read may lose: two good mismatches and a doubtful one
_MAX_PERIOD, _MAX_TRACT = 64, 1000  # of a tandem repeat that is looked for, which bound the time
_LEAST_REPEATED, _AMPLY_REPEATED = 5, 12  # bases that must recur: one period, within these limits

_CLIPPED_SITE = np.dtype(
    [
        ("start", np.int64),  # of the tandem repeat there, in which an indel could lie anywhere
        ("end", np.int64),
        ("clipped", np.int64),  # reads
        ("depth", np.int64),
        ("spanned", np.bool_),  # whether another read spans it all
    ],
    align=True,
)


class _Reaches(NamedTuple):
    """By position on the first strand."""

    clips: NDArray[np.uint16]
    """How many reads part from the sequence just before."""
    aligned: NDArray[np.uint16]
    """The longest aligned part of a read that starts here."""
    whole: NDArray[np.uint16]
    """The same, of reads that fit from end to end."""
    fragments: NDArray[np.uint16]
    """The same, of pairs with both reads placed surely and snugly."""


@helper
def _is_clipped(reads: Graded, start: int, end: int) -> bool:
    count = 0
    for at in range(start, end):
        count += reads[at] >> GRADE_SHIFT >= FAIR
    return count >= _CLIP


@lean_kernel
def _add_reaches(
    reaches: _Reaches, text: TwoBit, reads: Graded, spans: np.ndarray, alignments: np.ndarray
) -> None:
    size, (clips, aligned, whole, fragments) = len(text), reaches
    for row in range(len(spans)):
        span = spans[row]
        start, end, q_end = span.start, span.start + span.length, span.q + span.length
        # A read that runs into a gap, or off a record, denies nothing.
        head = text[start - 1] < UNKNOWN and _is_clipped(reads, span.q - span.head, span.q)
        tail = text[end] < UNKNOWN and _is_clipped(reads, q_end, q_end + span.tail)
        clips[start] = min(clips[start] + head, MAX_VOTES)
        clips[end] = min(clips[end] + tail, MAX_VOTES)
        aligned[start] = max(aligned[start], span.length)
        if not (head or tail):
            whole[start] = max(whole[start], span.length)
        own = alignments[span.read]
        if not (own.mated and own.sure):
            continue
        mate = alignments[span.read ^ 1]
        own_loss = span.head + span.length + span.tail - own.score
        if mate.sure and max(own_loss, mate.last - mate.first - mate.score) <= _SNUG:
            far_end = mate.origin + mate.last
            far_end = far_end if far_end < size // 2 else size - mate.origin - mate.first
            fragments[start] = max(fragments[start], min(far_end - start, MAX_VOTES))


@lean_kernel
def _is_spanned(lengths: NDArray[np.uint16], start: int, end: int, longest: int) -> bool:
    at = min(start, len(lengths) - 1)
    while at >= max(end - longest, 0) and at + lengths[at] < end:
        at -= 1
    return at >= max(end - longest, 0)


@lean_kernel
def _link(lengths: NDArray[np.uint16], flags: Flags) -> None:
    reach = 0
    for at in range(len(flags) - 2):
        reach = max(reach, at + lengths[at])
        flags[at + 2] = reach >= at + 4


@helper
def _tandem_around(text: TwoBit, place: int) -> tuple[int, int]:
    """The interval of all tandem repeats that touch a place."""
    low = high = place
    for period in range(1, _MAX_PERIOD):
        for seed in (place - period, place):
            if seed < 1 or seed + period >= len(text):
                continue
            start = end = seed
            while (
                seed - start < _MAX_TRACT and text[start - 1] == text[start - 1 + period] < UNKNOWN
            ):
                start -= 1
            while end - seed < _MAX_TRACT and text[end] == text[end + period] < UNKNOWN:
                end += 1
            if end - start >= min(max(period, _LEAST_REPEATED), _AMPLY_REPEATED):
                low, high = min(low, start), max(high, end + period)
    return low, high


@lean_kernel
def _widen_sites(whole: NDArray[np.uint16], text: TwoBit, places: Ints, sites: np.ndarray) -> None:
    for row in range(len(places)):
        low, high = _tandem_around(text, places[row])
        sites[row].start, sites[row].end = low, high
        sites[row].spanned = _is_spanned(
            whole, low - READ_FLANK, high + READ_FLANK, MAX_READ_LENGTH
        )


class PiledReads:
    """A pileup, and how far reads and pairs reach. It is filled as a `Pileup` is."""

    def __init__(self, text: TwoBit) -> None:
        self.pileup = Pileup(text, _VOTING)
        self._reaches = _Reaches(*np.zeros((len(_Reaches._fields), len(text) // 2), np.uint16))

    def canvass(self, reads: Reads, alignments: np.ndarray, paired: bool) -> Ballots:
        # A repeat's read whose mate lies elsewhere is from a copy that the text may not have.
        chosen = alignments["sure"] | alignments["mated"] if paired else alignments["score"] > 0
        return self.pileup.canvass(reads, spans_of(self.pileup.text, reads, alignments, chosen))

    def add(self, ballots: Ballots, alignments: np.ndarray) -> None:
        self.pileup.add(ballots)
        _add_reaches(self._reaches, self.pileup.text, ballots.reads.text, ballots.spans, alignments)

    def read_spans(self, start: int, end: int) -> bool:
        return _is_spanned(
            self._reaches.whole, start - READ_FLANK, end + READ_FLANK, MAX_READ_LENGTH
        )

    def pair_spans(self, start: int, end: int) -> bool:
        return _is_spanned(
            self._reaches.fragments, start - _PAIR_FLANK, end + _PAIR_FLANK, MAX_VOTES
        )

    def linked(self) -> Flags:
        """Whether one read holds the two bases before each position, and the two from it on."""
        flags = np.zeros(len(self._reaches.aligned), dtype=bool)
        _link(self._reaches.aligned, flags)
        return flags

    def clipped_sites(self, least: int) -> np.ndarray:
        """A `_CLIPPED_SITE` wherever at least so many reads are soft-clipped at one base."""
        places = np.flatnonzero(self._reaches.clips >= least)
        sites = np.empty(len(places), dtype=_CLIPPED_SITE)
        sites["clipped"] = self._reaches.clips[places]
        sites["depth"] = self.pileup.votes[places].sum(axis=1) // READ_WEIGHT
        _widen_sites(self._reaches.whole, self.pileup.text, places, sites)
        return sites


def within_a_read(start: Any, end: Any, read_length: int) -> Any:
    """Whether an interval, or each of some, is short enough that reads should span it."""
    return end - start + 2 * READ_FLANK < _SPANNED_SHARE * read_length


def guided_mapper(sequences: Sequences) -> Mapper:
    return build_mapper(from_sequences(sequences), GUIDED_POLICY)


def drop_duplicates(store: ReadStore, batch: Batch, alignments: np.ndarray) -> None:
    if len(duplicates := store.duplicates(batch)):
        alignments.reshape(-1, 2)[duplicates] = np.zeros((), dtype=ALIGNMENT)


def pile_reads(
    store: ReadStore, mapper: Mapper, modes: Modes, description: str
) -> tuple[PiledReads, list[Pairs]]:
    """Returns also each library's *strays*: pairs whose reads are surely placed, but far apart."""
    pile = PiledReads(mapper.strands.text)
    strays: dict[int, list[Keys]] = {library: [] for library, known in modes.items() if known}

    def work(batch: Batch) -> tuple[int, Ballots, np.ndarray]:
        reads = store.load(batch)
        alignments = mapper.map(reads, modes.get(batch.library, ()))
        drop_duplicates(store, batch, alignments)
        return batch.library, pile.canvass(reads, alignments, batch.library in strays), alignments

    for library, ballots, alignments in store.each(description, work):
        pile.add(ballots, alignments)
        if library in strays:
            astray = alignments["sure"] & ~alignments["mated"]
            strays[library].append(
                pair_keys(np.where(astray, aligned_starts(alignments), UNPLACED))
            )
    pile.pileup.close()
    return pile, [Pairs.distinct(library, keys) for library, keys in strays.items()]
