"""Plant small errors in real human sequence, and match each with a reported one by its place.

python benchmarks/score_real_planted.py DATA [--seeds 1 2 3] [--piece 50000] [--all-pairs]

Both haplotypes of a pair are flawed, and scored as one diploid assembly. A planted error that is
not reported counts as a switch only if the record spells a path of true bases there.
"""

import sys
import tempfile
from collections import Counter
from itertools import combinations, product
from pathlib import Path

import real_sequence as real
from measure import print_table

from tests.evaluate.places import match_errors

SPACINGS = (0, 20_000, 2000, 300, 100)
COLUMNS = ("planted", "at their place", "switches", "missed", "invented", "joins", "excess")


def tally(data: Path, names: tuple[str, ...], piece: int, seeds: list[int]) -> Counter[str]:
    haplotypes, totals = [real.human(data, name) for name in names], Counter[str]()
    truth = real.truth_of(haplotypes)
    for every, length, seed in product(SPACINGS, (0, piece), seeds):
        with tempfile.TemporaryDirectory() as folder:
            assembly = Path(folder) / "flawed.fa"
            planted = real.plant(data, haplotypes, assembly, every, length, seed)
            evaluation = real.evaluated(assembly, truth, diploid=len(names) == 2)
        matching, score = match_errors(evaluation, planted), evaluation.score
        counts = (
            matching.planted,
            matching.found,
            len(matching.switches),
            len(matching.missed),
            len(matching.invented),
            score.intra_joins + score.inter_joins,
            0 if every else score.copy_excess_columns,
        )
        totals.update(dict(zip(COLUMNS, counts, strict=True)))
        totals["runs with too many"] += matching.found + len(matching.invented) > matching.planted
        print(*names, every, length, seed, *counts, file=sys.stderr, flush=True)
    return totals


def main() -> None:
    parser = real.parser_for(__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--piece", type=int, default=50_000)
    parser.add_argument("--all-pairs", action="store_true", help="all 15 pairs of MHCs, and not 3")
    arguments, rows = parser.parse_args(), []
    mhcs = zip(real.MHCS[::2], real.MHCS[1::2], strict=True)
    groups = {
        "MHC pairs": list(combinations(real.MHCS, 2) if arguments.all_pairs else mhcs),
        "LPA and C4 pairs": [real.LPA, real.C4],
        "centromere": [(real.CENTROMERE,)],
        "each short arm": [(name,) for name in real.SHORT_ARMS],
        "short arms as a pair": [real.SHORT_ARMS],
    }
    for label, truths in groups.items():
        totals = Counter[str]()
        for names in truths:
            totals.update(tally(arguments.data, names, arguments.piece, arguments.seeds))
        share = f"{totals['at their place'] / totals['planted']:.3%}"
        rows.append([label, share, *(f"{totals[key]:,}" for key in totals)])
    print_table(["truth", "found", *COLUMNS, "runs with too many"], rows)


if __name__ == "__main__":
    main()
