"""Score an assembly with planted errors against a diploid truth the size of a mammal's.

python benchmarks/score_mammal.py WORK [--size 3.1e9]

It needs 30 GB in the folder WORK, and a second run scores again what the first one made. The truth
is 80 tiles of one `hard` genome. Each tile is respelt by its own table of 5-mers, which keeps its
repeats, satellites and inversions, and leaves it at least 15% from every other tile.
"""

import argparse
import itertools
import json
import sys
from collections import Counter
from pathlib import Path

import numpy as np
from measure import ASSEMBLATHON, hardware, measure, print_table

import assemblathon
from assemblathon.sequence.codes import TWO_BIT
from assemblathon.sequence.reader import read_sequences

sys.path.append(str(Path(__file__).parent.parent))
from tests.evaluate import planted

TILES_IN_A_CHROMOSOME = 10
# The eight relabellings of ACGT under which complementary bases stay complementary.
RELABELLINGS = [p for p in itertools.permutations(range(4)) if p[0] + p[3] == 3]


def contexts(codes: np.ndarray) -> np.ndarray:
    """The 5-mer round each base."""
    bits = np.pad(TWO_BIT[codes] & 3, 2).astype(np.uint16)
    return sum(bits[at : at + len(codes)] << 2 * (4 - at) for at in range(5))


def spelling(rng: np.random.Generator, relabelling: tuple[int, ...]) -> np.ndarray:
    """A letter for each 5-mer: its middle base, or for one in eight that base's transition."""
    words = np.arange(1024)
    reverse = sum((3 - (words >> 2 * at & 3)) << 2 * (4 - at) for at in range(5))
    changed = (rng.random(1024) < 1 / 8)[np.minimum(words, reverse)]
    return np.frombuffer(b"ACGT", np.uint8)[np.array(relabelling)[(words >> 4 & 3) ^ 2 * changed]]


def write_inputs(work: Path, size: int, seed: int) -> None:
    tile, rng = work / "tile", np.random.default_rng(seed)
    tile_size = size // (len(RELABELLINGS) * TILES_IN_A_CHROMOSOME)
    assemblathon.simulate_benchmark(
        tile, preset="hard", size=tile_size, seed=seed, reads=False, force=True
    )
    haplotypes = [read_sequences(tile / f"truth/hap{number}.fa") for number in (1, 2)]
    words = [[contexts(bases) for _, bases in each.records()] for each in haplotypes]
    foreign, expected = planted.random_bases(rng, 100_000), Counter()
    planted.write_fasta(work / "contamination.fa", [foreign], "foreign")
    for name in ("hap1.fa", "hap2.fa", "assembly.fa"):
        (work / name).write_bytes(b"")
    for group, relabelling in enumerate(RELABELLINGS):
        tables = [spelling(rng, relabelling) for _ in range(TILES_IN_A_CHROMOSOME)]
        for number, own in enumerate(words):
            bases = [b"".join(table[each].tobytes() for table in tables) for each in own]
            planted.write_fasta(work / f"hap{number + 1}.fa", bases, f"chr{group}_", mode="ab")
            if number == group % 2:
                chromosomes = [planted.Chromosome(each, []) for each in bases]
                flawed = planted.Source(rng, chromosomes, foreign).flawed(20_000, 600_000)
                planted.write_fasta(work / "assembly.fa", flawed.records, f"seq{group}_", mode="ab")
                expected.update(flawed.expected)
    (work / "expected.json").write_text(json.dumps(expected))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path)
    parser.add_argument("--size", type=float, default=3.1e9)
    parser.add_argument("--seed", type=int, default=1)
    arguments, runs = parser.parse_args(), {}
    work, bench = arguments.work, arguments.work / "bench"
    if not (work / "expected.json").exists():
        work.mkdir(exist_ok=True)
        write_inputs(work, int(arguments.size), arguments.seed)
    if not bench.exists():
        truth = ["--truth", work / "hap1.fa", "--truth", work / "hap2.fa"]
        truth += ["--contamination", work / "contamination.fa"]
        runs["prepare"] = measure([*ASSEMBLATHON, "prepare", *truth, "-o", bench, "-t", 2])
    scoring = ["score", work / "assembly.fa", "--benchmark", bench, "--json", "-t", 2]
    runs["score"] = measure([*ASSEMBLATHON, *scoring])
    print(hardware(), end="\n\n")
    rows = [[name, f"{run.seconds:.0f} s", f"{run.gigabytes:.1f} GB"] for name, run in runs.items()]
    print_table(["command", "time", "memory"], rows)
    found, expected = (
        json.loads(runs["score"].output),
        json.loads((work / "expected.json").read_text()),
    )
    print_table(
        ["class", "planted", "found"], [[key, expected[key], found[key]] for key in expected]
    )


if __name__ == "__main__":
    main()
