"""How well records keep to one haplotype."""

import numpy as np

from assemblathon.evaluate.graph import AdjacencyGraph
from assemblathon.evaluate.metrics.values import Values, ratio
from assemblathon.evaluate.sites import Sites
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.lengths import ng50


def _phase_blocks(graph: AdjacencyGraph, record: Ints, q: Ints, switches: Ints) -> Ints:
    """Aligned bases between switches, each of which is put midway between its two SNPs."""
    segments = graph.segments
    lengths = segments.length * segments.in_haplotype
    # Lay the threads end to end, so that one search serves them all.
    origins = np.cumsum(graph.assembly.lengths) - graph.assembly.lengths - graph.begins
    starts, before = segments.q + origins[segments.record], np.cumsum(lengths) - lengths
    middles = (q[switches] + q[switches + 1] + 1) // 2 + origins[record[switches]]
    holder = np.searchsorted(starts, middles, side="right") - 1
    cuts = before[holder] + np.minimum(middles - starts[holder], lengths[holder])
    return np.diff(np.sort(np.r_[before[segments.first_in_record], cuts, lengths.sum()]))


def phasing_metrics(graph: AdjacencyGraph, sites: Sites) -> Values:
    keys = "switch_errors", "switch_error_rate", "hamming_error_rate", "phase_block_ng50"
    if graph.genome.ploidy == 1:
        return dict.fromkeys(keys)
    is_first, is_second = sites.called & sites.first != 0, sites.called & sites.second != 0
    telling = sites.known & (is_first != is_second)
    record, phase = graph.segments.record[sites.segment[telling]], is_second[telling]
    pairs = np.diff(record) == 0
    switches = np.flatnonzero(pairs & np.diff(phase))
    votes = np.bincount(2 * record + phase, minlength=2 * len(graph.assembly)).reshape(-1, 2)
    blocks = _phase_blocks(graph, record, sites.q[telling], switches)
    values = (
        len(switches),
        ratio(len(switches), pairs.sum()),
        ratio(np.minimum(votes[:, 0], votes[:, 1]).sum(), len(record)),
        ng50(blocks, graph.genome.haplotype_length),
    )
    return dict(zip(keys, values, strict=True))
