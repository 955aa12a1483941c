"""The truth's tables, against its blocks read one base at a time."""

import numpy as np
import pytest

from assemblathon.truth.blocks import HaplotypeBlocks
from assemblathon.truth.genome import Genome
from assemblathon.truth.moved import moved_lengths
from tests.evaluate.cases import dna, packed

pytestmark = pytest.mark.kernels


def blocks_of(*rows):
    """From rows of a start on each haplotype, a length, and whether the block is reversed."""
    one, two, length, reverse = np.array(rows).T
    return HaplotypeBlocks(0 * one, one, 0 * two, two, length, reverse == 1)


def test_partners_and_parts_follow_the_blocks_across_pages():
    rows = [(0, 5, 4000, 0), (4003, 4005, 90, 1), (4093, 4100, 3, 0), (4100, 4200, 5000, 0)]
    plain = Genome.pack([packed([dna(1, 9500)]), packed([dna(2, 9300)])], None, False)
    genome, (first, second) = (
        Genome(plain.sequences, plain.sources, blocks_of(*rows)),
        plain.sequences.starts,
    )
    partner = {}
    for one, two, length, reverse in rows:
        for step in range(length):
            p = first + one + step
            q = -(second + two + length - 1 - step) if reverse else second + two + step
            partner |= {p: q, q: p, -p: -q, -q: -p}
    starts, lengths = np.array([first, 1 - second - 9300]), np.array([9500, 9300])
    positions = np.concatenate(
        [start + np.arange(n) for start, n in zip(starts, lengths, strict=True)]
    )
    expected = [partner.get(p, 0) for p in positions]
    assert genome.partners(positions).tolist() == expected
    parts = genome.split(starts, lengths)
    columns = [
        column + n
        for column, size in zip(parts.column, parts.length, strict=True)
        for n in range(size)
    ]
    assert columns == [
        q if q and abs(p) >= second else p for p, q in zip(positions, expected, strict=True)
    ]


def test_an_element_has_moved_and_an_inversion_has_not():
    hopped = [
        (0, 0, 20_000, 0),
        (20_000, 50_000, 300, 0),
        (20_300, 20_000, 30_000, 0),
        (50_300, 50_300, 40_000, 0),
    ]
    assert moved_lengths(blocks_of(*hopped)).tolist() == [0, 300, 0, 0]
    inverted = [(0, 0, 2000, 0), (2000, 2000, 300, 1), (2300, 2300, 3000, 0)]
    assert not moved_lengths(blocks_of(*inverted)).any()
