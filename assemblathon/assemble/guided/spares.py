"""Leave out the contigs that only repeat what longer ones have."""

import numpy as np

from assemblathon.assemble.guided.merge import MIN_CONTIG
from assemblathon.assemble.index import Index, build_index, find
from assemblathon.assemble.strands import Strands, from_bases, owner_of
from assemblathon.sequence.codes import Bases, Flags, Ints
from assemblathon.support.jit import lean_kernel

_K = 25
_MAX_SPARE = 20_000


@lean_kernel
def _sift(index: Index, strands: Strands, first: int, hits: Ints, kept: Flags) -> None:
    """From record `first` on, keep each that has enough bases which no earlier kept one has."""
    for record in range(first, len(kept)):
        start, end = strands.starts[record], strands.ends[record]
        known, reach = 0, start
        for q in range(start, end - _K + 1, 4 if end - start <= _MAX_SPARE else end):
            for hit in range(find(index, strands.text, strands.text, q, hits)):
                other = owner_of(strands, hits[hit])
                other = min(other, len(strands.starts) - 1 - other)
                if other < record and kept[other]:
                    known, reach = known + q + _K - max(reach, q), q + _K
                    break
        kept[record] = end - start - known >= max(MIN_CONTIG // 2, (end - start) // 5)


def without_spares(certain: list[Bases], doubtful: list[Bases]) -> list[Bases]:
    """All of the `certain` contigs, and those of the others that are new enough."""
    contigs = certain + sorted(doubtful, key=len, reverse=True)
    if not doubtful:
        return contigs
    strands = from_bases(np.concatenate(contigs), np.array([len(bases) for bases in contigs]))
    kept = np.ones(len(contigs), dtype=bool)
    _sift(build_index(strands, _K), strands, len(certain), np.empty(8, dtype=np.int64), kept)
    return [bases for bases, keep in zip(contigs, kept, strict=True) if keep]
