"""Score assemblies against a truth."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import fields
from pathlib import Path
from typing import Any

from assemblathon.benchmark.folder import check_spares_benchmarks
from assemblathon.benchmark.truth import Truth, TruthFiles, align_truth
from assemblathon.evaluate.evaluation import Evaluation, evaluate
from assemblathon.evaluate.score import Score
from assemblathon.jobs.inputs import Paths, as_list, check_inputs, check_outside, labels_for
from assemblathon.report.folders import PAGE, REPORT, SCORED, SCORES, assembly_folders
from assemblathon.report.tables import json_lines, write_report
from assemblathon.sequence.reader import read_together
from assemblathon.support.errors import DataError, UsageError
from assemblathon.support.files import PathLike
from assemblathon.support.folders import check_folder, output_folder
from assemblathon.support.limits import MAX_BASES
from assemblathon.support.sizes import parse_size
from assemblathon.support.streams import decode, open_input
from assemblathon.support.workers import worker_count


def evaluations(
    paths: Sequence[PathLike],
    labels: Sequence[str],
    load: Callable[[], Truth],
    limit: int,
    workers: int,
    diploid: bool = False,
) -> Iterator[Evaluation]:
    """One assembly after another, so that only one is in memory. A diploid one is all the files."""
    groups = [paths] if diploid else [[path] for path in paths]
    # The first is read before the truth, so that a bad file is refused at once.
    assembly = read_together(groups[0], limit)
    truth = load()
    for number, (group, label) in enumerate(zip(groups, labels, strict=True)):
        if number:
            del assembly
            assembly = read_together(group, limit)
        yield evaluate(label, assembly, truth, workers, diploid)


def score(
    assemblies: Paths,
    *,
    benchmark: PathLike | None = None,
    truth: Paths | None = None,
    contamination: Paths | None = None,
    annotations: Paths | None = None,
    circular: bool = False,
    diploid: bool = False,
    labels: Sequence[str] | None = None,
    output: PathLike | None = None,
    force: bool = False,
    threads: int | None = None,
    max_bases: int | str = MAX_BASES,
) -> list[Score]:
    """Score one or more assemblies, against a `benchmark` folder or one or two `truth` haplotypes.

    Returns a score for each, in the order given. With `output`, also writes a folder with the
    scores, every error, the alignments, the adjacency graph, an HTML report and files for MultiQC.
    With `diploid`, the files are one assembly of both haplotypes, and there is one score.
    """
    paths, workers, limit = as_list(assemblies), worker_count(threads), parse_size(max_bases)
    names, haplotypes = labels_for(paths, labels, diploid), as_list(truth)
    if (benchmark is None) == (not haplotypes):
        raise UsageError("give either --benchmark FOLDER, or --truth FASTA once or twice")
    if benchmark is None:
        files = TruthFiles(haplotypes, as_list(contamination), as_list(annotations), circular)
        check_inputs([*paths, *files.paths], output)

        def load() -> Truth:
            return Truth.of(*align_truth(files, limit, workers), workers)

        loader: Callable[[], Truth] = load
    elif contamination or annotations or circular:
        raise UsageError(
            "--contamination, --annotations and --circular go with --truth; a benchmark has its "
            "own, which `prepare` sets"
        )
    else:
        from assemblathon.benchmark.cache import benchmark_loader

        check_inputs(paths, output)
        check_outside([benchmark], output)
        loader = benchmark_loader(benchmark, workers)
    if output is not None:
        check_spares_benchmarks(output, tells_of_truth=True)
        check_folder(output, force, SCORED)

    scores: list[Score] = []
    subfolders = assembly_folders(names)
    with nullcontext() if output is None else output_folder(output, SCORED) as folder:
        for evaluation in evaluations(paths, names, loader, limit, workers, diploid):
            scores.append(evaluation.score)
            if folder:
                from assemblathon.evaluate.detail.describe import write_figure_data
                from assemblathon.report.assembly_files import write_assembly_files

                write_assembly_files(folder / subfolders[len(scores) - 1], evaluation)
                write_figure_data(folder / subfolders[len(scores) - 1], evaluation)
            del evaluation
        if folder:
            from assemblathon.report.scored import write_pages

            write_pages(folder / PAGE, scores, [folder / name for name in subfolders])
            write_report(folder / REPORT, scores)
            (folder / SCORES).write_text(json_lines(scores), encoding="utf-8")
    return scores


def read_scores(path: PathLike) -> list[Score]:
    """The scores in a folder that `score` wrote, or in a file of its JSON lines.

    A metric that the release which wrote them did not have is None.
    """
    from assemblathon.leaderboard.sources import json_rows

    file = Path(path) / SCORES if Path(path).is_dir() else path
    with open_input(file) as stream:
        rows = json_rows(decode(stream.read()).lstrip(), str(file))
    if not all({"assembly", "structural_errors"} <= row.keys() for row in rows):
        raise DataError(f"{file}: not a score; give the output of `score --json` or `-o`")
    absent: dict[str, Any] = dict.fromkeys(field.name for field in fields(Score))
    absent |= {"format_version": 1, "diploid": False, "scorer_revision": 1}
    return [Score(**{key: row.get(key, value) for key, value in absent.items()}) for row in rows]
