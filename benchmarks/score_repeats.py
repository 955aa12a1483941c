"""How `score --truth` grows with the size of a satellite array or of a repeat family.

python benchmarks/score_repeats.py [--size 2e5]
"""

import argparse
import logging
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from measure import ASSEMBLATHON, hardware, measure, print_table

import assemblathon

sys.path.append(str(Path(__file__).parent.parent))
from tests.evaluate.planted import random_bases, write_fasta

Generator = np.random.Generator
Case = list[list[bytes]]
"""The records of an assembly, and of each haplotype."""


def mutated(rng: Generator, bases: bytes, rate: float) -> bytes:
    codes = np.frombuffer(bases, dtype=np.uint8).copy()
    places = rng.integers(len(codes), size=rng.binomial(len(codes), rate))
    codes[places] = np.frombuffer(random_bases(rng, len(places)), dtype=np.uint8)
    return codes.tobytes()


def array(unit: int, divergence: float) -> Callable[[Generator, int], bytes]:
    return lambda rng, size: mutated(rng, random_bases(rng, unit) * (size // unit), divergence)


def family(rng: Generator, size: int) -> bytes:
    element = random_bases(rng, 300)
    return b"".join(
        mutated(rng, element, 0.02) + random_bases(rng, 200) for _ in range(size // 500)
    )


REPEATS = {
    "171-base satellite, 2% diverged": array(171, 0.02),
    "171-base satellite, 0.1% diverged": array(171, 0.001),
    "171-base satellite, exact": array(171, 0),
    "5-base satellite, 1% diverged": array(5, 0.01),
    "one base": array(1, 0),
    "300-base element, 2% diverged": family,
}


def with_indels(rng: Generator, bases: bytes, spacing: int) -> bytes:
    cuts = [0, *np.sort(rng.integers(len(bases), size=len(bases) // spacing)).tolist(), len(bases)]
    lost = rng.choice([1, 5, 171, 855], len(cuts))
    return b"".join(bases[cuts[n] + lost[n] : cuts[n + 1]] for n in range(len(cuts) - 1))


def in_repeat(repeat: Callable[[Generator, int], bytes]) -> Callable[[Generator, int], Case]:
    """Two haplotypes that are all one repeat, and flawed contigs of them of all lengths."""

    def make(rng: Generator, size: int) -> Case:
        first = random_bases(rng, 5000) + repeat(rng, size) + random_bases(rng, 5000)
        second = with_indels(rng, mutated(rng, first, 0.001), 20_000)
        flawed = with_indels(rng, mutated(rng, second, 0.0001), 50_000)
        records = [flawed[at : at + 2000] for at in range(0, len(flawed) // 2, 2000)]
        return [[*records, flawed[len(flawed) // 2 :]], [first], [second]]

    return make


def against_ordinary(unit: bytes) -> Callable[[Generator, int], Case]:
    """One record that is all microsatellite, and a truth that has it now and then."""

    def make(rng: Generator, size: int) -> Case:
        first = b"".join(random_bases(rng, 10_000) + unit * rng.integers(8, 40) for _ in range(100))
        return [[unit * (size // len(unit))], [first], [mutated(rng, first, 0.001)]]

    return make


CASES = {label: in_repeat(repeat) for label, repeat in REPEATS.items()} | {
    f"({unit})n, against an ordinary truth": against_ordinary(unit.encode())
    for unit in ("CA", "AT")
}


def cost(folder: Path, case: Case) -> tuple[float, float]:
    """The least CPU seconds of two scores, and the peak megabytes of a process that makes one."""
    paths = [write_fasta(folder / f"{number}.fa", each) for number, each in enumerate(case)]
    seconds = []
    for _ in range(2):
        started = time.process_time()
        assemblathon.score(paths[0], truth=paths[1:], threads=1)
        seconds.append(time.process_time() - started)
    truth = [word for path in paths[1:] for word in ("--truth", path)]
    process = measure([*ASSEMBLATHON, "score", paths[0], *truth, "-t", 1])
    return min(seconds), 1000 * process.gigabytes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=float, default=2e5)
    size, rows = int(parser.parse_args().size), []
    logging.disable()  # of a microsatellite, next to nothing aligns
    with tempfile.TemporaryDirectory() as name:
        for label, make in CASES.items():
            cases = (make(np.random.default_rng(1), size * times) for times in (1, 10))
            (time_1, memory_1), (time_10, memory_10) = (cost(Path(name), each) for each in cases)
            growth = f"{time_10 / time_1:.1f}", f"{memory_10 / memory_1:.1f}"
            rows.append([label, f"{time_10:.2f} s", growth[0], f"{memory_10:.0f} MB", growth[1]])
            print(*rows[-1], file=sys.stderr)
    print(hardware(), end="\n\n")
    print_table(["repeat", f"time at {10 * size:,}", "growth", "memory", "growth"], rows)


if __name__ == "__main__":
    main()
