"""What the benchmarks on real human sequence share: its files, and errors planted in them."""

import argparse
import csv
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from assemblathon.benchmark.truth import Truth, TruthFiles, align_truth
from assemblathon.evaluate.evaluation import Evaluation, evaluate
from assemblathon.sequence.assembly_files import read_assembly
from assemblathon.support.limits import MAX_TRUTH_BASES

sys.path.append(str(Path(__file__).parent.parent))
from tests.evaluate.awkward import Error

MHCS = ("mhc_HG002.1", "mhc_HG002.2", "mhc_HG005.1", "mhc_HG005.2", "mhc_COX", "mhc_PGF")
LPA, C4 = ("lpa_HG002.1", "lpa_HG002.2"), ("c4_HG00733.1", "c4_HG00733.2")
CENTROMERE, SHORT_ARMS = "centromere_chr8", ("short_arm_chr13", "short_arm_chr14")
WORKERS = 2


def parser_for(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="the folder with human/ and plant_errors.py")
    return parser


def human(data: Path, name: str) -> Path:
    return data / "human" / f"{name}.fa.gz"


def truth_of(haplotypes: Sequence[Path]) -> Truth:
    genome, _ = align_truth(TruthFiles(haplotypes), MAX_TRUTH_BASES, WORKERS)
    return Truth.of(genome, None, WORKERS)


def evaluated(assembly: Path, truth: Truth, diploid: bool = False) -> Evaluation:
    return evaluate("", read_assembly([assembly], MAX_TRUTH_BASES), truth, WORKERS, diploid)


def plant(
    data: Path, haplotypes: Sequence[Path], out: Path, every: int, piece: int, seed: int
) -> list[Error]:
    """Write flawed pieces of the haplotypes, and list their errors."""
    options = ["--every", str(every), "--piece", str(piece), "--seed", str(seed)]
    subprocess.run(
        [sys.executable, data / "plant_errors.py", out, *haplotypes, *options], check=True
    )
    with Path(f"{out}.tsv").open() as table:
        return [
            Error(row["record"], int(row["position"]), row["kind"], int(row["size"]))
            for row in csv.DictReader(table, delimiter="\t")
        ]
