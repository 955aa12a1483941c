"""Score each real MHC against each pair of the others, beside the pair's own haplotype.

python benchmarks/score_real_pairs.py DATA

Whole processes on 2 threads, the better of two runs. Also times `prepare` on the hardest pairs.
"""

import json
import tempfile
from itertools import combinations
from pathlib import Path

import real_sequence as real
from measure import ASSEMBLATHON, Run, hardware, measure, print_table


def prepare(data: Path, names: tuple[str, str], folder: Path) -> Run:
    truth = [word for name in names for word in ("--truth", real.human(data, name))]
    return measure([*ASSEMBLATHON, "prepare", *truth, "-o", folder, "--force", "-t", real.WORKERS])


def score(data: Path, name: str, folder: Path) -> Run:
    options = "--benchmark", folder, "--json", "-t", real.WORKERS
    return measure([*ASSEMBLATHON, "score", real.human(data, name), *options], repeats=2)


def main() -> None:
    data, rows = real.parser_for(__doc__).parse_args().data, []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name) / "benchmark"
        prepare(data, real.LPA, folder)  # compiles the kernels
        for pair in [*combinations(real.MHCS, 2), real.LPA, real.C4, real.SHORT_ARMS]:
            prepared, own = prepare(data, pair, folder), score(data, pair[0], folder)
            others = [each for each in real.MHCS if each not in pair and pair[0] in real.MHCS]
            runs = [score(data, each, folder) for each in others or pair[1:]]
            joins = [json.loads(run.output)["intra_joins"] for run in runs]
            rows.append(
                [
                    ", ".join(pair),
                    f"{prepared.seconds:.1f} s",
                    f"{own.seconds:.1f} s",
                    f"{max(run.seconds for run in runs) / own.seconds:.1f}",
                    f"{max(run.gigabytes for run in [prepared, *runs]):.2f} GB",
                    max(joins),
                ]
            )
    print(hardware(), end="\n\n")
    print_table(
        ["truth", "prepare", "its own", "slowest other, times", "memory", "most joins"], rows
    )


if __name__ == "__main__":
    main()
