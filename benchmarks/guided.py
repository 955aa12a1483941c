"""What a guide gains over de novo assembly, what a misleading one costs, and the time it takes.

    python benchmarks/guided.py FOLDER PART... [--seed N]... [--size 1Mb] [--real FOLDER]

The parts are `gain`, `misleading`, `masking` and `time`. `--real` names a folder that holds
aureus_usa300.fa.gz and aureus_n315.fa.gz (from Debian's ragout-examples).
"""

import argparse
import logging
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from measure import ASSEMBLATHON, hardware, measure, print_table

import assemblathon
from assemblathon.leaderboard.rank_sums import rank_all
from assemblathon.sequence.codes import TWO_BIT, letters, reverse_complement
from assemblathon.sequence.fasta import write_fasta
from assemblathon.sequence.reader import read_sequences

NEAR = "[genome]\ntree.species = 0.003\n"  # twice this and the haplotypes' 0.002 make 1%
ONE_LIBRARY = '[reads]\nlibraries = ["pe300"]\nlibrary.pe300.coverage = 10\n'
DEPTHS = {"pe200": 10 / 3, "pe300": 10 / 3, "mp3k": 10 / 6, "mp10k": 10 / 6}
FOUR_LIBRARIES = "[reads]\n" + "".join(f"library.{n}.coverage = {d}\n" for n, d in DEPTHS.items())
READS = {
    "10× pe300": ONE_LIBRARY,
    "10× four libraries": FOUR_LIBRARIES,
    "120× four libraries": "[reads]",
}
SPACING = 50_000  # of planted inversions
WORD = 31


@dataclass(frozen=True)
class Case:
    name: str
    seed: int
    reads: Path
    guide: Path
    truth: dict

    def assemble(self, label: str, **options: object) -> dict:
        output = self.reads.with_name(f"{self.reads.name}-{label}.fa")
        simulated = "benchmark" in self.truth
        assemblathon.assemble_reads(
            self.reads, output, drop_contaminants=simulated, force=True, **options
        )
        return assemblathon.score([output], **self.truth)[0].as_dict() | {"path": output}


def simulated(work: Path, size: str, seed: int, name: str, genome: str) -> Case:
    folder = work / f"{size}-{list(READS).index(name)}-{'near' if genome else 'far'}-{seed}"
    if not folder.exists():
        (config := work / "settings.toml").write_text(genome + READS[name])
        assemblathon.simulate_benchmark(
            folder, preset="assemblathon1", size=size, seed=seed, config=config
        )
    return Case(name, seed, folder, folder / "public" / "outgroup.fa", {"benchmark": folder})


def aureus(work: Path, real: Path, seed: int) -> Case:
    folder, genome = work / f"aureus-{seed}", real / "aureus_usa300.fa.gz"
    if not folder.exists():
        (config := work / "settings.toml").write_text(ONE_LIBRARY + "contamination = 0\n")
        assemblathon.simulate_reads([genome], folder, config=config, seed=seed)
    truth = {"truth": [genome], "circular": True}
    return Case("10× pe300, S. aureus", seed, folder, real / "aureus_n315.fa.gz", truth)


def shallow_cases(given: argparse.Namespace) -> Iterator[Case]:
    for name in list(READS)[:2]:
        yield from (simulated(given.folder, given.size, seed, name, NEAR) for seed in given.seed)
    if given.real:
        yield from (aureus(given.folder, given.real, seed) for seed in given.seed)


def per_10kb(score: dict) -> str:
    return f"{1e4 * score['substitution_errors'] / score['valid_columns']:.2f}"


def gain(given: argparse.Namespace) -> None:
    rows = []
    for case in shallow_cases(given):
        both = case.assemble("none"), case.assemble("guided", guide=case.guide)
        paths = [score["contig_path_ng50"] for score in both]
        shown = [
            [f"{path / 1000:.1f}" for path in paths],
            [f"{score['coverage']:.2%}" for score in both],
            [per_10kb(score) for score in both],
            [str(score["structural_errors"]) for score in both],
        ]
        rows.append([case.name, case.seed, f"{paths[1] / paths[0]:.1f}×", *map(" → ".join, shown)])
    header = ["Reads", "Seed", "Gain", "Contig path NG50 (kb)", "Coverage"]
    print_table([*header, "Substitutions in 10 kb", "Structural errors"], rows)


def plant_inversions(case: Case, path: Path) -> list[tuple[list[bytes], list[bytes]]]:
    """Write haplotype 1 with inversions of 2 to 30 kb, and 1% of its bases changed.

    Returns, for each new junction, words from its two sides that the genome has once.
    """
    genome, random = (
        read_sequences(case.reads / "truth" / "hap1.fa"),
        np.random.default_rng(case.seed),
    )
    strands = letters(genome.bases) + letters(reverse_complement(genome.bases))
    junctions = []
    for _, bases in genome.records():
        for low in range(2000, len(bases) - SPACING, SPACING):
            start = low + int(random.integers(15_000))
            end = start + int(2000 * 15 ** random.random())
            bases[start:end] = reverse_complement(bases[start:end])
            for at in (start, end):
                sides = [range(at - 1000, at - 100, 100), range(at + 100, at + 1000, 100)]
                words = [[letters(bases[p : p + WORD]) for p in side] for side in sides]
                junctions.append(tuple([w for w in s if strands.count(w) == 1] for s in words))
        changed = np.flatnonzero(random.random(len(bases)) < 0.01)
        bases[changed] = 1 << (TWO_BIT[bases[changed]] + random.integers(1, 4, len(changed))) % 4
    write_fasta(path, genome.records())
    return junctions


def inherited(assembly: Path, junctions: list[tuple[list[bytes], list[bytes]]]) -> int:
    """The junctions whose sides follow each other in one scaffold, on one strand."""
    records = [bases for _, bases in read_sequences(assembly).records()]
    text = (b"-" * 5000).join(map(letters, records + list(map(reverse_complement, records))))

    def appears(left: list[bytes], right: list[bytes]) -> bool:
        places = [at for word in left if (at := text.find(word)) >= 0]
        return any(word in text[at : at + 5000] for at in places for word in right)

    return sum(appears(*junction) for junction in junctions)


def rank_sums(none: dict, guided: dict) -> str:
    return " : ".join(str(ranks.rank_sum) for ranks in rank_all([guided, none]))


def misleading(given: argparse.Namespace) -> None:
    rows = []
    for name in READS:
        for seed in given.seed:
            case = simulated(given.folder, given.size, seed, name, "")
            stranger = simulated(given.folder, given.size, seed + 1000, next(iter(READS)), "")
            inverted = given.folder / "inverted.fa"
            junctions = plant_inversions(case, inverted)
            if inherited(inverted, junctions) < 0.9 * len(junctions):
                raise SystemExit("the planted junctions are not found in the guide itself")
            none = case.assemble("none")
            guides = {"outgroup": case.guide, "unrelated": stranger.guide, "inverted": inverted}
            scores = [case.assemble(label, guide=guide) for label, guide in guides.items()]
            copied = f"{inherited(scores[-1]['path'], junctions)} of {len(junctions)}"
            rows.append([name, seed, *(rank_sums(none, score) for score in scores), copied])
    print("Rank sums, guided : de novo\n")
    print_table(["Reads", "Seed", "Outgroup", "Unrelated", "Inversions", "Junctions copied"], rows)


def masking(given: argparse.Namespace) -> None:
    rows = []
    for case in shallow_cases(given):
        if case.seed == given.seed[0] and "four" not in case.name:
            for mask in (None, "standard", "stringent"):
                score = case.assemble(f"mask-{mask}", guide=case.guide, mask=mask)
                share = f"{score['n_bases'] / score['total_length']:.2%}"
                rows.append([case.name, mask or "none", share, score["substitution_errors"]])
    print_table(["Reads", "Masking", "Ns", "Substitutions"], rows)


def time(given: argparse.Namespace) -> None:
    seed, (thin, _, deep) = given.seed[0], READS
    cases = {
        f"{name}, {label}": simulated(given.folder, given.size, seed, name, genome)
        for name in (thin, deep)
        for label, genome in (("1% guide", NEAR), ("outgroup", ""))
    }
    if given.real:
        case = aureus(given.folder, given.real, seed)
        cases[case.name] = case
    rows = []
    for name, case in cases.items():
        command = [
            *ASSEMBLATHON,
            "assemble",
            case.reads,
            "-o",
            given.folder / "timed.fa",
            "--force",
        ]
        none, guided = measure(command), measure([*command, "--guide", case.guide])
        seconds = f"{none.seconds:.1f} → {guided.seconds:.1f}"
        memory = f"{none.gigabytes:.2f} → {guided.gigabytes:.2f}"
        rows.append([name, seconds, f"{guided.seconds / none.seconds:.1f}×", memory])
    print(hardware(), "\n")
    print_table(["Case", "Seconds", "Ratio", "Memory (GB)"], rows)


def main() -> None:
    parts = {part.__name__: part for part in (gain, misleading, masking, time)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--seed", type=int, action="append")
    parser.add_argument("--size", default="1Mb")
    parser.add_argument("--real", type=Path)
    given = parser.parse_args()
    given.seed = given.seed or [101, 102, 103]
    given.folder.mkdir(parents=True, exist_ok=True)
    logging.getLogger("assemblathon").setLevel(logging.ERROR)
    for part in given.parts:
        parts[part](given)


if __name__ == "__main__":
    main()
