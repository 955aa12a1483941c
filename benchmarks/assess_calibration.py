"""Set `estimated_qv` beside the true `qv`, with Merqury's formula and yak's adjusted QV.

    python benchmarks/assess_calibration.py DATA WORK --yak PATH [--art PATH] [--megahit PATH]

Two pieces of real diploid MHCs are read at three depths, by our simulator and by ART. Each set of
reads judges assemblies with planted errors, and with `--megahit` that program's own. The true `qv`
is `score`'s. Every case is written to WORK/cases.tsv. Use another `--seed` for fresh cases.
"""

import logging
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import real_sequence as real
from assess_peers import fields
from measure import measure, print_table

import assemblathon
from assemblathon.sequence.codes import letters
from assemblathon.sequence.reader import read_sequences

PIECE, ANCHOR = 700_000, 100
DEPTHS, QVS = (15, 30, 60), (25, 33, 42, 51, 60)
KINDS = {"substitution": 0.4, "homopolymer": 0.4, "indel": 0.2}
ESTIMATES = {"estimated_qv": "estimated_qv", "kmer_qv": "Merqury's", "yak": "yak's adjusted"}


def pieces(data: Path, names, rng) -> list[bytes]:
    """One stretch of both haplotypes, between two places at which they are the same."""
    first, second = (letters(read_sequences(real.human(data, name))[0]) for name in names)

    def anchor(at: int) -> tuple[int, int]:
        while second.count(first[at : at + ANCHOR]) != 1:
            at += ANCHOR
        return at, second.index(first[at : at + ANCHOR])

    start = anchor(int(rng.integers(len(first) - 2 * PIECE)))
    end = anchor(start[0] + PIECE)
    return [first[start[0] : end[0]], second[start[1] : end[1]]]


def with_errors(text: bytes, qv: int, rng) -> bytes:
    """A homopolymer errs by the square of its length, so many such errors hide from k-mers."""
    raw = np.frombuffer(text, np.uint8)
    runs = np.flatnonzero(np.r_[True, raw[1:] != raw[:-1]])
    lengths = np.diff(runs, append=len(raw))
    weights = lengths**2.0 * (lengths >= 4)
    count = rng.poisson(len(text) * 10 ** (-qv / 10))
    kinds = rng.choice(list(KINDS), count, p=list(KINDS.values()))
    in_runs = rng.choice(runs, count, p=weights / weights.sum())
    places = np.where(kinds == "homopolymer", in_runs, rng.integers(len(text), size=count))
    edited = bytearray(text)
    for at, kind in sorted(dict(zip(places, kinds, strict=True)).items(), reverse=True):
        size = 1 if kind == "homopolymer" else rng.geometric(0.6)
        if kind == "substitution":
            edited[at] = rng.choice([base for base in b"ACGT" if base != text[at]])
        elif rng.random() < 0.5:
            del edited[at : at + size]
        else:
            novel = bytes(rng.choice(list(b"ACGT"), size).tolist())
            edited[at:at] = text[at : at + 1] if kind == "homopolymer" else novel
    return bytes(edited)


def fasta(path: Path, records) -> Path:
    path.write_bytes(b"".join(b">s%d\n%s\n" % each for each in enumerate(records)))
    return path


def sequence(options, haplotypes, kind: str, depth: int, seed: int) -> Path:
    folder, joined = options.work / "reads", options.work / "reads.fq"
    shutil.rmtree(folder, ignore_errors=True)
    if kind == "ART":
        folder.mkdir()
        for number, file in enumerate(haplotypes):
            shape = "-ss", "HS25", "-p", "-l", 150, "-m", 400, "-s", 40, "-f", depth / 2, "-na"
            prefix = folder / f"{number}_"
            measure([options.art, *shape, "-rs", seed + number, "-i", file, "-o", prefix])
    else:
        config = options.work / "reads.toml"
        config.write_text(f"[reads.library.{kind}]\ncoverage = {depth}\n")
        assemblathon.simulate_reads(
            haplotypes,
            folder,
            config=config,
            libraries=[kind],
            seed=seed,
            compress=False,
            threads=1,
        )
    joined.write_bytes(b"".join(file.read_bytes() for file in sorted(folder.glob("*.fq"))))
    return joined


def true_qv(file: Path, truth, diploid: bool) -> float:
    return real.evaluated(file, truth, diploid).score.qv


def cases(options, names, diploid: bool, rng):
    work, texts = options.work, pieces(options.data, names, rng)
    haplotypes = [fasta(work / f"hap{number}.fa", [text]) for number, text in enumerate(texts)]
    truth, planted = real.truth_of(haplotypes), {}
    for qv in QVS:
        file = fasta(work / f"{qv}.fa", [with_errors(own, qv, rng) for own in texts[: 1 + diploid]])
        planted[file] = "planted", true_qv(file, truth, diploid)
    for kind in ("pe300", "hifi", *["ART"] * bool(options.art)):
        for depth in DEPTHS:
            reads, own = sequence(options, haplotypes, kind, depth, int(rng.integers(1e6))), {}
            if options.megahit and kind != "hifi" and not diploid and depth < DEPTHS[-1]:
                measure([options.megahit, "-r", reads, "-t", 1, "-f", "-o", work / "megahit"])
                contigs = work / "megahit" / "final.contigs.fa"
                own[contigs] = "MEGAHIT", true_qv(contigs, truth, diploid)
            own |= planted
            files = [[file] for file in own] if diploid else list(own)
            found = assemblathon.assess(files, reads=reads, diploid=diploid, threads=1)
            measure([options.yak, "count", "-k21", "-t1", "-o", work / "reads.yak", reads])
            for (file, (errors, qv)), result in zip(own.items(), found, strict=True):
                yak = measure([options.yak, "qv", "-t1", work / "reads.yak", file]).output
                case = {"reads": kind, "depth": depth, "errors": errors, "diploid": diploid}
                yield case | {"qv": qv, "yak": fields(yak, "QV")[1]} | result.as_dict()


def summary(name: str, table: pd.DataFrame) -> list[object]:
    """A case with no estimate counts as a miss."""
    near = [((table[key] - table.qv).abs() <= 1).sum() for key in ESTIMATES]
    held = table.qv.between(table.estimated_qv_low - 0.01, table.estimated_qv_high + 0.01).sum()
    width = (table.estimated_qv_high - table.estimated_qv_low).median()
    return [name, len(table), *near, held, f"{width:.1f}"]


def main() -> None:
    parser = real.parser_for(__doc__)
    parser.add_argument("work", type=Path)
    parser.add_argument("--yak", required=True)
    parser.add_argument("--art", help="art_illumina")
    parser.add_argument("--megahit")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    options.work.mkdir(parents=True, exist_ok=True)
    logging.getLogger("assemblathon").setLevel(logging.ERROR)
    rng = np.random.default_rng(options.seed)
    pairs = (real.MHCS[:2], False), (real.MHCS[2:4], True)
    table = pd.DataFrame([case for pair in pairs for case in cases(options, *pair, rng)])
    table.to_csv(options.work / "cases.tsv", sep="\t", index=False)
    rows = [summary("all", table)]
    groups = table.reads, table.depth.map("{}×".format), table.errors
    for group in (*groups, (table.qv < 45).map({True: "QV under 45", False: "QV 45 or more"})):
        rows += [summary(name, own) for name, own in table.groupby(group)]
    within = [f"{name} within 1" for name in ESTIMATES.values()]
    print_table(["Cases", "Number", *within, "Interval holds", "Median width"], rows)


if __name__ == "__main__":
    main()
