"""The metrics of one assembly against a truth."""

from dataclasses import dataclass
from typing import Any

from assemblathon.evaluate.paper_keys import PaperKeys
from assemblathon.support.results import HIGHER, LOWER, Better, added_metric


def _of_file(number: int, label: str, kind: str, better: Better | None) -> Any:
    return added_metric(f"File {number}", label, kind, f"{label} of file {number} alone.", better)


@dataclass(frozen=True, kw_only=True)
class Score(PaperKeys):
    """One assembly's metrics. docs/metrics.md defines each.

    Those declared here are None in a score that release 0.1.0 stored.
    """

    fragmented: bool = False
    """Whether the truth was taken as a draft."""
    min_contig: int = 0
    """Records shorter than this were left out."""
    excluded_columns: int = 0
    """The truth's columns that were left out as doubtful."""

    qv: float | None = added_metric(
        "Accuracy",
        "QV",
        "quality",
        "Base errors per covered base, on the Phred scale: 50 is one in 100,000.",
        HIGHER,
    )
    base_errors_per_mb: float | None = added_metric(
        "Accuracy", "Base errors per Mb", "number", "Base errors per million covered bases.", LOWER
    )
    base_errors: int | None = added_metric(
        "Accuracy", "Base errors", "count", "Mismatches, small indels and uncalled places.", LOWER
    )
    mismatches: int | None = added_metric(
        "Accuracy", "Mismatches", "count", "Aligned bases that neither haplotype has.", LOWER
    )
    small_indels: int | None = added_metric(
        "Accuracy", "Small indels", "count", "Errors of under 50 bases, one for each event.", LOWER
    )
    homopolymer_errors: int | None = added_metric(
        "Accuracy",
        "Slips in homopolymers",
        "count",
        "Small indels that only change the length of a run of 5 or more of one base.",
        LOWER,
    )
    tandem_repeat_errors: int | None = added_metric(
        "Accuracy",
        "Slips in tandem repeats",
        "count",
        "Small indels of whole units of a motif that comes 3 times or more.",
        LOWER,
    )
    uncalled: int | None = added_metric(
        "Accuracy",
        "Uncalled places",
        "count",
        "Runs of under 25 Ns, and IUPAC codes that are not a SNP's two alleles.",
        LOWER,
    )
    masked_bases: int | None = added_metric(
        "Accuracy",
        "Masked bases",
        "count",
        "The Ns of those runs after each one's first, which could hide more errors.",
        LOWER,
    )

    misassemblies: int | None = added_metric(
        "Misassemblies",
        "Misassemblies",
        "count",
        "Wrong joins and indels of 1,000 bases or more, and gaps off by over 10,000.",
        LOWER,
    )
    local_misassemblies: int | None = added_metric(
        "Misassemblies",
        "Local misassemblies",
        "count",
        "The other wrong joins, and the other errors of 50 bases or more.",
        LOWER,
    )
    nga50: int | None = added_metric(
        "Misassemblies",
        "NGA50",
        "count",
        "Scaffolds, broken at misassemblies, at least this long cover half the genome.",
        HIGHER,
    )
    contig_nga50: int | None = added_metric(
        "Misassemblies",
        "Contig NGA50",
        "count",
        "Contigs, broken at misassemblies, at least this long cover half the genome.",
        HIGHER,
    )
    aunga: float | None = added_metric(
        "Misassemblies",
        "auNGA",
        "count",
        "The mean length of the piece of scaffold that a base of the genome lies in.",
        HIGHER,
    )
    aligned_scaffolds: int | None = added_metric(
        "Misassemblies",
        "Aligned scaffolds",
        "count",
        "The pieces of scaffold that NGA50 is taken over.",
        LOWER,
    )
    aligned_contigs: int | None = added_metric(
        "Misassemblies",
        "Aligned contigs",
        "count",
        "The pieces of contig that contig NGA50 is taken over.",
        LOWER,
    )

    covered_bases: int | None = added_metric(
        "Completeness",
        "Covered bases",
        "count",
        "The genome's bases that the assembly holds, spare copies aside.",
        HIGHER,
    )
    missing_bases: int | None = added_metric(
        "Completeness", "Missing bases", "count", "Bases that the assembly holds too seldom.", LOWER
    )
    surplus_bases: int | None = added_metric(
        "Completeness", "Surplus bases", "count", "Duplicated and foreign bases.", LOWER
    )
    duplicated_bases: int | None = added_metric(
        "Completeness",
        "Duplicated bases",
        "count",
        "Bases that the assembly holds too often.",
        LOWER,
    )
    foreign_bases: int | None = added_metric(
        "Completeness", "Foreign bases", "count", "Bases that are unaligned, or contaminant.", LOWER
    )
    scrap_bases: int | None = added_metric(
        "Completeness",
        "Bases in scraps",
        "count",
        "In contigs of under 30 bases, which may fit the truth by chance.",
        LOWER,
    )
    contaminant_bases: int | None = added_metric(
        "Completeness",
        "Contaminant bases",
        "count",
        "Bases that align to the contamination.",
        LOWER,
    )
    duplication_ratio: float | None = added_metric(
        "Completeness",
        "Duplication ratio",
        "number",
        "Aligned bases per covered base; 1 is right.",
        LOWER,
    )
    truth_sequences: int | None = added_metric(
        "Completeness",
        "Sequences in the truth",
        "count",
        "The chromosomes and plasmids that the assembly should hold.",
        None,
    )
    complete_sequences: int | None = added_metric(
        "Completeness",
        "Complete sequences",
        "count",
        "Those that one contig holds from end to end, with no misassembly.",
        HIGHER,
    )

    genes: int | None = added_metric(
        "Genes", "Genes", "count", "The coding genes that the assembly should hold.", None
    )
    genes_intact: int | None = added_metric(
        "Genes", "Intact genes", "count", "Whole in one record, with an open reading frame.", HIGHER
    )
    genes_broken: int | None = added_metric(
        "Genes", "Broken genes", "count", "Whole, but with a frameshift or a new stop.", LOWER
    )
    genes_partial: int | None = added_metric(
        "Genes", "Partial genes", "count", "Present, but not whole in any one record.", LOWER
    )
    genes_missing: int | None = added_metric(
        "Genes", "Missing genes", "count", "With under 10 coding bases in any record.", LOWER
    )
    genes_duplicated: int | None = added_metric(
        "Genes", "Duplicated genes", "count", "Whole more often than they should be.", LOWER
    )

    allele_recall: float | None = added_metric(
        "Both haplotypes",
        "Allele recall",
        "share",
        "Both haplotypes' heterozygous alleles that the assembly holds.",
        HIGHER,
    )
    file_hamming_error_rate: float | None = added_metric(
        "Both haplotypes",
        "File Hamming error",
        "share",
        "Alleles that are not in their haplotype's file, chromosome by chromosome.",
        LOWER,
    )
    file_mixing_rate: float | None = added_metric(
        "Both haplotypes",
        "File mixing",
        "share",
        "File Hamming error, with the alleles that are in both files counted as wrong.",
        LOWER,
    )
    parental_error_rate: float | None = added_metric(
        "Both haplotypes",
        "Parental error",
        "share",
        "Alleles that are not in their haplotype's file, over the whole genome.",
        LOWER,
    )
    phase_block_nga50: int | None = added_metric(
        "Both haplotypes",
        "Phase block NGA50",
        "count",
        "Phase block NG50 without spare copies, and broken at misassemblies.",
        HIGHER,
    )

    file1_total_length: int | None = _of_file(1, "Total length", "count", None)
    file1_contig_nga50: int | None = _of_file(1, "Contig NGA50", "count", HIGHER)
    file1_qv: float | None = _of_file(1, "QV", "quality", HIGHER)
    file1_base_errors: int | None = _of_file(1, "Base errors", "count", LOWER)
    file1_misassemblies: int | None = _of_file(1, "Misassemblies", "count", LOWER)
    file1_duplication_ratio: float | None = _of_file(1, "Duplication ratio", "number", LOWER)
    file1_switch_errors: int | None = _of_file(1, "Switch errors", "count", LOWER)

    file2_total_length: int | None = _of_file(2, "Total length", "count", None)
    file2_contig_nga50: int | None = _of_file(2, "Contig NGA50", "count", HIGHER)
    file2_qv: float | None = _of_file(2, "QV", "quality", HIGHER)
    file2_base_errors: int | None = _of_file(2, "Base errors", "count", LOWER)
    file2_misassemblies: int | None = _of_file(2, "Misassemblies", "count", LOWER)
    file2_duplication_ratio: float | None = _of_file(2, "Duplication ratio", "number", LOWER)
    file2_switch_errors: int | None = _of_file(2, "Switch errors", "count", LOWER)
