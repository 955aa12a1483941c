"""Mask the bases of low quality, and drop what is left too short."""

import numpy as np

from assemblathon.assemble.common.layout import Layout, Scaffold, ended
from assemblathon.assemble.guided.masking import Masking
from assemblathon.sequence.codes import Bases, N
from assemblathon.sequence.encodings import Phred
from assemblathon.sequence.intervals import ranges


def _masked(bases: Bases, qualities: Phred, masking: Masking) -> Bases:
    kept = qualities >= masking.quality
    starts, ends = np.flatnonzero(np.diff(kept, prepend=False, append=False)).reshape(-1, 2).T
    short = ends - starts < masking.run
    kept[ranges(starts[short], (ends - starts)[short])] = False
    return np.where(kept, bases, np.uint8(N))


def mask(
    layout: Layout, contigs: list[Bases], qualities: list[Phred], masking: Masking
) -> tuple[Layout, list[Bases]]:
    """Each part is a whole contig. Ns at its ends go into the gaps beside it, or are dropped."""
    masked = [_masked(*each, masking) for each in zip(contigs, qualities, strict=True)]
    kept: Layout = []
    for scaffold in layout:
        parts, count = Scaffold(), 0
        for part in scaffold:
            known = np.flatnonzero(part.bases(masked) != N)
            head = int(known[0]) if len(known) else part.length + part.gap
            if parts:
                parts[-1] = parts[-1]._replace(gap=parts[-1].gap + head)
            if len(known):
                tail = part.length - 1 - int(known[-1])
                parts.append(part.trimmed(head, tail)._replace(gap=part.gap + tail))
            count += len(known)
        if count >= masking.scaffold:
            kept.append(ended(parts))
    return kept, masked
