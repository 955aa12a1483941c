"""Correct reads by aligning them to the graph.

A read is replaced by the walk that it fits best, weighing each mismatch by the base's quality. An
allele that the graph has is therefore kept. A read is trimmed where it stops fitting, which is at
the junction of a chimeric jump read, and before a branch that its bases cannot decide.
"""

import numpy as np

from assemblathon.assemble.short.graph import Walkable
from assemblathon.assemble.short.walks import Walks, blank_walks, trimmed
from assemblathon.reads.graded import MISMATCH_PENALTY, Reads
from assemblathon.reads.index import TextIndex, find, prefetch_reads, prefetch_slot
from assemblathon.reads.xdrop import SAME_GENOME, Scoring, extend_gapless
from assemblathon.sequence.arrays import Ids
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.encodings import BASE_MASK, GRADE_SHIFT, Graded
from assemblathon.sequence.strands import owner_of
from assemblathon.support.jit import helper, lean_kernel, signed

# Tuned on our own simulator.
_BRANCH_BASES = 12  # compared in each branch; in a repeat the first may be alike but for one
_BRANCH_MARGIN = 4  # by which the best branch must win: more than one poor base
_BACK_OFF = 5  # bases past a junction may match by chance, so a trimmed read loses so many more
_SEEDS_PER_K = 4  # after a seed that misses, the next starts a quarter of k on
_NO_BRANCH = 1 << 20  # a cost above any real one


@helper
def _branch(graph: Walkable, edge: int, reads: Graded, q: int, end: int) -> int:
    """The successor of an edge that clearly fits `reads[q:end]` best, or -1."""
    best, least, second = -1, _NO_BRANCH, _NO_BRANCH
    for base in range(4):
        other = signed(graph.successors[edge, base])
        if other < 0:
            continue
        p, cost = graph.strands.starts[other] + graph.k - 1, 0
        for step in range(min(_BRANCH_BASES, end - q, graph.strands.ends[other] - p)):
            if reads[q + step] & BASE_MASK != graph.strands.text[p + step]:
                cost += MISMATCH_PENALTY[reads[q + step] >> GRADE_SHIFT]
        if cost < least:
            best, least, second = other, cost, least
        else:
            second = min(second, cost)
    return best if second - least >= _BRANCH_MARGIN else -1


@helper
def _follow(
    graph: Walkable,
    edge: int,
    p: int,
    reads: Graded,
    start: int,
    end: int,
    scoring: Scoring,
    out: Ids,
) -> tuple[int, int]:
    """Follow `reads[start:end]` from position `p` of an edge.

    Returns how many bases fit, and how many further edges, put in `out`, they reach.
    """
    strands, room = graph.strands, graph.strands.ends[edge] - p
    q, reach, below_best, count = start, start, 0, 0
    while q < end and below_best >= -scoring.drop:
        if p == strands.ends[edge]:
            edge = _branch(graph, edge, reads, q, end)
            if edge < 0:
                break
            out[count] = edge
            p, count = strands.starts[edge] + graph.k - 1, count + 1
        limit = min(end - q, strands.ends[edge] - p)
        fit = extend_gapless(reads, q, strands.text, p, limit, scoring, below_best)
        if fit.length:
            reach = q + fit.length
        q, p, below_best = q + fit.scanned, p + fit.scanned, fit.final_score - fit.score
    fitted = reach - start if reach == q else max(reach - start - _BACK_OFF, 0)
    count = 0
    while room < fitted:
        room += strands.ends[out[count]] - strands.starts[out[count]] - graph.k + 1
        count += 1
    return fitted, count


for _hot in (_branch, _follow):  # to pass the graph's arrays takes as long as the work
    getattr(_hot, "targetoptions", {})["forceinline"] = True


@lean_kernel
def _align(
    graph: Walkable,
    index: TextIndex,
    reads: Reads,
    scoring: Scoring,
    walks: Walks,
    before: Ids,
    after: Ids,
    hit: Ints,
) -> None:
    """`before` and `after` are scratch for the edges on each side of a seed. A k-mer lies just once
    in its graph, so `hit` needs room for one position."""
    k, strands, text = graph.k, graph.strands, reads.text
    last_edge, stride = len(strands.starts) - 1, k // _SEEDS_PER_K
    for read in range(len(walks.lengths)):
        prefetch_reads(index, strands, reads, read)
        start, end, filled = reads.bounds[read], reads.bounds[read + 1], walks.bounds[read]
        walks.bounds[read + 1] = filled
        q = start
        while q + k <= end:
            if not find(index, strands.text, text, q, hit):
                if q == start:  # an error spoils the next seeds too, so all of them will be needed
                    for later in range(q + stride, min(q + k, end - k), stride):
                        prefetch_slot(index, text, later)
                q = q + 1 if q + k == end else min(q + stride, end - k)
                continue
            p = hit[0]
            edge = owner_of(strands, p)
            # To go left is to go right on the other strands of the read and the edge.
            left, lefts = _follow(
                graph,
                last_edge - edge,
                len(strands.text) - p,
                text,
                len(text) - q,
                len(text) - start,
                scoring,
                before,
            )
            right, rights = _follow(graph, edge, p + k, text, q + k, end, scoring, after)
            if left + k + right > walks.lengths[read]:
                offset = p - left - strands.starts[edge]
                for step in range(lefts):
                    walks.edges[filled + lefts - 1 - step] = last_edge - before[step]
                    offset += strands.ends[before[step]] - strands.starts[before[step]] - k + 1
                walks.edges[filled + lefts] = edge
                for step in range(rights):
                    walks.edges[filled + lefts + 1 + step] = after[step]
                walks.offsets[read], walks.lengths[read] = offset, left + k + right
                walks.bounds[read + 1] = filled + lefts + 1 + rights
            q += k + right  # the rest of the read may fit elsewhere, and be the longer part


def align_reads(graph: Walkable, index: TextIndex, reads: Reads, correct: bool = True) -> Walks:
    """Each read's longest fit. Without `correct`, a read is cut at its first mismatch."""
    walks = blank_walks(len(reads.bounds) - 1, len(reads.text) // 2)
    before, after = np.empty((2, reads.lengths.max(initial=0) + 1), dtype=np.int32)
    scoring = SAME_GENOME if correct else SAME_GENOME._replace(drop=0)
    _align(graph, index, reads, scoring, walks, before, after, np.empty(1, np.int64))
    return trimmed(walks)
