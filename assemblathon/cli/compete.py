"""`assemblathon compete`."""

from pathlib import Path
from typing import Annotated

import typer

import assemblathon
from assemblathon.cli import options
from assemblathon.cli.leaderboard import Format, say_where, show
from assemblathon.cli.terminal import running


def compete(
    plan: Annotated[
        str,
        typer.Argument(metavar="PLAN", help="A TOML file, or a shipped plan such as short-reads."),
    ],
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="DIR", help="Where the results are kept.")
    ],
    seeds: Annotated[
        list[int] | None,
        typer.Option("--seed", metavar="N", help="In place of the plan's. Repeat for several."),
    ] = None,
    size: Annotated[
        str | None, typer.Option(metavar="BASES", help="In place of the plan's.")
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="A Dask scheduler whose workers share DIR."),
    ] = None,
    jobs: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="Assemblers to run here at once.", show_default="1"),
    ] = None,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="Also repeat the runs that failed.")
    ] = False,
    as_json: options.Json = False,
    force: Annotated[bool, typer.Option("--force", help="Discard earlier results.")] = False,
    threads: Annotated[
        int | None, typer.Option("--threads", "-t", min=1, help="Threads for each assembler.")
    ] = None,
    quiet: options.Quiet = False,
) -> None:
    """Run assemblers on several genomes, and rank them. A second run does what is missing."""
    with running(quiet):
        board = assemblathon.compete(
            plan,
            output,
            seeds=seeds or (),
            size=size,
            scheduler=scheduler,
            jobs=jobs,
            retry_failed=retry_failed,
            force=force,
            threads=threads,
        )
    show(board, Format.JSON if as_json else Format.TEXT)
    if not quiet:
        say_where(Path(output) / "site")
