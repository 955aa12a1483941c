"""The whole loop on a small genome: simulate, assemble in several ways, score, rank and report."""

import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from assemblathon.benchmark.folder import BENCHMARK, check_spares_benchmarks
from assemblathon.jobs.assemble import assemble_reads
from assemblathon.jobs.rank import rank
from assemblathon.jobs.simulate import simulate_benchmark
from assemblathon.jobs.submit import submit
from assemblathon.leaderboard.board import BOARD, Board
from assemblathon.leaderboard.standings import Leaderboard
from assemblathon.report.folders import SITE
from assemblathon.report.values import bases
from assemblathon.support.files import PathLike
from assemblathon.support.folders import FolderKind, check_folder, output_folder, own_files
from assemblathon.support.progress import stage
from assemblathon.support.sizes import parse_size
from assemblathon.support.text import file_names

_SCRIPT = "commands.sh"
_SCRIPT_HEAD = "# These do what the demo did"
_ASSEMBLY_SUFFIXES = (".fa", ".contigs.fa", ".agp", ".gfa", ".contaminants.fa")
_CONFIG = "settings.toml"
_HARDER = """\
# More young repeats and fewer reads than the preset has: at this size, every setting of the
# assembler would otherwise come out perfect.
[genome]
mobile.rate = 0.001
long_deletions.rate = 0.0015
recent.window = 0.01
recent.duplication_share = 0.03
recent.duplications = { shortest = 400, longest = 8000, exponent = 1.2 }

[reads.library]
pe200.coverage = 25
pe300.coverage = 25
mp3k.coverage = 10
mp10k.coverage = 10
"""
_ENDS = ["pe200", "pe300"]
_CLEAN = {"drop_contaminants": True}
_SETTINGS: dict[str, dict[str, Any]] = {
    "Everything": _CLEAN,
    "No gap patching": _CLEAN | {"skip": ["patch"]},
    "No scaffolding": _CLEAN | {"skip": ["scaffold"]},
    "Paired ends only": _CLEAN | {"libraries": _ENDS},
    "One library": _CLEAN | {"libraries": _ENDS[:1]},
    "Bare graph": {"libraries": _ENDS[:1], "skip": ["fill", "lengthen", "resolve", "scaffold"]},
}


def _demo_files(folder: Path) -> Iterator[str]:
    if not (folder / _SCRIPT).read_bytes().startswith(_SCRIPT_HEAD.encode()):
        raise ValueError("not the demo's script")
    yield _CONFIG
    for name, kind in (("benchmark", BENCHMARK), ("site", SITE)):
        yield from (f"{name}/{file}" for file in own_files(folder / name, kind) or ())
    for stem in file_names(list(_SETTINGS)):
        yield from (f"assemblies/{stem.lower()}{suffix}" for suffix in _ASSEMBLY_SUFFIXES)
    # The board goes with its benchmark, so all of its entries are replaced.
    yield from (f"board/{BOARD}", "board/.lock")
    yield from (file.relative_to(folder).as_posix() for file in folder.glob("board/entries/**/*"))


_DEMO = FolderKind(_SCRIPT, _demo_files)


def _flags(settings: dict[str, Any]) -> list[str]:
    flags = [word for name in settings.get("libraries", ()) for word in ("--library", name)]
    flags += [word for name in settings.get("skip", ()) for word in ("--skip", name)]
    return flags + ["--drop-contaminants"] * settings.get("drop_contaminants", False)


def demo(
    output: PathLike = "demo",
    *,
    size: int | str = "800kb",
    seed: int = 1,
    force: bool = False,
    threads: int | None = None,
) -> Leaderboard:
    """Write a benchmark, six assemblies of it, their board, and its site to `output`."""
    size = parse_size(size)
    check_spares_benchmarks(output, tells_of_truth=True)
    check_folder(output, force, _DEMO)
    commands = [f"simulate -o benchmark --config {_CONFIG} --size {size} --seed {seed}".split()]
    with output_folder(output, _DEMO) as folder, stage("Demo", len(_SETTINGS) + 2) as progress:
        bench, board = folder / "benchmark", folder / "board"
        (folder / _CONFIG).write_text(_HARDER, encoding="utf-8")
        simulate_benchmark(bench, config=folder / _CONFIG, size=size, seed=seed, threads=threads)
        progress.advance()
        for (team, settings), stem in zip(
            _SETTINGS.items(), file_names(list(_SETTINGS)), strict=True
        ):
            file = f"assemblies/{stem.lower()}.fa"
            with stage(f"Assembling: {team.lower()}"):
                assemble_reads(bench, folder / file, threads=threads, **settings)
            submit(
                folder / file, benchmark=bench, board=board, threads=threads, team=team, name=team
            )
            commands.append(["assemble", "benchmark", "-o", file, *_flags(settings)])
            entry = ["--board", "board", "--team", team, "--name", team]
            commands.append(["submit", file, "--benchmark", "benchmark", *entry])
            progress.advance()
        title = f"One assembler, {len(_SETTINGS)} settings, on a diploid genome of {bases(size)}"
        Board(board).settings().model_copy(update={"title": title}).write(board / BOARD)
        standings = rank(board, output=folder / "site")
        commands.append(["leaderboard", "board", "-o", "site"])
        lines = (f"assemblathon {shlex.join(command)}\n" for command in commands)
        script = f"{_SCRIPT_HEAD}, in a folder with {_CONFIG}.\n" + "".join(lines)
        (folder / _SCRIPT).write_text(script, encoding="utf-8")
    return standings
