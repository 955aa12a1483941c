"""Tables with a row for each sequence of the truth, each record, each file and each gene."""

import numpy as np
import pandas as pd

from assemblathon.evaluate.columns import SOURCES, in_truth, named, optional
from assemblathon.evaluate.errors.listing import error_list
from assemblathon.evaluate.findings import Findings
from assemblathon.evaluate.genes.reading import CAUSES, OPEN
from assemblathon.evaluate.genes.states import MISSING, STATES, gene_states
from assemblathon.evaluate.metrics.accuracy import base_errors_by_record
from assemblathon.evaluate.metrics.completeness import balance, foreign_by_record
from assemblathon.evaluate.metrics.each_file import each_file
from assemblathon.evaluate.metrics.whole_sequences import complete_sequences, end_to_end
from assemblathon.evaluate.phases import phases, votes
from assemblathon.evaluate.severity import LOCAL, MISASSEMBLY, severities
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.intervals import group_sums, sorted_distinct
from assemblathon.truth.genome import CONTAMINATION, HAP1, HAP2
from assemblathon.truth.homologs import homologs


def _on_both(findings: Findings, positions: Ints, both: bool = True) -> tuple[Ints, Ints]:
    """The sequence of each position, and of its partner if it has one; with the position's row."""
    genome = findings.graph.genome
    rows = np.flatnonzero(positions)
    partners = genome.partners(positions[rows]) * both
    places = np.abs(np.r_[positions[rows], partners[partners != 0]])
    return np.r_[rows, rows[partners != 0]], genome.sequences.record_at(places)


def sequence_table(findings: Findings) -> pd.DataFrame:
    """A shared column counts for both of its sequences. So does an error there, unless
    `--diploid` tells whose it is."""
    graph, blocks, errors = findings.graph, findings.graph.blocks, error_list(findings)
    genome, count = graph.genome, len(graph.genome.sequences)
    block, of_block = _on_both(findings, blocks.start)

    def bases(weights: np.ndarray) -> Ints:
        return group_sums(of_block, (blocks.length * blocks.known * weights)[block], count)

    known = np.where((known_bases := bases(blocks.known)) > 0, known_bases, np.nan)
    segment, of_segment = _on_both(findings, graph.segments.column)
    holders = sorted_distinct(graph.segments.record[segment] * count + of_segment)
    error, of_error = _on_both(findings, errors.start, not graph.diploid)
    columns = {
        "source": named(SOURCES, genome.sources),
        "sequence": genome.sequences.names,
        "length": genome.sequences.lengths,
        "circular": genome.circular,
        "coverage": bases(blocks.depth > 0) / known,
        "copies": bases(blocks.depth / (graph.right_depths[1] if graph.diploid else 1)) / known,
        "records": np.bincount(holders % count, minlength=count),
        "complete": complete_sequences(findings),
        "missing_bases": bases(balance(findings).missing),
        "duplicated_bases": bases(balance(findings).duplicated),
        "base_errors": group_sums(of_error, errors.base_errors[error], count),
    }
    large = errors.take(errors.level >= LOCAL)
    side, sequence = _on_both(findings, np.r_[large.left, large.right], not graph.diploid)
    error, sequence = np.divmod(
        sorted_distinct(side % max(len(large), 1) * count + sequence), count
    )
    columns["misassemblies"] = group_sums(sequence, large.level[error] == MISASSEMBLY, count)
    columns["local_misassemblies"] = group_sums(sequence, large.local_misassemblies[error], count)

    # Of several contigs that go round a circle, the one whose ends come nearest to meeting.
    ends, gap = end_to_end(findings), np.zeros(count, dtype=np.int64)
    order = np.argsort(-np.abs(ends.end_gap), kind="stable")
    sequence, homolog = ends.sequence[order], homologs(genome).mutual[ends.sequence[order]]
    twice = np.r_[sequence, np.where(homolog < 0, sequence, homolog)]
    gap[twice] = np.tile(ends.end_gap[order], 2)
    is_round = genome.circular & np.isin(np.arange(count), twice)
    columns["end_overlap"] = optional((-gap).clip(0), is_round)
    columns["end_gap"] = optional(gap.clip(0), is_round)
    return pd.DataFrame(columns)


def record_table(findings: Findings) -> pd.DataFrame:
    graph, segments, junctions = findings.graph, findings.graph.segments, findings.junctions
    sequences, count = graph.genome.sequences, len(graph.assembly)
    first, second = votes(findings, segments.record, count).T
    aligned = group_sums(segments.record, segments.length * segments.in_haplotype, count)
    contaminant = group_sums(segments.record, segments.length * ~segments.in_haplotype, count)
    source = np.select(
        [contaminant > aligned, second > first, first > second], [CONTAMINATION, HAP2, HAP1], -1
    )

    # The sequence that holds most of the record, on the haplotype that it follows.
    on_second = (source[segments.record] == HAP2) & (segments.partner != 0)
    sequence = sequences.record_at(np.abs(np.where(on_second, segments.partner, segments.column)))
    pairs, pair = np.unique(segments.record * len(sequences) + sequence, return_inverse=True)
    pairs, main = (
        pairs[np.argsort(group_sums(pair, segments.length), kind="stable")],
        np.full(count, -1),
    )
    main[pairs // len(sequences)] = pairs % len(sequences)

    rows, _, switches = phases(findings)
    switched = segments.record[findings.sites.segment[rows[switches]]]
    graded = severities(findings)
    return pd.DataFrame(
        {
            "record": graph.assembly.names,
            "file": findings.files.file_of_record + 1,
            "length": graph.assembly.lengths,
            "haplotype": named(SOURCES, source),
            "sequence": named(sequences.names, main),
            "hap1_alleles": first,
            "hap2_alleles": second,
            "aligned_bases": aligned,
            "foreign_bases": foreign_by_record(findings),
            "base_errors": base_errors_by_record(findings),
            "misassemblies": group_sums(junctions.record, graded.level == MISASSEMBLY, count),
            "local_misassemblies": group_sums(junctions.record, graded.local, count),
            "switch_errors": np.bincount(switched, minlength=count),
        }
    )


def file_table(findings: Findings) -> pd.DataFrame:
    return pd.DataFrame([{"file": n} | own for n, own in enumerate(each_file(findings), 1)])


def gene_table(findings: Findings) -> pd.DataFrame:
    """With `--diploid`, a gene that both haplotypes have has two rows."""
    states, features = gene_states(findings), findings.truth.features
    if states is None or features is None:
        names = "gene source sequence start end strand state cause record copies"
        return pd.DataFrame(columns=names.split())
    loci, transcript = states.loci, states.loci.transcript[states.gene]
    start = loci.exon_start[np.searchsorted(loci.exon_gene, states.gene)]
    last = loci.exon_end[np.searchsorted(loci.exon_gene, states.gene, side="right") - 1]
    has_cause = (states.fault != OPEN) & (states.state != MISSING)
    strand = np.where(features.reverse[transcript], -1, 1)
    return pd.DataFrame(
        {
            "gene": named(features.names, transcript),
            **in_truth(findings.graph, "", start, last - start, strand),
            "state": named(STATES, states.state),
            "cause": named(CAUSES, np.where(has_cause, states.fault, -1)),
            "record": named(findings.graph.assembly.names, states.record),
            "copies": states.whole_copies,
        }
    )


def copy_error_runs(findings: Findings) -> tuple[Ints, Ints, Ints]:
    """Runs of columns with one wrong count of copies: start, end, and the copies too many."""
    blocks, (missing, duplicated) = findings.graph.blocks, balance(findings)
    rows = np.flatnonzero(duplicated - missing)
    start, end = blocks.start[rows], (blocks.start + blocks.length)[rows]
    copies = (duplicated - missing)[rows]
    is_head = np.ones(len(rows), dtype=np.bool_)
    is_head[1:] = (start[1:] != end[:-1]) | (copies[1:] != copies[:-1])
    return start[is_head], end[np.roll(is_head, -1)], copies[is_head]
