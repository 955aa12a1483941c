"""Time `reads` beside wgsim and ART on 2 × 100 pairs, and show its memory at ten times the depth.

    python benchmarks/reads_speed.py [--size BASES] [--pairs N]

Needs `wgsim` (from samtools) and `art_illumina`, which have one thread each, and about 2 GB in
TMPDIR for each million pairs.
"""

import argparse
import shutil
import tempfile
from pathlib import Path

from mapback import write_random_genome
from measure import ASSEMBLATHON, hardware, measure, print_table


def run(work, command):
    """Time a command in an empty folder, and count the bytes that it wrote."""
    folder = work / "run"
    folder.mkdir()
    result = measure(command, cwd=folder)
    size = sum(file.stat().st_size for file in folder.rglob("*.fq*"))
    shutil.rmtree(folder)
    return result, size


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=float, default=112.5e6)
    parser.add_argument("--pairs", type=float, default=2e6)
    options = parser.parse_args()
    size, pairs = int(options.size), int(options.pairs)
    with tempfile.TemporaryDirectory() as scratch:
        work = Path(scratch)
        genome = write_random_genome(work / "genome.fa", {"chr1": size}, 1)

        def ours(count, *flags):
            config = work / f"{count}.toml"
            config.write_text(f"[reads.library.pe300]\ncoverage = {count * 200 / size}\n")
            job = ["reads", genome, "-o", "reads", "--config", config, "--library", "pe300"]
            return [*ASSEMBLATHON, *job, "--quiet", *flags]

        def wgsim(count):
            lengths = ["-1", 100, "-2", 100, "-d", 300, "-s", 30]
            return ["wgsim", "-N", count, *lengths, "-e", 0.01, "-r", 0, genome, "1.fq", "2.fq"]

        def art(count):
            lengths = ["-p", "-l", 100, "-m", 300, "-s", 30]
            job = ["-c", count, "-na", "-q", "-i", genome, "-o", "art"]
            return ["art_illumina", "-ss", "HS20", *lengths, *job]

        run(work, ours(1000))  # compiles the kernels
        plain = "--no-compress"
        cases = [
            ("wgsim", pairs, wgsim(pairs)),
            ("ART", pairs, art(pairs)),
            ("`reads`, 2 threads", pairs, ours(pairs, plain, "-t", 2)),
            ("`reads`, 1 thread", pairs, ours(pairs, plain, "-t", 1)),
            ("`reads`, 2 threads, gzip", pairs, ours(pairs, "-t", 2)),
            ("`reads`, 2 threads, gzip", 10 * pairs, ours(10 * pairs, "-t", 2)),
        ]
        results = [run(work, command) for *_, command in cases]
    rates = [
        count / result.seconds for (_, count, _), (result, _) in zip(cases, results, strict=True)
    ]
    rows = [
        [
            *(label, f"{count:,}", f"{result.seconds:.1f}", f"{round(rate, -3):,.0f}"),
            *(f"{rate / peer:.1f}" for peer in rates[:2]),
            *(f"{result.gigabytes:.2f}", f"{written / 1e9:.2f}"),
        ]
        for (label, count, _), (result, written), rate in zip(cases, results, rates, strict=True)
    ]
    print(f"{size:,} bases; {hardware()}\n")
    header = ["Simulator", "Pairs", "Seconds", "Pairs/s", "× wgsim", "× ART", "Peak GB", "Files GB"]
    print_table(header, rows)


if __name__ == "__main__":
    main()
