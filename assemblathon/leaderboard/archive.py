"""The copy of an assembly that a board or a competition keeps, and its checksum."""

import hashlib
import shutil
from pathlib import Path

from xopen import xopen

from assemblathon.sequence.codes import letters
from assemblathon.sequence.fasta import write_fasta
from assemblathon.sequence.sequences import Sequences
from assemblathon.support.progress import stage
from assemblathon.support.stored import flush


def sequence_checksum(assembly: Sequences) -> str:
    """The SHA-256 of the records in capitals, one a line, so that no file format changes it."""
    digest = hashlib.sha256()
    for _, bases in assembly.records():
        digest.update(letters(bases))
        digest.update(b"\n")
    return digest.hexdigest()


def write_copy(path: Path, assembly: Sequences) -> None:
    plain = path.with_suffix("")
    with stage("Keeping a copy of the assembly"):
        write_fasta(plain, assembly.records())
        with plain.open("rb") as source, xopen(path, "wb", compresslevel=1, threads=0) as target:
            shutil.copyfileobj(source, target, 1 << 20)
        plain.unlink()
        flush(path)
