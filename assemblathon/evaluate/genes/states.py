"""The state of each gene in an assembly."""

from typing import NamedTuple

import numpy as np

from assemblathon.align.rules import SOLID
from assemblathon.evaluate.findings import Findings, once
from assemblathon.evaluate.genes.hits import ExonHits, find_hits, needed_lengths
from assemblathon.evaluate.genes.loci import Loci, find_loci
from assemblathon.evaluate.genes.reading import NOT_WHOLE, OPEN, UNCALLED, read_copies
from assemblathon.evaluate.junctions import JOINS
from assemblathon.evaluate.metrics.accuracy import base_errors
from assemblathon.evaluate.phases import followed
from assemblathon.sequence.codes import Flags, Ints
from assemblathon.sequence.intervals import group_sums
from assemblathon.truth.features import Features
from assemblathon.truth.genome import HAP1
from assemblathon.truth.regions import columns_of

STATES = ("intact", "broken", "partial", "missing")
INTACT, BROKEN, PARTIAL, MISSING = range(4)
NO_RECORD = -1


class _Copies(NamedTuple):
    """The assembly's copies of genes. A record's scraps of a gene are one, that is not whole."""

    gene: Ints
    record: Ints
    haplotype: Ints
    fault: Ints


class GeneStates(NamedTuple):
    """A row for each copy of a gene that the assembly should hold, by gene."""

    loci: Loci
    gene: Ints
    state: Ints
    fault: Ints
    record: Ints
    whole_copies: Ints
    has_spare: Flags
    """True in one row of each gene that is whole more often than it should be."""


def _between(positions: Ints, starts: Ints, ends: Ints) -> Flags:
    return np.searchsorted(positions, ends) > np.searchsorted(positions, starts)


def _is_untouched(findings: Findings, hits: ExonHits, heads: Ints) -> Flags:
    """Whether a record's hits on a gene have no error in an exon, and no join between exons."""
    graph, junctions, sites = findings.graph, findings.junctions, findings.sites
    at_junctions = graph.along(junctions.record, junctions.q)
    errors = base_errors(findings)
    rows = np.r_[errors.mismatches, errors.codes, np.flatnonzero(sites.is_n & sites.known)]
    at_sites = np.sort(graph.along(graph.segments.record[sites.segment[rows]], sites.q[rows]))

    starts = graph.along(hits.record, hits.q)
    is_head = np.zeros(len(starts), dtype=np.bool_)
    is_head[heads] = True
    since = np.where(is_head, starts + 1, np.roll(starts + hits.length, 1))  # the hit before
    same_exon = ~is_head & (hits.exon == np.roll(hits.exon, 1))
    touched = _between(at_sites, starts, starts + hits.length)
    touched |= same_exon & _between(at_junctions, since, starts + 1)
    touched |= _between(at_junctions[junctions.of(*JOINS)], since, starts + 1)
    return group_sums(np.cumsum(is_head) - 1, touched) == 0


def _find_copies(findings: Findings, loci: Loci, features: Features) -> _Copies:
    hits, needed = find_hits(findings.graph, loci), needed_lengths(loci)
    is_head = (np.diff(hits.gene, prepend=-1) != 0) | (np.diff(hits.record, prepend=-1) != 0)
    heads = np.flatnonzero(is_head)
    group, genes = np.cumsum(is_head) - 1, hits.gene[heads]
    held = group_sums(group, hits.needed)
    # The sum of the offsets tells each base held once from some held twice and some not at all.
    offsets = group_sums(group, hits.needed * (2 * hits.offset + hits.needed))
    is_exact = (held == needed[genes]) & (offsets == needed[genes] ** 2)
    is_plain = is_exact & _is_untouched(findings, hits, heads)

    rows, faults = heads.tolist(), np.where(is_plain, OPEN, NOT_WHOLE).tolist()
    ends, is_read = np.append(heads[1:], len(group)), np.zeros(len(heads), dtype=np.bool_)
    for each in np.flatnonzero(~is_plain & (2 * held > needed[genes])).tolist():
        own, transcript = hits.take(slice(heads[each], ends[each])), loci.transcript[genes[each]]
        frame = bool(features.reverse[transcript]), int(features.phase[transcript])
        for row, fault in read_copies(findings.graph, loci, own, needed[genes[each]], *frame):
            rows.append(heads[each] + row)
            faults.append(fault)
            is_read[each] = True
    # A deletion that takes a whole gene can leave a few bases of it, which fit by chance.
    is_there = is_plain | (group_sums(group, hits.length) >= SOLID)
    kept = np.r_[is_there & ~is_read, np.ones(len(rows) - len(heads), dtype=np.bool_)]
    own = hits.take(np.array(rows, dtype=np.int64)[kept])
    haplotype = np.full(len(own.gene), HAP1)
    if findings.graph.diploid:
        haplotype = np.where(loci.is_shared[own.gene], followed(findings, own.segment, own.q), HAP1)
    return _Copies(own.gene, own.record, haplotype, np.array(faults, dtype=np.int64)[kept])


def _place_in_group(*keys: Ints) -> Ints:
    """0, 1, 2 and so on within each run of rows that have the same keys."""
    is_head = np.any([np.diff(key, prepend=-1) != 0 for key in keys], axis=0)
    return np.arange(len(is_head)) - np.flatnonzero(is_head)[np.cumsum(is_head) - 1]


def _is_other_allele(findings: Findings, loci: Loci) -> Flags:
    """Whether a mosaic holds the columns on both sides of a gene that only one haplotype has."""
    genome, blocks = findings.graph.genome, findings.graph.blocks
    tile = genome.tile_at(loci.exon_start[np.searchsorted(loci.exon_gene, np.arange(len(loci)))])
    sides = np.array([genome.tiles["start"][tile] - 1, genome.tile_ends[tile]])
    held = (genome.sequences.bases[sides] != 0) & (
        blocks.depth[blocks.at(columns_of(genome, sides))] > 0
    )
    return ~loci.is_shared & held.all(axis=0) & (not findings.graph.diploid)


@once
def gene_states(findings: Findings) -> GeneStates | None:
    """None if the truth has no coding genes."""
    features = findings.truth.features
    if features is None or not len(features.intervals["cds"]):
        return None
    loci = find_loci(findings.graph, features)
    copies = _find_copies(findings, loci, features)
    expected = 1 + (loci.is_shared & findings.graph.diploid)

    # A gene is judged by its best whole copy of each haplotype, so that a spare copy of the good
    # allele does not stand in for a broken one. Other whole copies come next, and then scraps.
    order = np.lexsort((copies.fault, copies.haplotype, copies.gene))
    copies = _Copies(*(each[order] for each in copies))
    is_scrap = copies.fault == NOT_WHOLE
    is_spare = _place_in_group(copies.gene, copies.haplotype) > 0
    order = np.lexsort((copies.fault, is_spare, is_scrap, copies.gene))
    copies = _Copies(*(each[order] for each in copies))
    place = _place_in_group(copies.gene)
    judged = place < expected[copies.gene]

    gene = np.repeat(np.arange(len(loci)), expected)
    first_rows = np.cumsum(expected) - expected
    rows = (first_rows[copies.gene] + place)[judged]
    fault, record = np.full(len(gene), NOT_WHOLE), np.full(len(gene), NO_RECORD)
    fault[rows], record[rows] = copies.fault[judged], copies.record[judged]
    fault[(fault == NOT_WHOLE) & _is_other_allele(findings, loci)[gene] & (record < 0)] = OPEN
    state = np.select(
        [fault == OPEN, fault < UNCALLED, record != NO_RECORD], [INTACT, BROKEN, PARTIAL], MISSING
    )
    whole = np.bincount(copies.gene[copies.fault != NOT_WHOLE], minlength=len(loci))
    has_spare = np.zeros(len(gene), dtype=np.bool_)
    has_spare[first_rows] = whole > expected
    return GeneStates(loci, gene, state, fault, record, whole[gene], has_spare)
