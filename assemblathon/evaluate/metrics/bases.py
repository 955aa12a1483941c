"""Correct bits and substitution errors, over valid columns."""

import math

import numpy as np

from assemblathon.evaluate.graph import AdjacencyGraph
from assemblathon.evaluate.metrics.values import Values, ratio
from assemblathon.evaluate.sites import Sites
from assemblathon.sequence.codes import Flags

_CONFIDENT_LENGTH = 1000
_CONFIDENT_PERCENT = 98
_EDGE = 5


def _valid_blocks(graph: AdjacencyGraph) -> Flags:
    blocks, (_, most) = graph.blocks, graph.right_depths
    expected = (blocks.partner != 0) | (graph.diploid or graph.genome.ploidy == 1)
    return blocks.in_haplotype & expected & (blocks.depth > 0) & (blocks.depth <= most)


def substitution_errors(graph: AdjacencyGraph, sites: Sites) -> Flags:
    """Which sites are valid columns whose assembly base is neither haplotype's."""
    wrong = sites.known & (sites.called & (sites.first | sites.second) == 0)
    wrong[wrong] = _valid_blocks(graph)[graph.blocks.at(sites.column[wrong])]
    return wrong


def _bits(columns: int, sites: Sites, among: Flags) -> float:
    """The bits that some columns earn. Those that are not among the sites earn 2 each."""
    stands_for = np.bitwise_count(sites.called[among])
    right = np.bitwise_count((sites.called & (sites.first | sites.second))[among])
    # From whole counts, so that the sum cannot depend on the order of the records.
    return 2.0 * (columns - int(among.sum())) + sum(
        int(right[stands_for == n].sum()) * math.log2(4 / n) for n in (1, 2, 3)
    )


def base_metrics(graph: AdjacencyGraph, sites: Sites) -> Values:
    blocks, valid = graph.blocks, _valid_blocks(graph)
    block, wrong, known = blocks.at(sites.column), substitution_errors(graph, sites), sites.known
    held = blocks.length * blocks.depth  # in a diploid assembly, a column counts for each copy
    columns = int(held[valid].sum() - (valid[block] & ~known).sum())
    bits = _bits(columns, sites, valid[block] & known)

    right = held - np.bincount(block[wrong], minlength=len(blocks))
    confident = valid & (blocks.length >= _CONFIDENT_LENGTH)
    confident &= 100 * right >= _CONFIDENT_PERCENT * held
    offset = np.abs(sites.column) - blocks.start[block]
    inner = confident[block] & (offset >= _EDGE) & (offset < blocks.length[block] - _EDGE)
    inner_columns = int((held - 2 * _EDGE * blocks.depth)[confident].sum() - (inner & ~known).sum())

    errors, heterozygous = int(wrong.sum()), int((wrong & sites.heterozygous).sum())
    return {
        "valid_columns": columns,
        "correct_bits": bits,
        "bits_per_column": ratio(bits, columns),
        "substitution_errors": errors,
        "substitution_errors_homozygous": errors - heterozygous,
        "substitution_errors_heterozygous": heterozygous if graph.genome.ploidy == 2 else None,
        "substitution_error_rate_upper": ratio(errors, bits),
        "substitution_error_rate": ratio(
            (wrong & inner).sum(), _bits(inner_columns, sites, inner & known)
        ),
    }
