"""Time `simulate --no-reads` as the genome grows, and check that threads change no byte.

    python benchmarks/genome_speed.py WORK [--seed N]

The benchmarks stay in WORK, where `table2.py` finds them.
"""

import argparse
import json
from pathlib import Path

from measure import ASSEMBLATHON, hardware, measure, print_table

# Preset, megabases and threads.
RUNS = [
    ("assemblathon1", 11.25, 1),
    ("assemblathon1", 11.25, 2),
    ("assemblathon1", 112.5, 2),
    ("hard", 11.25, 2),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("work", type=Path, help="a folder with 1 GB free")
    parser.add_argument("--seed", type=int, default=3)
    options = parser.parse_args()
    simulate = [*ASSEMBLATHON, "simulate", "--force", "--no-reads", "--seed", options.seed]
    measure([*simulate, "-o", options.work / "warm", "--size", "20kb"])  # compiles the kernels
    rows, checksums = [], {}
    for preset, megabases, threads in RUNS:
        bench = options.work / f"{preset}-{megabases}Mb-{options.seed}"
        settings = ["--preset", preset, "--size", f"{megabases}Mb", "--threads", threads]
        run = measure([*simulate, "-o", bench, *settings])
        made = json.loads((bench / "manifest.json").read_text())["checksums"]
        if checksums.setdefault(bench, made) != made:
            raise SystemExit(f"{preset}: the files differ with the number of threads")
        disk = sum(file.stat().st_size for file in bench.rglob("*")) / 1e6
        figures = f"{run.seconds:.1f}", f"{run.gigabytes:.2f}", f"{disk:,.0f}"
        rows.append([f"`{preset}`", megabases, threads, *figures])
    print(hardware(), end="\n\n")
    print_table(["Preset", "Mb", "Threads", "Seconds", "Memory (GB)", "Disk (MB)"], rows)


if __name__ == "__main__":
    main()
