"""Score assemblies from their reads, with no truth."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from itertools import chain
from pathlib import Path

from assemblathon.assess.assessment import Assessment
from assemblathon.assess.examination import examine, fit_samples
from assemblathon.assess.saved_counts import (
    PARENTS,
    SAVED_COUNTS,
    Role,
    SampleCounts,
    count_sample,
    open_counts,
    write_manifest,
)
from assemblathon.assess.telomeres import telomere_motifs
from assemblathon.benchmark.folder import check_spares_benchmarks
from assemblathon.jobs.inputs import Paths, as_list, check_inputs, check_outside, grouped_assemblies
from assemblathon.reads.libraries import LIBRARIES, read_libraries
from assemblathon.report.assessed.folder import ASSESSED, assessed_folders
from assemblathon.sequence.assembly_files import read_assembly
from assemblathon.sequence.kmers import MAX_PACKED_K
from assemblathon.support.disk import scratch_folder
from assemblathon.support.errors import DataError, UsageError, note, quoted
from assemblathon.support.files import PathLike, resolved
from assemblathon.support.folders import check_folder, output_folder
from assemblathon.support.limits import MAX_BASES
from assemblathon.support.sizes import memory_budget, parse_size
from assemblathon.support.workers import worker_count

_DEFAULT_K = 21
_LEAST_K = 15  # shorter k-mers recur by chance even in a bacterium, which hides errors

_Files = dict[Role, list[str]]


def _library_files(path: Path) -> _Files:
    if path.is_dir():
        listings = [
            each for each in (path / "public" / LIBRARIES, path / LIBRARIES) if each.exists()
        ]
        if not listings:
            raise DataError(f"{path} has no {LIBRARIES}; name the files of reads with --reads")
        path = listings[0]
    elif {".fq", ".fastq", ".fa", ".fasta", ".bam"} & set(path.suffixes) and path.suffix != ".toml":
        raise UsageError(f"{path} is a file of reads; give it with --reads")
    files: _Files = {}
    for library in read_libraries(path):
        if library.kind == "proximity":
            note(f"library {quoted(library.name)} is left out: proximity reads have uneven depth")
            continue
        role: Role = next((parent for parent in PARENTS if parent == library.name), "reads")
        files.setdefault(role, []).extend(library.files)
    if "reads" not in files:
        raise DataError(f"{path} lists no shotgun reads of the sample; name some with --reads")
    return files


def _files_to_count(libraries: PathLike | None, given: Mapping[Role, Paths | None]) -> _Files:
    files = {} if libraries is None else _library_files(Path(libraries))
    for role, paths in given.items():
        if as_list(paths):
            files[role] = [os.fspath(path) for path in as_list(paths)]
    seen = set()
    for file in (file for own in files.values() for file in own):
        if resolved(file) in seen:
            raise UsageError(f"{file} is given twice as reads; give each file once")
        seen.add(resolved(file))
    return files


def _chosen_k(k: int | None, saved: Mapping[Role, SampleCounts]) -> int:
    if k is not None and not _LEAST_K <= k <= MAX_PACKED_K:
        raise UsageError(f"-k must be from {_LEAST_K} to {MAX_PACKED_K}, not {k}")
    if saved and k not in (None, saved["reads"].k):
        raise UsageError(
            f"the counts were made with -k {saved['reads'].k}; drop -k, or count again"
        )
    return saved["reads"].k if saved else k or _DEFAULT_K


def _check_outputs(
    output: PathLike | None, save_counts: PathLike | None, inputs: Sequence[PathLike], force: bool
) -> None:
    if output is not None and save_counts is not None:
        first, second = resolved(output), resolved(save_counts)
        if first.is_relative_to(second) or second.is_relative_to(first):
            raise UsageError("-o and --save-counts lie in one another; name two separate folders")
    for folder, kind in ((output, ASSESSED), (save_counts, SAVED_COUNTS)):
        if folder is not None:
            check_outside(inputs, folder)
            check_spares_benchmarks(folder)
            check_folder(folder, force, kind)


@contextmanager
def _counted(
    files: _Files, keep: PathLike | None, k: int, memory: int, workers: int
) -> Iterator[dict[Role, SampleCounts]]:
    """Counts that are to be kept are put in place at once, so no later fault can lose them."""

    def count(folder: Path) -> dict[Role, SampleCounts]:
        return {role: count_sample(files[role], role, folder, k, memory, workers) for role in files}

    if keep is None:
        with scratch_folder() as folder:
            yield count(folder)
    else:
        with output_folder(keep, SAVED_COUNTS) as folder:
            write_manifest(folder, count(folder))
        yield open_counts(Path(keep))


def assess(
    assemblies: Paths | Sequence[Sequence[PathLike]],
    *,
    reads: Paths | None = None,
    libraries: PathLike | None = None,
    counts: PathLike | None = None,
    diploid: bool = False,
    maternal: Paths | None = None,
    paternal: Paths | None = None,
    k: int | None = None,
    telomere: str | None = None,
    labels: Sequence[str] | None = None,
    output: PathLike | None = None,
    save_counts: PathLike | None = None,
    memory: int | str = "2GB",
    force: bool = False,
    threads: int | None = None,
    max_bases: int | str = MAX_BASES,
) -> list[Assessment]:
    """Score one or more assemblies by the k-mers of short or HiFi reads, in the order given.

    Give the files of `reads`, or a `libraries.toml`, or the folder of `counts` that an earlier call
    wrote to `save_counts`. The `maternal` and `paternal` reads add phasing. With `diploid`, the
    files are one assembly of both haplotypes; for several, give a list of each one's files.

    `k` is 21 by default, `telomere` is a motif to seek in place of the usual ones, and `memory` is
    the budget of counting. With `output`, also writes a folder of tables, BED files and figures.
    """
    workers, limit = worker_count(threads), parse_size(max_bases)
    budget = memory_budget(memory)
    groups, names = grouped_assemblies(assemblies, labels, diploid)
    motifs = telomere_motifs(telomere)
    if bool(as_list(reads)) + (libraries is not None) + (counts is not None) != 1:
        raise UsageError("give the reads in one way: --reads, --libraries or --counts")
    if counts is not None and save_counts is not None:
        raise UsageError("--counts are saved already; drop --save-counts, or give the reads")
    files = _files_to_count(libraries, {"reads": reads, "maternal": maternal, "paternal": paternal})
    saved = {} if counts is None else open_counts(Path(counts))
    if sum(parent in files or parent in saved for parent in PARENTS) == 1:
        raise UsageError("phasing needs both parents; give --maternal and --paternal")
    k = _chosen_k(k, saved)
    paths = [*chain(*groups), *chain(*files.values())]
    check_inputs(paths)
    _check_outputs(output, save_counts, [*paths, *as_list(libraries), *as_list(counts)], force)

    # The first is read before the reads are counted, so that a bad file is refused at once.
    waiting = [read_assembly(groups[0], limit)]
    results: list[Assessment] = []
    with (
        _counted(files, save_counts, k, budget, workers) as counted,
        nullcontext() if output is None else output_folder(output, ASSESSED) as folder,
    ):
        samples = fit_samples(saved | counted)
        for group, label, subfolder in zip(groups, names, assessed_folders(names), strict=True):
            assembly = waiting.pop() if waiting else read_assembly(group, limit)
            examination = examine(label, assembly, samples, diploid, motifs, workers)
            results.append(examination.assessment)
            if folder:
                from assemblathon.report.assessed.files import write_examination

                write_examination(folder / subfolder, examination)
            del assembly, examination
        if folder:
            from assemblathon.report.assessed.files import write_summaries

            write_summaries(folder, results, samples["reads"])
    return results
