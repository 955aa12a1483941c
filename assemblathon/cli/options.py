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

Assemblies = Annotated[
    list[str],
    typer.Argument(
        metavar="ASM...", help="FASTA, FASTQ, GFA or GenBank, compressed or not; - reads stdin."
    ),
]
Labels = Annotated[
    list[str] | None,
    typer.Option("--label", metavar="TEXT", help="A name for each assembly, in order."),
]
Contamination = Annotated[
    str | None,
    typer.Option("--contamination", metavar="FASTA", help="Foreign sequence that the reads hold."),
]
Annotations = Annotated[
    str | None,
    typer.Option("--annotations", metavar="FILE", help="GFF3, GTF or BED on the truth."),
]
Circular = Annotated[bool, typer.Option("--circular", help="The truth's sequences are circles.")]
Diploid = Annotated[
    bool, typer.Option("--diploid", help="The files are one assembly of both haplotypes.")
]
TRUTH = typer.Option("--truth", metavar="FASTA", help="A true haplotype; give it once or twice.")
