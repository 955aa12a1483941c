"""Map each built-in library back with mappy, and check trained profiles against their reads.

python benchmarks/reads_mapped.py [FOLDER_WITH_ECOLI_10KB]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from mapback import COMPOSITION, expected_pairs, map_reads, measure_pairs, write_random_genome
from measure import print_table

from assemblathon import simulate_reads, train_profile
from assemblathon.simulate.reads import models
from assemblathon.simulate.reads.profile import Profile
from assemblathon.simulate.reads.settings import read_settings
from assemblathon.support.settings import read_toml

SIZE = 10_000_000
COVERAGE = 2
PAIRS = ["pe200", "pe300", "mp3k", "mp10k", "fosmid"]
CONFIG = f"""
[reads.library]
{"".join(f"{name}.coverage = {COVERAGE}{chr(10)}" for name in PAIRS)}
[reads.library.mp3k-chimeric]
kind = "mate-pair"
insert = 3000
insert_sd = 300
inward = 0.2
chimeras = 0.1
coverage = {COVERAGE}
"""
CYCLES = [(0, 20), (20, 40), (40, 60), (60, 80), (80, 90), (90, 100), (0, 100)]
CURVE_HEADER = ["Miscalls (%) in cycles", *(f"{low + 1}–{high}" for low, high in CYCLES)]


def curve_row(label, curve):
    return [label, *(f"{100 * np.mean(curve[low:high]):.3g}" for low, high in CYCLES)]


def libraries(work):
    genome = write_random_genome(work / "genome.fa", {"chr1": SIZE}, 1)
    bacterium = write_random_genome(work / "bacterium.fa", {"bacterium": SIZE // 10}, 2)
    both, config = work / "both.fa", work / "reads.toml"
    both.write_bytes(genome.read_bytes() + bacterium.read_bytes())
    config.write_text(CONFIG)
    made = simulate_reads(genome, work / "reads", config=config, contamination=bacterium)
    settings = read_settings(table=read_toml(config)["reads"])
    rows, curves = [], [curve_row(f"read {m + 1}, model", hiseq(m)) for m in (0, 1)]
    for result in made.libraries:
        library = settings.library[result.name]
        mates = [map_reads(both, made.folder / file) for file in result.files]
        found, stated = measure_pairs(*mates, 2 * library.insert), expected_pairs(library)
        row = [result.name, *(f"{found[k]:,.0f} ({stated[k]:,.0f})" for k in ("span", "span_sd"))]
        for key in ("inward", "outward", "unrelated", "split", "duplicates"):
            row.append(f"{100 * found[key]:.1f} ({100 * stated[key]:.1f})")
        depth = sum(mate.covered.sum() for mate in mates) / SIZE
        rows.append(
            [*row, f"{100 * (mates[0].sequence == 'bacterium').mean():.1f}", f"{depth:.2f}"]
        )
        for number, mate in enumerate(mates, 1):
            if result.name in ("pe200", "pe300"):
                curves.append(curve_row(f"read {number}, {result.name}", mate.error_curve()))
            elif result.name != "mp3k-chimeric":
                # Near a read's ends, a join cannot be told from errors.
                inner = curve_row(
                    f"read {number}, {result.name}", mate.error_curve(mate.foreign() < 10)
                )
                curves.append([inner[0], "", *inner[2:6], "", ""])
    shares = ["Inward", "Outward", "Unrelated", "Split", "Duplicates", "Contaminant"]
    print_table(["Library", "Span", "SD", *(f"{s} %" for s in shares), "Depth"], rows)
    files = [made.folder / file for file in made.libraries[1].files]
    trained = train_profile(files, both, work / "recovered.json")
    for number, curve in enumerate(trained.error_by_cycle, 1):
        curves.append(curve_row(f"read {number}, trained on pe300", curve))
    print_table(CURVE_HEADER, sorted(curves, key=lambda row: row[0][:6]))


def hiseq(mate):
    return Profile(models.hiseq(mate, 100).calls * COMPOSITION[:, None]).error_curve()


def real_reads(work, folder):
    genome, files = folder / "ecoli_10kb.fa.gz", sorted(folder.glob("ecoli_10kb_?.fq.gz"))
    train_profile(files, genome, work / "real.json")
    config = work / "deep.toml"
    config.write_text("[reads.library.pe200]\ncoverage = 4000\n")
    made = simulate_reads(
        genome, work / "copy", config=config, libraries=["pe200"], profile=work / "real.json"
    )
    rows = []
    for number, (real, copy) in enumerate(zip(files, made.libraries[0].files, strict=True), 1):
        for label, file in (("real", real), ("simulated", made.folder / copy)):
            rows.append(curve_row(f"read {number}, {label}", map_reads(genome, file).error_curve()))
    print_table(CURVE_HEADER, rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        libraries(Path(scratch))
        if len(sys.argv) > 1:
            real_reads(Path(scratch), Path(sys.argv[1]))
