"""Set our joins between real MHCs beside QUAST's, and our time on a centromere beside minimap2's.

python benchmarks/score_real_peers.py DATA (joins --quast PATH | centromere)

`joins` scores each MHC against each later one, and looks for each of our joins in minimap2's
alignment: as the end of a hit, or as a long indel in one.
"""

import re
import tempfile
from itertools import combinations
from pathlib import Path

import real_sequence as real
from measure import ASSEMBLATHON, hardware, measure, print_table

from assemblathon.evaluate.errors.table import error_table
from assemblathon.sequence.codes import letters
from assemblathon.sequence.reader import read_sequences
from tests.evaluate.planted import write_fasta

QUAST_OPTIONS = ["-t", real.WORKERS, "--no-plots", "--no-html", "--no-icarus", "--silent"]
LONG_INDEL = 100
NEAR = 1000  # bases; within a duplication a break can be put anywhere, so its size is allowed too


def minimap2_breaks(assembly: Path, truth: Path) -> list[tuple[int, int]]:
    """The spans of the assembly at which a hit begins or ends, or has a long indel."""
    breaks = []
    command = [
        "minimap2",
        "-c",
        "-x",
        "asm20",
        "--secondary=no",
        "-t",
        real.WORKERS,
        truth,
        assembly,
    ]
    for line in measure(command).output.splitlines():
        fields = line.split("\t")
        at, end = int(fields[2]), int(fields[3])
        breaks += [(at, at), (end, end)]
        steps = re.findall(r"(\d+)([MID])", line.rpartition("cg:Z:")[2])
        for length, step in steps if fields[4] == "+" else steps[::-1]:
            following = at + int(length) * (step != "D")
            breaks += [(at, following)] * (step != "M" and int(length) >= LONG_INDEL)
            at = following
    return breaks


def joins(data: Path, quast: str, folder: Path) -> None:
    rows = []
    for names in combinations(real.MHCS, 2):
        assembly, truth = (real.human(data, name) for name in names)
        evaluation = real.evaluated(assembly, real.truth_of([truth]))
        errors = error_table(evaluation)
        ours = errors[errors["class"].str.endswith("join")]
        breaks, seen = minimap2_breaks(assembly, truth) if len(ours) else [], 0
        for join in ours.to_dict("records"):
            reach = NEAR + min(join["size"] or 0, 50_000)
            if any(lo - reach <= join["end"] and join["start"] <= hi + reach for lo, hi in breaks):
                seen += 1
            else:
                print("not in minimap2:", *names, join)
        measure([quast, *QUAST_OPTIONS, "-r", truth, assembly, "-o", folder])
        report = dict(line.split("\t") for line in (folder / "report.tsv").read_text().splitlines())
        theirs = int(report["# misassemblies"]) + int(report["# local misassemblies"])
        shares = f"{evaluation.score.coverage:.1%}", f"{float(report['Genome fraction (%)']):.1f}%"
        rows.append([*names, len(ours), seen, theirs, *shares])
    header = ["our joins", "in minimap2", "QUAST's misassemblies", "coverage", "genome fraction"]
    print_table(["assembly", "truth", *header], rows)


def centromere(data: Path, folder: Path) -> None:
    """The middle megabase, which is all satellite, with an error in 100 bases."""
    ((_, bases),) = read_sequences(real.human(data, real.CENTROMERE)).records()
    middle = letters(bases[len(bases) // 2 - 500_000 : len(bases) // 2 + 500_000])
    truth, assembly = write_fasta(folder / "truth.fa", [middle]), folder / "flawed.fa"
    real.plant(data, [truth], assembly, every=100, piece=0, seed=1)
    runs = {
        "score": measure([*ASSEMBLATHON, "score", assembly, "--truth", truth, "-t", 1], 2),
        "minimap2": measure(["minimap2", "-c", "-x", "asm10", "-t", 1, truth, assembly]),
    }
    rows = [
        [name, f"{run.cpu_seconds:.1f} s", f"{run.gigabytes:.2f} GB"] for name, run in runs.items()
    ]
    print_table(["program", "CPU time", "memory"], rows)


def main() -> None:
    parser = real.parser_for(__doc__)
    parser.add_argument("part", choices=["joins", "centromere"])
    parser.add_argument("--quast", default="quast.py")
    arguments = parser.parse_args()
    print(hardware(), end="\n\n")
    with tempfile.TemporaryDirectory() as name:
        if arguments.part == "joins":
            joins(arguments.data, arguments.quast, Path(name))
        else:
            centromere(arguments.data, Path(name))


if __name__ == "__main__":
    main()
