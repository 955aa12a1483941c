"""Each step of pairing the haplotypes, and the whole."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from assemblathon.align import rules
from assemblathon.align.haplotypes.bubbles import align_bubbles
from assemblathon.align.haplotypes.drafts import DraftBlocks, RangePairs, joined, one_to_one
from assemblathon.align.haplotypes.flanks import match_flanks
from assemblathon.align.haplotypes.pairing import align_haplotypes
from assemblathon.truth.genome import Genome
from tests.align.stages import changed
from tests.evaluate.cases import dna, packed
from tests.evaluate.planted import reverse_complement

pytestmark = pytest.mark.kernels


def listed(blocks):
    return sorted(zip(*(field.tolist() for field in blocks), strict=True))


def whole(sequences):
    (q, p), (q_length, p_length) = sequences.starts[:, None], sequences.lengths[:, None]
    return RangePairs(q, q_length, p, p_length)


@given(st.lists(st.tuples(*[st.integers(1, 8)] * 3, st.integers(0, 3)), min_size=1, max_size=6))
def test_one_to_one_gives_each_base_as_a_loop_over_bases_does(rows):
    *fields, priority = np.array(rows).T
    blocks = DraftBlocks(*(rules.SOLID * field for field in fields))
    by_p = {}
    for row in np.argsort(-priority, kind="stable"):
        for step in range(blocks.length[row]):
            by_p.setdefault(blocks.p[row] + step, (-priority[row], blocks.q[row] + step))
    by_q = {}
    for _, p, q in sorted((rank, p, q) for p, (rank, q) in by_p.items()):
        by_q.setdefault(q, p)
    pairs = by_q.items()
    found = listed(joined(one_to_one(blocks, priority)))
    assert sorted((q + n, p + n) for q, p, length in found for n in range(length)) == sorted(pairs)


def test_a_bubble_is_aligned_only_if_its_alleles_are_related():
    left, right = dna(1, 14) + b"A", b"C" + dna(2, 14)
    related = packed([left + b"GGGG" + right, changed(left, 7) + right])
    q, p = related.starts
    assert listed(align_bubbles(related.bases, whole(related))) == [
        (q, p, 15),
        (q + 19, p + 15, 15),
    ]
    unrelated = packed([dna(3, 30), dna(4, 34)])
    assert listed(align_bubbles(unrelated.bases, whole(unrelated))) == []


@pytest.mark.parametrize(("distance", "count"), [(2, 1), (100, 0)])
def test_ten_bases_are_a_block_only_near_the_flank(distance, count):
    sequences = packed([filler * distance + b"GTTGTGGTTG" for filler in (b"A", b"C")])
    q, p = sequences.starts + distance
    assert listed(match_flanks(sequences.bases, whole(sequences))) == [(q, p, 10)] * count


def test_blocks_pass_a_snp_and_end_at_an_indel_and_an_inversion():
    one, two, three, four = (b"A" + dna(seed, 1998) + b"A" for seed in range(5, 9))
    first = one + b"CCC" + two + three + four
    second = changed(one, 1000) + two + reverse_complement(three) + four
    blocks = align_haplotypes(Genome.pack([packed([first]), packed([second])], None, False), 1)
    assert listed([blocks.hap1_start, blocks.hap2_start, blocks.length, blocks.reverse]) == [
        (0, 0, 2000, False),
        (2003, 2000, 2000, False),
        (4003, 4000, 2000, True),
        (6003, 6000, 2000, False),
    ]
