"""An assembly as it was given: one file, or a file for each haplotype."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from assemblathon.sequence.codes import Ints
from assemblathon.sequence.haplotype_names import second_haplotype
from assemblathon.sequence.reader import read_sequences
from assemblathon.sequence.sequences import Sequences
from assemblathon.support.errors import DataError, note, quoted, warn
from assemblathon.support.files import PathLike
from assemblathon.support.limits import MAX_BASES
from assemblathon.support.streams import display_name


@dataclass(frozen=True, eq=False)
class AssemblyFiles:
    sequences: Sequences
    file_of_record: Ints
    """Numbered from 0."""
    count: int

    @classmethod
    def of(cls, sequences: Sequences, records_in_files: Sequence[int] = ()) -> "AssemblyFiles":
        """Records that come file by file, so many to each; by default all from one."""
        counts = list(records_in_files) or [len(sequences)]
        return cls(sequences, np.repeat(np.arange(len(counts)), counts), len(counts))

    def split_by_names(self) -> "AssemblyFiles":
        """One file whose names tell of both haplotypes stands for two."""
        if self.count > 1 or not (second := second_haplotype(self.sequences.names)).any():
            return self
        return replace(self, file_of_record=second.astype(np.int64), count=2)

    @property
    def records_in_files(self) -> list[int]:
        return np.bincount(self.file_of_record, minlength=self.count).tolist()

    def at_least(self, length: int, label: str) -> "AssemblyFiles":
        """Without the records that are shorter."""
        lengths = self.sequences.lengths
        kept = np.flatnonzero(lengths >= length)
        if len(kept) == len(lengths):
            return self
        if not len(kept):
            raise DataError(
                f"{label}: the longest record has {lengths.max():,} bases; lower --min-contig"
            )
        left_out = lengths[lengths < length]
        note(f"{label}: left out {len(left_out):,} short record(s) of {left_out.sum():,} bases")
        return AssemblyFiles(self.sequences.take(kept), self.file_of_record[kept], self.count)


def read_assembly(paths: Sequence[PathLike], max_bases: int = MAX_BASES) -> AssemblyFiles:
    """Several files as one set. If they share a name, each name gets its file's number."""
    parts = [read_sequences(path, max_bases, tell=True) for path in paths]
    if len(parts) == 1:
        return AssemblyFiles.of(parts[0])
    if any(np.array_equal(parts[0].bases, part.bases) for part in parts[1:]):
        warn(f"{display_name(paths[0])} and another of the files hold the same sequences")
    whole = Sequences.concatenate(parts)
    if len(set(whole.names)) < len(whole):
        names = [f"{number}#{name}" for number, part in enumerate(parts, 1) for name in part.names]
        warn(
            "the files share record names, so each gets its file's number, "
            f"as in {quoted(names[0])}"
        )
        whole = replace(whole, names=names)
    return AssemblyFiles.of(whole, [len(part) for part in parts])
