"""minimap2, through mappy. No other module imports mappy, and this one does only when it is used.

mappy checks nothing that it reads, so it is given only sequence that we have read ourselves. It
takes separators and IUPAC codes as N, and gives a mapping quality of 0 to whatever the target holds
twice, so index one haplotype at a time.
"""

import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from assemblathon.sequence.codes import Bases, letters
from assemblathon.sequence.fasta import write_fasta
from assemblathon.sequence.sequences import Sequences
from assemblathon.support.errors import DataError

CIGAR_MATCH, CIGAR_INSERTION, CIGAR_DELETION = range(3)
"""The operations of a CIGAR, numbered as in BAM. A match may hold mismatches."""

MAX_BASES = (1 << 31) - 1
"""minimap2 holds a sequence's length in a signed 32-bit integer."""


class Hit(NamedTuple):
    """An alignment. Both ranges are half-open, and on the forward strand of their sequence."""

    query_start: int
    query_end: int
    target_start: int
    target_end: int
    """Positions in the array of bases that was indexed."""
    reverse: bool
    primary: bool
    quality: int
    """The mapping quality."""
    matches: int
    cigar: list[list[int]]
    """Pairs of a length and an operation, along the target's forward strand."""

    def gapless_runs(self) -> Iterator[tuple[int, int, int]]:
        """Each run's offset in the query, signed position in the target, and length.

        They come in the query's order. `sequence/words.py` explains signed positions.
        """
        q, p = self.query_start, 1 - self.target_end if self.reverse else self.target_start
        for length, operation in reversed(self.cigar) if self.reverse else self.cigar:
            if operation == CIGAR_MATCH:
                yield q, p, length
            q += length * (operation != CIGAR_DELETION)
            p += length * (operation != CIGAR_INSERTION)


class Minimap:
    """An index of a target, which any number of workers may query at once.

    `preset` and `options` are those of `mappy.Aligner`, such as `k`, `w` and `best_n`.
    """

    def __init__(self, aligner: Any, starts: dict[str, int]) -> None:
        self._aligner = aligner
        self._starts = starts  # by mappy's name for each sequence
        self._own = threading.local()  # mappy wants a buffer for each worker

    @classmethod
    def of_bases(cls, bases: Bases, preset: str, *, offset: int = 0, **options: int) -> "Minimap":
        """Index an array as one sequence, whose first base has the position `offset`.

        This needs no file, but a hit may run across a separator from one record into the next.
        """
        import mappy

        if len(bases) > MAX_BASES:
            raise DataError(f"minimap2 can index {MAX_BASES:,} bases as one, not {len(bases):,}")
        aligner = mappy.Aligner(seq=letters(bases).decode(), preset=preset, **options)
        return cls(aligner, dict.fromkeys(aligner.seq_names, offset))

    @classmethod
    def of_records(cls, target: Sequences, preset: str, workers: int, **options: int) -> "Minimap":
        """Index each record by itself, so that a hit keeps within one."""
        import mappy

        starts = {str(record): start for record, start in enumerate(target.starts.tolist())}
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "target.fa"  # mappy takes several sequences only from a file
            try:
                write_fasta(path, ((name, target[int(name)]) for name in starts))
            except OSError as error:
                raise DataError(f"cannot write {path}: {error.strerror}; set TMPDIR") from None
            aligner = mappy.Aligner(str(path), preset=preset, n_threads=workers, **options)
        return cls(aligner, starts)

    def hits(self, query: Bases | str) -> Iterator[Hit]:
        """The alignments of some codes or letters, in minimap2's order and not the query's."""
        if len(query) == 0:
            return
        if not hasattr(self._own, "buffer"):
            import mappy

            self._own.buffer = mappy.ThreadBuffer()
        text = query if isinstance(query, str) else letters(query).decode()
        for hit in self._aligner.map(text, buf=self._own.buffer):
            start = self._starts[hit.ctg]
            yield Hit(
                hit.q_st,
                hit.q_en,
                start + hit.r_st,
                start + hit.r_en,
                hit.strand < 0,
                bool(hit.is_primary),
                hit.mapq,
                hit.mlen,
                hit.cigar,
            )
