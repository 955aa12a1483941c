"""The further arguments and files that `assemble_reads` has with a guide."""

import os
from pathlib import Path

from assemblathon.assemble.common.outputs import Outputs, Writer, write_fastq
from assemblathon.assemble.common.results import GuideUse
from assemblathon.assemble.finish import Finished
from assemblathon.assemble.guided.build import Guide, GuidedExtras
from assemblathon.assemble.guided.masking import MASKINGS
from assemblathon.assemble.guided.variants import write_vcf
from assemblathon.sequence.reader import read_sequences
from assemblathon.support.errors import DataError, UsageError, quoted
from assemblathon.support.files import PathLike
from assemblathon.support.streams import check_input, display_name

_MAX_GUIDE = 1_000_000_000  # its indexes and pileup take some tens of bytes a base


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


def read_guide(path: PathLike, masking: str | None) -> Guide:
    name, sequences = display_name(path), read_sequences(path, tell=True)
    if len(sequences.bases) > _MAX_GUIDE:
        raise DataError(f"{name} is over the limit of {_MAX_GUIDE:,} bases for a guide")
    return Guide(name, sequences, MASKINGS[masking] if masking else None)


def guided_writers(
    outputs: Outputs, guide: Guide, made: Finished, extras: GuidedExtras
) -> dict[Path, Writer]:
    return {
        outputs.fastq: lambda path: write_fastq(path, made.layout, made.contigs, extras.qualities),
        outputs.vcf: lambda path: write_vcf(path, extras.variants, guide.sequences),
    }


def guide_use(outputs: Outputs, extras: GuidedExtras) -> GuideUse:
    return GuideUse(
        outputs.fastq,
        outputs.vcf,
        extras.affinity.mapped,
        extras.affinity.close,
        extras.homology_joins,
        len(extras.variants),
    )
