"""Measure the bundled assembler on simulated genomes, as whole processes on 2 threads.

    python benchmarks/assembler_runs.py TABLE FOLDER [--size BASES]... [--seed N]... [--preset NAME]

`sizes` gives quality, time and memory by size and seed; `stages` switches each stage off; `reads`
tries other genomes and libraries. Benchmarks are kept in FOLDER, and used again.
"""

import argparse
import json
from collections.abc import Iterator
from pathlib import Path

from measure import ASSEMBLATHON, hardware, measure, print_table

import assemblathon
from assemblathon.assemble.common.stages import STAGES

COLUMNS = [
    "contig path NG50",
    "scaffold path NG50",
    "structural errors",
    "CC50",
    "substitutions per column",
    "copy-number error",
    "coverage",
    "genic correctness",
    "time",
    "memory",
]
DROP = "--drop-contaminants"
SWITCHES = [[], *([stage] for stage in STAGES), ["resolve", "patch"], ["lengthen", "resolve"]]
PAPER = {"pe200": 40, "pe300": 40, "mp3k": 20, "mp10k": 20}

Row = list[object]


def single(length: int, insert: int, depth: int) -> str:
    facts = f"read_length={length}, insert={insert}, insert_sd={insert // 10}, coverage={depth}"
    return f"libraries = ['one']\nlibrary.one = {{kind='paired-end', {facts}}}\n"


def thinned(depth: int) -> str:
    shares = {name: each / sum(PAPER.values()) for name, each in PAPER.items()}
    return "".join(f"library.{name}.coverage = {depth * s}\n" for name, s in shares.items())


READS = {
    "haploid, four libraries, 120×": (1, ""),
    "diploid, four libraries, 30×": (2, thinned(30)),
    "diploid, four libraries, 15×": (2, thinned(15)),
    "haploid, 2 × 100, 15×": (1, single(100, 300, 15)),
    "diploid, 2 × 100, 15×": (2, single(100, 300, 15)),
    "diploid, 2 × 100, 40×": (2, single(100, 300, 40)),
    "diploid, 2 × 150, 40×": (2, single(150, 400, 40)),
    "diploid, 2 × 250, 40×": (2, single(250, 550, 40)),
}


def benchmark(folder: Path, preset: str, size: str, seed: int, reads: bool = True) -> Path:
    bench = folder / f"{preset}-{size}-{seed}{'' if reads else '-genome'}"
    if not bench.exists():
        assemblathon.simulate_benchmark(bench, preset=preset, size=size, seed=seed, reads=reads)
    return bench


def assemble(reads: Path, output: Path, options: list[str], **truth: object) -> Row:
    run = measure([*ASSEMBLATHON, "assemble", reads, "-o", output, "-t", 2, "--force", *options])
    (score,) = assemblathon.score([output], **truth)
    genes, wrong = score.genic_correctness, score.substitution_error_rate
    return [
        f"{score.contig_path_ng50 / 1000:,.1f} kb",
        f"{score.scaffold_path_ng50 / 1000:,.1f} kb",
        score.structural_errors,
        f"{score.cc50 / 1000:,.1f} kb",
        # The score is per bit, and a column that is called has two.
        "" if wrong is None else f"{2 * wrong:.2g}",
        f"{score.copy_number_error_rate:.2g}",
        f"{score.coverage:.2%}",
        "" if genes is None else f"{genes:.1%}",
        f"{run.seconds:.1f} s",
        f"{run.gigabytes:.2f} GB",
    ]


def sizes(bench: Path, output: Path) -> Iterator[Row]:
    yield [bench.name, *assemble(bench, output, [DROP], benchmark=bench)]


def stages(bench: Path, output: Path) -> Iterator[Row]:
    for names in SWITCHES:
        options = [DROP, *(word for name in names for word in ("--skip", name))]
        yield [", ".join(names) or "nothing", *assemble(bench, output, options, benchmark=bench)]
    yield [DROP, *assemble(bench, output, [], benchmark=bench)]


def reads(bench: Path, output: Path) -> Iterator[Row]:
    config, folder = output.with_name("reads.toml"), output.with_name("reads")
    seed = json.loads((bench / "manifest.json").read_text())["seed"]
    for label, (ploidy, table) in READS.items():
        truth = [bench / "truth" / f"hap{n + 1}.fa" for n in range(ploidy)]
        config.write_text("[reads]\n" + table)
        assemblathon.simulate_reads(truth, folder, config=config, seed=seed, force=True)
        yield [label, *assemble(folder, output, [], truth=truth)]


def main() -> None:
    tables = {table.__name__: table for table in (sizes, stages, reads)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=tables)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--size", action="append", help="default: 2Mb")
    parser.add_argument("--seed", type=int, action="append", help="default: 201")
    parser.add_argument("--preset", default="assemblathon1")
    given = parser.parse_args()
    rows = []
    for size in given.size or ["2Mb"]:
        for seed in given.seed or [201]:
            bench = benchmark(given.folder, given.preset, size, seed, given.table != "reads")
            rows += tables[given.table](bench, bench.with_name(f"{bench.name}.fa"))
    print(hardware(), end="\n\n")
    print_table([given.table, *COLUMNS], rows)


if __name__ == "__main__":
    main()
