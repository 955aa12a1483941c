"""Seeds for records too short to be sure of holding an indexed k-mer: a scan of the whole truth."""

import numpy as np

from assemblathon.align.rules import SOLID
from assemblathon.align.seeds.index import SURE_MATCH
from assemblathon.align.tables import SEED
from assemblathon.sequence.codes import Bases, Ints
from assemblathon.sequence.sequences import MARGIN, Sequences
from assemblathon.sequence.words import match_run, word_at
from assemblathon.support.jit import helper, lean_kernel, signed
from assemblathon.support.progress import stage
from assemblathon.support.workers import run_all
from assemblathon.truth.genome import Genome

_COPIES = 8  # the most places kept for one strand of one record
_LONG_PREFIX = 16


@helper
def _slot(bases: Bases, position: int, prefix: int, mask: int) -> int:
    """A hash of the `prefix` bases, 8 to 16 of them, from a position on."""
    mixed = word_at(bases, position) * np.uint64(0x9E3779B97F4A7C15)
    mixed ^= mixed >> np.uint64(32)
    mixed = (mixed + word_at(bases, position + prefix - 8)) * np.uint64(0xBF58476D1CE4E5B9)
    return signed(mixed >> np.uint64(32)) & mask


@lean_kernel
def _scan(
    query: Bases, begins: Ints, lengths: Ints, prefix: int, truth: Bases, table: tuple, places: Ints
) -> None:
    """Note in each strand's row of `places` the first truth positions where it matches whole."""
    heads, chain, counts = table
    mask = len(heads) - 1
    for strand in range(len(begins)):
        slot = _slot(query, begins[strand], prefix, mask)
        chain[strand], heads[slot] = heads[slot], strand
    for p in range(MARGIN, len(truth) - MARGIN - 8):
        slot = _slot(truth, p, prefix, mask)
        previous, strand = -1, heads[slot]
        while strand >= 0:
            if match_run(query, begins[strand], truth, p, lengths[strand]) == lengths[strand]:
                places[strand, counts[strand]] = p
                counts[strand] += 1
            if counts[strand] < _COPIES:
                previous = strand
            elif previous < 0:
                heads[slot] = chain[strand]
            else:
                chain[previous] = chain[strand]
            strand = chain[strand]


def _seeds(query: Bases, begins: Ints, lengths: Ints, prefix: int, truth: Bases) -> np.ndarray:
    count = len(begins)
    strands, both = np.concatenate([begins, 1 - begins - lengths]), np.tile(lengths, 2)
    heads = np.full(1 << max(16, (8 * count).bit_length()), -1, dtype=np.int64)
    places = np.zeros((2 * count, _COPIES), dtype=np.int64)
    table = heads, np.zeros_like(both), np.zeros_like(both)
    _scan(query, strands, both, prefix, truth, table, places)
    strand, copy = np.nonzero(places)
    seeds, p = np.zeros(len(strand), dtype=SEED), places[strand, copy]
    seeds["q"], seeds["length"] = begins[strand % count], both[strand]
    seeds["p"] = np.where(strand < count, p, 1 - p - both[strand])
    return seeds


def tiny_seeds(
    query: Sequences, begins: Ints, segments: np.ndarray, genome: Genome, workers: int
) -> np.ndarray:
    """The exact places of the short records that have no segment yet."""
    wanted = (query.lengths >= SOLID) & (query.lengths < SURE_MATCH)
    wanted[segments["record"]] = False
    long = query.lengths >= _LONG_PREFIX
    groups = [(wanted & ~long, SOLID), (wanted & long, _LONG_PREFIX)]

    def scan(group: tuple[np.ndarray, int]) -> np.ndarray:
        rows, prefix = group
        return _seeds(query.bases, begins[rows], query.lengths[rows], prefix, genome.target.bases)

    with stage("Placing very short records"):
        found = run_all(scan, [group for group in groups if group[0].any()], workers)
    return np.concatenate([np.zeros(0, dtype=SEED), *found])
