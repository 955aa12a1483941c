"""What `assemble_reads` does besides when it has a guide."""

import os
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from assemblathon.assemble.finish import Finished
from assemblathon.assemble.guided.build import Guided, follow_guide
from assemblathon.assemble.guided.homology import HOMOLOGY
from assemblathon.assemble.guided.mask import mask
from assemblathon.assemble.guided.masking import MASKINGS, Masking
from assemblathon.assemble.guided.variants import find_variants, write_vcf
from assemblathon.assemble.layout import Layout, placed, render, written_length
from assemblathon.assemble.outputs import Outputs, Writer
from assemblathon.assemble.proximity.build import PROXIMITY, link_by_proximity
from assemblathon.assemble.reads import SHOTGUN, ReadStore
from assemblathon.assemble.results import GuideUse
from assemblathon.assemble.stages import Skipped
from assemblathon.assemble.workspace import Workspace
from assemblathon.sequence.codes import Bases, N, letters
from assemblathon.sequence.reader import read_sequences
from assemblathon.sequence.sequences import Sequences
from assemblathon.support.errors import DataError, UsageError, quoted, warn
from assemblathon.support.files import PathLike
from assemblathon.support.streams import check_input, display_name

_UNRELATED = 0.01
_MAX_GUIDE = 1_000_000_000


def check_guide(guide: PathLike | None, masking: str | None) -> list[str]:
    """Refuse bad options before any work. Returns the files that they add to the inputs."""
    if masking is not None and masking not in MASKINGS:
        raise UsageError(f"there is no masking {quoted(masking)}; choose {' or '.join(MASKINGS)}")
    if guide is None:
        if masking:
            raise UsageError("masking needs the base qualities of a guided assembly; give a guide")
        return []
    check_input(guide)
    return [os.fspath(guide)]


def _write_fastq(path: Path, layout: Layout, contigs: list[Bases], qualities: list[Bases]) -> None:
    with path.open("wb") as file:
        for number, scaffold in enumerate(layout, 1):
            bases = render(scaffold, contigs)
            scores = np.zeros_like(bases)
            for at, part in placed(scaffold):
                own = qualities[part.contig][part.start : part.end]
                scores[at : at + part.length] = own[::-1] if part.reverse else own
            scores[bases == N] = 0
            lines = b"@scaffold_%d" % number, letters(bases), b"+", (scores + 33).tobytes()
            file.writelines(line + b"\n" for line in lines)


def _by_proximity(made: Finished, store: ReadStore, skipped: Skipped) -> Finished:
    proximity = store.only(PROXIMITY)
    if not proximity.batches:
        return made
    linked = link_by_proximity(made.layout, made.contigs, proximity, store.only(SHOTGUN), skipped)
    counts = store.length_counts.sum(axis=1).tolist()
    libraries = tuple(
        replace(
            library,
            reads=counts[n],
            duplicate_share=linked.duplicates.get(n, library.duplicate_share),
        )
        for n, library in enumerate(made.figures["libraries"])
    )
    breaks = made.figures["misjoins_broken"] + linked.breaks
    figures = made.figures | {"libraries": libraries, "misjoins_broken": breaks}
    return Finished(linked.layout, made.contigs, figures, linked.contacts)


@dataclass(frozen=True)
class Guide:
    name: str
    sequences: Sequences
    masking: Masking | None

    @classmethod
    def read(cls, path: PathLike, masking: str | None) -> "Guide":
        name, sequences = display_name(path), read_sequences(path, tell=True)
        if len(sequences.bases) > _MAX_GUIDE:
            raise DataError(f"{name} is over the limit of {_MAX_GUIDE:,} bases for a guide")
        return cls(name, sequences, MASKINGS[masking] if masking else None)

    def _masked(self, made: Finished, qualities: list[Bases]) -> Finished:
        if not self.masking:
            return made
        layout, contigs = mask(made.layout, made.contigs, qualities, self.masking)
        if not layout:
            raise DataError(
                f"no scaffold has {self.masking.scaffold} bases left after masking; "
                "give more reads, or assemble without masking"
            )
        layout.sort(key=written_length, reverse=True)
        return replace(made, layout=layout, contigs=contigs)

    def _comment(self, guided: Guided) -> None:
        if guided.mapped < _UNRELATED:
            warn(f"hardly a read fits {self.name}, so it is of no use; is this the right guide?")
        elif not guided.close:
            warn(
                f"{self.name} is too distant to assemble along ({guided.mapped:.0%} of the reads "
                "fit it); the contigs are those made without it"
            )

    def follow(
        self,
        made: Finished,
        depth: float,
        store: ReadStore,
        workspace: Workspace,
        skipped: Skipped,
        ambiguity: bool,
        outputs: Outputs,
    ) -> tuple[Finished, dict[Path, Writer]]:
        """The guided assembly, from the de novo one of the shotgun reads; and its further files."""
        shotgun = store.only(SHOTGUN)
        guided = follow_guide(made, self.sequences, depth, shotgun, workspace, skipped, ambiguity)
        self._comment(guided)
        made = self._masked(guided.made, guided.qualities)
        made = _by_proximity(made, store, skipped)
        parts = [part for scaffold in made.layout for part in scaffold]
        hits = [hit for contig in sorted({p.contig for p in parts}) for hit in guided.hits[contig]]
        variants = find_variants(hits, made.contigs, guided.qualities, self.sequences)
        joins = sum(bool(part.sd) and part.evidence == HOMOLOGY for part in parts)
        use = GuideUse(
            outputs.fastq, outputs.vcf, guided.mapped, guided.close, joins, len(variants)
        )
        writers: dict[Path, Writer] = {
            outputs.fastq: partial(
                _write_fastq, layout=made.layout, contigs=made.contigs, qualities=guided.qualities
            ),
            outputs.vcf: partial(write_vcf, variants=variants, guide=self.sequences),
        }
        return replace(made, figures=made.figures | {"guide": use}), writers
