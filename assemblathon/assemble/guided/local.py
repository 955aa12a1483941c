"""Assemble each superblock's reads at several k, and find the contigs that bridge its blocks."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from assemblathon.assemble.graph.build import simplify
from assemblathon.assemble.graph.correct import thread_reads
from assemblathon.assemble.graph.count import EMPTY, KmerCounts
from assemblathon.assemble.graph.graph import Graph
from assemblathon.assemble.graph.lengthen import lengthen, survey
from assemblathon.assemble.graph.unipaths import unipath_graph
from assemblathon.assemble.guided.blocks import Blocks, Superblock
from assemblathon.assemble.guided.guide_map import MappedReads
from assemblathon.assemble.index import build_index
from assemblathon.assemble.reads import BEST_GRADE, Reads
from assemblathon.assemble.strands import UNKNOWN, Keys
from assemblathon.sequence.codes import Bases, Ints
from assemblathon.support.jit import lean_kernel

_LEAD = 500  # reads are taken from so far outside a superblock
_WORD = 24
_INSETS = (4, 30, 80, 200)
_LOOK_AHEAD = 12  # blocks that a bridge may pass over
_MAX_BRIDGE = 3000
_ONE, _TWO, _THREE = np.uint64(1), np.uint64(2), np.uint64(3)


class Bridge(NamedTuple):
    """The bases that the reads have in place of a stretch of the guide."""

    start: int
    end: int
    bases: Bases


@lean_kernel
def _list_kmers(text: Bases, bounds: Ints, k: int, kmers: Keys) -> int:
    """The lesser strand of each k-mer that has no base of the lowest grade."""
    mask, top, count = (_ONE << np.uint64(2 * k)) - _ONE, np.uint64(2 * k - 2), 0
    forward = reverse = np.uint64(0)
    for read in range(len(bounds) - 1):
        good = 0
        for at in range(np.uint64(bounds[read]), np.uint64(bounds[read + 1])):
            base = np.uint64(text[at]) & _THREE
            good = good + 1 if text[at] > 3 else 0
            forward = (forward << _TWO | base) & mask
            reverse = reverse >> _TWO | (base ^ _THREE) << top
            kmers[count] = min(forward, reverse)
            count += good >= k
    return count


def solid_kmers(reads: Reads, consensus: Bases, k: int) -> KmerCounts:
    """The k-mers that are seen twice. To lie in the reads' consensus counts as once."""
    graded = np.where(consensus < UNKNOWN, consensus | BEST_GRADE, 0).astype(np.uint8)
    kmers = np.empty(len(reads.text) // 2 + len(graded) + 2, dtype=np.uint64)
    count = _list_kmers(reads.text, reads.bounds, k, kmers)
    count += _list_kmers(graded, np.array([0, len(graded)]), k, kmers[count:])
    kmers[:count].sort()
    kmers[count] = EMPTY
    ends = np.flatnonzero(kmers[1 : count + 1] != kmers[:count])
    counts = np.diff(ends, prepend=-1)
    solid = counts > 1
    return KmerCounts(kmers[ends[solid]], counts[solid].astype(np.uint32), np.bincount(counts))


def _graph(reads: Reads, consensus: Bases, k: int) -> Graph | None:
    counted = solid_kmers(reads, consensus, k)
    if len(counted.kmers) < k:
        return None
    mass = np.cumsum(counted.histogram[2:] * np.arange(2, len(counted.histogram)))
    depth = 2.0 + float(np.searchsorted(mass, mass[-1] / 2))
    graph = simplify(unipath_graph(counted, k, depth), frozenset(), first_depth=depth)
    return graph if len(graph) else None


def _graphs(reads: Reads, consensus: Bases, read_length: int) -> Iterator[Graph]:
    """A long k passes repeats, and a short one thin places."""
    middle, long = min(31, read_length * 6 // 10 | 1), read_length * 55 // 100 | 1
    if graph := _graph(reads, consensus, middle):
        if long > middle + 10 and graph.strands.lengths.max() > 2 * long:
            walkable = graph.walkable
            paths = thread_reads(walkable, build_index(graph.strands, middle), reads)
            yield simplify(lengthen(graph, [survey(walkable, paths, long)], long, 1), frozenset())
        yield graph
    if graph := _graph(reads, consensus, max(13, middle * 6 // 10 | 1)):
        yield graph


class _Contigs:
    """A graph's edges on both strands, as one string."""

    def __init__(self, graph: Graph) -> None:
        self.strands, self.text = graph.strands, graph.strands.text.tobytes()

    def find(self, blocks: Blocks, block: int, at_end: bool) -> Iterator[tuple[int, int, int]]:
        """Words near one end of a block that lie once in it and once in the edges: the word's
        start on the guide, its start here, and the end of its edge."""
        start, end = int(blocks.starts[block]), int(blocks.ends[block])
        start, end = (max(start, end - 1000), end) if at_end else (start, min(end, start + 1000))
        near = blocks.bases[start:end].tobytes()
        for inset in _INSETS:
            at = len(near) - _WORD - inset if at_end else inset
            if not 0 <= at <= len(near) - _WORD:
                return
            word = near[at : at + _WORD]
            if near.find(word) == near.rfind(word) and (found := self.text.find(word)) >= 0:
                edge = int(self.strands.ends.searchsorted(found, side="right"))
                stop = int(self.strands.ends[edge])
                if found + _WORD <= stop and self.text.find(word, found + 1) < 0:
                    yield start + at, found, stop


def _least_change(blocks: Blocks, start: int, end: int, bases: Bases) -> Bridge:
    size = min(len(bases), end - start)
    head = int(np.argmin(np.r_[bases[:size] == blocks.bases[start : start + size], False]))
    same = bases[::-1][: size - head] == blocks.bases[start:end][::-1][: size - head]
    tail = int(np.argmin(np.r_[same, False]))
    return Bridge(start + head, end - tail, bases[head : len(bases) - tail].copy())


def _bridge(contigs: _Contigs, blocks: Blocks, block: int) -> Bridge | None:
    """The way from a block to one of the next few, along a single edge."""
    for start, first, stop in contigs.find(blocks, block, at_end=True):
        for other in range(block + 1, min(block + _LOOK_AHEAD, len(blocks.starts))):
            if blocks.starts[other] - start > _MAX_BRIDGE:
                break
            for end, last, same in contigs.find(blocks, other, at_end=False):
                if same == stop and 0 < last - first < _MAX_BRIDGE:
                    bases = contigs.strands.text[first : last + _WORD]
                    return _least_change(blocks, start, end + _WORD, bases)
                if same == stop or last < first:
                    break
        return None
    return None


def bridge_blocks(
    superblock: Superblock, blocks: Blocks, mapped: MappedReads, read_length: int
) -> list[Bridge]:
    """A bridge from each block that ends in the superblock's core, if any k gives one."""
    low, high = max(superblock.start - _LEAD, 0), superblock.end + _LEAD
    first, last = blocks.ends.searchsorted([superblock.start, superblock.core_end], side="right")
    waiting, bridges = list(range(first, last)), []
    for graph in _graphs(mapped.between(low, high), blocks.bases[low:high], read_length):
        contigs = _Contigs(graph)
        found = [_bridge(contigs, blocks, block) for block in waiting]
        bridges += [bridge for bridge in found if bridge]
        waiting = [block for block, bridge in zip(waiting, found, strict=True) if not bridge]
        if not waiting:
            break
    return bridges
