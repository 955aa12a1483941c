"""Simulate genomes, and print them beside Table 2 of Assemblathon 1.

    python benchmarks/table2.py WORK [--preset NAME] [--size BASES] [--seeds 1 2 3]

Benchmarks that are already in WORK are measured again without being made again.
"""

import argparse
from pathlib import Path

import pandas as pd
from genome_statistics import mappy_rates, statistics
from measure import ASSEMBLATHON, hardware, measure, print_table

PAPER = {
    "Length (Mb)": "112.5",
    "Chromosomes (Mb)": "76.3, 18.5, 17.7",
    "GC (%)": "40.0",
    "Genes": "176",
    "Repeats (%)": "7.5",
    "Repeated 100-mers (%)": "0.3",
    "SNPs": "439,385",
    "Indels": "29,972",
    "Indel bases": "521,142",
    "Inversions": "115",
    "Block NG50": "about 4,000",
    "SNPs per Mb": "3,906",
    "Indels per Mb": "266",
}
COLUMNS = {
    "Substitutions": ["substitution"],
    "Deletions": ["deletion", "tandem_contraction"],
    "Inversions": ["inversion"],
    "Moves": ["move"],
    "Copies": ["copy"],
    "Tandem": ["tandem_expansion"],
    "Fissions": ["fission"],
    "Fusions": ["fusion"],
}
# Length in Mb, chromosomes, then the events of COLUMNS.
PAPER_BRANCHES = {
    "root": [95.6, 4, 0, 0, 0, 0, 0, 0, 0, 0],
    "ancestor": [109.4, 2, 35_900_000, 2_470_000, 11_701, 4714, 14_644, 1_160_000, 2, 4],
    "species": [112.4, 3, 9_700_000, 672_000, 3325, 1369, 4151, 313_000, 1, 0],
    "hap1": [112.5, 3, 197_000, 13_528, 54, 34, 83, 6436, 0, 0],
}


def print_branches(bench: Path) -> None:
    branches = pd.read_parquet(bench / "truth" / "branches.parquet").set_index("branch")
    rows = []
    for name, published in PAPER_BRANCHES.items():
        branch = branches.loc[name]
        ours = [round(branch["length"] / 1e6, 1), branch["chromosomes"]]
        ours += [branch[kinds].sum() for kinds in COLUMNS.values()]
        rows.append([f"`{name}`", *(f"{value:,}" for value in ours)])
        rows.append(["paper", *(f"{value:,}" for value in published)])
    print_table(["Branch", "Mb", "Chromosomes", *COLUMNS], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("work", type=Path)
    parser.add_argument("--preset", default="assemblathon1")
    parser.add_argument("--size", default="112.5Mb")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    options = parser.parse_args()
    benches = [options.work / f"{options.preset}-{options.size}-{seed}" for seed in options.seeds]
    columns = []
    for seed, bench in zip(options.seeds, benches, strict=True):
        if not bench.exists():
            settings = ["--preset", options.preset, "--size", options.size, "--seed", seed]
            measure([*ASSEMBLATHON, "simulate", "-o", bench, *settings, "--no-reads"])
        columns.append(statistics(bench) | mappy_rates(bench))
    print(hardware(), end="\n\n")
    print_table(
        ["", "Paper", *(f"Seed {seed}" for seed in options.seeds)],
        [[key, PAPER.get(key, ""), *(column[key] for column in columns)] for key in columns[0]],
    )
    print_branches(benches[0])


if __name__ == "__main__":
    main()
