"""The copy of an assembly that a board or a competition keeps, and its checksum."""

import hashlib
import shutil
from itertools import groupby
from pathlib import Path

from pydantic import PositiveInt
from xopen import xopen

from assemblathon.sequence.assembly_files import AssemblyFiles
from assemblathon.sequence.codes import letters
from assemblathon.sequence.fasta import write_fasta
from assemblathon.sequence.reader import read_sequences
from assemblathon.sequence.sequences import Sequences
from assemblathon.support.errors import DamagedError, DataError
from assemblathon.support.progress import stage
from assemblathon.support.stored import Stored, flush

_FILES = "files.json"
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


class _Files(Stored):
    records: list[PositiveInt]
    """How many of the copy's records came from each file."""


def write_files(copy: Path, assembly: AssemblyFiles) -> None:
    """The copy is one file, but some metrics ask which file each record was in."""
    if assembly.count > 1:
        _Files(records=assembly.records_in_files).write(copy.with_name(_FILES))


def records_in_files(copy: Path) -> list[int]:
    """None at all for one file, and for what release 0.1.0 kept."""
    try:
        return _Files.read(copy.with_name(_FILES)).records
    except FileNotFoundError:
        return []


def _numbered_files(names: list[str]) -> list[int]:
    """Where files shared a name, each name begins with its file's number."""
    runs = [(number, len(list(own))) for number, own in groupby(n.partition("#")[0] for n in names)]
    is_numbered = [number for number, _ in runs] == [str(n + 1) for n in range(len(runs))]
    return [count for _, count in runs] if is_numbered and all("#" in n for n in names) else []


def read_copy(path: Path, checksum: str) -> AssemblyFiles:
    """The copy must be the assembly that was submitted, and not just any sound file."""
    assembly = read_sequences(path, max_bases=_NO_LIMIT)
    if sequence_checksum(assembly) != checksum:
        raise DataError(f"{path} is not the assembly that was submitted")
    counts = records_in_files(path) or _numbered_files(assembly.names)
    if counts and sum(counts) != len(assembly):
        raise DamagedError(path.with_name(_FILES))
    return AssemblyFiles.of(assembly, counts)
