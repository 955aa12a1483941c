"""Compare two planted versions of an assembly of real human sequence, cut and turned differently.

python benchmarks/compare_real_planted.py DATA [--seeds 1 2] [--piece 50000]

Half of the edits are in both versions, and a quarter in each alone. An edit is right if `compare`
puts all its errors in that set, and unseen if it made none. Where the truth is a pair, the versions
are of its first haplotype, and then of both, with --diploid.
"""

import gzip
import re
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import real_sequence as real
from measure import print_table

from assemblathon.benchmark.truth import Truth
from assemblathon.evaluate.errors.held import Held
from assemblathon.evaluate.errors.matching import match_by_address
from assemblathon.evaluate.errors.table import every_error
from tests.evaluate import versions
from tests.evaluate.cases import evaluated

SIZES = {"small": (versions.SMALL, 2000), "large": (versions.LARGE, 10_000)}
"""The kinds of edit, and the bases between two."""


def sequences_of(path: Path) -> list[bytes]:
    records = gzip.decompress(path.read_bytes()).upper().split(b"\n>")
    return [re.sub(b"[^ACGT]", b"N", b"".join(each.split(b"\n")[1:])) for each in records]


def tally(
    truth: Truth, sequences: list[bytes], diploid: bool, size: str, piece: int, seed: int
) -> Counter[str]:
    rng, (kinds, spacing) = np.random.default_rng(seed), SIZES[size]
    edits = versions.plan_edits(rng, sequences, spacing, kinds)
    both = versions.two_versions(rng, sequences, edits, piece)
    scored = [evaluated(each.records, truth, diploid=diploid) for each in both]
    found = match_by_address(*map(every_error, scored), *map(Held.of, scored))
    outcomes = versions.outcomes(edits, both, found)
    for edit, outcome in outcomes.items():
        if outcome == "wrong":
            where = edit and (edit.kind, edit.set, edit.sequence, edit.start)
            print(truth.genome.sequences.names[0], f"seed {seed}", where, file=sys.stderr)
    return Counter(outcomes.values())


def main() -> None:
    parser = real.parser_for(__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2])
    parser.add_argument("--piece", type=int, default=50_000)
    arguments, rows = parser.parse_args(), []
    groups = {
        "three MHC pairs": list(zip(real.MHCS[::2], real.MHCS[1::2], strict=True)),
        "LPA and C4 pairs": [real.LPA, real.C4],
        "centromere": [(real.CENTROMERE,)],
        "two short arms": [(name,) for name in real.SHORT_ARMS],
    }
    for label, truths in groups.items():
        totals = {size: Counter[str]() for size in SIZES}
        for names in truths:
            files = [real.human(arguments.data, name) for name in names]
            truth, haplotypes = real.truth_of(files), [sequences_of(file) for file in files]
            modes = [(haplotypes[0], False)]
            modes += [([*haplotypes[0], *haplotypes[-1]], True)] * (len(files) == 2)
            for size, own in totals.items():
                for sequences, diploid in modes:
                    for seed in arguments.seeds:
                        own += tally(truth, sequences, diploid, size, arguments.piece, seed)
        for size, own in totals.items():
            counts = own.total(), own["right"], own["unseen"], own["wrong"]
            rows.append([label, size, *(f"{count:,}" for count in counts)])
    print_table(["truth", "edits", "planted", "right", "unseen", "wrong"], rows)


if __name__ == "__main__":
    main()
