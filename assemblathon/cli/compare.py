"""`assemblathon compare`."""

from pathlib import Path
from typing import Annotated

import typer

import assemblathon
from assemblathon.cli import options
from assemblathon.cli.terminal import running
from assemblathon.support.errors import warn


def compare(
    first: Annotated[
        str,
        typer.Argument(
            metavar="FIRST",
            help="An assembly; a folder from `score -o`, or one of its subfolders; or a board's "
            "entry, as BOARD:TEAM, BOARD:TEAM/NAME or BOARD:ID.",
        ),
    ],
    second: Annotated[str, typer.Argument(metavar="SECOND", help="Likewise: the later one.")],
    benchmark: options.Benchmark = None,
    truth: Annotated[list[str] | None, options.TRUTH] = None,
    contamination: options.Contamination = None,
    annotations: options.Annotations = None,
    circular: options.Circular = False,
    fragmented: options.Fragmented = False,
    diploid: Annotated[
        bool, typer.Option("--diploid", help="Each assembly holds both haplotypes: a1,a2 b1,b2.")
    ] = False,
    min_contig: options.MinContig = "0",
    exclude: options.Exclude = None,
    labels: options.Labels = None,
    as_json: options.Json = False,
    output: Annotated[
        str | None,
        typer.Option("--output", "-o", metavar="DIR", help="Write a page, and the sets of errors."),
    ] = None,
    require: Annotated[
        list[str] | None,
        typer.Option(
            metavar="TEST",
            help="Exit with 3 unless, say, 'new_misassemblies==0' or 'change_nga50>=-5%'. Add "
            "'coverage>=98%' too, as what is missing has no errors.",
        ),
    ] = None,
    force: options.Force = False,
    max_bases: options.MaxBases = options.DEFAULT_MAX_BASES,
    threads: options.Threads = None,
    quiet: options.Quiet = False,
) -> None:
    """Show what changed between two assemblies: each metric, and the errors fixed and new."""
    with running(quiet):
        from assemblathon.leaderboard.requirements import compared_values, parse_for_comparison
        from assemblathon.report.comparison import comparison_json, comparison_text

        requirements = [parse_for_comparison(text) for text in require or ()]
        comparison = assemblathon.compare(
            first,
            second,
            benchmark=benchmark,
            truth=truth,
            contamination=contamination,
            annotations=annotations,
            circular=circular,
            fragmented=fragmented,
            diploid=diploid,
            min_contig=min_contig,
            exclude=exclude,
            labels=labels,
            output=output,
            force=force,
            threads=threads,
            max_bases=max_bases,
        )
        for note in comparison.notes if as_json else ():
            warn(note)
    print(comparison_json(comparison) if as_json else comparison_text(comparison), end="")
    if output and not quiet:
        typer.echo(f"Open {Path(output) / 'report.html'} in a browser.", err=True)
    values = compared_values(comparison)
    if failures := [failure for each in requirements if (failure := each.failure(values))]:
        typer.echo("\n".join(failures), err=True)
        raise typer.Exit(3)
