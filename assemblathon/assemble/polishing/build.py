"""Polish a layout's scaffolds, and carry the changes back to its contigs."""

from itertools import groupby
from typing import NamedTuple

import numpy as np

from assemblathon.assemble.common.layout import Layout, Part, render_all, with_offsets
from assemblathon.assemble.common.run import Run
from assemblathon.assemble.polishing.consensus import polish
from assemblathon.assemble.polishing.mend import mended
from assemblathon.reads.inserts import Modes
from assemblathon.sequence.codes import Bases, reverse_complement
from assemblathon.sequence.encodings import as_codes
from assemblathon.sequence.sequences import Sequences


class Polished(NamedTuple):
    layout: Layout
    contigs: list[Bases]
    """The given ones, and then the new bases of each mend."""
    bases_corrected: int


def _copy_back(scaffolds: Sequences, layout: Layout, contigs: list[Bases]) -> None:
    for number, scaffold in enumerate(layout):
        for at, part in with_offsets(scaffold):
            bases = scaffolds[number][at : at + part.length]
            contigs[part.contig][part.start : part.end] = (
                reverse_complement(bases) if part.reverse else bases
            )


def polish_layout(layout: Layout, contigs: list[Bases], modes: Modes, run: Run) -> Polished:
    """A substitution is made in its contig, in place. An indel would shift the contig's other
    parts, so its bases become a new contig, and the layout leads through that."""
    scaffolds = render_all(layout, contigs)
    correct = "consensus" not in run.skipped
    corrected, mends = polish(scaffolds, run.shotgun, modes, correct, run.ambiguity)
    _copy_back(scaffolds, layout, contigs)
    layout, contigs = list(layout), list(contigs)
    for number, own in groupby(mends, lambda mend: int(scaffolds.record_at(np.array(mend.start)))):
        changes, origin = [], int(scaffolds.starts[number])
        for mend in own:
            parts = []
            if len(mend.bases):
                parts.append(Part(len(contigs), 0, len(mend.bases)))
                contigs.append(as_codes(mend.bases))
            changes.append((mend.start - origin, mend.end - origin, parts))
        layout[number] = mended(layout[number], changes)
    return Polished(layout, contigs, corrected + sum(mend.size for mend in mends))
