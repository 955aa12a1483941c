"""`assemblathon demo`."""

from pathlib import Path
from typing import Annotated

import typer

import assemblathon
from assemblathon.cli import options
from assemblathon.cli.leaderboard import Format, show
from assemblathon.cli.terminal import running
from assemblathon.support.progress import stage


def demo(
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="DIR", help="The folder to write.")
    ] = "demo",
    size: Annotated[str, typer.Option(metavar="BASES", help="A haplotype's length.")] = "800kb",
    seed: Annotated[int, typer.Option(metavar="N", help="Another seed, another genome.")] = 1,
    force: options.Force = False,
    threads: options.Threads = None,
    quiet: options.Quiet = False,
) -> None:
    """Simulate a genome, assemble it in six ways, score and rank those, and write the site."""
    with running(quiet):
        with stage("Starting"):
            run = assemblathon.demo
        board = run(output, size=size, seed=seed, force=force, threads=threads)
    show(board, Format.TEXT)
    print(f"\nOpen {Path(output) / 'site' / 'index.html'} in a browser.")
    print(f"{Path(output) / 'commands.sh'} lists the same steps as commands.")
