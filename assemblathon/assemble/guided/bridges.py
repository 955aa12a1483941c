"""Find the local contigs that lead from one block into the next."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from assemblathon.assemble.guided.blocks import Blocks
from assemblathon.assemble.guided.guide_map import gathered
from assemblathon.assemble.index import Index, build_index, find
from assemblathon.assemble.reads import Reads
from assemblathon.assemble.strands import Strands
from assemblathon.sequence.codes import Bases, Ints
from assemblathon.support.jit import lean_kernel

_WORD = 24
_INSETS = (4, 30, 80, 200)
_NEAR = 600  # a word must lie just once in so much of its block
_LOOK_AHEAD = 12  # blocks that a bridge may pass over
_MAX_BRIDGE = 3000


class Bridge(NamedTuple):
    """The bases that the reads have in place of a stretch of the guide."""

    start: int
    end: int
    bases: Bases


class Words(NamedTuple):
    """Words near the ends of blocks, the outermost of each end first."""

    rows: list[tuple[int, bool, int]]
    """The block, whether the word is at its end, and where it starts on the guide."""
    texts: Reads


def find_words(blocks: Blocks, leaving: range) -> Words:
    """For some blocks, and those that a bridge from them could reach."""
    rows = []
    for block in range(leaving.start, min(leaving.stop + _LOOK_AHEAD, len(blocks.starts))):
        start, end = int(blocks.starts[block]), int(blocks.ends[block])
        size = min(end - start, _NEAR)
        for at_end, low in ((False, start), (True, end - size)):
            near = blocks.bases[low : low + size].tobytes()
            for inset in _INSETS:
                at = size - _WORD - inset if at_end else inset
                word = near[at : at + _WORD]
                if inset + _WORD <= size and near.find(word) == near.rfind(word):
                    rows.append((block, at_end, low + at))
    starts = np.array([row[2] for row in rows], dtype=np.int64)
    return Words(rows, gathered(blocks.bases, starts, np.full(len(rows), _WORD)))


@lean_kernel
def _locate(index: Index, text: Bases, words: Reads, hits: Ints, places: Ints) -> None:
    for word in range(len(places)):
        once = find(index, text, words.text, words.bounds[word], hits) == 1
        places[word] = hits[0] if once else -1


def _least_change(blocks: Blocks, start: int, end: int, bases: Bases) -> Bridge:
    size = min(len(bases), end - start)
    head = int(np.append(bases[:size] == blocks.bases[start : start + size], False).argmin())
    same = bases[::-1][: size - head] == blocks.bases[start:end][::-1][: size - head]
    tail = int(np.append(same, False).argmin())
    return Bridge(start + head, end - tail, bases[head : len(bases) - tail].copy())


def bridge_blocks(
    contigs: Strands, blocks: Blocks, words: Words, leaving: list[int]
) -> dict[int, Bridge]:
    """For each of some blocks, the way to one of the next few along a single contig, if any."""
    places = np.empty(len(words.rows), dtype=np.int64)
    _locate(build_index(contigs, _WORD), contigs.text, words.texts, np.empty(2, np.int64), places)
    seen = defaultdict(list)
    for (block, at_end, start), at, contig in zip(
        words.rows, places.tolist(), contigs.owners(places).tolist(), strict=True
    ):
        if at >= 0:
            seen[block, at_end].append((start, at, contig))
    bridges = {}
    for block in leaving:
        ways = (
            _least_change(blocks, start, end + _WORD, contigs.text[first : last + _WORD])
            for start, first, contig in seen[block, True][:1]
            for other in range(block + 1, block + _LOOK_AHEAD)
            for end, last, same in seen[other, False]
            if same == contig and 0 < last - first < _MAX_BRIDGE and end - start < _MAX_BRIDGE
        )
        if bridge := next(ways, None):
            bridges[block] = bridge
    return bridges
