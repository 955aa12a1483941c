"""The copy of an assembly that a board or a competition keeps, and its checksum."""

import hashlib
import shutil
from pathlib import Path

from xopen import xopen

from assemblathon.sequence.codes import letters
from assemblathon.sequence.fasta import write_fasta
from assemblathon.sequence.reader import read_sequences
from assemblathon.sequence.sequences import Sequences
from assemblathon.support.errors import DataError
from assemblathon.support.progress import stage
from assemblathon.support.stored import flush

_NO_LIMIT = 1 << 50  # the limit was applied when the assembly was submitted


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


def read_copy(path: Path, checksum: str) -> Sequences:
    """The copy must be the assembly that was submitted, and not just any sound file."""
    assembly = read_sequences(path, max_bases=_NO_LIMIT)
    if sequence_checksum(assembly) != checksum:
        raise DataError(f"{path} is not the assembly that was submitted")
    return assembly
