"""The keys that every release has scored: those of the Assemblathon 1 and Chicago papers."""

from dataclasses import dataclass

from assemblathon.support.release import SCORER_REVISION
from assemblathon.support.results import HIGHER, LOWER, Result, metric


@dataclass(frozen=True, kw_only=True)
class PaperKeys(Result):
    diploid: bool = False
    """Whether the assembly was scored as one of both haplotypes."""
    scorer_revision: int = SCORER_REVISION
    """The rules by which it was scored. Scores of different revisions may not compare."""

    scaffolds: int = metric("Size", "Scaffolds", "count", "Records in the assembly.", LOWER)
    contigs: int = metric(
        "Size", "Contigs", "count", "Pieces left when records are split at 25 or more Ns.", LOWER
    )
    total_length: int = metric("Size", "Total length", "count", "All bases, Ns included.")
    n_bases: int = metric("Size", "Ns", "count", "Uncalled bases.", LOWER)
    gc: float | None = metric("Size", "GC", "share", "G and C, as a share of A, C, G and T.")
    scaffold_n50: int = metric(
        "Size",
        "Scaffold N50",
        "count",
        "Half the assembly is in scaffolds at least this long.",
        HIGHER,
    )
    scaffold_l50: int = metric(
        "Size", "Scaffold L50", "count", "The fewest scaffolds that hold half the assembly.", LOWER
    )
    scaffold_ng50: int = metric(
        "Size",
        "Scaffold NG50",
        "count",
        "Scaffolds at least this long add up to half the genome.",
        HIGHER,
    )
    contig_n50: int = metric(
        "Size",
        "Contig N50",
        "count",
        "Half the contigs' bases are in contigs at least this long.",
        HIGHER,
    )
    contig_l50: int = metric(
        "Size",
        "Contig L50",
        "count",
        "The fewest contigs that hold half the contigs' bases.",
        LOWER,
    )
    contig_ng50: int = metric(
        "Size",
        "Contig NG50",
        "count",
        "Contigs at least this long add up to half the genome.",
        HIGHER,
    )

    block_ng50: int = metric(
        "Paths", "Block NG50", "count", "NG50 of gapless blocks of assembly and haplotypes.", HIGHER
    )
    contig_path_ng50: int = metric(
        "Paths",
        "Contig path NG50",
        "count",
        "NG50 of stretches with no gap and no structural error.",
        HIGHER,
        ranked=True,
    )
    scaffold_path_ng50: int = metric(
        "Paths",
        "Scaffold path NG50",
        "count",
        "NG50 of contig paths joined across correct gaps.",
        HIGHER,
        ranked=True,
    )
    cc50: int = metric(
        "Paths",
        "CC50",
        "count",
        "The distance up to which half of all position pairs are in one record, in order.",
        HIGHER,
        ranked=True,
    )

    structural_errors: int = metric(
        "Structure",
        "Structural errors",
        "count",
        "Joins, indels and hanging inserts that neither haplotype has.",
        LOWER,
        ranked=True,
    )
    intra_joins: int = metric(
        "Structure",
        "Joins within a chromosome",
        "count",
        "Joins that change strand, go backward, or skip 100 kb or more.",
        LOWER,
    )
    inter_joins: int = metric(
        "Structure", "Joins between chromosomes", "count", "Joins of two truth sequences.", LOWER
    )
    insertions: int = metric("Structure", "Insertions", "count", "Places with extra bases.", LOWER)
    deletions: int = metric("Structure", "Deletions", "count", "Places with bases missing.", LOWER)
    insertion_deletions: int = metric(
        "Structure",
        "Insertions with deletions",
        "count",
        "Places where other bases replace the true ones.",
        LOWER,
    )
    hanging_inserts: int = metric(
        "Structure", "Hanging inserts", "count", "Record ends that align nowhere.", LOWER
    )
    contamination_joins: int = metric(
        "Structure",
        "Joins to contamination",
        "count",
        "Joins of a haplotype and the contamination.",
        LOWER,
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
        HIGHER,
        ranked=True,
    )
    coverage_hap1: float | None = metric(
        "Coverage", "Haplotype 1", "share", "Coverage of haplotype 1.", HIGHER
    )
    coverage_hap2: float | None = metric(
        "Coverage", "Haplotype 2", "share", "Coverage of haplotype 2.", HIGHER
    )
    coverage_contamination: float | None = metric(
        "Coverage", "Contamination", "share", "Coverage of the contamination.", LOWER
    )
    copy_completeness: float | None = metric(
        "Coverage",
        "Copies present",
        "share",
        "Both haplotypes' bases that have an assembly base to themselves; diploid scores only.",
        HIGHER,
    )
    unaligned_bases: int = metric(
        "Coverage", "Unaligned bases", "count", "Bases other than N that are in no block.", LOWER
    )

    substitution_error_rate: float | None = metric(
        "Bases",
        "Substitution error rate",
        "rate",
        "Wrong bases per correct bit, in long blocks of high identity.",
        LOWER,
        ranked=True,
    )
    substitution_error_rate_upper: float | None = metric(
        "Bases",
        "Rate in all valid columns",
        "rate",
        "Wrong bases per correct bit, in all valid columns.",
        LOWER,
    )
    substitution_errors: int = metric(
        "Bases",
        "Substitution errors",
        "count",
        "Valid columns whose assembly base neither haplotype has.",
        LOWER,
    )
    substitution_errors_homozygous: int = metric(
        "Bases",
        "At homozygous sites",
        "count",
        "Substitution errors where the haplotypes agree.",
        LOWER,
    )
    substitution_errors_heterozygous: int | None = metric(
        "Bases",
        "At heterozygous sites",
        "count",
        "Substitution errors where the haplotypes differ.",
        LOWER,
    )
    valid_columns: int = metric(
        "Bases",
        "Valid columns",
        "count",
        "Columns with one base from each haplotype and one from the assembly.",
        HIGHER,
    )
    correct_bits: float = metric(
        "Bases",
        "Correct bits",
        "count",
        "Information called rightly: 2 bits for a right base, 0 for an N.",
        HIGHER,
    )
    bits_per_column: float | None = metric(
        "Bases", "Bits per column", "number", "Correct bits per valid column; 2 is perfect.", HIGHER
    )

    copy_number_error_rate: float | None = metric(
        "Copy number",
        "Copy-number error rate",
        "rate",
        "Share of columns that are missing, doubled or foreign, in runs of 1,000 or more.",
        LOWER,
        ranked=True,
    )
    copy_number_error_rate_upper: float | None = metric(
        "Copy number",
        "Rate in runs of any length",
        "rate",
        "Share of columns that are missing, doubled or foreign.",
        LOWER,
    )
    copy_excess_columns: int = metric(
        "Copy number",
        "Excess columns",
        "count",
        "Columns that the assembly holds too often.",
        LOWER,
    )
    copy_deficient_columns: int = metric(
        "Copy number",
        "Deficient columns",
        "count",
        "Columns that every haplotype has and the assembly lacks.",
        LOWER,
    )

    genic_correctness: float | None = metric(
        "Annotations",
        "Genic correctness",
        "share",
        "Coding bases of transcripts with 95% of their CDS in one record, in order.",
        HIGHER,
        ranked=True,
    )
    perfect_transcript: float | None = metric(
        "Annotations",
        "Perfect transcripts",
        "share",
        "Bases of transcripts that a record follows whole, on one haplotype.",
        HIGHER,
    )
    perfect_cds: float | None = metric(
        "Annotations",
        "Perfect CDS",
        "share",
        "Bases of coding exons that a record follows whole.",
        HIGHER,
    )
    perfect_utr: float | None = metric(
        "Annotations", "Perfect UTRs", "share", "Bases of UTRs that a record follows whole.", HIGHER
    )
    perfect_conserved: float | None = metric(
        "Annotations",
        "Perfect conserved elements",
        "share",
        "Bases of conserved elements that a record follows whole.",
        HIGHER,
    )
    perfect_repeat: float | None = metric(
        "Annotations",
        "Perfect repeats",
        "share",
        "Bases of repeats that a record follows whole.",
        HIGHER,
    )

    switch_errors: int | None = metric(
        "Phasing",
        "Switch errors",
        "count",
        "Changes of haplotype between neighbouring heterozygous SNPs.",
        LOWER,
    )
    switch_error_rate: float | None = metric(
        "Phasing",
        "Switch error rate",
        "share",
        "Switches per pair of neighbouring heterozygous SNPs.",
        LOWER,
    )
    hamming_error_rate: float | None = metric(
        "Phasing",
        "Hamming error rate",
        "share",
        "Heterozygous SNPs that disagree with most of their record's.",
        LOWER,
    )
    phase_block_ng50: int | None = metric(
        "Phasing", "Phase block NG50", "count", "NG50 of the stretches between switches.", HIGHER
    )

    misjoined_5kb: float = metric(
        "Long range",
        "Misjoined at 5 kb",
        "share",
        "The assembly's share in records with 5 kb from each of two chromosomes.",
        LOWER,
    )
    misjoined_10kb: float = metric(
        "Long range",
        "Misjoined at 10 kb",
        "share",
        "The assembly's share in records with 10 kb from each of two chromosomes.",
        LOWER,
    )
    misjoined_50kb: float = metric(
        "Long range",
        "Misjoined at 50 kb",
        "share",
        "The assembly's share in records with 50 kb from each of two chromosomes.",
        LOWER,
    )
    misoriented: float | None = metric(
        "Long range",
        "Misoriented",
        "share",
        "Aligned bases that run against their record's main strand.",
        LOWER,
    )
    separation_ci95: int | None = metric(
        "Long range",
        "50 kb separation error",
        "count",
        "95% of pairs 50 kb apart in a record are within this of 50 kb apart in the truth.",
        LOWER,
    )
