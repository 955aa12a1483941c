"""Assemble each superblock's reads at several k, with the de novo assembler's graphs."""

from collections.abc import Iterator

import numpy as np

from assemblathon.assemble.graph.build import simplify
from assemblathon.assemble.graph.correct import thread_reads
from assemblathon.assemble.graph.count import Counts, KmerCounts
from assemblathon.assemble.graph.graph import Graph
from assemblathon.assemble.graph.lengthen import lengthen, survey
from assemblathon.assemble.graph.unipaths import unipath_graph
from assemblathon.assemble.guided.blocks import Blocks, Superblock
from assemblathon.assemble.guided.bridges import Bridge, bridge_blocks, find_words
from assemblathon.assemble.guided.guide_map import MappedReads
from assemblathon.assemble.index import build_index
from assemblathon.assemble.reads import BEST_GRADE, Reads
from assemblathon.assemble.strands import UNKNOWN
from assemblathon.sequence.codes import Bases, Ints
from assemblathon.sequence.kmers import Keys, roll
from assemblathon.support.hashing import home_slot, mix
from assemblathon.support.jit import lean_kernel

_LEAD = 500  # reads are taken from so far outside a superblock


@lean_kernel
def _count(text: Bases, bounds: Ints, k: int, kmers: Keys, counts: Counts) -> None:
    """Count the k-mers that have no base of the lowest grade, in a table with room for all."""
    forward = reverse = np.uint64(0)
    for read in range(len(bounds) - 1):
        good = 0
        for at in range(np.uint64(bounds[read]), np.uint64(bounds[read + 1])):
            good = good + 1 if text[at] > 3 else 0
            forward, reverse = roll(forward, reverse, text[at], k)
            if good >= k:
                kmer = min(forward, reverse)
                slot = home_slot(mix(kmer), len(kmers))
                while counts[slot] and kmers[slot] != kmer:
                    slot = slot + 1 if slot + 1 < len(kmers) else 0
                kmers[slot] = kmer
                counts[slot] += 1


def solid_kmers(reads: Reads, consensus: Bases, k: int) -> KmerCounts:
    """The k-mers that are seen twice. To lie in the reads' consensus counts as once."""
    graded = np.where(consensus < UNKNOWN, consensus | BEST_GRADE, 0).astype(np.uint8)
    size = int(np.maximum(np.diff(reads.bounds) - k + 1, 0).sum()) + len(graded) + 1
    kmers, counts = np.empty(size, dtype=np.uint64), np.zeros(size, dtype=np.uint32)
    _count(reads.text, reads.bounds, k, kmers, counts)
    _count(graded, np.array([0, len(graded)]), k, kmers, counts)
    solid = np.flatnonzero(counts > 1)
    return KmerCounts(kmers[solid], counts[solid], np.bincount(counts[solid]))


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


def assemble_superblock(
    superblock: Superblock, blocks: Blocks, mapped: MappedReads, read_length: int
) -> list[Bridge]:
    """A bridge from each block that ends in the superblock's core, if any k gives one."""
    low, high = max(superblock.start - _LEAD, 0), superblock.end + _LEAD
    waiting = range(*blocks.ends.searchsorted(superblock[:2], side="right"))
    if not waiting:
        return []
    words, left, bridges = find_words(blocks, waiting), list(waiting), list[Bridge]()
    for graph in _graphs(mapped.between(low, high), blocks.bases[low:high], read_length):
        found = bridge_blocks(graph.strands, blocks, words, left)
        bridges += found.values()
        if not (left := [block for block in left if block not in found]):
            break
    return bridges
