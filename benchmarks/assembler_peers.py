"""Rank the bundled assembler against SOAPdenovo2, MEGAHIT, Velvet and SPAdes, seed by seed.

python benchmarks/assembler_peers.py FOLDER [--art] [--seed N]... [--only PLAN]... [--board DIR]

This is `compete` on the shipped plans, so a second run does only what is missing. With `--art`, the
reads are made by ART (Debian's art-nextgen-simulation-tools) and not by our own simulator.
"""

import argparse
import gzip
import json
import shlex
import tempfile
from pathlib import Path

from measure import hardware, measure, print_table, write_board

import assemblathon
from assemblathon.competition.records import COMPETITION, CompetitionRecord, read_trial
from assemblathon.leaderboard.rank_sums import rank_all
from assemblathon.leaderboard.rankings import CATEGORIES
from assemblathon.reads.libraries import LIBRARIES, read_libraries
from assemblathon.sequence.reader import read_sequences

PLANS = ["assemblathon", "soapdenovo2", "megahit", "velvet", "spades"]
HEAD = (
    'title = "Short-read assemblers"\npreset = "assemblathon1"\nsize = "2Mb"\ntime_limit = "4h"\n'
)
NO_ASSEMBLER = (
    '[[assembler]]\nname = "truth only"\ncommand = ["printf", ">a\\nACGT"]\nstdout = true'
)
CONTAMINATION = 0.05


def compete(folder: Path, assemblers: str, seeds: list[int]) -> None:
    with tempfile.TemporaryDirectory() as temporary:
        plan = Path(temporary, "plan.toml")
        plan.write_text(HEAD + assemblers)
        assemblathon.compete(plan, folder, seeds=seeds, threads=2, retry_failed=True)


def replace_reads(bench: Path) -> None:
    """Make a benchmark's libraries again with ART, at the same depths, from its truth."""
    sources = [bench / "truth" / f"{name}.fa" for name in ("hap1", "hap2", "contamination")]
    sizes = [read_sequences(source).total_length for source in sources]
    shares = [(1 - CONTAMINATION) / 2] * 2 + [CONTAMINATION * sizes[0] / sizes[2]]
    for seed, library in enumerate(read_libraries(bench / "public" / LIBRARIES)):
        layout, depth = ("-mp", 20) if library.kind == "mate-pair" else ("-p", 40)
        for part, (source, share) in enumerate(zip(sources, shares, strict=True)):
            command = ["art_illumina", "-ss", "HS20", "-na", "-q", layout, "-l", 100, "-i", source]
            command += ["-f", f"{depth * share:.2f}", "-m", library.insert, "-s", library.insert_sd]
            measure([*command, "-rs", 3 * seed + part + 1, "-d", part, "-o", bench / "part"])
            for mate, file in enumerate(library.files, 1):
                made = bench / f"part{mate}.fq"
                with gzip.open(file, "ab" if part else "wb", 1) as reads:
                    # SOAPdenovo2 can take a quality line that starts with @ for a read's name.
                    reads.write(made.read_bytes().replace(b"\n+\n@", b"\n+\nA"))
                made.unlink()


def use_art(folder: Path, seeds: list[int]) -> None:
    for seed in seeds:
        bench = folder / "benchmarks" / f"seed-{seed}"
        if not (bench / "art").exists():
            compete(folder, NO_ASSEMBLER, [seed])
            replace_reads(bench)
            (bench / "art").touch()


def ranked(folder: Path, record: CompetitionRecord, seed: int) -> list[dict[str, object]]:
    trials = [read_trial(folder, each, seed) for each in record.assemblers]
    if failed := [trial.assembler for trial in trials if not trial.score]:
        raise SystemExit(f"{', '.join(failed)} failed on seed {seed}; see {folder / 'trials'}")
    rows = [{"team": trial.assembler} | trial.score for trial in trials]
    return [
        {"team": trials[place.row].assembler, "rank_sum": place.rank_sum}
        | {key: rows[place.row][key] for key in CATEGORIES}
        | {"seconds": trials[place.row].seconds, "GB": trials[place.row].peak_memory / 1e9}
        for place in sorted(rank_all(rows), key=lambda place: place.rank)
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--art", action="store_true")
    parser.add_argument("--seed", type=int, action="append", help="default: 101, 102 and 103")
    parser.add_argument("--only", choices=PLANS, action="append", help="default: all five")
    parser.add_argument("--board", type=Path, help="write the first seed's scores here, as a board")
    options = parser.parse_args()
    seeds = options.seed or [101, 102, 103]
    if options.art:
        use_art(options.folder, seeds)
    compete(options.folder, f"include = {json.dumps(options.only or PLANS)}", seeds)
    record = CompetitionRecord.read(options.folder / COMPETITION)
    print(hardware())
    for each in record.assemblers:
        print(f"{each.name}: {'; '.join(map(shlex.join, each.steps))}")
    for seed in seeds:
        rows = ranked(options.folder, record, seed)
        print(f"\nSeed {seed}\n")
        cells = [[f"{v:.4g}" if isinstance(v, float) else v for v in row.values()] for row in rows]
        print_table(list(rows[0]), cells)
    if options.board:
        title = f"Short-read assemblers (assemblathon1 preset, 2 Mb, seed {seeds[0]})"
        write_board(options.board, title, ranked(options.folder, record, seeds[0]))


if __name__ == "__main__":
    main()
