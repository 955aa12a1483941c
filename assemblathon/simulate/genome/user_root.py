"""Read a user's root genome and its annotations."""

from collections.abc import Iterable

import numpy as np

from assemblathon.sequence.annotation_reader import read_annotations
from assemblathon.sequence.annotations import Annotations
from assemblathon.sequence.codes import N
from assemblathon.sequence.reader import read_sequences
from assemblathon.sequence.sequences import Sequences
from assemblathon.simulate.genome.genome import AnnotatedGenome
from assemblathon.support.errors import quoted, warn
from assemblathon.support.files import PathLike
from assemblathon.support.streams import display_name


def _some(names: Iterable[str]) -> str:
    names = list(dict.fromkeys(names))
    return ", ".join(map(quoted, names[:3])) + (", ..." if len(names) > 3 else "")


def _within(annotations: Annotations, sequences: Sequences, file: str) -> Annotations:
    """The annotations that lie wholly in a sequence, with a warning about the rest."""
    lengths = dict(zip(sequences.names, sequences.lengths.tolist(), strict=True))
    ends = [(each.sequence, each.span[1]) for each in annotations.transcripts]
    ends += [(each.sequence, each.end) for each in annotations.regions]
    if unknown := [name for name, _ in ends if name not in lengths]:
        warn(
            f"{file}: skipped {len(unknown):,} feature(s) on sequences that the root lacks; "
            f"the file has {_some(unknown)}, and the root has {_some(lengths)}"
        )
    if past := [name for name, end in ends if end > lengths.get(name, end)]:
        warn(f"{file}: skipped {len(past):,} feature(s) that run past the end of {_some(past)}")
    return Annotations(
        [each for each in annotations.transcripts if each.span[1] <= lengths.get(each.sequence, 0)],
        [each for each in annotations.regions if each.end <= lengths.get(each.sequence, 0)],
    )


def read_root(path: PathLike, annotations: PathLike | None, max_bases: int) -> AnnotatedGenome:
    sequences = read_sequences(path, max_bases)
    if annotations is None:
        return AnnotatedGenome(sequences, Annotations([], []))
    found = _within(read_annotations(annotations), sequences, display_name(annotations))
    return AnnotatedGenome(sequences, found)


def known_bases(sequences: Sequences) -> int:
    return sequences.total_length - int(np.count_nonzero(sequences.bases == N))
