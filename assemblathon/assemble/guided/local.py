"""Assemble each superblock's reads at several k, with the de novo assembler's graphs."""

from collections.abc import Iterator

import numpy as np

from assemblathon.assemble.guided.crossings import Crossing, find_crossings, find_words
from assemblathon.assemble.guided.guide_map import MappedReads
from assemblathon.assemble.guided.islands import Islands, Superblock
from assemblathon.assemble.short.build import kmer_within, simplify
from assemblathon.assemble.short.correct import align_reads
from assemblathon.assemble.short.graph import Graph
from assemblathon.assemble.short.lengthen import lengthen, survey
from assemblathon.assemble.short.unipaths import unipath_graph
from assemblathon.reads.counts import count_in_memory
from assemblathon.reads.graded import Reads, as_reads
from assemblathon.reads.index import build_index
from assemblathon.reads.spectrum import LEAST_SOLID_COUNT
from assemblathon.sequence.arrays import Counts
from assemblathon.sequence.encodings import GOOD, UNKNOWN, TwoBit, with_grade
from assemblathon.sequence.kmers import MAX_PACKED_K, Keys

# Tuned on our own simulator.
_LEAD = 500  # reads are taken from so far outside a superblock, which is about a fragment
_LONG_K_PERCENT = 55  # of a read; a longer k would leave thin reads too little overlap
_WORTH_LENGTHENING = 10  # bases that the long k must gain
_LEAST_K = 13  # still mostly unique within one superblock


def solid_kmers(reads: Reads, consensus: TwoBit, k: int) -> tuple[Keys, Counts]:
    """The k-mers that are seen twice. To lie in the reads' consensus counts as once."""
    graded = with_grade(consensus, GOOD)
    graded[consensus >= UNKNOWN] = 0
    both = [reads, as_reads(graded, np.array([len(graded)]))]
    counted = count_in_memory(both, k, LEAST_SOLID_COUNT)
    return counted.kmers, counted.counts


def _graph(reads: Reads, consensus: TwoBit, k: int) -> Graph | None:
    kmers, counts = solid_kmers(reads, consensus, k)
    if len(kmers) < k:
        return None
    # These are too few to fit a spectrum, so the depth is the count of the median k-mer read.
    histogram = np.bincount(counts)
    mass = np.cumsum(histogram * np.arange(len(histogram)))
    depth = float(np.searchsorted(mass, mass[-1] / 2))
    graph = simplify(unipath_graph(kmers, counts, k, depth), frozenset(), first_depth=depth)
    return graph if len(graph) else None


def _graphs(reads: Reads, consensus: TwoBit, read_length: int) -> Iterator[Graph]:
    """A long k passes repeats, and a short one thin places."""
    middle, long = (
        min(MAX_PACKED_K, kmer_within(read_length)),
        read_length * _LONG_K_PERCENT // 100 | 1,
    )
    if graph := _graph(reads, consensus, middle):
        if long > middle + _WORTH_LENGTHENING and graph.strands.lengths.max() > 2 * long:
            walkable = graph.walkable
            walks = align_reads(walkable, build_index(graph.strands, middle), reads)
            yield simplify(lengthen(graph, [survey(walkable, walks, long)], long, 1), frozenset())
        yield graph
    if graph := _graph(reads, consensus, max(_LEAST_K, kmer_within(middle))):
        yield graph


def assemble_superblock(
    superblock: Superblock, islands: Islands, mapped: MappedReads, read_length: int
) -> list[Crossing]:
    """A crossing from each island that ends in the superblock's core, if any k gives one."""
    low, high = max(superblock.start - _LEAD, 0), superblock.end + _LEAD
    waiting = range(
        *islands.ends.searchsorted([superblock.start, superblock.core_end], side="right")
    )
    if not waiting:
        return []
    words, left, crossings = find_words(islands, waiting), list(waiting), list[Crossing]()
    for graph in _graphs(mapped.between(low, high), islands.bases[low:high], read_length):
        found = find_crossings(graph.strands, islands, words, left)
        crossings += found.values()
        if not (left := [island for island in left if island not in found]):
            break
    return crossings
