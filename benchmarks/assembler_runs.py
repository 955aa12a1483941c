"""What the assembler's scripts share: benchmarks and assemblies that are made once and kept."""

import gzip
import json
import shutil
import tempfile
from pathlib import Path

from measure import ASSEMBLATHON, Run, measure
from peers import PEERS

from assemblathon.benchmark.libraries import LIBRARIES, read_libraries, write_libraries
from assemblathon.sequence.reader import read_sequences

THREADS = 2
_CONTAMINATION = 0.05


def benchmark(work: Path, size: str, seed: int, *options: object) -> Path:
    folder = work / f"{size}-seed{seed}"
    if not folder.exists():
        settings = ["--preset", "assemblathon1", "--size", size, "--seed", seed, *options]
        measure([*ASSEMBLATHON, "simulate", "-o", folder, *settings])
    return folder


def art_reads(bench: Path) -> Path:
    """The benchmark's libraries, made again by ART from its truth. Returns `libraries.toml`."""
    folder = bench.with_name(bench.name + "-art")
    if (folder / LIBRARIES).exists():
        return folder / LIBRARIES
    folder.mkdir(exist_ok=True)
    sources = [bench / "truth" / f"{name}.fa" for name in ("hap1", "hap2", "contamination")]
    sizes = [read_sequences(source).total_length for source in sources]
    shares = [(1 - _CONTAMINATION) / 2] * 2 + [_CONTAMINATION * sizes[0] / sizes[2]]
    libraries = read_libraries(bench / "public" / LIBRARIES)
    for seed, library in enumerate(libraries):
        layout, depth = ("-mp", 20) if library.kind == "mate-pair" else ("-p", 40)
        for part, (source, share) in enumerate(zip(sources, shares, strict=True)):
            command = ["art_illumina", "-ss", "HS20", "-na", "-q", layout, "-l", 100, "-i", source]
            command += ["-f", f"{depth * share:.2f}", "-m", library.insert, "-s", library.insert_sd]
            measure([*command, "-rs", 3 * seed + part + 1, "-d", part, "-o", folder / "part"])
            for mate, file in enumerate(library.files, 1):
                made = folder / f"part{mate}.fq"
                with gzip.open(folder / Path(file).name, "ab" if part else "wb", 1) as reads:
                    reads.write(made.read_bytes())
                made.unlink()
    names = [{"files": tuple(Path(file).name for file in each.files)} for each in libraries]
    moved = [each.model_copy(update=name) for each, name in zip(libraries, names, strict=True)]
    write_libraries(folder / LIBRARIES, moved)
    return folder / LIBRARIES


def run_peer(name: str, libraries: Path, assembly: Path, again: bool = False) -> Run:
    """A peer's time and memory. Its assembly is kept, with those figures beside it."""
    record = assembly.with_suffix(".json")
    if again or not record.exists():
        assembly.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=assembly.parent) as temporary:
            folder = Path(temporary).resolve()
            commands, made = PEERS[name](read_libraries(libraries.resolve()), folder, THREADS)
            runs = [measure(command, cwd=folder) for command in commands]
            shutil.move(folder / made, assembly)
        figures = {
            "seconds": sum(run.seconds for run in runs),
            "cpu_seconds": sum(run.cpu_seconds for run in runs),
            "gigabytes": max(run.gigabytes for run in runs),
        }
        record.write_text(json.dumps(figures) + "\n")
    return Run(output="", **json.loads(record.read_text()))
