"""The files of an assembly, which appear together or not at all."""

import shutil
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from xopen import xopen

from assemblathon.assemble.graph.graph import Graph
from assemblathon.assemble.strands import as_codes
from assemblathon.sequence.codes import Bases, letters
from assemblathon.sequence.fasta import write_fasta
from assemblathon.support.errors import UsageError
from assemblathon.support.files import PathLike, atomic_file, check_output
from assemblathon.support.progress import stage

_FASTA = (".fa", ".fasta", ".fna", ".fas")
_COMPRESSED: dict[str, Any] = {".gz": "gz", ".bz2": "bz2", ".xz": "xz", ".zst": "zst"}

Writer = Callable[[Path], None]


@dataclass(frozen=True)
class Outputs:
    """For `x.fa`: `x.contigs.fa`, `x.agp`, `x.gfa`, and the others that a run may write."""

    scaffolds: Path

    def _beside(self, ending: str) -> Path:
        packed = self.scaffolds.suffix if self.scaffolds.suffix in _COMPRESSED else ""
        name = Path(self.scaffolds.name.removesuffix(packed))
        stem = name.stem if name.suffix.lower() in _FASTA else name.name
        return self.scaffolds.with_name(stem + ending + packed * ending.endswith((".fa", ".fq")))

    @property
    def contigs(self) -> Path:
        return self._beside(".contigs.fa")

    @property
    def agp(self) -> Path:
        return self._beside(".agp")

    @property
    def gfa(self) -> Path:
        return self._beside(".gfa")

    @property
    def contaminants(self) -> Path:
        return self._beside(".contaminants.fa")

    @property
    def fastq(self) -> Path:
        return self._beside(".fq")

    @property
    def vcf(self) -> Path:
        return self._beside(".vcf")

    @property
    def contacts(self) -> Path:
        return self._beside(".contacts.png")

    def check(self, force: bool, inputs: Sequence[PathLike], more: Sequence[Path] = ()) -> None:
        """Refuse, before any work, files that exist or that are inputs."""
        if str(self.scaffolds) == "-":
            raise UsageError("an assembly is several files, so it cannot go to standard output")
        check_output(self.scaffolds, force)
        sources = {Path(path).resolve() for path in inputs}
        for path in (self.scaffolds, self.contigs, self.agp, *more):
            if path.resolve() in sources:
                raise UsageError(f"{path} is an input, and would be replaced; name another output")
            check_output(path, force)


def fasta_writer(records: Iterable[tuple[str, Bases]]) -> Writer:
    return lambda path: write_fasta(path, records)


def write_gfa(path: Path, graph: Graph) -> None:
    """GFA 1: a segment for each edge, with its mean k-mer count as `DP`."""
    count = graph.strands.records

    def name(edge: int) -> str:
        return f"edge_{edge + 1}\t+" if edge < count else f"edge_{len(graph) - edge}\t-"

    with path.open("w", encoding="ascii") as file:
        print("H\tVN:Z:1.0", file=file)
        for edge in range(count):
            bases = letters(as_codes(graph.strands.record(edge))).decode()
            tags = f"LN:i:{len(bases)}\tDP:f:{graph.depth[edge]:.2f}"
            print(f"S\tedge_{edge + 1}\t{bases}\t{tags}", file=file)
        for edge, base in np.argwhere(graph.walkable.successors >= 0).tolist():
            other = int(graph.walkable.successors[edge, base])
            if edge <= graph.twin(other):  # the other strand has the same link
                print(f"L\t{name(edge)}\t{name(other)}\t{graph.k - 1}M", file=file)


def write_all(writers: dict[Path, Writer]) -> None:
    """The first file is the last to get its name, so it vouches for the others."""
    with stage("Writing the assembly"), ExitStack() as stack:
        for path, write in writers.items():
            draft = stack.enter_context(atomic_file(path))
            write(draft)
            if kind := _COMPRESSED.get(path.suffix):
                with (
                    atomic_file(draft) as packed,
                    draft.open("rb") as plain,
                    xopen(packed, "wb", threads=0, format=kind) as file,
                ):
                    shutil.copyfileobj(plain, file)
