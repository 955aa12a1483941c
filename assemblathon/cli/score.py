"""`assemblathon score`."""

from pathlib import Path
from typing import Annotated

import typer

import assemblathon
from assemblathon.cli import options
from assemblathon.cli.terminal import running


def score(
    assemblies: options.Assemblies,
    benchmark: Annotated[
        str | None, typer.Option("--benchmark", metavar="DIR", help="A benchmark folder.")
    ] = None,
    truth: Annotated[list[str] | None, options.TRUTH] = None,
    contamination: options.Contamination = None,
    annotations: options.Annotations = None,
    circular: options.Circular = False,
    diploid: options.Diploid = False,
    labels: options.Labels = None,
    as_json: options.Json = False,
    output: Annotated[
        str | None,
        typer.Option("--output", "-o", metavar="DIR", help="Write a report, errors and graph."),
    ] = None,
    require: Annotated[
        list[str] | None,
        typer.Option(metavar="TEST", help="Exit with 3 unless, say, 'structural_errors<=10'."),
    ] = None,
    force: options.Force = False,
    max_bases: options.MaxBases = options.DEFAULT_MAX_BASES,
    threads: options.Threads = None,
    quiet: options.Quiet = False,
) -> None:
    """Score assemblies against a benchmark, or against one or two true haplotypes."""
    with running(quiet):
        from assemblathon.leaderboard.requirements import parse_requirement
        from assemblathon.report.tables import json_lines, terminal_table
        from assemblathon.support.text import printable

        requirements = [parse_requirement(text) for text in require or ()]
        scores = assemblathon.score(
            assemblies,
            benchmark=benchmark,
            truth=truth,
            contamination=contamination,
            annotations=annotations,
            circular=circular,
            diploid=diploid,
            labels=labels,
            output=output,
            force=force,
            threads=threads,
            max_bases=max_bases,
        )
    print(json_lines(scores) if as_json else terminal_table(scores), end="")
    if output and not quiet:
        typer.echo(f"Open {Path(output) / 'report.html'} in a browser.", err=True)
    failures = [
        printable(f"{each.assembly}: {failure}")
        for each in scores
        for requirement in requirements
        if (failure := requirement.failure(each.as_dict()))
    ]
    if failures:
        typer.echo("\n".join(failures), err=True)
        raise typer.Exit(3)
