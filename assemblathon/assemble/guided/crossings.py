"""Find the local contigs that lead from one island into the next."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from assemblathon.assemble.guided.islands import Islands
from assemblathon.assemble.scaffolding.patch import shared_start
from assemblathon.reads.graded import Reads, gather_reads
from assemblathon.reads.index import TextIndex, build_index, find
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.encodings import GRADED_BYTE, TwoBit
from assemblathon.sequence.strands import Strands
from assemblathon.support.jit import lean_kernel

# Tuned on our own simulator.
_WORD = 24  # bases by which an island's end is found in a contig
_INSETS = (4, 30, 80, 200)  # of such words from the end; the outer ones may hold a wrong base
_NEAR = 600  # a word must lie just once in so much of its island, or it is in a tandem repeat
_LOOK_AHEAD = 12  # islands that a crossing may pass over, where the sample lacks them
_MAX_CROSSING = 3000  # in either genome; a longer way more likely goes through a repeat


class Crossing(NamedTuple):
    """The bases that the reads have in place of a stretch of the guide."""

    start: int
    end: int
    bases: TwoBit


class _Word(NamedTuple):
    island: int
    at_end: bool
    start: int
    """On the guide."""


class EndWords(NamedTuple):
    """Words near the ends of islands, the outermost of each end first."""

    rows: list[_Word]
    texts: Reads


def find_words(islands: Islands, leaving: range) -> EndWords:
    """For some islands, and those that a crossing from them could reach."""
    rows = []
    for island in range(leaving.start, min(leaving.stop + _LOOK_AHEAD, len(islands.starts))):
        start, end = int(islands.starts[island]), int(islands.ends[island])
        size = min(end - start, _NEAR)
        for at_end, low in ((False, start), (True, end - size)):
            near = islands.bases[low : low + size].tobytes()
            for inset in _INSETS:
                at = size - _WORD - inset if at_end else inset
                word = near[at : at + _WORD]
                if inset + _WORD <= size and near.find(word) == near.rfind(word):
                    rows.append(_Word(island, at_end, low + at))
    starts = np.array([row.start for row in rows], dtype=np.int64)
    with_no_grades = islands.bases.view(GRADED_BYTE)  # they are only looked up
    return EndWords(rows, gather_reads(with_no_grades, starts, np.full(len(rows), _WORD)))


@lean_kernel
def _locate(index: TextIndex, text: TwoBit, words: Reads, hits: Ints, places: Ints) -> None:
    for word in range(len(places)):
        once = find(index, text, words.text, words.bounds[word], hits) == 1
        places[word] = hits[0] if once else -1


def _least_change(islands: Islands, start: int, end: int, bases: TwoBit) -> Crossing:
    """A crossing, without the bases at its ends that the islands have already."""
    old = islands.bases[start:end]
    head = shared_start(old, bases)
    tail = shared_start(old[head:][::-1], bases[head:][::-1])
    return Crossing(start + head, end - tail, bases[head : len(bases) - tail].copy())


def find_crossings(
    contigs: Strands, islands: Islands, words: EndWords, leaving: list[int]
) -> dict[int, Crossing]:
    """For each of some islands, the way to one of the next few along a single contig, if any."""
    places = np.empty(len(words.rows), dtype=np.int64)
    _locate(build_index(contigs, _WORD), contigs.text, words.texts, np.empty(2, np.int64), places)
    seen = defaultdict(list)  # by island's end: each word's start on the guide and in a contig
    for (island, at_end, start), at, contig in zip(
        words.rows, places.tolist(), contigs.owners(places).tolist(), strict=True
    ):
        if at >= 0:
            seen[island, at_end].append((start, at, contig))
    crossings = {}
    for island in leaving:
        ways = (
            _least_change(islands, start, end + _WORD, contigs.text[first : last + _WORD])
            for start, first, contig in seen[island, True][:1]
            for other in range(island + 1, island + _LOOK_AHEAD)
            for end, last, same in seen[other, False]
            if same == contig and 0 < last - first < _MAX_CROSSING and end - start < _MAX_CROSSING
        )
        if crossing := next(ways, None):
            crossings[island] = crossing
    return crossings
