"""The statistics of one assembly that need no truth."""

from dataclasses import dataclass

from assemblathon.evaluate.results import Result, metric


@dataclass(frozen=True, kw_only=True)
class Stats(Result):
    """Lengths and base composition. The NG50 family needs a genome size."""

    total_length: int = metric("Assembly", "Total length", "count")
    genome_size: int | None = metric("Assembly", "Genome size", "count")
    share_of_genome: float | None = metric("Assembly", "Length against genome", "share")
    gc: float | None = metric("Assembly", "GC", "share")
    n_bases: int = metric("Assembly", "Ns", "count")
    other_bases: int = metric("Assembly", "Other IUPAC codes", "count")

    scaffolds: int = metric("Scaffolds", "Count", "count")
    scaffold_longest: int = metric("Scaffolds", "Longest", "count")
    scaffold_shortest: int = metric("Scaffolds", "Shortest", "count")
    scaffold_mean: float | None = metric("Scaffolds", "Mean length", "count")
    scaffold_median: float | None = metric("Scaffolds", "Median length", "count")
    scaffold_over_1kb: int = metric("Scaffolds", "Over 1 kb", "count")
    scaffold_over_10kb: int = metric("Scaffolds", "Over 10 kb", "count")
    scaffold_over_100kb: int = metric("Scaffolds", "Over 100 kb", "count")
    scaffold_over_1mb: int = metric("Scaffolds", "Over 1 Mb", "count")
    scaffold_over_10mb: int = metric("Scaffolds", "Over 10 Mb", "count")
    scaffold_n50: int = metric("Scaffolds", "N50", "count")
    scaffold_l50: int = metric("Scaffolds", "L50", "count")
    scaffold_ng50: int | None = metric("Scaffolds", "NG50", "count")
    scaffold_lg50: int | None = metric("Scaffolds", "LG50", "count")
    scaffold_n50_ng50_difference: int | None = metric("Scaffolds", "N50 to NG50", "count")
    scaffold_aun: float | None = metric("Scaffolds", "auN", "count")
    scaffold_aung: float | None = metric("Scaffolds", "auNG", "count")
    scaffold_share_a: float | None = metric("Scaffolds", "A", "share")
    scaffold_share_c: float | None = metric("Scaffolds", "C", "share")
    scaffold_share_g: float | None = metric("Scaffolds", "G", "share")
    scaffold_share_t: float | None = metric("Scaffolds", "T", "share")
    scaffold_share_n: float | None = metric("Scaffolds", "N", "share")
    scaffold_share_other: float | None = metric("Scaffolds", "Other IUPAC codes", "share")

    share_scaffolded: float = metric(
        "Scaffolding", "Assembly in scaffolds of several contigs", "share"
    )
    share_unscaffolded: float = metric("Scaffolding", "Assembly in lone contigs", "share")
    scaffolded_contigs: int = metric("Scaffolding", "Contigs in scaffolds", "count")
    unscaffolded_contigs: int = metric("Scaffolding", "Lone contigs", "count")
    contigs_per_scaffold: float = metric("Scaffolding", "Contigs per scaffold", "number")
    mean_gap: float | None = metric("Scaffolding", "Mean gap length", "count")

    contigs: int = metric("Contigs", "Count", "count")
    contig_total_length: int = metric("Contigs", "Total length", "count")
    contig_longest: int = metric("Contigs", "Longest", "count")
    contig_shortest: int = metric("Contigs", "Shortest", "count")
    contig_mean: float | None = metric("Contigs", "Mean length", "count")
    contig_median: float | None = metric("Contigs", "Median length", "count")
    contig_over_1kb: int = metric("Contigs", "Over 1 kb", "count")
    contig_over_10kb: int = metric("Contigs", "Over 10 kb", "count")
    contig_over_100kb: int = metric("Contigs", "Over 100 kb", "count")
    contig_over_1mb: int = metric("Contigs", "Over 1 Mb", "count")
    contig_over_10mb: int = metric("Contigs", "Over 10 Mb", "count")
    contig_n50: int = metric("Contigs", "N50", "count")
    contig_l50: int = metric("Contigs", "L50", "count")
    contig_ng50: int | None = metric("Contigs", "NG50", "count")
    contig_lg50: int | None = metric("Contigs", "LG50", "count")
    contig_n50_ng50_difference: int | None = metric("Contigs", "N50 to NG50", "count")
    contig_aun: float | None = metric("Contigs", "auN", "count")
    contig_aung: float | None = metric("Contigs", "auNG", "count")
    contig_share_a: float | None = metric("Contigs", "A", "share")
    contig_share_c: float | None = metric("Contigs", "C", "share")
    contig_share_g: float | None = metric("Contigs", "G", "share")
    contig_share_t: float | None = metric("Contigs", "T", "share")
    contig_share_n: float | None = metric("Contigs", "N", "share")
    contig_share_other: float | None = metric("Contigs", "Other IUPAC codes", "share")
