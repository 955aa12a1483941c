"""Run the whole of Assemblathon 1 at its own size: simulate, assemble and score, on 2 threads.

    python benchmarks/full_size.py FOLDER [--seed N] [--size BASES] [--board DIR]

It needs about 25 GB of disk. `--board` writes our row and the paper's Table 3 as a board.
"""

import argparse
import csv
import json
import shutil
from pathlib import Path

from measure import ASSEMBLATHON, hardware, measure, print_table, write_board

from assemblathon.leaderboard.rankings import CATEGORIES
from assemblathon.support.sizes import parse_size

TABLE_3 = Path(__file__).parent.parent / "data" / "assemblathon1" / "table3_values.tsv"
DISK_PER_BASE = 220


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--size", default="112.5Mb")
    parser.add_argument("--board", type=Path)
    given = parser.parse_args()
    given.folder.mkdir(parents=True, exist_ok=True)
    bench, assembly, scored = (given.folder / name for name in ("bench", "asm.fa", "scored"))
    needed = DISK_PER_BASE * parse_size(given.size)
    if shutil.disk_usage(given.folder).free < needed:
        raise SystemExit(f"{given.folder} needs {needed / 1e9:.0f} GB free")
    genome = ["--preset", "assemblathon1", "--size", given.size, "--seed", given.seed]
    steps = {
        "simulate": ["-o", bench, *genome],
        "assemble": [bench, "-o", assembly, "--drop-contaminants"],
        "score": [assembly, "--benchmark", bench, "-o", scored, "--json"],
    }
    runs = {
        name: measure([*ASSEMBLATHON, name, *words, "-t", 2, "--force"])
        for name, words in steps.items()
    }
    print(hardware(), end="\n\n")
    costs = [[name, f"{r.seconds:.0f} s", f"{r.gigabytes:.1f} GB"] for name, r in runs.items()]
    print_table(["step", "time", "memory"], costs)
    ours = json.loads(runs["score"].output) | {"team": "assemblathon"}
    # The score is per bit, and the paper's rate is per column, which has two.
    ours["substitution_error_rate"] *= 2
    print_table(["metric", "value"], [[key, ours[key]] for key in CATEGORIES])
    if given.board:
        with TABLE_3.open(newline="") as file:
            teams = list(csv.DictReader(file, delimiter="\t"))
        title = f"The 2011 teams, and our assembler on a different genome (seed {given.seed})"
        write_board(given.board, title, [ours, *teams])


if __name__ == "__main__":
    main()
