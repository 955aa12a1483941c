"""Score assemblies against a truth."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import MISSING, fields
from pathlib import Path
from typing import Any

from assemblathon.benchmark.folder import check_spares_benchmarks
from assemblathon.evaluate.evaluation import Evaluation, evaluate
from assemblathon.evaluate.score import Score
from assemblathon.jobs.inputs import (
    Paths,
    as_list,
    check_inputs,
    check_outside,
    grouped_assemblies,
    least_length,
)
from assemblathon.jobs.truths import own_truth, truth_loader, with_options
from assemblathon.report.folders import PAGE, REPORT, SCORED, SCORES, assembly_folders
from assemblathon.report.tables import json_lines, write_report
from assemblathon.sequence.assembly_files import read_assembly
from assemblathon.support.errors import DataError, warn
from assemblathon.support.files import PathLike
from assemblathon.support.folders import check_folder, output_folder
from assemblathon.support.limits import MAX_BASES
from assemblathon.support.sizes import parse_size
from assemblathon.support.streams import decode, open_input
from assemblathon.support.workers import worker_count
from assemblathon.truth.regions import Bed


def score(
    assemblies: Paths | Sequence[Sequence[PathLike]],
    *,
    benchmark: PathLike | None = None,
    truth: Paths | None = None,
    contamination: Paths | None = None,
    annotations: Paths | None = None,
    circular: bool = False,
    fragmented: bool = False,
    diploid: bool = False,
    min_contig: int | str = 0,
    exclude: Paths | None = None,
    regions: Mapping[str, PathLike] | None = None,
    labels: Sequence[str] | None = None,
    output: PathLike | None = None,
    force: bool = False,
    threads: int | None = None,
    max_bases: int | str = MAX_BASES,
) -> list[Score]:
    """Score one or more assemblies, against a `benchmark` folder or one or two `truth` haplotypes.

    Returns a score for each, in the order given. With `output`, also writes a folder with the
    scores, every error, the alignments, the adjacency graph, an HTML report and files for MultiQC.
    With `diploid`, the files are one assembly of both haplotypes, and there is one score; for
    several, give a list of each one's files.

    Records shorter than `min_contig` are left out, and so is the truth in the BED files `exclude`.
    `regions` names BED files, each of which gets a row in the output's `regions.tsv`.
    """
    workers, limit = worker_count(threads), parse_size(max_bases)
    groups, names = grouped_assemblies(assemblies, labels, diploid)
    shortest, regions = least_length(min_contig), regions or {}
    files = own_truth(benchmark, truth, contamination, annotations, circular)
    check_outside(as_list(benchmark), output)
    if regions and output is None:
        warn("--regions are scored in regions.tsv, which only -o writes")
    paths = [path for group in groups for path in group]
    check_inputs(
        [*paths, *(files.paths if files else ()), *as_list(exclude), *regions.values()], output
    )
    load = truth_loader(benchmark, files, limit, workers)
    if output is not None:
        check_spares_benchmarks(output, tells_of_truth=True)
        check_folder(output, force, SCORED)
    doubtful = [Bed.read(path) for path in as_list(exclude)]
    named = {name: Bed.read(path) for name, path in regions.items()}

    def evaluations() -> Iterator[Evaluation]:
        """One assembly after another, so that only one is in memory."""
        against = None
        for group, label in zip(groups, names, strict=True):
            # The first is read before the truth, so that a bad file is refused at once.
            assembly = read_assembly(group, limit)
            against = against or with_options(load(), fragmented, doubtful, named)
            yield evaluate(label, assembly, against, workers, diploid, shortest)
            del assembly

    scores: list[Score] = []
    subfolders = assembly_folders(names)
    with nullcontext() if output is None else output_folder(output, SCORED) as folder:
        for evaluation in evaluations():
            scores.append(evaluation.score)
            if folder:
                from assemblathon.evaluate.detail.describe import write_figure_data
                from assemblathon.report.assembly_files import write_assembly_files

                write_assembly_files(folder / subfolders[len(scores) - 1], evaluation)
                write_figure_data(folder / subfolders[len(scores) - 1], evaluation)
            del evaluation
        if folder:
            from assemblathon.report.scored import write_pages

            details = [folder / name for name in subfolders]
            write_pages(folder / PAGE, scores, details, truth=as_list(truth or benchmark))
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
    return [score_of(row) for row in rows]


def score_of(row: Mapping[str, Any]) -> Score:
    """A stored score, of any release."""
    absent: dict[str, Any] = {
        field.name: None if field.default is MISSING else field.default for field in fields(Score)
    }
    absent |= {"format_version": 1, "scorer_revision": 1}
    return Score(**{key: row.get(key, value) for key, value in absent.items()})
