"""The adjacency graph as GFA 1: blocks are segments, adjacencies links, and threads paths."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from urllib.parse import quote

import numpy as np

from assemblathon.evaluate.columns import SOURCES
from assemblathon.evaluate.evaluation import Evaluation
from assemblathon.evaluate.graph import AdjacencyGraph
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.intervals import expand, lowest, uncovered
from assemblathon.truth.genome import CONTAMINATION, HAP1, HAP2

# Bandage's colours: missing, held once, held more often, and a joining thread.
_COLOURS = ("#bbbbbb", "#0072b2", "#e69f00", "#d55e00")

Walks = tuple[list[str], Ints, Ints]
"""Names; and for each step in order, its walk and its node times 2, plus 1 if read backward."""


def _name(prefix: str, name: str) -> str:
    return f"{prefix}#{quote(name, safe='|:/()[]@!$&^~=')}"


def _truth_walks(graph: AdjacencyGraph) -> Walks:
    blocks, genome = graph.blocks, graph.genome
    shared = np.flatnonzero(blocks.partner)
    position = np.concatenate([blocks.start, np.abs(blocks.partner[shared])])
    steps = np.concatenate([2 * np.arange(len(blocks)), 2 * shared + (blocks.partner[shared] < 0)])
    order = np.argsort(position)
    names = [
        _name(SOURCES[s], n) for s, n in zip(genome.sources, genome.sequences.names, strict=True)
    ]
    return names, genome.sequences.record_at(position[order]), steps[order]


def _assembly_walks(graph: AdjacencyGraph, loose_starts: Ints) -> Walks:
    """Each record along its own strand. Unaligned stretches are nodes after the blocks."""
    segments, blocks = graph.segments, graph.blocks
    start = lowest(segments.column, segments.length)
    first = blocks.at(start)
    owner, block = expand(first, blocks.at(start + segments.length - 1) - first + 1)
    backward = ((segments.column < 0) != (segments.q < 0))[owner]
    offset = blocks.start[block] - start[owner]
    offset = np.where(backward, segments.length[owner] - 1 - offset, offset)
    position = np.concatenate([lowest(segments.q, segments.length)[owner] + offset, loose_starts])
    steps = np.concatenate([2 * block + backward, 2 * (len(blocks) + np.arange(len(loose_starts)))])
    order = np.argsort(position)
    names = [_name("assembly", name) for name in graph.assembly.names]
    return names, graph.assembly.record_at(position[order]), steps[order]


def _adjacencies(walks: Walks) -> set[tuple[int, int]]:
    _, walk, steps = walks
    inside = np.diff(walk) == 0
    first, second = steps[:-1][inside], steps[1:][inside]
    turn = first > second ^ 1  # an adjacency is the same read from either side
    first, second = np.where(turn, second ^ 1, first), np.where(turn, first ^ 1, second)
    return set(zip(first.tolist(), second.tolist(), strict=True))


def _origins(graph: AdjacencyGraph, walks: Walks) -> set[tuple[int, int]]:
    """The adjacencies that close circular sequences."""
    _, walk, steps = walks
    walk, steps = (each[graph.genome.circular[walk]] for each in (walk, steps))
    ends = steps[np.diff(walk, append=-1) != 0], steps[np.diff(walk, prepend=-1) != 0]
    return _adjacencies(([], np.repeat(np.arange(len(ends[0])), 2), np.column_stack(ends).ravel()))


def _lines(evaluation: Evaluation) -> Iterator[str]:
    graph, blocks, segments = evaluation.graph, evaluation.graph.blocks, evaluation.graph.segments
    aligned = lowest(segments.q, segments.length)
    loose = uncovered(
        graph.assembly.starts, graph.assembly.ends, aligned, aligned + segments.length
    )
    nodes = [f"b{n}" for n in range(len(blocks))] + [f"u{n}" for n in range(len(loose[0]))]
    holders = {HAP1: "hap1", HAP2: "hap2", CONTAMINATION: "contamination"}

    yield "H\tVN:Z:1.0\n"
    table = np.column_stack([blocks.length, blocks.depth, blocks.source, blocks.partner != 0])
    for node, (length, depth, source, shared) in zip(nodes, table.tolist(), strict=False):
        tags = f"DP:f:{depth}\tCL:Z:{_COLOURS[min(depth, 2)]}"
        yield f"S\t{node}\t*\tLN:i:{length}\t{tags}\tso:Z:{'both' if shared else holders[source]}\n"
    for node, length in zip(nodes[len(blocks) :], (loose[1] - loose[0]).tolist(), strict=True):
        yield f"S\t{node}\t*\tLN:i:{length}\tDP:f:1\tCL:Z:{_COLOURS[3]}\tso:Z:assembly\n"

    truth, assembly = _truth_walks(graph), _assembly_walks(graph, loose[0])
    true_links = _adjacencies(truth) | _origins(graph, truth)
    for link in sorted(true_links | _adjacencies(assembly)):
        ends = "\t".join(f"{nodes[step >> 1]}\t{'+-'[step & 1]}" for step in link)
        yield f"L\t{ends}\t0M\tso:Z:{'truth' if link in true_links else 'assembly'}\n"
    for names, walk, steps in (truth, assembly):
        words = [nodes[step >> 1] + "+-"[step & 1] for step in steps.tolist()]
        bounds = np.searchsorted(walk, np.arange(len(names) + 1)).tolist()
        for name, (first, last) in zip(names, pairwise(bounds), strict=True):
            yield f"P\t{name}\t{','.join(words[first:last])}\t*\n"


def write_gfa(path: Path, evaluation: Evaluation) -> None:
    with path.open("w", encoding="ascii", newline="\n") as file:
        file.writelines(_lines(evaluation))
