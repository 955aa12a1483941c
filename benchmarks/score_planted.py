"""Score assemblies with planted errors at full size, and show any value that is not as planted.

python benchmarks/score_planted.py [--size 112.5e6] [--seeds 11 12 13]
"""

import argparse
import sys
import tempfile
from pathlib import Path

from measure import print_table

import assemblathon

sys.path.append(str(Path(__file__).parent.parent))
from tests.evaluate import planted


def assemblies(diploid: planted.Diploid) -> dict[str, planted.Planted]:
    return {
        "haplotype 2": planted.Planted(diploid.whole(planted.second_allele)),
        "IUPAC codes": planted.Planted(diploid.whole(planted.both_alleles)),
        "mosaic": planted.Planted(diploid.whole(diploid.either_allele)),
        "mosaic contigs": diploid.contigs(1000, 60_000),
        "flawed": diploid.flawed(5000, 60_000),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=float, default=112.5e6)
    parser.add_argument("--seeds", type=int, nargs="+", default=[11, 12, 13])
    arguments, rows = parser.parse_args(), []
    for seed in arguments.seeds:
        with tempfile.TemporaryDirectory() as name:
            folder, diploid = Path(name), planted.Diploid(seed, int(arguments.size))
            benchmark = assemblathon.prepare(output=folder / "bench", **diploid.write(folder)).path
            for label, assembly in assemblies(diploid).items():
                path = planted.write_fasta(folder / "assembly.fa", assembly.records)
                found = assemblathon.score(path, benchmark=benchmark)[0].as_dict()
                expected = assembly.expected
                wrong = [f"{k} {found[k]}, not {v}" for k, v in expected.items() if found[k] != v]
                counts = (values["structural_errors"] for values in (expected, found))
                rows.append([seed, label, len(assembly.records), *counts, "; ".join(wrong) or "-"])
                print(*rows[-1], file=sys.stderr)
    print_table(["seed", "assembly", "records", "planted", "found", "values that differ"], rows)
    sys.exit(any(row[-1] != "-" for row in rows))


if __name__ == "__main__":
    main()
