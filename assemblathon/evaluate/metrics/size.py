"""Metrics from lengths and base counts alone, which need no truth."""

from typing import TYPE_CHECKING

import numpy as np

from assemblathon.evaluate.metrics.values import Values, ratio
from assemblathon.evaluate.pieces import Pieces
from assemblathon.sequence.codes import A, C, G, Ints, N, T
from assemblathon.sequence.lengths import ng50, ng50_and_count

if TYPE_CHECKING:  # `stats` has no use for the aligner
    from assemblathon.evaluate.findings import Findings

_SIZE_BINS = {"1kb": 10**3, "10kb": 10**4, "100kb": 10**5, "1mb": 10**6, "10mb": 10**7}
"""Those of `assemblathon_stats.pl`."""
_USEFUL = 25_000  # Assemblathon 2's length of an average vertebrate gene


def size_metrics(pieces: Pieces, genome_size: float | None) -> Values:
    """The figures that `score` and `stats` share."""
    codes = pieces.codes
    values: Values = {
        "total_length": int(pieces.scaffolds.sum()),
        "n_bases": int(codes[N]),
        "gc": ratio(codes[[C, G]].sum(), codes[[A, C, G, T]].sum()),
    }
    for kind, lengths in (("scaffold", pieces.scaffolds), ("contig", pieces.contigs)):
        values[f"{kind}s"] = len(lengths)
        values[f"{kind}_n50"], values[f"{kind}_l50"] = ng50_and_count(lengths, lengths.sum())
        values[f"{kind}_ng50"] = ng50(lengths, genome_size) if genome_size else None
    return values


def measure(findings: "Findings") -> Values:
    return size_metrics(findings.pieces, findings.graph.genome_size)


def _distribution(lengths: Ints, codes: Ints, genome_size: int | None) -> Values:
    total, ordered = int(lengths.sum()), np.sort(lengths)
    squares = float(np.square(ordered, dtype=np.float64).sum())
    at_half, count = ng50_and_count(lengths, genome_size or 0)
    other = int(total - codes[[A, C, G, T, N]].sum())
    values: Values = {
        "longest": int(ordered[-1]) if total else 0,
        "shortest": int(ordered[0]) if total else 0,
        "mean": ratio(total, len(lengths)),
        "median": float(np.median(ordered)) if total else None,
        "lg50": count if genome_size else None,
        "n50_ng50_difference": abs(ng50(lengths, total) - at_half) if genome_size else None,
        "aun": ratio(squares, total),
        "aung": ratio(squares, genome_size or 0),
        "share_other": ratio(other, total),
    }
    for name, size in _SIZE_BINS.items():
        values[f"over_{name}"] = int((lengths > size).sum())
        values[f"share_over_{name}"] = ratio((lengths > size).sum(), len(lengths))
    for letter, code in zip("acgtn", (A, C, G, T, N), strict=True):
        values[f"share_{letter}"] = ratio(codes[code], total)
    return values


def length_statistics(pieces: Pieces, genome_size: int | None) -> Values:
    """All that `stats` reports."""
    total, contig_total = int(pieces.scaffolds.sum()), int(pieces.contigs.sum())
    contig_codes = pieces.codes.copy()
    contig_codes[N] -= total - contig_total
    per_record = np.bincount(pieces.contig_records, minlength=len(pieces.scaffolds))
    useful = int(pieces.scaffolds[pieces.scaffolds >= _USEFUL].sum())
    scaffolded = per_record > 1
    values = size_metrics(pieces, genome_size) | {
        "genome_size": genome_size,
        "share_of_genome": ratio(total, genome_size or 0),
        "useful_length": useful,
        "useful_share_of_genome": ratio(useful, genome_size or 0),
        "other_bases": int(total - pieces.codes[[A, C, G, T, N]].sum()),
        "contig_total_length": contig_total,
        "scaffolded_contigs": int(per_record[scaffolded].sum()),
        "unscaffolded_contigs": int(per_record[~scaffolded].sum()),
        "share_scaffolded": ratio(pieces.scaffolds[scaffolded].sum(), total),
        "share_unscaffolded": ratio(pieces.scaffolds[~scaffolded].sum(), total),
        "contigs_per_scaffold": ratio(len(pieces.contigs), len(pieces.scaffolds)),
        "mean_gap": ratio(pieces.breaks.sum(), len(pieces.breaks)),
    }
    for kind, lengths, codes in (
        ("scaffold", pieces.scaffolds, pieces.codes),
        ("contig", pieces.contigs, contig_codes),
    ):
        values |= {f"{kind}_{k}": v for k, v in _distribution(lengths, codes, genome_size).items()}
    return values
