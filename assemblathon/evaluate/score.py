"""The metrics of one assembly against a truth."""

from dataclasses import dataclass

from assemblathon.evaluate.results import Result, metric
from assemblathon.support.release import SCORER_REVISION


@dataclass(frozen=True, kw_only=True)
class Score(Result):
    """One assembly's metrics. docs/metrics.md defines each."""

    diploid: bool = False
    """Whether the assembly was scored as one of both haplotypes."""
    scorer_revision: int = SCORER_REVISION
    """The rules by which it was scored. Scores of different revisions may not compare."""

    scaffolds: int = metric("Size", "Scaffolds", "count", "Records in the assembly.")
    contigs: int = metric(
        "Size", "Contigs", "count", "Pieces left when records are split at 25 or more Ns."
    )
    total_length: int = metric("Size", "Total length", "count", "All bases, Ns included.")
    n_bases: int = metric("Size", "Ns", "count", "Uncalled bases.")
    gc: float | None = metric("Size", "GC", "share", "G and C, as a share of A, C, G and T.")
    scaffold_n50: int = metric(
        "Size", "Scaffold N50", "count", "Half the assembly is in scaffolds at least this long."
    )
    scaffold_l50: int = metric(
        "Size", "Scaffold L50", "count", "The fewest scaffolds that hold half the assembly."
    )
    scaffold_ng50: int = metric(
        "Size", "Scaffold NG50", "count", "Scaffolds at least this long add up to half the genome."
    )
    contig_n50: int = metric(
        "Size", "Contig N50", "count", "Half the contigs' bases are in contigs at least this long."
    )
    contig_l50: int = metric(
        "Size", "Contig L50", "count", "The fewest contigs that hold half the contigs' bases."
    )
    contig_ng50: int = metric(
        "Size", "Contig NG50", "count", "Contigs at least this long add up to half the genome."
    )

    block_ng50: int = metric(
        "Paths", "Block NG50", "count", "NG50 of gapless blocks of assembly and haplotypes."
    )
    contig_path_ng50: int = metric(
        "Paths",
        "Contig path NG50",
        "count",
        "NG50 of stretches with no gap and no structural error.",
        ranked=True,
    )
    scaffold_path_ng50: int = metric(
        "Paths",
        "Scaffold path NG50",
        "count",
        "NG50 of contig paths joined across correct gaps.",
        ranked=True,
    )
    cc50: int = metric(
        "Paths",
        "CC50",
        "count",
        "The greatest distance at which half of all position pairs are in one record, in order.",
        ranked=True,
    )

    structural_errors: int = metric(
        "Structure",
        "Structural errors",
        "count",
        "Joins, indels and hanging inserts that neither haplotype has.",
        ranked=True,
    )
    intra_joins: int = metric(
        "Structure",
        "Joins within a chromosome",
        "count",
        "Joins that change strand, go backward, or skip 100 kb or more.",
    )
    inter_joins: int = metric(
        "Structure", "Joins between chromosomes", "count", "Joins of two truth sequences."
    )
    insertions: int = metric("Structure", "Insertions", "count", "Places with extra bases.")
    deletions: int = metric("Structure", "Deletions", "count", "Places with bases missing.")
    insertion_deletions: int = metric(
        "Structure",
        "Insertions with deletions",
        "count",
        "Places where other bases replace the true ones.",
    )
    hanging_inserts: int = metric(
        "Structure", "Hanging inserts", "count", "Record ends that align nowhere."
    )
    contamination_joins: int = metric(
        "Structure",
        "Joins to contamination",
        "count",
        "Joins of a haplotype and the contamination.",
    )
    scaffold_gaps: int = metric(
        "Structure",
        "Scaffold gaps",
        "count",
        "Runs of N between pieces in the right order; no error.",
    )
    hanging_gaps: int = metric(
        "Structure", "Hanging gaps", "count", "Unaligned record ends that hold Ns; no error."
    )
    truth_gaps: int = metric(
        "Structure",
        "Truth gaps entered",
        "count",
        "Places where the assembly has bases and the truth has a gap; no error.",
    )

    coverage: float | None = metric(
        "Coverage",
        "Coverage",
        "share",
        "Both haplotypes' bases whose column holds an assembly base.",
        ranked=True,
    )
    coverage_hap1: float | None = metric(
        "Coverage", "Haplotype 1", "share", "Coverage of haplotype 1."
    )
    coverage_hap2: float | None = metric(
        "Coverage", "Haplotype 2", "share", "Coverage of haplotype 2."
    )
    coverage_contamination: float | None = metric(
        "Coverage", "Contamination", "share", "Coverage of the contamination."
    )
    copy_completeness: float | None = metric(
        "Coverage",
        "Copies present",
        "share",
        "Both haplotypes' bases that have an assembly base to themselves; diploid scores only.",
    )
    unaligned_bases: int = metric(
        "Coverage", "Unaligned bases", "count", "Bases other than N that are in no block."
    )

    substitution_error_rate: float | None = metric(
        "Bases",
        "Substitution error rate",
        "rate",
        "Wrong bases per correct bit, in long blocks of high identity.",
        ranked=True,
    )
    substitution_error_rate_upper: float | None = metric(
        "Bases", "Upper bound", "rate", "Wrong bases per correct bit, in all valid columns."
    )
    substitution_errors: int = metric(
        "Bases",
        "Substitution errors",
        "count",
        "Valid columns whose assembly base neither haplotype has.",
    )
    substitution_errors_homozygous: int = metric(
        "Bases", "At homozygous sites", "count", "Substitution errors where the haplotypes agree."
    )
    substitution_errors_heterozygous: int | None = metric(
        "Bases",
        "At heterozygous sites",
        "count",
        "Substitution errors where the haplotypes differ.",
    )
    valid_columns: int = metric(
        "Bases",
        "Valid columns",
        "count",
        "Columns with one base from each haplotype and one from the assembly.",
    )
    correct_bits: float = metric(
        "Bases",
        "Correct bits",
        "count",
        "Information called rightly: 2 bits for a right base, 0 for an N.",
    )
    bits_per_column: float | None = metric(
        "Bases", "Bits per column", "number", "Correct bits per valid column; 2 is perfect."
    )

    copy_number_error_rate: float | None = metric(
        "Copy number",
        "Copy-number error rate",
        "rate",
        "Share of columns that are missing, doubled or foreign, in runs of 1,000 or more.",
        ranked=True,
    )
    copy_number_error_rate_upper: float | None = metric(
        "Copy number",
        "Upper bound",
        "rate",
        "Share of columns that are missing, doubled or foreign.",
    )
    copy_excess_columns: int = metric(
        "Copy number", "Excess columns", "count", "Columns that the assembly holds too often."
    )
    copy_deficient_columns: int = metric(
        "Copy number",
        "Deficient columns",
        "count",
        "Columns that every haplotype has and the assembly lacks.",
    )

    genic_correctness: float | None = metric(
        "Annotations",
        "Genic correctness",
        "share",
        "Coding bases of transcripts with 95% of their CDS in one record, in order.",
        ranked=True,
    )
    perfect_transcript: float | None = metric(
        "Annotations",
        "Perfect transcripts",
        "share",
        "Bases of transcripts that a record follows whole, on one haplotype.",
    )
    perfect_cds: float | None = metric(
        "Annotations", "Perfect CDS", "share", "Bases of coding exons that a record follows whole."
    )
    perfect_utr: float | None = metric(
        "Annotations", "Perfect UTRs", "share", "Bases of UTRs that a record follows whole."
    )
    perfect_conserved: float | None = metric(
        "Annotations",
        "Perfect conserved elements",
        "share",
        "Bases of conserved elements that a record follows whole.",
    )
    perfect_repeat: float | None = metric(
        "Annotations", "Perfect repeats", "share", "Bases of repeats that a record follows whole."
    )

    switch_errors: int | None = metric(
        "Phasing",
        "Switch errors",
        "count",
        "Changes of haplotype between neighbouring heterozygous SNPs.",
    )
    switch_error_rate: float | None = metric(
        "Phasing",
        "Switch error rate",
        "share",
        "Switches per pair of neighbouring heterozygous SNPs.",
    )
    hamming_error_rate: float | None = metric(
        "Phasing",
        "Hamming error rate",
        "share",
        "Heterozygous SNPs that disagree with most of their record's.",
    )
    phase_block_ng50: int | None = metric(
        "Phasing", "Phase block NG50", "count", "NG50 of the stretches between switches."
    )

    misjoined_5kb: float = metric(
        "Long range",
        "Misjoined at 5 kb",
        "share",
        "The assembly's share in records with 5 kb from each of two chromosomes.",
    )
    misjoined_10kb: float = metric(
        "Long range",
        "Misjoined at 10 kb",
        "share",
        "The assembly's share in records with 10 kb from each of two chromosomes.",
    )
    misjoined_50kb: float = metric(
        "Long range",
        "Misjoined at 50 kb",
        "share",
        "The assembly's share in records with 50 kb from each of two chromosomes.",
    )
    misoriented: float | None = metric(
        "Long range",
        "Misoriented",
        "share",
        "Aligned bases that run against their record's main strand.",
    )
    separation_ci95: int | None = metric(
        "Long range",
        "50 kb separation error",
        "count",
        "95% of pairs 50 kb apart in a record are within this of 50 kb apart in the truth.",
    )
