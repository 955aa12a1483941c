"""`assemblathon prepare`."""

from typing import Annotated

import typer

import assemblathon
from assemblathon.cli import options
from assemblathon.cli.terminal import running


def prepare(
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="DIR", help="The benchmark folder to write.")
    ],
    truth: Annotated[list[str], options.TRUTH],
    contamination: options.Contamination = None,
    annotations: options.Annotations = None,
    circular: options.Circular = False,
    fragmented: options.Fragmented = False,
    force: options.Force = False,
    max_bases: options.MaxBases = options.DEFAULT_MAX_BASES,
    threads: options.Threads = None,
    quiet: options.Quiet = False,
) -> None:
    """Align and index your own truth once, for any number of scores."""
    with running(quiet):
        benchmark = assemblathon.prepare(
            truth,
            output,
            contamination=contamination,
            annotations=annotations,
            circular=circular,
            fragmented=fragmented,
            force=force,
            threads=threads,
            max_bases=max_bases,
        )
    lengths = " and ".join(f"{length:,}" for length in benchmark.haplotype_lengths)
    shared = f", sharing {benchmark.shared_columns:,} columns" if len(truth) == 2 else ""
    print(f"Wrote {output}: a truth of {lengths} bases{shared}.")
