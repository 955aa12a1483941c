"""Options that several commands share."""

from typing import Annotated

import typer

Threads = Annotated[
    int | None,
    typer.Option("--threads", "-t", min=1, help="Threads to use.", show_default="all cores"),
]
Quiet = Annotated[bool, typer.Option("--quiet", "-q", help="Show no progress.")]
Force = Annotated[bool, typer.Option("--force", help="Replace an output that exists.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object a line.")]
MaxBases = Annotated[
    str, typer.Option("--max-bases", metavar="BASES", help="Refuse a file with more bases.")
]
DEFAULT_MAX_BASES = "8Gb"
