"""Structural errors, and the NG50s of blocks and paths."""

import numpy as np

from assemblathon.evaluate.findings import Findings
from assemblathon.evaluate.graph import AdjacencyGraph
from assemblathon.evaluate.junctions import CLASSES, ERRORS
from assemblathon.evaluate.metrics.values import Values
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.lengths import ng50


def block_lengths(graph: AdjacencyGraph) -> Ints:
    """The blocks that hold both assembly and haplotype, once for each copy that is rightly held."""
    blocks = graph.blocks
    copies = np.minimum(blocks.depth, graph.right_depths[1]) * blocks.in_haplotype
    return np.repeat(blocks.length, copies)


def measure(findings: Findings) -> Values:
    graph, junctions = findings.graph, findings.junctions
    counts = np.bincount(junctions.kind, minlength=len(CLASSES)).tolist()
    size = graph.genome_size
    return dict(zip(CLASSES, counts, strict=True)) | {
        "structural_errors": sum(counts[: len(ERRORS)]),
        "block_ng50": ng50(block_lengths(graph), size),
        "contig_path_ng50": ng50(findings.contig_paths.lengths, size),
        "scaffold_path_ng50": ng50(findings.scaffold_paths.lengths, size),
    }
