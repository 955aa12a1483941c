"""Which sequence of one haplotype goes with which of the other."""

from typing import NamedTuple

import numpy as np

from assemblathon.sequence.codes import Flags, Ints
from assemblathon.sequence.intervals import group_sums
from assemblathon.truth.genome import Genome

NO_HOMOLOG = -1


class Homologs(NamedTuple):
    """For each of the truth's sequences."""

    main: Ints
    """The sequence with which it shares most columns."""
    is_paired: Flags
    """Whether it shares half of its columns. X and Y share only their tips."""
    mutual: Ints
    """The main one, if each is the other's and one of the two is paired."""


def homologs(genome: Genome) -> Homologs:
    tiles, count = genome.tiles, len(genome.sequences)
    shared = tiles["partner"] != 0
    own, lengths = tiles["sequence"][shared], (genome.tile_ends - tiles["start"])[shared]
    pairs, pair = np.unique(own * count + tiles["other_sequence"][shared], return_inverse=True)
    pairs = pairs[np.argsort(-group_sums(pair, lengths), kind="stable")]
    sequence, heaviest = np.unique(pairs // count, return_index=True)
    main = np.full(count, NO_HOMOLOG)
    main[sequence] = pairs[heaviest] % count
    is_paired = 2 * group_sums(own, lengths, count) >= genome.sequences.lengths
    agrees = (main[main] == np.arange(count)) & (is_paired | is_paired[main])
    return Homologs(main, is_paired, np.where(agrees, main, NO_HOMOLOG))
