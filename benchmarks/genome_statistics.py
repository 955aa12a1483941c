"""Measure a simulated diploid from its files."""

from pathlib import Path

import mappy
import numba
import numpy as np
import pandas as pd

from assemblathon.sequence.annotation_reader import read_annotations
from assemblathon.sequence.codes import COMPLEMENT, C, G, letters, reverse_complement
from assemblathon.sequence.reader import read_sequences

K = 100
WINDOWS, WINDOW = 200, 50_000
_FACTOR = 0x9E3779B97F4A7C15
_LEADING = np.uint64(pow(_FACTOR, K - 1, 2**64))
_INVERSE = np.uint64(pow(_FACTOR, -1, 2**64))
_MULTIPLIER = np.uint64(_FACTOR)


@numba.njit
def _sampled_kmers(bases):
    """A strand-free hash of each 100-mer, for the eighth of all 100-mers whose hash is lowest."""
    hashes, count = np.empty(len(bases), dtype=np.uint64), 0
    forward = backward = np.uint64(0)
    for end in range(len(bases)):
        if end >= K:
            forward -= bases[end - K] * _LEADING
            backward -= np.uint64(COMPLEMENT[bases[end - K]])
        forward = forward * _MULTIPLIER + np.uint64(bases[end])
        backward = backward * _INVERSE + COMPLEMENT[bases[end]] * _LEADING
        both = min(forward, backward) * _MULTIPLIER
        if end >= K - 1 and both >> np.uint64(61) == 0:
            hashes[count] = both
            count += 1
    return hashes[:count].copy()


def repeated_kmer_share(genome):
    """The share of positions whose 100-mer occurs again, on either strand."""
    hashes = np.concatenate([_sampled_kmers(bases) for _, bases in genome.records()])
    counts = np.unique(hashes, return_counts=True)[1]
    return counts[counts > 1].sum() / len(hashes)


def repeat_share(genome, annotations):
    starts = dict(zip(genome.names, genome.starts.tolist(), strict=True))
    masked = np.zeros(len(genome.bases), dtype=bool)
    for region in annotations.regions:
        if region.kind == "repeat" and region.sequence in starts:
            masked[
                starts[region.sequence] + region.start : starts[region.sequence] + region.end
            ] = 1
    return masked.sum() / genome.total_length


def count_snps(hap1, hap2, blocks):
    snps = 0
    for block in blocks.itertuples():
        ours = hap1[block.hap1_sequence][block.hap1_start :][: block.length]
        theirs = hap2[block.hap2_sequence][block.hap2_start :][: block.length]
        snps += np.count_nonzero(ours != (reverse_complement(theirs) if block.reverse else theirs))
    return snps


def count_indels(blocks):
    """Gaps between blocks that are neighbours in both haplotypes, and on one strand."""
    blocks = blocks.sort_values(["hap2_sequence", "hap2_start"]).assign(rank=range(len(blocks)))
    blocks = blocks.sort_values(["hap1_sequence", "hap1_start"])
    steps = blocks.astype(int).diff()
    same = (steps[["hap1_sequence", "hap2_sequence", "reverse"]] == 0).all(axis=1)
    return int((same & (steps["rank"] == np.where(blocks["reverse"], -1, 1))).sum())


def statistics(bench: Path) -> dict[str, str]:
    truth = bench / "truth"
    hap1, hap2 = (read_sequences(truth / f"hap{number}.fa") for number in (1, 2))
    annotations = read_annotations(truth / "annotations.gff3")
    blocks, events = (pd.read_parquet(truth / f"{name}.parquet") for name in ("blocks", "events"))
    size, both = hap1.total_length, hap1.total_length + hap2.total_length
    lengths = np.sort(blocks["length"])[::-1]
    snps, indels = count_snps(hap1, hap2, blocks), count_indels(blocks)
    return {
        "Length (Mb)": f"{size / 1e6:.1f}",
        "Chromosomes (Mb)": ", ".join(f"{length / 1e6:.1f}" for length in hap1.lengths),
        "GC (%)": f"{100 * np.count_nonzero(hap1.bases & (C | G)) / size:.1f}",
        "Genes": str(sum(gene.sequence in hap1.names for gene in annotations.transcripts)),
        "Repeats (%)": f"{100 * repeat_share(hap1, annotations):.1f}",
        "Repeated 100-mers (%)": f"{100 * repeated_kmer_share(hap1):.2f}",
        "SNPs": f"{snps:,}",
        "Indels": f"{indels:,}",
        "Indel bases": f"{both - 2 * lengths.sum():,}",
        "Inversions": str((events["kind"] == "inversion").sum()),
        "Block NG50": f"{lengths[np.searchsorted(np.cumsum(lengths), both / 4)]:,}",
        "SNPs per Mb": f"{snps / size * 1e6:,.0f}",
        "Indels per Mb": f"{indels / size * 1e6:,.0f}",
    }


def mappy_rates(bench: Path) -> dict[str, str]:
    """The same rates with no use of the history: evenly spaced windows of hap2, aligned to hap1."""
    aligner = mappy.Aligner(str(bench / "truth" / "hap1.fa"), preset="asm5")
    hap2 = read_sequences(bench / "truth" / "hap2.fa")
    stride = max(hap2.total_length // WINDOWS, WINDOW)
    columns = snps = indels = 0
    for _, bases in hap2.records():
        for start in range(0, len(bases), stride):
            for hit in aligner.map(letters(bases[start : start + WINDOW]).decode()):
                if hit.is_primary:
                    gaps = [length for length, operation in hit.cigar if operation in (1, 2)]
                    columns += hit.blen - sum(gaps)
                    snps += hit.NM - sum(gaps)
                    indels += len(gaps)
    return {
        "SNPs per Mb, by mappy": f"{snps / columns * 1e6:,.0f}",
        "Indels per Mb, by mappy": f"{indels / columns * 1e6:,.0f}",
    }
