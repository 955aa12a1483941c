"""Finding misjoins from pairs at known places, and cutting a layout at them."""

import numpy as np
import pytest

from assemblathon.assemble.common.layout import Part, whole_contigs
from assemblathon.assemble.scaffolding.breaks import cut, find_breaks
from assemblathon.assemble.scaffolding.frame import frame_of
from assemblathon.assemble.scaffolding.pairs import MeasuredPairs, Pairs, pair_keys
from assemblathon.reads.inserts import Mode
from assemblathon.sequence.sequences import MARGIN
from tests.assemble.toys import dna, strands_of

pytestmark = pytest.mark.kernels
LENGTH = 20_000
STRANDS = strands_of([dna(LENGTH, 1), dna(LENGTH, 2)])
LAYOUT = whole_contigs(np.array([LENGTH, LENGTH]))


def library(insert, misjoined_share, outward=False):
    """In so large a share of the molecules, the two contigs have swapped what lies past 8,000."""
    rng, size = np.random.default_rng(insert), len(STRANDS.text)
    starts = rng.integers(LENGTH - 2 * insert, size=4000)
    ends = starts + rng.normal(insert, insert / 10, 4000).astype(int)
    contig, swapped = rng.integers(2, size=4000), rng.random(4000) < misjoined_share
    left, right = (
        MARGIN + at + LENGTH * (contig ^ (swapped & (at >= 8000))) for at in (starts, ends)
    )
    first, second = (size - 1 - left, right - 1) if outward else (left, size - right)
    pairs = Pairs.distinct(0, [pair_keys(np.column_stack([first, second]).ravel())])
    return MeasuredPairs(pairs, [Mode(-insert if outward else insert, insert / 10, 1)])


@pytest.mark.parametrize(
    "libraries", [[(300, False)], [(2000, True)], [(2000, True), (300, False)]], ids=str
)
def test_each_misjoin_is_found_once_and_closely(libraries):
    measured = [library(insert, 1, outward) for insert, outward in libraries]
    found = find_breaks(measured, frame_of(LAYOUT, STRANDS))
    assert len(found) == 2
    for (low, high), junction in zip(found, (8000, LENGTH + 8000), strict=True):
        assert junction - 100 < low <= junction <= high < junction + 100


@pytest.mark.parametrize("share", [0, 0.5])
def test_a_join_that_either_haplotype_has_is_not_broken(share):
    assert find_breaks([library(2000, share)], frame_of(LAYOUT, STRANDS)) == []


def test_a_break_is_cut_out_of_a_turned_contig_and_no_base_is_lost():
    layout = [[Part(0, 0, LENGTH, reverse=True)]]
    pieces, cuttings = cut(layout, frame_of(layout, STRANDS), [(5000, 5040), (5030, 5050)])
    assert pieces == [[Part(0, 15_000, LENGTH, True)], [Part(0, 0, 14_950, True)]]
    assert cuttings == [[Part(0, 14_950, 15_000, True)]]


@pytest.mark.parametrize("gap", [500, -50])
def test_a_break_near_a_gap_only_parts_the_gap(gap):
    layout = [[Part(0, 0, LENGTH, gap=gap, sd=20.0), Part(1, 0, LENGTH)]]
    frame = frame_of(layout, STRANDS)
    assert cut(layout, frame, [(LENGTH - 200, LENGTH - 150)]) == (LAYOUT, [])
    assert cut(layout, frame, []) == (layout, [])
