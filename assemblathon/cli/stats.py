"""`assemblathon stats`."""

from typing import Annotated

import typer

import assemblathon
from assemblathon.cli import options
from assemblathon.cli.terminal import running


def stats(
    assemblies: options.Assemblies,
    genome_size: Annotated[
        str | None,
        typer.Option("--genome-size", metavar="BASES", help="For NG50: 2000000, 2e6 or 2Mb."),
    ] = None,
    labels: options.Labels = None,
    as_json: options.Json = False,
    max_bases: options.MaxBases = options.DEFAULT_MAX_BASES,
    threads: options.Threads = None,
    quiet: options.Quiet = False,
) -> None:
    """Show length statistics and base composition, with no truth."""
    with running(quiet):
        from assemblathon.report.tables import json_lines, terminal_table

        results = assemblathon.stats(
            assemblies, genome_size=genome_size, labels=labels, threads=threads, max_bases=max_bases
        )
    print(json_lines(results) if as_json else terminal_table(results), end="")
