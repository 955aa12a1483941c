"""The rows that threading works on, and the scratch arrays that hold them.

Kernels allocate nothing, so each worker makes one `Scratch` and threads record after record in it.
Positions are signed (see `sequence/words.py`). `q` is a position in the record, `p` one in the
truth, and a *diagonal* is `p - q`.
"""

from typing import Any, NamedTuple

import numpy as np

from assemblathon.align.gapped import GappedTable, gapped_table
from assemblathon.sequence.codes import Bases, Ints

Row = Any
"""One row of a structured array. Kernels read its fields as attributes."""
Rows = np.ndarray
"""A structured array."""


def _fields(names: str) -> np.dtype:
    return np.dtype([(name, np.int64) for name in names.split()])


class Record(NamedTuple):
    """One strand of an assembly record, as the signed positions `[begin, end)` of `bases`."""

    bases: Bases
    begin: int
    end: int


# How a run follows the one before it. The first three leave the adjacency consistent.
SWITCH = 0
"""With no base between: on the other haplotype, or round the origin of a circle."""
UNCALLED = 1
"""On the same diagonal, after a few Ns."""
SUBSTITUTION = 2
"""On the same diagonal, after one wrong base."""
INDEL = 3
"""After a few inserted or deleted bases."""
JUNCTION = 4
"""In any other way. The first run of an alignment has this link too."""
DROPPED = 5
"""Marks a run that is about to be taken out of the thread."""

RUN = _fields(
    "lo hi diagonal link wide_lo wide_hi cost source source_hi entry way_in slides questioned"
)
"""Record positions `[lo, hi)`, which may be none, match the truth exactly on a diagonal.

An alignment is a list of runs. `[wide_lo, wide_hi)` is the whole exact match, of which the run may
use only a part. `cost` is that of the thread as far as this run. Chaining notes that the cheapest
way to the run leaves run `source` at `source_hi` and enters at `entry`, by the link `way_in`.
`slides` marks a change of haplotype outside its block.
`questioned` says that a better reading of the link has been sought.
"""

FRONT = _fields("lo hi diagonal link cut parent edits score cost rank last_edit weak closed")
"""A run at the front of a walk; `threading/walk.py` explains the fields."""

PIECE = _fields("first last aligned edits score before chain weight dropped")
"""The runs `first` to `last` of a thread, between two junctions; see `threading/home.py`."""

SEED = _fields("q p length")

SEGMENT = _fields("record choice q p length linked")
"""A gapless alignment. `linked` means that its adjacency with the one before is consistent.
`choice` numbers a record's equally good threads."""

MAX_SEEDS = 2048
"""The most copies that one look-up measures, which bounds its time in a satellite."""
MAX_FRONTS = 4096
"""The most runs that a walk holds before it settles on some, which bounds its memory."""
BEAM = 32
"""The most readings that are followed at once. In real tandem repeats a dozen suffice."""
RESERVE = 2 * MAX_FRONTS
"""Rows kept free at the end of the pool, so that one more step of growth always fits."""
NO_ROOM = -1
"""In place of a count: the record must be threaded again in a larger scratch."""


class Seeds(NamedTuple):
    """Room for one look-up."""

    found: Rows
    heap: Ints
    """The count of the seeds that are not yet taken, and then their keys, as a max-heap."""
    words: Ints


class Growth(NamedTuple):
    """Room for one step of an alignment's growth."""

    fronts: Rows
    waves: Ints
    table: GappedTable


class Scratch(NamedTuple):
    pool: Rows
    """The runs of every alignment that is a candidate for the thread."""
    thread: Rows
    """The runs of the cheapest thread so far."""
    order: Ints
    pieces: Rows
    seeds: Seeds
    growth: Growth


def allocate(runs: int) -> Scratch:
    """Room for a record whose candidate alignments have up to so many runs."""
    return Scratch(
        pool=np.empty(runs + RESERVE, RUN),
        thread=np.empty(runs + RESERVE, RUN),
        order=np.empty(runs + RESERVE, np.int64),
        pieces=np.empty(runs + RESERVE, PIECE),
        seeds=Seeds(
            np.empty(MAX_SEEDS, SEED), np.empty(MAX_SEEDS + 1, np.int64), np.empty(4096, np.int64)
        ),
        growth=Growth(np.empty(MAX_FRONTS, FRONT), np.empty((2, BEAM), np.int64), gapped_table()),
    )
