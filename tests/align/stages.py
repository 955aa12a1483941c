"""One record and its truth, laid out for a single stage of the aligner to work on.

Only kernels can call a stage, so each test wraps its stage in a kernel of its own.
"""

import numpy as np

from assemblathon.align.tables import SEGMENT, Record, allocate
from assemblathon.sequence.sequences import MARGIN
from tests.evaluate.cases import make_truth, packed


class Case:
    """A run is written as its link, its start and end in the record, and its start in the truth.

    All count from the first base, of the record or of the truth's first sequence.
    """

    def __init__(self, record, *haplotypes):
        truth = make_truth(*haplotypes)
        self.genome, self.target, self.index = truth.genome, truth.genome.target, truth.index
        self.query = packed([record])
        self.record = Record(self.query.bases, MARGIN, MARGIN + len(record))
        self.scratch = allocate(2048)
        self.pool, self.thread = self.scratch.pool, self.scratch.thread

    def write(self, *runs):
        """Make some runs the thread, and all that the pool holds. Returns their count."""
        rows = np.zeros(len(runs), dtype=self.pool.dtype)
        link, lo, hi, p = np.array(runs).T
        rows["link"], rows["diagonal"] = link, p - lo
        rows["lo"] = rows["wide_lo"] = MARGIN + lo
        rows["hi"] = rows["wide_hi"] = MARGIN + hi
        self.pool[: len(runs)] = self.thread[: len(runs)] = rows
        return len(runs)


def read(rows):
    """Runs, as `Case.write` takes them."""
    fields = rows[["link", "lo", "hi", "diagonal"]].tolist()
    return [(link, lo - MARGIN, hi - MARGIN, lo + shift - MARGIN) for link, lo, hi, shift in fields]


def changed(bases, *places):
    """With another base at each of some places."""
    bases = bytearray(bases)
    for at in places:
        bases[at] = b"CGTA"[b"ACGT".index(bases[at])]
    return bytes(bases)


def segments(*rows):
    """From rows of a record, a choice, both signed positions and a length."""
    return np.array([(*row, False) for row in rows], dtype=SEGMENT)
