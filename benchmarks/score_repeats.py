"""How `score --truth` grows with the size of a satellite array or of a repeat family.

python benchmarks/score_repeats.py [--size 2e5]
"""

import argparse
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from measure import hardware, print_table

import assemblathon

sys.path.append(str(Path(__file__).parent.parent))
from tests.score.planted import random_bases, write_fasta

Generator = np.random.Generator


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


def seconds(folder: Path, repeat: Callable[[Generator, int], bytes], size: int) -> float:
    """The CPU time to align two haplotypes, and score flawed contigs of all lengths."""
    rng = np.random.default_rng(1)
    first = random_bases(rng, 5000) + repeat(rng, size) + random_bases(rng, 5000)
    second = with_indels(rng, mutated(rng, first, 0.001), 20_000)
    flawed = with_indels(rng, mutated(rng, second, 0.0001), 50_000)
    records = [flawed[at : at + 2000] for at in range(0, len(flawed) // 2, 2000)]
    records.append(flawed[len(flawed) // 2 :])
    paths = [
        write_fasta(folder / f"{number}.fa", each)
        for number, each in enumerate([records, [first], [second]])
    ]
    started = time.process_time()
    assemblathon.score(paths[0], truth=paths[1:], threads=1)
    return time.process_time() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=float, default=2e5)
    size, rows = int(parser.parse_args().size), []
    with tempfile.TemporaryDirectory() as name:
        seconds(Path(name), family, 5000)  # loads the kernels
        for label, repeat in REPEATS.items():
            small, large = (seconds(Path(name), repeat, size * times) for times in (1, 10))
            rows.append([label, f"{small:.2f} s", f"{large:.2f} s", f"{large / small:.1f}"])
            print(*rows[-1], file=sys.stderr)
    print(hardware(), end="\n\n")
    print_table(["repeat", f"{size:,} bases", f"{10 * size:,} bases", "growth"], rows)


if __name__ == "__main__":
    main()
