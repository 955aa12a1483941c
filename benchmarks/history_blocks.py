"""Check a simulated benchmark against the scorer: its haplotypes, and its blocks.

    python benchmarks/history_blocks.py BENCH

The blocks come from the simulation's history; `prepare` finds its own by alignment.
"""

import argparse
import json
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from measure import ASSEMBLATHON, measure, print_table

KEYS = ["structural_errors", "substitution_errors", "unaligned_bases", "switch_errors"]
KEYS += ["copy_excess_columns", "copy_deficient_columns", "coverage_hap1", "coverage_hap2"]


def partners(bench, sequence, length):
    """For each base of a sequence of haplotype 1, a number that names its partner, or 0."""
    blocks = pd.read_parquet(bench / "truth" / "blocks.parquet")
    partner = np.zeros(length, dtype=np.int64)
    for block in blocks[blocks.hap1_sequence == sequence].itertuples():
        theirs = (block.hap2_sequence + 1 << 32) + block.hap2_start + np.arange(block.length)
        partner[block.hap1_start :][: block.length] = -theirs[::-1] if block.reverse else theirs
    return partner


def agreement(first, second):
    """The share of haplotype 1's bases, among those paired by either, that both pair alike."""
    blocks = pd.concat(
        pd.read_parquet(bench / "truth" / "blocks.parquet") for bench in (first, second)
    )
    same = paired = 0
    for sequence, end in (blocks.hap1_start + blocks.length).groupby(blocks.hap1_sequence):
        ours, theirs = (partners(bench, sequence, end.max()) for bench in (first, second))
        same += np.count_nonzero((ours == theirs) & (ours != 0))
        paired += np.count_nonzero(ours | theirs)
    return same / paired


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("bench", type=Path)
    bench = parser.parse_args().bench
    first, second = (bench / "truth" / f"hap{number}.fa" for number in (1, 2))
    run = measure([*ASSEMBLATHON, "score", first, second, "--benchmark", bench, "--json"])
    scores = [json.loads(line) for line in run.output.splitlines()]
    print_table(["", "hap1", "hap2"], [[f"`{key}`", *(s[key] for s in scores)] for key in KEYS])
    with tempfile.TemporaryDirectory() as scratch:
        aligned = Path(scratch) / "aligned"
        measure([*ASSEMBLATHON, "prepare", "-o", aligned, "--truth", first, "--truth", second])
        print(f"The history and `prepare` agree on {agreement(bench, aligned):.3%} of columns.")


if __name__ == "__main__":
    main()
