"""The rows that threading works on, and the scratch arrays that hold them.

Kernels allocate nothing, so each worker makes one `Scratch` and threads record after record in it.
Positions are signed (see `sequence/words.py`). `q` is a position in the record, `p` one in the
truth, and a *diagonal* is `p - q`. docs/algorithms.md has a glossary, and a worked example.
"""

from typing import Any, NamedTuple

import numpy as np

from assemblathon.align.gapped import GappedTable, gapped_table
from assemblathon.align.seeds.index import STRIDE
from assemblathon.sequence.codes import Bases, Ints
from assemblathon.support.jit import helper
from assemblathon.truth.genome import integer_fields

Row = Any
"""One row of a structured array. Kernels read its fields as attributes."""
Rows = np.ndarray
"""A structured array."""


class Record(NamedTuple):
    """One strand of an assembly record, as the signed positions `[begin, end)` of `bases`."""

    bases: Bases
    begin: int
    end: int


@helper
def on_strand(record: Record, sign: int) -> Record:
    """The record itself, or with `sign` -1 its other strand, where left has become right."""
    return record if sign > 0 else Record(record.bases, 1 - record.end, 1 - record.begin)


class Match(NamedTuple):
    """A base of the record and one of the truth, in an exact match of some length."""

    q: int
    p: int
    length: int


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

RUN = integer_fields(
    "lo",
    "hi",
    "diagonal",
    "link",  # how it follows the run before
    # The whole exact match, of which the run may use only a part. Chaining measures it.
    "wide_lo",
    "wide_hi",
    "cost",  # of the thread as far as this run
    # Chaining notes that the cheapest way here leaves the run `predecessor` at `predecessor_hi`,
    # and enters at `entry`, by the link `way_in`.
    "predecessor",
    "predecessor_hi",
    "entry",
    "way_in",
    "slides",  # whether its link is a change of haplotype in a crossover, but outside the block
    "questioned",  # whether a better reading of its link has been sought
)
"""Record positions `[lo, hi)`, which may be none, match the truth exactly on a diagonal.

An alignment is a list of runs, and so is a thread.
"""

FRONT = integer_fields(
    "lo",  # it may be entered from here on
    "hi",  # and matches up to here
    "diagonal",
    "link",
    "parent",  # the front that it follows
    "cut",  # where it takes over from that
    "edits",  # since the walk began
    "score",  # matches, less a penalty for each edit; it ranks the fronts of a wave
    "cost",  # of its switches and the sizes of its indels, which only breaks ties
    "switch_floor",  # it may take no crossover whose block starts before this truth position
    "last_edit",  # where its unbroken matches began
    "weak",  # whether fewer than SOLID matches came before that edit
    "closed",  # whether its free moves have been tried
)
"""A run at the front of a walk; see `threading/walk.py`."""

PIECE = integer_fields(
    "first",
    "last",  # its runs
    "aligned",  # bases
    "edits",
    "score",  # of the best collinear chain that ends with it
    "before",  # the piece before it in that chain, or -1
    "chain",  # the last piece of the chain that it is put in
    "weight",  # that chain's aligned bases
    "dropped",
)
"""The runs of a thread between two junctions; see `threading/home.py`."""

DOUBT = integer_fields("run", "hits")
"""The number of a run whose link costs something, and the hits of the window round that link; see
`threading/doubts.py`."""

KMER = integer_fields("key", "first", "end")
"""A k-mer of the record, and its range of entries in the index."""

WORD = np.dtype([(name, np.int32) for name in ("word", "offset", "called")])
"""A slot in the table of `seeds/nearby.py`: a packed word or -1, and the bases that come before it,
with their Ns and without."""

SEED = integer_fields("q", "p", "length")
"""An exact match, by its start in the record and in the truth."""

SEGMENT = integer_fields(
    "record",
    "choice",  # numbers a record's equally good threads
    "q",
    "p",
    "length",
    "linked",  # whether its adjacency with the segment before is consistent
)
"""A gapless alignment, which may hold substitutions. Threading's result is a list of these."""

# Larger limits might find a few more of the cheapest threads in satellites, and take longer there.
# These were tuned on real human sequence.
MAX_SEEDS = 2048
"""The most copies that one look-up measures, which bounds its time in a satellite."""
MAX_FRONTS = 4096
"""The most runs that a walk holds before it settles on some, which bounds its memory."""
BEAM = 32
"""The most readings that are followed at once. In real tandem repeats a dozen suffice."""
MAX_PREDECESSORS = 32
"""The most runs from which chaining tries a junction. More alignments seldom overlap."""
DOUBTS_IN_GROUP = 16
"""One rival mends many doubts at once, so this many neighbours share one budget of look-ups."""

WORD_TABLE_BITS = 12
"""Four slots for each word that `seeds/nearby.py` may list, so that probes stay short."""
RESERVE = 2 * MAX_FRONTS
"""Rows kept free at the end of the pool, so that one more step of growth always fits."""
NO_ROOM = -1
"""In place of a count: the record must be threaded again in a larger scratch."""


class Seeds(NamedTuple):
    """Room for one look-up."""

    window: Rows
    """The k-mers of the window that was last looked up."""
    found: Rows
    heap: Ints
    """A key for each seed in `found`, the longest on top."""
    words: Rows


class Growth(NamedTuple):
    """Room for one step of an alignment's growth."""

    fronts: Rows
    waves: Ints
    """The numbers of the fronts in the present wave and in the next, in a row for each."""
    table: GappedTable


class Scratch(NamedTuple):
    pool: Rows
    """The runs of every alignment that is a candidate for the thread, one alignment after another.
    A stage that adds to it takes the `count` of rows in use, and returns the new count."""
    thread: Rows
    """The runs of the cheapest thread so far. Their count is its `length`."""
    order: Ints
    """Keys by which runs, or pieces, are sorted."""
    predecessors: Ints
    pieces: Rows
    doubts: Rows
    seeds: Seeds
    growth: Growth


def allocate(runs: int) -> Scratch:
    """Room for a record whose candidate alignments have up to so many runs."""
    return Scratch(
        pool=np.empty(runs + RESERVE, RUN),
        thread=np.empty(runs + RESERVE, RUN),
        order=np.empty(runs + RESERVE, np.int64),
        predecessors=np.empty(MAX_PREDECESSORS, np.int64),
        pieces=np.empty(runs + RESERVE, PIECE),
        doubts=np.empty(DOUBTS_IN_GROUP, DOUBT),
        seeds=Seeds(
            window=np.empty(STRIDE, KMER),
            found=np.empty(MAX_SEEDS, SEED),
            heap=np.empty(MAX_SEEDS, np.int64),
            words=np.empty(1 << WORD_TABLE_BITS, WORD),
        ),
        growth=Growth(np.empty(MAX_FRONTS, FRONT), np.empty((2, BEAM), np.int64), gapped_table()),
    )
