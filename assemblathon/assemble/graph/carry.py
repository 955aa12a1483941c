"""Carry paths from one graph into the next, without spelling most of them.

A long edge reappears whole inside one edge of the next graph, so a path within it only moves.
"""

import numpy as np

from assemblathon.assemble.graph.correct import thread_reads
from assemblathon.assemble.graph.graph import Graph
from assemblathon.assemble.graph.paths import Paths, concatenate, spell
from assemblathon.assemble.index import Index
from assemblathon.assemble.reads import BEST_GRADE, Reads

_NOWHERE = -1
_ZERO = np.zeros(1, dtype=np.int32)
_EMPTY = Paths(_ZERO[:0], np.zeros(2, dtype=np.int64), _ZERO, _ZERO)


class Carrier:
    """Threads may share one. `index` is that of the `new` graph."""

    def __init__(self, old: Graph, new: Graph, index: Index, correct: bool) -> None:
        self._old, self._new, self._index, self._correct = old, new.walkable, index, correct
        strands, count = old.strands, old.strands.records
        edges = Reads(strands.text, np.r_[strands.starts[0], strands.ends[:count]])
        found = thread_reads(self._new, index, edges, correct=False)
        whole = (np.diff(found.bounds) == 1) & (found.lengths == strands.lengths[:count])
        moved = np.flatnonzero(whole)
        homes, offsets = found.edges[found.bounds[moved]].astype(np.int64), found.offsets[moved]
        both = np.r_[moved, strands.twin(moved)]
        self._homes, self._offsets = np.full((2, len(old)), _NOWHERE, dtype=np.int32)
        self._homes[both] = np.r_[homes, new.strands.twin(homes)]
        rests = new.strands.lengths[homes] - offsets - found.lengths[moved]
        self._offsets[both] = np.r_[offsets, rests]

    def carry(self, paths: Paths) -> Paths:
        """The same as threading the spelled paths through the new graph."""
        long = np.flatnonzero(paths.lengths >= self._new.k)
        firsts = paths.edges[paths.bounds[long]]
        moves = (np.diff(paths.bounds)[long] == 1) & (self._homes[firsts] != _NOWHERE)
        moved, firsts, rest = long[moves], firsts[moves], long[~moves]
        offsets = paths.offsets[moved] + self._offsets[firsts]
        direct = Paths(
            self._homes[firsts], np.arange(len(moved) + 1), offsets, paths.lengths[moved]
        )
        reads = Reads(*spell(self._old.strands, self._old.k, paths.take(rest), BEST_GRADE))
        threaded = thread_reads(self._new, self._index, reads, self._correct)
        order = np.full(len(paths.lengths), len(long))
        order[np.r_[moved, rest]] = np.arange(len(long))
        return concatenate([direct, threaded, _EMPTY]).take(order)
