"""Carry walks from one graph into the next, without spelling most of them.

A long edge reappears whole inside one edge of the next graph, so a walk within it only moves. The
other walks are spelt out, and aligned to the new graph as reads are.
"""

import numpy as np

from assemblathon.assemble.short.correct import align_reads
from assemblathon.assemble.short.graph import Graph
from assemblathon.assemble.short.walks import Walks, blank_walks, concatenate, spell_reads, trimmed
from assemblathon.reads.graded import Reads
from assemblathon.reads.index import TextIndex
from assemblathon.sequence.encodings import GRADED_BYTE

_NOWHERE = -1
_ONE_EMPTY_WALK = trimmed(blank_walks(1, 0))


class Carrier:
    """Workers may share one. `index` is that of the `new` graph."""

    def __init__(self, old: Graph, new: Graph, index: TextIndex, correct: bool) -> None:
        self._old, self._new, self._index, self._correct = old, new.walkable, index, correct
        strands, count = old.strands, old.strands.records
        # Without correction no grade is read, so the old edges can be aligned as they are.
        edges = Reads(
            strands.text.view(GRADED_BYTE), np.r_[strands.starts[0], strands.ends[:count]]
        )
        found = align_reads(self._new, index, edges, correct=False)
        moved = np.flatnonzero((found.sizes == 1) & (found.lengths == strands.lengths[:count]))
        hosts, offsets = found.edges[found.bounds[moved]].astype(np.int64), found.offsets[moved]
        twin_offsets = new.strands.lengths[hosts] - offsets - found.lengths[moved]
        # For each old edge: the new edge that holds it whole, if any, and where in that it starts.
        self._hosts, self._offsets = np.full((2, len(old)), _NOWHERE, dtype=np.int32)
        both = np.r_[moved, strands.twin(moved)]
        self._hosts[both] = np.r_[hosts, new.strands.twin(hosts)]
        self._offsets[both] = np.r_[offsets, twin_offsets]

    def carry(self, walks: Walks) -> Walks:
        """The same as aligning all the spelled walks. One shorter than the new k becomes empty."""
        long = np.flatnonzero(walks.lengths >= self._new.k)
        firsts = walks.edges[walks.bounds[long]]
        moves = (walks.sizes[long] == 1) & (self._hosts[firsts] != _NOWHERE)
        moved, firsts, rest = long[moves], firsts[moves], long[~moves]
        offsets = walks.offsets[moved] + self._offsets[firsts]
        direct = Walks(
            self._hosts[firsts], np.arange(len(moved) + 1), offsets, walks.lengths[moved]
        )
        reads = spell_reads(self._old.strands, self._old.k, walks.take(rest))
        aligned = align_reads(self._new, self._index, reads, self._correct)
        order = np.full(len(walks.lengths), len(long))  # the empty walk, which comes last
        order[np.r_[moved, rest]] = np.arange(len(long))
        return concatenate([direct, aligned, _ONE_EMPTY_WALK]).take(order)
