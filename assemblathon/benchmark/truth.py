"""The `truth/` half of a benchmark folder."""

from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from assemblathon.align.blocks import HaplotypeBlocks
from assemblathon.sequence.fasta import write_fasta
from assemblathon.sequence.sequences import Sequences
from assemblathon.support.progress import stage


def write_truth(
    folder: Path,
    haplotypes: Sequence[Sequences],
    blocks: HaplotypeBlocks,
    contamination: Sequences | None = None,
) -> None:
    """Write the sequences and blocks into `truth/` of a benchmark folder."""
    truth = folder / "truth"
    truth.mkdir(exist_ok=True)
    with stage("Writing the truth"):
        for number, haplotype in enumerate(haplotypes, 1):
            write_fasta(truth / f"hap{number}.fa", haplotype.records())
        if contamination is not None:
            write_fasta(truth / "contamination.fa", contamination.records())
        table = pa.table({field.name: getattr(blocks, field.name) for field in fields(blocks)})
        pq.write_table(table, truth / "blocks.parquet")
