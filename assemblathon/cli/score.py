"""`assemblathon score`."""

from pathlib import Path
from typing import Annotated

import typer

import assemblathon
from assemblathon.cli import options
from assemblathon.cli.terminal import check_requirements, running
from assemblathon.support.errors import UsageError, quoted


def _named_regions(texts: list[str]) -> dict[str, str]:
    named: dict[str, str] = {}
    for text in texts:
        name, _, path = text.partition("=")
        if not name.strip() or not path:
            raise UsageError(f"--regions {quoted(text)}: write it as NAME=BED, such as exons=a.bed")
        if name in named:
            raise UsageError(f"--regions has two called {quoted(name)}; name them apart")
        named[name] = path
    return named


def score(
    assemblies: options.Assemblies,
    benchmark: options.Benchmark = None,
    truth: Annotated[list[str] | None, options.TRUTH] = None,
    contamination: options.Contamination = None,
    annotations: options.Annotations = None,
    circular: options.Circular = False,
    fragmented: options.Fragmented = False,
    diploid: Annotated[
        bool,
        typer.Option(
            "--diploid",
            help="The files are one assembly of both haplotypes. Several: a1,a2 b1,b2.",
        ),
    ] = False,
    min_contig: options.MinContig = "0",
    exclude: options.Exclude = None,
    regions: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=BED", help="Give these a row in regions.tsv. Repeatable."),
    ] = None,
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

        requirements = [parse_requirement(text) for text in require or ()]
        scores = assemblathon.score(
            assemblies,
            benchmark=benchmark,
            truth=truth,
            contamination=contamination,
            annotations=annotations,
            circular=circular,
            fragmented=fragmented,
            diploid=diploid,
            min_contig=min_contig,
            exclude=exclude,
            regions=_named_regions(regions or []),
            labels=labels,
            output=output,
            force=force,
            threads=threads,
            max_bases=max_bases,
        )
    print(json_lines(scores) if as_json else terminal_table(scores), end="")
    if output and not quiet:
        typer.echo(f"Open {Path(output) / 'report.html'} in a browser.", err=True)
    check_requirements(scores, requirements)
