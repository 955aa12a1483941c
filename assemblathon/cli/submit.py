"""`assemblathon submit`, `entries`, `withdraw` and `rescore`."""

from pathlib import Path
from typing import Annotated

import typer

import assemblathon
from assemblathon.cli import options
from assemblathon.cli.terminal import running

_Board = Annotated[str, typer.Argument(metavar="DIR", help="A board folder.")]
_Benchmark = Annotated[
    str, typer.Option("--benchmark", metavar="BENCH", help="The board's benchmark folder.")
]


def _show(entries: "list[assemblathon.Entry]", as_json: bool) -> None:
    from assemblathon.report.standings import entry_lines, entry_table

    print(entry_lines(entries) if as_json else entry_table(entries), end="")


def submit(
    assembly: Annotated[
        list[str], typer.Argument(metavar="ASM", help="An assembly; several files with --diploid.")
    ],
    benchmark: _Benchmark,
    board: Annotated[
        str, typer.Option("--board", metavar="DIR", help="The board; a new one is made if need be.")
    ],
    team: Annotated[str, typer.Option("--team", metavar="TEXT", help="Whose entry this is.")],
    name: Annotated[
        str | None,
        typer.Option("--name", metavar="TEXT", help="Its name.", show_default="the file's"),
    ] = None,
    diploid: options.Diploid = False,
    max_entries: Annotated[
        int | None,
        typer.Option(metavar="N", help="Set the board's limit for each team.", show_default="5"),
    ] = None,
    ranking: options.Ranking = None,
    rank_by: options.RankBy = None,
    as_json: options.Json = False,
    max_bases: options.MaxBases = options.DEFAULT_MAX_BASES,
    threads: options.Threads = None,
    quiet: options.Quiet = False,
) -> None:
    """Score an assembly, and record it on a board."""
    with running(quiet):
        entry = assemblathon.submit(
            assembly,
            benchmark=benchmark,
            board=board,
            team=team,
            name=name,
            diploid=diploid,
            max_entries=max_entries,
            ranking=ranking,
            rank_by=rank_by or (),
            threads=threads,
            max_bases=max_bases,
        )
    _show([entry], as_json)


def entries(
    board: _Board,
    as_json: options.Json = False,
    threads: options.Threads = None,
    quiet: options.Quiet = False,
) -> None:
    """List a board's entries."""
    with running(quiet):
        found = assemblathon.list_entries(board)
    _show(found, as_json)


def withdraw(
    board: _Board,
    entry: Annotated[str, typer.Argument(metavar="ID", help="An entry's id, or the start of it.")],
    as_json: options.Json = False,
    threads: options.Threads = None,
    quiet: options.Quiet = False,
) -> None:
    """Take an entry off a board."""
    with running(quiet):
        gone = assemblathon.withdraw(board, entry)
    _show([gone], as_json)
    if not quiet:
        typer.echo(f"Withdrawn. Its files are in {Path(board) / 'withdrawn' / gone.id}.", err=True)


def rescore(
    board: _Board,
    benchmark: _Benchmark,
    ids: Annotated[
        list[str] | None, typer.Argument(metavar="[ID]...", help="Some entries; by default all.")
    ] = None,
    as_json: options.Json = False,
    threads: options.Threads = None,
    quiet: options.Quiet = False,
) -> None:
    """Score a board's entries again, with this release."""
    with running(quiet):
        scored = assemblathon.rescore(
            board, benchmark=benchmark, entries=ids or (), threads=threads
        )
    _show(scored, as_json)
