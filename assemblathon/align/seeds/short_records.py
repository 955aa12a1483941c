"""Seeds for records too short to be sure of holding an indexed k-mer.

The index cannot find them, so the roles are swapped: the records' first bases go in a hash table,
and the whole truth is scanned.
"""

from typing import NamedTuple

import numpy as np

from assemblathon.align.rules import SOLID
from assemblathon.align.seeds.index import SURE_MATCH
from assemblathon.align.tables import SEED
from assemblathon.sequence.codes import Bases, Ints
from assemblathon.sequence.sequences import MARGIN, Sequences
from assemblathon.sequence.words import WORD_BASES, match_run, word_at
from assemblathon.support.hashing import absorb, golden_bits
from assemblathon.support.jit import helper, lean_kernel
from assemblathon.support.progress import stage
from assemblathon.support.workers import run_all
from assemblathon.truth.genome import Genome

_COPIES = 8  # places kept for each strand; a record then leaves the table, which bounds the time
_LONG_PREFIX = 16  # two words; records that have so many get a scan with fewer chance hits
_SLOTS_PER_RECORD, _LEAST_TABLE_BITS = 8, 16  # so that most truth positions meet an empty slot
_END = -1  # of a list


class _StrandTable(NamedTuple):
    """Both strands of some records, as a hash table with a linked list in each slot."""

    begins: Ints
    lengths: Ints
    heads: Ints
    """The first strand in each slot."""
    following: Ints
    places: Ints
    """For each strand, a row of the truth positions where it matches whole."""
    counts: Ints


@helper
def _slot(bases: Bases, position: int, prefix: int, bits: int) -> int:
    """A hash of the `prefix` bases from a position on, which fill one to two words."""
    first, last = word_at(bases, position), word_at(bases, position + prefix - WORD_BASES)
    return golden_bits(absorb(np.uint64(0), first) ^ last, bits)


@lean_kernel
def _scan(query: Bases, truth: Bases, prefix: int, bits: int, strands: _StrandTable) -> None:
    begins, lengths, heads, following, places, counts = strands
    for strand in range(len(begins)):
        slot = _slot(query, begins[strand], prefix, bits)
        following[strand], heads[slot] = heads[slot], strand
    for p in range(MARGIN, len(truth) - MARGIN - WORD_BASES):
        slot = _slot(truth, p, prefix, bits)
        previous, strand = _END, heads[slot]
        while strand != _END:
            if match_run(query, begins[strand], truth, p, lengths[strand]) == lengths[strand]:
                places[strand, counts[strand]] = p
                counts[strand] += 1
            if counts[strand] < _COPIES:
                previous = strand
            elif previous == _END:  # it has enough, and is taken out of its list
                heads[slot] = following[strand]
            else:
                following[previous] = following[strand]
            strand = following[strand]


def _seeds(query: Bases, begins: Ints, lengths: Ints, prefix: int, truth: Bases) -> np.ndarray:
    count = len(begins)
    bits = max(_LEAST_TABLE_BITS, (_SLOTS_PER_RECORD * count).bit_length())
    strands = _StrandTable(
        begins=np.concatenate([begins, 1 - begins - lengths]),
        lengths=np.tile(lengths, 2),
        heads=np.full(1 << bits, _END, dtype=np.int64),
        following=np.zeros(2 * count, dtype=np.int64),
        places=np.zeros((2 * count, _COPIES), dtype=np.int64),
        counts=np.zeros(2 * count, dtype=np.int64),
    )
    _scan(query, truth, prefix, bits, strands)
    strand, copy = np.nonzero(strands.places)
    seeds, p = np.zeros(len(strand), dtype=SEED), strands.places[strand, copy]
    seeds["q"], seeds["length"] = begins[strand % count], strands.lengths[strand]
    # Where the record's other strand matched, the record lies on the truth's other strand.
    seeds["p"] = np.where(strand < count, p, 1 - p - seeds["length"])
    return seeds


def short_record_seeds(query: Sequences, begins: Ints, genome: Genome, workers: int) -> np.ndarray:
    """The exact places of the short records. The index may have led one to a worse copy."""
    wanted = (query.lengths >= SOLID) & (query.lengths < SURE_MATCH)
    long = query.lengths >= _LONG_PREFIX
    by_prefix = {SOLID: wanted & ~long, _LONG_PREFIX: wanted & long}

    def scan(prefix: int) -> np.ndarray:
        rows = by_prefix[prefix]
        return _seeds(query.bases, begins[rows], query.lengths[rows], prefix, genome.target.bases)

    with stage("Placing very short records"):
        found = run_all(scan, [prefix for prefix, rows in by_prefix.items() if rows.any()], workers)
    return np.concatenate([np.zeros(0, dtype=SEED), *found])
