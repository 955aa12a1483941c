"""Time `score` beside QUAST 5.2.0: whole processes on 2 threads, with kernels cached.

python benchmarks/score_speed.py --quast PATH/TO/quast.py [--size 112.5e6] [--real ../shared/real]

QUAST needs a venv of its own: pip install setuptools quast==5.2.0
"""

import argparse
import sys
import tempfile
from pathlib import Path

from measure import ASSEMBLATHON, Run, hardware, measure, print_table

sys.path.append(str(Path(__file__).parent.parent))
from tests.evaluate import planted

# QUAST draws nothing here, since `score` without -o draws nothing either.
QUAST_OPTIONS = ["-t", 2, "--no-plots", "--no-html", "--no-icarus", "--silent"]
REAL = {
    "E. coli": ("ecoli_contigs", "ecoli_mg1655"),
    "S. aureus": ("aureus_contigs", "aureus_usa300"),
}


def score(*arguments: object, repeats: int = 3) -> Run:
    return measure([*ASSEMBLATHON, "score", *arguments, "--json", "-t", 2], repeats)


def row(label: str, ours: Run, peer: Run) -> list[str]:
    ratio = f"{peer.seconds / ours.seconds:.1f}"
    return [label, f"{ours.seconds:.2f} s", f"{ours.gigabytes:.2f} GB", ratio]


def write_inputs(folder: Path, size: int, seed: int) -> None:
    diploid = planted.Diploid(seed, size)
    first, second = diploid.write(folder)["truth"]
    planted.write_fasta(folder / "contigs.fa", diploid.flawed(5000, 60_000).records)
    whole = diploid.whole(diploid.either_allele)
    planted.write_fasta(folder / "chromosomes.fa", whole)
    short = [bases[at : at + 112] for bases in whole for at in range(0, len(bases) - 112, 112)]
    planted.write_fasta(folder / "short.fa", short)
    measure([*ASSEMBLATHON, "prepare", "--truth", first, "--truth", second, "-o", folder / "bench"])


def simulated(folder: Path, quast: list[object]) -> list[list[str]]:
    contigs, first, second = (folder / f"{name}.fa" for name in ("contigs", "hap1", "hap2"))
    prepared = "--benchmark", folder / "bench"
    peer = measure([*quast, "--large", "-r", first, contigs])
    runs = {
        "QUAST `--large`, one haplotype": peer,
        "`score --benchmark`": score(contigs, *prepared),
        "`score --truth`, two haplotypes": score(contigs, "--truth", first, "--truth", second),
        "`score --benchmark`, whole chromosomes": score(folder / "chromosomes.fa", *prepared),
        "`score --benchmark`, contigs of 112 bases": score(folder / "short.fa", *prepared),
        "`score --benchmark -o`": score(contigs, *prepared, "-o", folder / "out", repeats=1),
        "`stats`, which only reads the file": measure([*ASSEMBLATHON, "stats", contigs], 3),
    }
    return [row(label, run, peer) for label, run in runs.items()]


def real(folder: Path, quast: list[object]) -> list[list[str]]:
    rows = []
    for label, names in REAL.items():
        contigs, genome = (folder / f"{name}.fa.gz" for name in names)
        peer = measure([*quast, "--min-contig", 1, "-r", genome, contigs], 2)
        ours = score(contigs, "--truth", genome, "--circular")
        rows += [row(f"{label}: QUAST", peer, peer), row(f"{label}: `score --truth`", ours, peer)]
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quast", required=True)
    parser.add_argument("--size", type=float, default=112.5e6)
    parser.add_argument("--seed", type=int, default=21)
    parser.add_argument("--real", type=Path, help="the folder of the two bacterial assemblies")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        quast = [arguments.quast, *QUAST_OPTIONS, "-o", folder / "quast"]
        write_inputs(folder, int(arguments.size), arguments.seed)
        rows = simulated(folder, quast) + (real(arguments.real, quast) if arguments.real else [])
    print(hardware(), end="\n\n")
    print_table(["run", "time", "memory", "times as fast as QUAST"], rows)


if __name__ == "__main__":
    main()
