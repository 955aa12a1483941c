"""Trim the adapter that a short read runs into when its fragment is shorter than the read."""

from dataclasses import replace

import numpy as np

from assemblathon.sequence.codes import Bases, Ints, encode
from assemblathon.sequence.fastq import ReadBatch
from assemblathon.support.jit import lean_kernel

ADAPTERS = {"TruSeq": "AGATCGGAAGAGC", "Nextera": "CTGTCTCTTATACACATCT"}
"""The first bases that follow a fragment, in both mates."""

LONGEST_SHORT_READ = 2000
"""No short-read instrument comes near this. Longer reads are never trimmed: in 15 kb, chance alone
would find an adapter about once in a hundred reads."""

_SAMPLE = 2000  # reads of a batch in which each adapter is first looked for
# An adapter is trimmed only if more of the sample have it than both of these. In reads of 100
# bases, chance finds the shorter one, with its one mismatch, in about 5 of 100,000.
_CHANCE_SHARE, _CHANCE_READS = 0.002, 3
_SHORTEST = 4  # bases of adapter at a read's end; true bases that are lost with them do no harm
_BASES_PER_MISMATCH = 12  # so a whole adapter may have one sequencing error, and a part none


@lean_kernel
def _find(bases: Bases, offsets: Ints, adapter: Bases, shortest: int, kept: Ints) -> None:
    """Shorten each read's `kept` length to where the adapter begins in it."""
    for read in range(len(kept)):
        start, end = offsets[read], offsets[read + 1]
        for at in range(start, min(end - shortest + 1, start + kept[read])):
            length = min(len(adapter), end - at)
            spare, step = length // _BASES_PER_MISMATCH, 0
            while step < length and spare >= 0:
                spare -= bases[at + step] != adapter[step]
                step += 1
            if spare >= 0:
                kept[read] = at - start
                break


def trim_adapters(batch: ReadBatch) -> tuple[ReadBatch, list[str]]:
    """The reads without the adapters that many of them have, and those adapters' names."""
    lengths = np.diff(batch.offsets)
    if lengths.max(initial=0) > LONGEST_SHORT_READ:
        return batch, []
    kept, found = lengths.copy(), []
    for name, letters in ADAPTERS.items():
        adapter, sample = encode(letters), lengths[:_SAMPLE].copy()
        _find(batch.bases, batch.offsets, adapter, len(adapter), sample)
        having = np.count_nonzero(sample < lengths[:_SAMPLE])
        if having > max(_CHANCE_SHARE * len(sample), _CHANCE_READS):
            _find(batch.bases, batch.offsets, adapter, _SHORTEST, kept)
            found.append(name)
    if not found:
        return batch, found
    stays = np.repeat(
        np.tile([True, False], len(kept)), np.column_stack([kept, lengths - kept]).ravel()
    )
    offsets = np.r_[0, np.cumsum(kept)]
    trimmed = replace(
        batch, bases=batch.bases[stays], qualities=batch.qualities[stays], offsets=offsets
    )
    return trimmed, found
