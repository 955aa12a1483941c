"""Length statistics, with no truth."""

from collections.abc import Sequence
from typing import Any

from assemblathon.evaluate.metrics.size import length_statistics
from assemblathon.evaluate.pieces import measure_pieces
from assemblathon.evaluate.stats import Stats
from assemblathon.jobs.inputs import Paths, as_list, check_inputs, labels_for
from assemblathon.sequence.reader import read_sequences
from assemblathon.support.limits import MAX_BASES
from assemblathon.support.sizes import parse_size
from assemblathon.support.workers import worker_count


def stats(
    assemblies: Paths,
    *,
    genome_size: int | str | None = None,
    labels: Sequence[str] | None = None,
    threads: int | None = None,
    max_bases: int | str = MAX_BASES,
) -> list[Stats]:
    """Counts, lengths and base composition of one or more assemblies, in the order given."""
    paths, workers, limit = as_list(assemblies), worker_count(threads), parse_size(max_bases)
    size = None if genome_size is None else parse_size(genome_size)
    names = labels_for(paths, labels)
    check_inputs(paths)
    results = []
    for path, name in zip(paths, names, strict=True):
        pieces = measure_pieces(read_sequences(path, limit, tell=True), workers)
        values: dict[str, Any] = length_statistics(pieces, size)
        results.append(Stats(assembly=name, **values))
    return results
