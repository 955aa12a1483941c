"""Time `simulate --no-reads` as the genome grows, and check that threads change no byte.

python benchmarks/genome_speed.py WORK
"""

import argparse
import json
import tempfile
from pathlib import Path

from measure import ASSEMBLATHON, hardware, measure, print_table

# Preset, megabases and threads.
RUNS = [
    ("demo", 2, 2),
    ("assemblathon1", 11.25, 2),
    ("assemblathon1", 112.5, 2),
    ("assemblathon1", 112.5, 1),
    ("hard", 112.5, 2),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("work", type=Path, help="a folder with 1 GB free")
    work = parser.parse_args().work
    work.mkdir(parents=True, exist_ok=True)
    rows, checksums = [], {}
    with tempfile.TemporaryDirectory(dir=work) as folder:
        bench = Path(folder) / "bench"
        simulate = [*ASSEMBLATHON, "simulate", "-o", bench, "--force", "--no-reads"]
        measure([*simulate, "--size", "20kb"])  # compiles the kernels
        for preset, megabases, threads in RUNS:
            options = ["--preset", preset, "--size", f"{megabases}Mb", "--threads", threads]
            run = measure([*simulate, *options])
            made = json.loads((bench / "manifest.json").read_text())["checksums"]
            if checksums.setdefault((preset, megabases), made) != made:
                raise SystemExit(f"{preset}: the files differ with the number of threads")
            disk = sum(file.stat().st_size for file in bench.rglob("*")) / 1e6
            figures = f"{run.seconds:.1f}", f"{run.gigabytes:.2f}", f"{disk:,.0f}"
            rows.append([f"`{preset}`", megabases, threads, *figures])
    print(hardware(), end="\n\n")
    print_table(["Preset", "Mb", "Threads", "Seconds", "Memory (GB)", "Disk (MB)"], rows)


if __name__ == "__main__":
    main()
