"""Make a whole benchmark: evolve genomes, and sequence them."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from assemblathon.benchmark.folder import BENCHMARK, check_spares_benchmarks
from assemblathon.benchmark.manifest import write_manifest
from assemblathon.benchmark.truth import write_truth
from assemblathon.sequence.annotations import Annotations
from assemblathon.sequence.fasta import write_fasta
from assemblathon.sequence.gff import write_gff3
from assemblathon.sequence.reader import read_sequences
from assemblathon.sequence.sequences import Sequences
from assemblathon.simulate.genome.bacterium import bacterium_size, generate_bacterium
from assemblathon.simulate.genome.history import Branch, write_history
from assemblathon.simulate.genome.plan import check_settings, expected_size
from assemblathon.simulate.genome.tree import Evolution, evolve
from assemblathon.simulate.genome.user_root import known_bases, read_root
from assemblathon.simulate.presets import BenchmarkSettings, benchmark_settings
from assemblathon.simulate.reads.sequencing import SequencedLibrary, check_reads, write_reads
from assemblathon.simulate.seeds import SECRET_FILE, checked_seed, seed_sequences
from assemblathon.support.disk import check_disk
from assemblathon.support.errors import UsageError
from assemblathon.support.files import PathLike
from assemblathon.support.folders import check_folder, output_folder
from assemblathon.support.limits import MAX_BASES
from assemblathon.support.progress import stage
from assemblathon.support.workers import worker_count

# Five genomes as FASTA, with their annotations and the event table.
_DISK_PER_BASE = 6.0


@dataclass(frozen=True)
class SimulatedBenchmark:
    folder: Path
    seed: int | str
    """A number, or the secret that `truth/seed.txt` holds."""
    truth_checksum: str
    """The benchmark's identity."""
    branches: tuple[Branch, ...]
    """Each genome of the tree, with the events since its parent. The truth is `hap1` and `hap2`."""
    genes: int
    libraries: tuple[SequencedLibrary, ...]


def _longest_chromosome(settings: BenchmarkSettings, size: int, root: Sequences | None) -> int:
    if shares := settings.genome.chromosomes:
        return round(size * max(shares) / sum(shares))
    if root is None:
        return size // settings.genome.root.chromosomes
    return round(size * int(root.lengths.max()) / root.total_length)


def _check_output(output: PathLike, force: bool, inputs: Sequence[PathLike | None]) -> None:
    check_spares_benchmarks(output, tells_of_truth=True)
    check_folder(output, force, BENCHMARK)
    for path in filter(None, inputs):
        if Path(path).exists() and Path(path).resolve().is_relative_to(Path(output).resolve()):
            raise UsageError(f"{path} is inside {output}, which would be replaced; name another")


def _described(path: PathLike | None, sequences: Sequences | None) -> dict[str, str] | None:
    """What the manifest says of an input genome: enough to know it again."""
    if path is None or sequences is None:
        return None
    return {"file": Path(path).name, "digest": hashlib.sha256(sequences.bases.data).hexdigest()}


def _write_genomes(folder: Path, evolution: Evolution, contamination: Sequences | None) -> None:
    haplotypes = evolution.haplotypes
    write_truth(folder, [each.sequences for each in haplotypes], evolution.blocks, contamination)
    with stage("Writing annotations and the outgroup"):
        both = Annotations(
            [transcript for each in haplotypes for transcript in each.annotations.transcripts],
            [region for each in haplotypes for region in each.annotations.regions],
        )
        write_gff3(folder / "truth" / "annotations.gff3", both)
        write_history(folder / "truth", evolution.events, evolution.branches)
        (folder / "public").mkdir()
        for name, genome in evolution.outgroup.items():
            write_fasta(folder / "public" / f"{name}.fa", genome.sequences.records())
            write_gff3(folder / "public" / f"{name}.gff3", genome.annotations)


def simulate_benchmark(
    output: PathLike,
    *,
    preset: str = "demo",
    size: int | str | None = None,
    seed: int | str = 1,
    config: PathLike | None = None,
    root: PathLike | None = None,
    annotations: PathLike | None = None,
    contamination: PathLike | None = None,
    libraries: Sequence[str] = (),
    reads: bool = True,
    compress: bool = True,
    origins: bool = False,
    force: bool = False,
    threads: int | None = None,
    max_bases: int = MAX_BASES,
) -> SimulatedBenchmark:
    """Write a benchmark folder to `output`.

    The `[genome]` and `[reads]` tables of the TOML file `config` change the preset; `size` and
    `libraries` override both. `root` (with its `annotations`) and `contamination` are genomes to
    use in place of generated ones. The `seed` "secret" draws 128 random bits, for a blind contest;
    they are kept in `truth/seed.txt`, whose line gives the same benchmark again as a `seed`.
    """
    workers = worker_count(threads)
    libraries = [libraries] if isinstance(libraries, str) else libraries
    seed = checked_seed(seed)
    if annotations is not None and root is None:
        raise UsageError("--annotations describes a root genome; give that with --root")
    if not reads and (libraries or origins):
        raise UsageError("--library and --origins describe reads; drop them, or drop --no-reads")
    settings = benchmark_settings(preset, config, size, libraries, given_root=root is not None)
    if contamination is not None and not settings.reads.contamination:
        raise UsageError("reads.contamination is 0, so --contamination has no use; drop either")
    _check_output(
        output, force, [config, root, annotations, contamination, *settings.reads.profile]
    )

    start = None if root is None else read_root(root, annotations, max_bases)
    root_sequences = None if start is None else start.sequences
    foreign = None if contamination is None else read_sequences(contamination, max_bases, tell=True)
    root_size = None if root_sequences is None else known_bases(root_sequences)
    check_settings(settings.genome, root_size)
    length = expected_size(settings.genome, root_size)
    needed = round(_DISK_PER_BASE * length)
    needed += foreign.total_length if foreign else bacterium_size(settings.genome.bacterium, length)
    if reads:
        longest = _longest_chromosome(settings, length, root_sequences)
        needed += check_reads(settings.reads, length, longest, compress=compress, origins=origins)
    check_disk(output, needed, "ask for a smaller size or fewer reads")
    record = {
        "preset": preset.lower(),
        "genome": settings.genome.model_dump(mode="json", exclude={"size"} if start else None),
        "reads": settings.reads.model_dump(mode="json") if reads else None,
        "root": _described(root, root_sequences),
        "contamination": _described(contamination, foreign),
    }

    genome_seed, bacterium_seed, reads_seed = seed_sequences(seed)
    evolution = evolve(settings.genome, genome_seed, start, workers)
    if foreign is None and settings.reads.contamination:
        rng = np.random.default_rng(bacterium_seed)
        foreign = generate_bacterium(settings.genome.bacterium, length, rng)
    with output_folder(output, BENCHMARK) as folder:
        _write_genomes(folder, evolution, foreign)
        haplotypes = [each.sequences for each in evolution.haplotypes]
        branches = tuple(evolution.branches)
        genes = len(evolution.haplotypes[0].annotations.transcripts)
        del evolution
        made = []
        if reads:
            made = write_reads(
                folder / "public",
                haplotypes,
                foreign,
                settings.reads,
                reads_seed,
                workers=workers,
                compress=compress,
                origins=folder / "truth" / "origins" if origins else None,
            )
        if isinstance(seed, str):
            (folder / SECRET_FILE).write_text(f"{seed}\n", encoding="utf-8")
        number = None if isinstance(seed, str) else seed
        manifest = write_manifest(folder, settings=record, seed=number, workers=workers)
    identity = manifest.truth_checksum
    return SimulatedBenchmark(Path(output), seed, identity, branches, genes, tuple(made))
