"""The haplotypes' alignment keeps to orthologs where another copy fits a little better."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from assemblathon.align.haplotypes.collinear import align_in_order, longest_rising
from tests.evaluate.cases import dna, junction_counts, make_truth, packed, scored
from tests.evaluate.planted import other_base, reverse_complement

LEFT, MIDDLE, RIGHT = (dna(seed, 30_000) for seed in (1, 2, 3))
STRANDS = pytest.mark.parametrize("strand", [bytes, reverse_complement])


def mutated(seed, bases, snps=0, deletions=0):
    rng, bases = np.random.default_rng(seed), bytearray(bases)
    for at in rng.integers(100, len(bases) - 100, snps):
        bases[at : at + 1] = other_base(rng, bases[at])
    for at in np.linspace(0, len(bases), deletions + 2)[-2:0:-1].astype(int):
        del bases[at : at + 3]
    return bytes(bases)


def assert_in_order(truth, first, second, strand=bytes):
    """All of the shorter haplotype is paired, near the main diagonal."""
    blocks = truth.genome.blocks
    starts = blocks.hap2_start
    if strand is not bytes:
        starts = len(second) - starts - blocks.length
    assert blocks.length.sum() >= min(len(first), len(second)) - 100
    assert np.all(blocks.reverse == (strand is not bytes))
    assert np.abs(starts - blocks.hap1_start).max() < 100


@STRANDS
@pytest.mark.parametrize("paralog_strand", [bytes, reverse_complement])
@pytest.mark.parametrize("left", [LEFT, b""], ids=["inside", "at the end"])
def test_a_closer_paralog_does_not_take_the_orthologs_place(strand, paralog_strand, left):
    copy = dna(4, 12_000)
    paralog = paralog_strand(mutated(5, copy, snps=5))
    first = left + mutated(6, copy, snps=40, deletions=6) + MIDDLE + paralog + RIGHT
    second = left + copy + MIDDLE + paralog + RIGHT
    assert_in_order(make_truth([first], [strand(second)]), first, second, strand)


@STRANDS
def test_a_young_satellite_is_paired_along_its_own_diagonal(strand):
    monomer = dna(7, 171 + 200)
    array = b"".join(mutated(seed, monomer, snps=20)[100:-100] for seed in range(8)) * 40
    first = LEFT + mutated(8, array, snps=120, deletions=7) + RIGHT
    second = LEFT + mutated(9, array, snps=120, deletions=4) + RIGHT
    truth = make_truth([first], [strand(second)])
    assert_in_order(truth, first, second, strand)
    assert scored([first], truth).coverage > 0.999


def test_inverted_repeats_do_not_break_up_an_inversion_beside_a_detour():
    copy, element = dna(4, 12_000), dna(10, 1500)
    inverted = dna(11, 3000) + element + dna(12, 3000) + reverse_complement(element) + dna(13, 3000)
    first = LEFT + mutated(6, copy, deletions=6) + inverted + MIDDLE + copy + RIGHT
    second = LEFT + copy + reverse_complement(inverted) + MIDDLE + copy + RIGHT
    truth = make_truth([first], [second])
    blocks = truth.genome.blocks
    assert blocks.length.sum() >= len(first) - 20
    assert blocks.length[blocks.reverse].sum() == pytest.approx(len(inverted), abs=20)
    assert junction_counts(scored([first, second], truth, diploid=True)) == {}


@pytest.mark.kernels
@given(st.lists(st.integers(0, 30), max_size=40))
def test_longest_rising_is_as_long_as_its_slow_twins(values):
    best = []
    for value in values:
        best.append(
            1 + max((n for n, v in zip(best, values, strict=False) if v < value), default=0)
        )
    values = np.array(values, dtype=np.int64)
    kept = values[longest_rising(values)]
    assert len(kept) == max(best, default=0)
    assert np.all(np.diff(kept) > 0)


PARTS = [dna(20, 700), dna(21, 90), dna(22, 171) * 6, b"AT" * 80, b"N" * 40, dna(23, 5)]
STRETCHES = st.lists(st.sampled_from(PARTS), min_size=1, max_size=8).map(b"".join)


@pytest.mark.kernels
@given(STRETCHES, STRETCHES, st.booleans())
def test_runs_stay_in_order_inside_their_ranges_and_match(first, second, flipped):
    sequences = packed([reverse_complement(first) if flipped else first, second])
    q, p = int(1 - sequences.ends[0] if flipped else sequences.starts[0]), int(sequences.starts[1])
    blocks = align_in_order(sequences.bases, q, q + len(first), p, p + len(second))
    done = 0, 0
    for one, two, length in zip(blocks.q - q, blocks.p - p, blocks.length, strict=True):
        assert one >= done[0] and two >= done[1] and length > 0
        done = one + length, two + length
        pairs = zip(first[one : done[0]], second[two : done[1]], strict=True)
        assert sum(ours == theirs for ours, theirs in pairs) >= 0.75 * length
    assert done[0] <= len(first) and done[1] <= len(second)
    if first == second and b"N" not in first and len(first) >= 64:
        # Beyond the anchors, each end may keep fewer bases than a seed has, for `flanks.py`.
        assert np.all(blocks.p - blocks.q == p - q)
        assert blocks.length.sum() > len(first) - 2 * 64
