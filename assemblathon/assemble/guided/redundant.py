"""Leave out the contigs that only repeat what longer ones have."""

import numpy as np

from assemblathon.assemble.scaffolding.leftovers import MIN_CONTIG
from assemblathon.reads.index import TextIndex, build_index, find
from assemblathon.sequence.codes import Flags, Ints
from assemblathon.sequence.encodings import TwoBit
from assemblathon.sequence.strands import Strands, from_bases, owner_of
from assemblathon.support.jit import lean_kernel

# Tuned on our own simulator.
_K, _STRIDE = 25, 4  # of the words by which a contig is seen to be known
_MAX_HITS = 8  # occurrences of a word that are looked at
_SURELY_NEW = 20_000  # a longer contig is kept without a look
_NEW_ONE_IN = 5  # a contig stays if one base in so many is new, and half of `MIN_CONTIG` are


@lean_kernel
def _sift(index: TextIndex, strands: Strands, first: int, hits: Ints, kept: Flags) -> None:
    """From record `first` on, keep each that has enough bases which no earlier kept one has."""
    for record in range(first, len(kept)):
        start, end = strands.starts[record], strands.ends[record]
        known, reach = 0, start
        for q in range(start, end - _K + 1, _STRIDE if end - start <= _SURELY_NEW else end):
            for hit in range(find(index, strands.text, strands.text, q, hits)):
                other = owner_of(strands, hits[hit])
                other = min(other, len(strands.starts) - 1 - other)
                if other < record and kept[other]:
                    known, reach = known + q + _K - max(reach, q), q + _K
                    break
        kept[record] = end - start - known >= max(MIN_CONTIG // 2, (end - start) // _NEW_ONE_IN)


def without_redundant(certain: list[TwoBit], doubtful: list[TwoBit]) -> list[TwoBit]:
    """All of the `certain` contigs, and those of the others that are new enough."""
    contigs = certain + sorted(doubtful, key=len, reverse=True)
    if not doubtful:
        return contigs
    strands = from_bases(np.concatenate(contigs), np.array([len(bases) for bases in contigs]))
    kept = np.ones(len(contigs), dtype=bool)
    _sift(
        build_index(strands, _K), strands, len(certain), np.empty(_MAX_HITS, dtype=np.int64), kept
    )
    return [bases for bases, keep in zip(contigs, kept, strict=True) if keep]
