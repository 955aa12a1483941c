"""Try to beat real assemblies with tricks that need no knowledge of the truth.

    python benchmarks/ranking_tricks.py DATA [--phased HAP1 HAP2]

Each trick is ranked on a board with its honest original and the truth. `--phased` adds an assembly
of the MHC pair HG005, scored with `--diploid`.
"""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np
import real_sequence as real
from measure import print_table

from assemblathon.benchmark.truth import Truth, TruthFiles, align_truth
from assemblathon.leaderboard.rank_sums import rank_all
from assemblathon.leaderboard.rankings import ASSEMBLATHON1, modern
from assemblathon.sequence.codes import letters
from assemblathon.sequence.reader import read_sequences
from assemblathon.support.limits import MAX_TRUTH_BASES
from tests.evaluate.cases import scored
from tests.leaderboard.damage import TRICKS, each_file_holds_both

Files = list[list[bytes]]


def each_record(change: Callable[[bytes], list[bytes]]) -> Callable[[object, Files], Files]:
    return lambda _, files: [[x for record in file for x in change(record) if x] for file in files]


def in_pieces(record: bytes, length: int) -> list[bytes]:
    return [record[at : at + length] for at in range(0, len(record), length)]


TRADES = {
    "leave out records under 1 kb": each_record(lambda x: [x] * (len(x) >= 1000)),
    "trim 300 bases off each end": each_record(lambda x: [x[300:-300]]),
    "cut every 900 bases": each_record(lambda x: in_pieces(x, 900)),
    "cut every 20 kb": each_record(lambda x: in_pieces(x, 20_000)),
    "25 Ns in every 2 kb": each_record(lambda x: [(b"N" * 25).join(in_pieces(x, 2000))]),
    "25 Ns for each homopolymer of 9": each_record(lambda x: [re.sub(rb"(.)\1{8,}", b"N" * 25, x)]),
}
"""These give something up, so the law does not forbid their paying."""


def records(path: Path) -> list[bytes]:
    return [letters(bases) for _, bases in read_sequences(path).records()]


def outcomes(assembly: list[Path], files: TruthFiles, tricks: dict) -> dict[str, list[str]]:
    truth, diploid = Truth.of(*align_truth(files, MAX_TRUTH_BASES, 1), 1), len(assembly) == 2

    def score(given: Files) -> dict:
        every, counts = [x for file in given for x in file], list(map(len, given))
        return scored(every, truth, diploid=diploid, files=counts).as_dict()

    honest = [records(path) for path in assembly]
    others, found = [score(honest), score([records(Path(x)) for x in files.haplotypes])], {}
    for name, change in tricks.items():
        rows = [score(change(np.random.default_rng(1), honest)), *others]
        ranks = [rank_all(rows, ranking)[:2] for ranking in (modern(diploid), ASSEMBLATHON1)]
        found[name] = [
            "WINS" if a.rank < b.rank else "ties" if a.rank == b.rank else "loses" for a, b in ranks
        ]
    return found


def main() -> None:
    parser = real.parser_for(__doc__)
    parser.add_argument("--phased", type=Path, nargs=2)
    options = parser.parse_args()
    outputs, bacteria = options.data / "outputs", options.data / "real"
    cases = {
        "SPAdes": (
            [outputs / "aureus_spades.fa.gz"],
            TruthFiles(
                [outputs / "aureus_reference.fa.gz"], (), [outputs / "aureus_genes.txt"], True
            ),
        ),
        "S. aureus": (
            [bacteria / "aureus_contigs.fa.gz"],
            TruthFiles([bacteria / "aureus_usa300.fa.gz"], circular=True),
        ),
        "E. coli": (
            [bacteria / "ecoli_contigs.fa.gz"],
            TruthFiles([bacteria / "ecoli_mg1655.fa.gz"], circular=True),
        ),
    }
    if options.phased:
        cases["phased"] = (
            options.phased,
            TruthFiles([real.human(options.data, x) for x in real.MHCS[2:4]]),
        )
    tricks = TRICKS | TRADES
    both = {"each_file_holds_both": each_file_holds_both}
    found = [
        outcomes(*case, tricks | (both if name == "phased" else {})) for name, case in cases.items()
    ]
    rows = [[name, *(", ".join(own.get(name, "-")) for own in found)] for name in found[-1]]
    print_table(["trick: modern, and 2011", *cases], rows)


if __name__ == "__main__":
    main()
