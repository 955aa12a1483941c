"""Compare two assemblies of one truth, each given as files or as a stored result."""

import os
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

from assemblathon.benchmark.folder import check_spares_benchmarks
from assemblathon.benchmark.truth import Truth
from assemblathon.evaluate.detail.describe import write_figure_data
from assemblathon.evaluate.errors.held import TruthIdentity
from assemblathon.evaluate.evaluation import evaluate
from assemblathon.jobs.inputs import (
    Paths,
    as_list,
    check_inputs,
    check_outside,
    grouped_assemblies,
    labels_for,
    least_length,
)
from assemblathon.jobs.scored import find_scored, split_name
from assemblathon.jobs.truths import own_truth, truth_loader, with_options
from assemblathon.leaderboard.comparison import (
    ComparedAssembly,
    Comparison,
    check_same_mode,
    check_same_truth,
    compare_scored,
)
from assemblathon.report.comparison import COMPARED, write_comparison
from assemblathon.sequence.assembly_files import read_assembly
from assemblathon.support.errors import UsageError, warn
from assemblathon.support.files import PathLike
from assemblathon.support.folders import check_folder, output_folder
from assemblathon.support.limits import MAX_BASES
from assemblathon.support.sizes import parse_size
from assemblathon.support.workers import worker_count
from assemblathon.truth.regions import Bed


class _Side(NamedTuple):
    """One of the two: either `files` to score, or a `stored` result."""

    given: str
    label: str
    files: Sequence[PathLike] = ()
    stored: ComparedAssembly | None = None


def _side(given: Paths, diploid: bool) -> _Side:
    is_one = isinstance(given, str | os.PathLike)
    text = ",".join(os.fspath(each) for each in as_list(given))
    if is_one and (place := split_name(text)):
        stored = find_scored(*place)
        return _Side(text, stored.score.assembly, stored=stored)
    if not as_list(given):
        raise UsageError("give two assemblies to compare")
    (files,), (label,) = grouped_assemblies([text] if is_one else [as_list(given)], None, diploid)
    return _Side(text, label, files)


def _labelled(sides: Sequence[_Side], labels: Sequence[str] | None) -> list[_Side]:
    """Two versions of an assembly often have one file name, and then go by what was given."""
    if not labels:
        is_same = sides[0].label == sides[1].label
        labels = [side.given if is_same else side.label for side in sides]
    names = labels_for(["", ""], labels)
    return [side._replace(label=name) for side, name in zip(sides, names, strict=True)]


def _check_stored(sides: Sequence[_Side], diploid: bool, load: Callable[[], Truth] | None) -> None:
    """Refuse a stored result that does not go with the options, before anything is scored."""
    for side, other in (sides, sides[::-1]):
        if not side.stored:
            continue
        if other.files:
            check_same_mode(side.label, other.label, (side.stored.score.diploid, diploid))
        elif diploid and not side.stored.score.diploid:
            raise UsageError(f"{side.label} was scored without --diploid; leave that out")
        if load:
            given, own = TruthIdentity.of(load()), side.stored.held.truth
            # Where nothing is to be scored, what was forgiven need not be given again.
            given = given if other.files else replace(given, waived=own.waived)
            check_same_truth(side.label, "the truth given", own, given)


def compare(
    first: Paths,
    second: Paths,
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
    labels: Sequence[str] | None = None,
    output: PathLike | None = None,
    force: bool = False,
    threads: int | None = None,
    max_bases: int | str = MAX_BASES,
) -> Comparison:
    """The change in each metric from `first` to `second`, and the errors fixed, new and shared.

    Each is an assembly (with `diploid`, a list of its files), a folder that `score` wrote or one
    assembly's subfolder there, a board's entry as "BOARD:TEAM/NAME", or a competition's trial.
    An assembly is scored as by `score`; two stored results need no truth. With `output`, also
    writes a folder with the three sets of errors, and a page.
    """
    workers, limit, shortest = (
        worker_count(threads),
        parse_size(max_bases),
        least_length(min_contig),
    )
    sides = _labelled([_side(given, diploid) for given in (first, second)], labels)
    paths = [path for side in sides for path in side.files]
    if not paths and (
        contamination or annotations or circular or fragmented or exclude or shortest
    ):
        warn("both are scored already, so options that change a score have no effect")
    inputs, load = [*paths, *as_list(exclude)], None
    if paths or benchmark is not None or truth:
        check_inputs(paths)  # a mistyped folder is no reason to ask for a truth
        files = own_truth(benchmark, truth, contamination, annotations, circular)
        check_inputs([*inputs, *(files.paths if files else ())], output)
        plain = truth_loader(benchmark, files, limit, workers)
        doubtful = [Bed.read(path) for path in as_list(exclude)]
        load = cache(lambda: with_options(plain(), fragmented, doubtful, {}))
    if output is not None:
        folders = [side.stored.folder for side in sides if side.stored]
        check_outside([*folders, *as_list(benchmark)], output)
        check_spares_benchmarks(output, tells_of_truth=True)
        check_folder(output, force, COMPARED)
    _check_stored(sides, diploid, load)

    def scored(side: _Side, scratch: Path) -> ComparedAssembly:
        """Only its errors and detail are kept, so that one assembly is in memory at a time."""
        if side.stored:
            return side.stored._replace(score=replace(side.stored.score, assembly=side.label))
        assert load is not None
        assembly = read_assembly(side.files, limit)
        evaluation = evaluate(side.label, assembly, load(), workers, diploid, shortest)
        write_figure_data(scratch, evaluation)
        return ComparedAssembly.read(evaluation.score, scratch, "run it again")

    with tempfile.TemporaryDirectory(prefix="assemblathon-") as scratch:
        both = [scored(side, Path(scratch) / str(number)) for number, side in enumerate(sides)]
        comparison = compare_scored(*both)
        if output is not None:
            with output_folder(output, COMPARED) as folder:
                details = [each.folder for each in both]
                write_comparison(folder, comparison, details, as_list(truth or benchmark))
    return comparison
