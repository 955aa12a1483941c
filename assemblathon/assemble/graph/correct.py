"""Correct reads by threading them through the graph.

A read is replaced by the path that it fits best, weighing each mismatch by the base's quality. An
allele that the graph has is therefore kept. A read is trimmed where it stops fitting, which is at
the junction of a chimeric jump read, and before a branch that its bases cannot decide.
"""

import numpy as np

from assemblathon.assemble.graph.graph import Walkable
from assemblathon.assemble.graph.paths import Paths, blank_paths, trimmed
from assemblathon.assemble.index import Index, find, look_ahead
from assemblathon.assemble.reads import DROP, PENALTY, Reads
from assemblathon.assemble.strands import Ids, owner_of, same_run
from assemblathon.sequence.codes import Bases, Ints
from assemblathon.support.jit import helper, lean_kernel, signed

_LOOK_AHEAD = 12  # bases compared in each branch
_MARGIN = 4  # by which the best branch must win: more than one doubtful base
_BACK_OFF = 5  # bases past a junction may match by chance


@helper
def _branch(graph: Walkable, edge: int, reads: Bases, q: int, end: int) -> int:
    """The successor of an edge that clearly fits `reads[q:end]` best, or -1."""
    best, least, second = -1, 1 << 20, 1 << 20
    for base in range(4):
        other = signed(graph.successors[edge, base])
        if other < 0:
            continue
        p, cost = graph.strands.starts[other] + graph.k - 1, 0
        for step in range(min(_LOOK_AHEAD, end - q, graph.strands.ends[other] - p)):
            if reads[q + step] & 3 != graph.strands.text[p + step]:
                cost += PENALTY[reads[q + step] >> 2]
        if cost < least:
            best, least, second = other, cost, least
        else:
            second = min(second, cost)
    return best if second - least >= _MARGIN else -1


@helper
def _extend(
    graph: Walkable, edge: int, p: int, reads: Bases, start: int, end: int, drop: int, out: Ids
) -> tuple[int, int]:
    """Follow `reads[start:end]` from position `p` of an edge.

    Returns how many bases fit, and how many further edges, put in `out`, they reach.
    """
    strands, room = graph.strands, graph.strands.ends[edge] - p
    q, reach, score, best, count = start, start, 0, 0, 0
    while q < end and score >= best - drop:
        if p == strands.ends[edge]:
            edge = _branch(graph, edge, reads, q, end)
            if edge < 0:
                break
            out[count] = edge
            p, count = strands.starts[edge] + graph.k - 1, count + 1
        limit = min(end - q, strands.ends[edge] - p)
        run = same_run(reads, q, strands.text, p, limit)
        q, p, score = q + run, p + run, score + run
        if score > best:
            best, reach = score, q
        if run < limit:
            q, p, score = q + 1, p + 1, score - PENALTY[reads[q] >> 2]
    fitted = reach - start if reach == q else max(reach - start - _BACK_OFF, 0)
    count = 0
    while room < fitted:
        room += strands.ends[out[count]] - strands.starts[out[count]] - graph.k + 1
        count += 1
    return fitted, count


for _hot in (_branch, _extend):  # to pass the graph's arrays takes as long as the work
    getattr(_hot, "targetoptions", {})["forceinline"] = True


@lean_kernel
def _thread(
    graph: Walkable, index: Index, reads: Reads, drop: int, paths: Paths, scratch: Ids, hit: Ints
) -> None:
    k, strands, text = graph.k, graph.strands, reads.text
    count, last_edge, before, after = (
        len(paths.lengths),
        len(strands.starts) - 1,
        scratch[0],
        scratch[1],
    )
    for read in range(count):
        for ahead in (4, 8):
            if (
                read + ahead < count
                and reads.bounds[read + ahead] + k <= reads.bounds[read + ahead + 1]
            ):
                look_ahead(index, strands, text, reads.bounds[read + ahead], ahead == 4)
        start, end, filled = reads.bounds[read], reads.bounds[read + 1], paths.bounds[read]
        paths.bounds[read + 1] = filled
        q = start
        while q + k <= end:
            if not find(index, strands.text, text, q, hit):
                for later in range(q + k // 4, min(q + k, end - k) * (q == start), k // 4):
                    look_ahead(index, strands, text, later, False)
                q = q + 1 if q + k == end else min(q + k // 4, end - k)
                continue
            edge = owner_of(strands, hit[0])
            back, twin = len(text) - q, len(strands.text) - hit[0]
            left, lefts = _extend(
                graph, last_edge - edge, twin, text, back, len(text) - start, drop, before
            )
            right, rights = _extend(graph, edge, hit[0] + k, text, q + k, end, drop, after)
            if left + k + right > paths.lengths[read]:
                offset = hit[0] - left - strands.starts[edge]
                for step in range(lefts):
                    paths.edges[filled + lefts - 1 - step] = last_edge - before[step]
                    offset += strands.ends[before[step]] - strands.starts[before[step]] - k + 1
                paths.edges[filled + lefts] = edge
                for step in range(rights):
                    paths.edges[filled + lefts + 1 + step] = after[step]
                paths.offsets[read], paths.lengths[read] = offset, left + k + right
                paths.bounds[read + 1] = filled + lefts + 1 + rights
            q += k + right  # the rest of the read may fit elsewhere, and be the longer part


def thread_reads(graph: Walkable, index: Index, reads: Reads, correct: bool = True) -> Paths:
    """Each read's longest fit. Without `correct`, a read is cut at its first mismatch."""
    paths = blank_paths(len(reads.bounds) - 1, len(reads.text) // 2)
    scratch = np.empty((2, np.diff(reads.bounds).max(initial=0) + 1), dtype=np.int32)
    _thread(graph, index, reads, DROP if correct else 0, paths, scratch, np.empty(1, np.int64))
    return trimmed(paths)
