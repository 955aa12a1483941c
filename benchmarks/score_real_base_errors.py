"""Count `base_errors` against the errors planted in each real human haplotype.

    python benchmarks/score_real_base_errors.py DATA [--seed 101] [--every 20000 2000]

Each haplotype is scored against itself, and each person's two with `--diploid` against their pair.
"""

import tempfile
from pathlib import Path

import real_sequence as real
from measure import print_table

PIECE = 500_000


def main() -> None:
    parser = real.parser_for(__doc__)
    parser.add_argument("--seed", type=int, default=101)
    parser.add_argument("--every", type=int, nargs="+", default=[20_000, 2000])
    options, rows = parser.parse_args(), []
    alone = [*real.MHCS, *real.LPA, *real.C4, real.CENTROMERE, *real.SHORT_ARMS]
    pairs = [*zip(real.MHCS[::2], real.MHCS[1::2], strict=True), real.LPA, real.C4]
    for names in [*((name,) for name in alone), *pairs]:
        haplotypes = [real.human(options.data, name) for name in names]
        truth = real.truth_of(haplotypes)
        for every in options.every:
            with tempfile.TemporaryDirectory() as folder:
                assembly = Path(folder) / "flawed.fa"
                planted = real.plant(options.data, haplotypes, assembly, every, PIECE, options.seed)
                score = real.evaluated(assembly, truth, diploid=len(names) == 2).score
            large = score.misassemblies + score.local_misassemblies
            copies = score.missing_bases + score.surplus_bases
            rows.append([" and ".join(names), len(planted), score.base_errors, large, copies])
    print_table(["truth", "planted", "base errors", "misassemblies", "missing or surplus"], rows)


if __name__ == "__main__":
    main()
