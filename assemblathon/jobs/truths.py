"""The truth that a user names: a benchmark folder or some files, with what is to be forgiven."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from assemblathon.benchmark.truth import Truth, TruthFiles, align_truth
from assemblathon.jobs.inputs import Paths, as_list
from assemblathon.sequence.intervals import union
from assemblathon.support.errors import UsageError
from assemblathon.support.files import PathLike
from assemblathon.truth.regions import Bed, Columns, with_alleles


def own_truth(
    benchmark: PathLike | None,
    truth: Paths | None,
    contamination: Paths | None,
    annotations: Paths | None,
    circular: bool,
) -> TruthFiles | None:
    """The user's own files, or None for a benchmark. Anything but one of the two is refused."""
    haplotypes = as_list(truth)
    if (benchmark is None) == (not haplotypes):
        raise UsageError("give either --benchmark FOLDER, or --truth FASTA once or twice")
    if benchmark is None:
        return TruthFiles(haplotypes, as_list(contamination), as_list(annotations), circular)
    if contamination or annotations or circular:
        raise UsageError(
            "--contamination, --annotations and --circular go with --truth; a benchmark has its "
            "own, which `prepare` sets"
        )
    return None


def truth_loader(
    benchmark: PathLike | None, files: TruthFiles | None, limit: int, workers: int
) -> Callable[[], Truth]:
    if files:
        return lambda: Truth.of(*align_truth(files, limit, workers), workers)
    from assemblathon.benchmark.cache import benchmark_loader

    assert benchmark is not None
    return benchmark_loader(benchmark, workers)


def with_options(
    truth: Truth, fragmented: bool, exclude: Sequence[Bed], regions: Mapping[str, Bed]
) -> Truth:
    genome, excluded = truth.genome, Columns.none()
    for bed in exclude:
        more = bed.columns(genome)
        both = union(np.r_[excluded.starts, more.starts], np.r_[excluded.ends, more.ends])
        excluded = with_alleles(genome, Columns(*both))
    named = {name: bed.columns(genome) for name, bed in regions.items()}
    return replace(truth, is_draft=truth.is_draft or fragmented, excluded=excluded, regions=named)
