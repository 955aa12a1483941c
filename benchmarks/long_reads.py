"""Map the `hifi` and `ont` reads back, assemble them, and check our scores against two peers.

    python benchmarks/long_reads.py WORK {mapped,assembled,peers} [--size BASES]

Needs flye, wtdbg2, dnadiff (from MUMmer) and QUAST (`--quast PATH`).
Steps whose results are in WORK are not redone.
The peers know one haplotype only, so they are given assemblies of reads from haplotype 1 alone.
"""

import argparse
import json
import re
from pathlib import Path

import numpy as np
from mapback import measure_long
from measure import ASSEMBLATHON, measure, print_table

from assemblathon.simulate.reads.libraries import BUILT_IN
from assemblathon.support.sizes import parse_size

FLYE_MODES = {"hifi": "--pacbio-hifi", "ont": "--nano-hq"}
LIBRARIES = ["--library", "hifi", "--library", "ont"]
COUNTS = ["contigs", "contig_ng50", "structural_errors", "substitution_errors"]
JOINS = ["inter_joins", "intra_joins", "contamination_joins"]
INDELS = ["insertions", "deletions", "insertion_deletions"]


def made(path, *commands):
    if not path.exists():
        for command in commands:
            measure(command)
    return path


def flye(reads, name, folder):
    command = ["flye", FLYE_MODES[name], reads / f"{name}.fq.gz", "-o", folder, "-t", 2]
    return made(folder / "assembly.fasta", command)


def score(assembly, *truth):
    return json.loads(measure([*ASSEMBLATHON, "score", assembly, *truth, "--json"]).output)


def mapped_row(name, genome, reads):
    library, found = BUILT_IN[name], measure_long(genome, reads / f"{name}.fq.gz", f"map-{name}")
    lengths, errors = np.sort(found["length"])[::-1], found["errors"].sum()
    rates = (found["errors"] / np.maximum(found["columns"], 1))[found["errors"] > 0]
    indels = [100 * found[kind].sum() / errors for kind in ("insertions", "deletions")]
    return [
        f"`{name}`",
        f"{lengths.mean():,.0f} ({library.length:,})",
        f"{lengths.std():,.0f} ({library.length_sd:,})",
        f"{lengths[np.searchsorted(lengths.cumsum(), lengths.sum() / 2)]:,.0f}",
        f"{100 - 100 * errors / found['columns'].sum():.2f} ({100 * library.accuracy:g})",
        f"{100 - 100 * np.average(found['promised'], weights=found['length']):.2f}",
        f"{np.std(10 * np.log10(rates)):.1f} ({library.phred_sd:g})",
        ":".join(f"{share:.0f}" for share in (100 - sum(indels), *indels)),
        f"{100 * (found['hits'] > 1).mean():.2f} ({100 * library.chimeras:g})",
    ]


def peer_counts(assembly, genome, quast):
    """Joins, indels and substitutions, by QUAST and by dnadiff."""
    folder = assembly.parent
    command = [quast, assembly, "-r", genome, "-o", folder / "quast", "--min-contig", 1]
    made(folder / "quast" / "report.tsv", [*command, "--no-plots", "--no-html", "--no-icarus"])
    report = (folder / "quast" / "contigs_reports" / "misassemblies_report.tsv").read_text()
    by_quast = dict(line.strip().split("\t") for line in report.splitlines())
    made(folder / "diff.report", ["dnadiff", "-p", folder / "diff", genome, assembly])
    report = (folder / "diff.report").read_text()
    by_dnadiff = {key: int(n) for key, n in re.findall(r"^(\w+) +\d+ +(\d+)$", report, re.M)}
    return [
        (by_quast["# misassemblies"], by_quast["# indels"], by_quast["# mismatches"]),
        (
            sum(by_dnadiff[key] for key in ("Relocations", "Translocations", "Inversions")),
            by_dnadiff["TotalIndels"],
            by_dnadiff["TotalSNPs"],
        ),
    ]


def print_competition(folder, size):
    plan = ["long-reads", "--seed", 1, "--size", size]
    run = measure([*ASSEMBLATHON, "compete", *plan, "-o", folder, "--json"])
    rows = []
    for entry in map(json.loads, run.output.splitlines()):
        if entry["failures"]:
            raise SystemExit(f"{entry['team']} failed; its log is under {folder / 'trials'}")
        counts = [f"{entry[key]:,.0f}" for key in COUNTS]
        rows.append([entry["team"], *counts, f"{entry['coverage']:.2%}"])
    print_table(["Diploid", *(f"`{key}`" for key in [*COUNTS, "coverage"])], rows)


def haploid_reads(folder, size):
    """Haplotype 1 of a new benchmark, and a folder of reads from it alone."""
    bench, reads = folder / "bench", folder / "haploid"
    genome, settings = bench / "truth" / "hap1.fa", ["--preset", "assemblathon1", "--size", size]
    made(bench, [*ASSEMBLATHON, "simulate", "-o", bench, *settings, "--no-reads"])
    return genome, made(reads, [*ASSEMBLATHON, "reads", genome, "-o", reads, *LIBRARIES])


def print_mapped(work, size):
    genome, reads = haploid_reads(work, size)
    header = ["Library", "Length", "SD", "N50", "Accuracy %", "By scores", "Phred SD"]
    rows = [mapped_row(name, genome, reads) for name in FLYE_MODES]
    print_table([*header, "Sub:ins:del", "Split %"], rows)


def print_peers(work, size, quast):
    genome, reads = haploid_reads(work, size)
    assemblies = {f"Flye, `{name}`": flye(reads, name, work / name) for name in FLYE_MODES}
    rows = []
    for label, assembly in assemblies.items():
        ours = score(assembly, "--truth", genome)
        counts = [sum(ours[key] for key in keys) for keys in (JOINS, INDELS)]
        tools = [(*counts, ours["substitution_errors"]), *peer_counts(assembly, genome, quast)]
        cells = [" / ".join(f"{int(n):,}" for n in each) for each in zip(*tools, strict=True)]
        rows.append([label, ours["contigs"], f"{ours['coverage']:.2%}", *cells])
    print("Ours / QUAST / dnadiff, which counts indel bases:\n")
    print_table(["Haploid", "Contigs", "Coverage", "Joins", "Indels", "Substitutions"], rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("work", type=Path)
    parser.add_argument("table", choices=["mapped", "assembled", "peers"])
    parser.add_argument("--size", default="2Mb")
    parser.add_argument("--quast", default="quast.py")
    options = parser.parse_args()
    work = options.work.resolve()
    if options.table == "mapped":
        print_mapped(work / options.size, options.size)
    elif options.table == "assembled":
        print_competition(work / options.size / "diploid", options.size)
    else:
        print_peers(work / options.size, parse_size(options.size), options.quast)


if __name__ == "__main__":
    main()
