"""Find planted errors in a diploid of 100 Mb that is built from real human sequence.

python benchmarks/score_real_large.py DATA

Each of eight chromosomes joins a pair of MHCs, the LPA and C4 pairs, the centromere and a short
arm or two. The last get a second haplotype by an edit in 1,000 bases. Each chromosome has its
letters swapped in its own way, which keeps every repeat and makes it unrelated to the others.
"""

import tempfile
from pathlib import Path

import real_sequence as real
from measure import ASSEMBLATHON, hardware, measure, print_table
from score_mammal import RELABELLINGS

from assemblathon.sequence.codes import letters
from assemblathon.sequence.reader import read_sequences
from tests.evaluate.places import match_errors
from tests.evaluate.planted import reverse_complement, write_fasta


def bases_of(path: Path) -> bytes:
    return b"".join(letters(bases) for _, bases in read_sequences(path).records())


def with_a_second(data: Path, name: str, folder: Path, seed: int) -> list[bytes]:
    real.plant(data, [real.human(data, name)], folder / "second.fa", every=1000, piece=0, seed=seed)
    first, second = bases_of(real.human(data, name)), bases_of(folder / "second.fa")
    return [
        first,
        second if first.strip(b"N")[:200] == second[:200] else reverse_complement(second),
    ]


def write_truth(data: Path, folder: Path) -> list[Path]:
    haplotypes: list[list[bytes]] = [[], []]
    for number, relabelling in enumerate(RELABELLINGS):
        named = real.MHCS[2 * (number % 3) :][:2], real.LPA, real.C4
        pairs = [[bases_of(real.human(data, name)) for name in pair] for pair in named]
        arms = real.SHORT_ARMS[number % 2 :][:1] if number else real.SHORT_ARMS
        for name in (real.CENTROMERE, *arms):
            pairs.append(with_a_second(data, name, folder, number))
        swap = bytes.maketrans(b"ACGT", bytes(b"ACGT"[at] for at in relabelling))
        for haplotype, parts in zip(haplotypes, zip(*pairs, strict=True), strict=True):
            haplotype.append(b"".join(parts).translate(swap))
    return [write_fasta(folder / f"hap{n}.fa", each, "chr") for n, each in enumerate(haplotypes, 1)]


def main() -> None:
    data = real.parser_for(__doc__).parse_args().data
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        haplotypes, assembly = write_truth(data, folder), folder / "flawed.fa"
        planted = real.plant(data, haplotypes, assembly, every=20_000, piece=500_000, seed=1)
        truth = [word for path in haplotypes for word in ("--truth", path)]
        workers, benchmark = ("-t", real.WORKERS), folder / "benchmark"
        prepared = measure([*ASSEMBLATHON, "prepare", *truth, "-o", benchmark, *workers])
        options = "--benchmark", benchmark, "--diploid", *workers
        scored = measure([*ASSEMBLATHON, "score", assembly, *options])
        evaluation = real.evaluated(assembly, real.truth_of(haplotypes), diploid=True)
    matching, score = match_errors(evaluation, planted), evaluation.score
    print(hardware(), end="\n\n")
    rows = {
        "bases of a haplotype": f"{evaluation.truth.genome.haplotype_length:,.0f}",
        "prepare": f"{prepared.seconds:.1f} s, {prepared.gigabytes:.2f} GB",
        "score --diploid": f"{scored.seconds:.1f} s, {scored.gigabytes:.2f} GB",
        "planted": matching.planted,
        "at their place": matching.found,
        "switches": len(matching.switches),
        "missed": len(matching.missed),
        "invented": len(matching.invented),
        "joins": score.intra_joins + score.inter_joins,
    }
    print_table(["measure", "value"], list(rows.items()))


if __name__ == "__main__":
    main()
