"""No record, however repetitive, takes memory out of proportion to its length."""

import pytest

from tests.align.repetitive import check_memory
from tests.evaluate.cases import dna, make_truth, scored


@pytest.mark.kernels
@pytest.mark.parametrize("seed", range(12))
def test_a_short_repetitive_record_keeps_within_its_room(seed):
    check_memory(seed, 3000)


@pytest.mark.parametrize("seed", range(100, 106))
def test_a_long_repetitive_record_keeps_within_its_room(seed):
    check_memory(seed, 100_000)


@pytest.mark.parametrize("unit", [b"CA", b"AT", b"A"])
def test_a_megabase_of_microsatellite_is_placed_once(unit):
    genome = b"".join(dna(seed, 2000) + unit * (30 + 7 * seed) for seed in range(8))
    score = scored([unit * (1_000_000 // len(unit))], make_truth([genome]))
    assert score.intra_joins == 0 and score.copy_excess_columns < 50
    assert score.structural_errors <= 3 and score.unaligned_bases > 999_800
