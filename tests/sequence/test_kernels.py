"""Word-wide kernels and interval tools against plain Python."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from assemblathon.align.seeds.index import STRIDE, K, build_index
from assemblathon.sequence import intervals
from assemblathon.sequence.intervals import merged, overlaps, uncovered, union
from assemblathon.sequence.runs import gaps
from assemblathon.sequence.words import equal_run
from assemblathon.support.jit import lean_kernel
from tests.evaluate.cases import dna, packed
from tests.evaluate.planted import reverse_complement

pytestmark = pytest.mark.kernels

texts = st.lists(st.sampled_from([b"A", b"C", b"GT", b"N", b"NNN", b"R", dna(1, 30)]), min_size=1)
texts = texts.map(b"".join)
spans = st.lists(st.tuples(st.integers(0, 60), st.integers(1, 20)), max_size=8)


@lean_kernel
def run_of(query, q, truth, p, limit):
    return equal_run(query, q, truth, p, limit)


@given(texts, texts, texts, st.booleans(), st.booleans())
def test_equal_run_on_either_strand(common, our_end, their_end, flip_ours, flip_theirs):
    ours, theirs, arguments = common + our_end, common + their_end, []
    for text, flip in ((ours, flip_ours), (theirs, flip_theirs)):
        sequences = packed([reverse_complement(text) if flip else text])
        arguments += [sequences.bases, int(1 - sequences.ends[0] if flip else sequences.starts[0])]
    same = [a == b != ord("N") for a, b in zip(ours, theirs, strict=False)]
    assert run_of(*arguments, len(ours)) == [*same, False].index(False)


@given(st.lists(texts, min_size=1, max_size=3), st.sampled_from([1, 2, 4]))
def test_runs_of_n(records, shortest):
    sequences = packed(records)
    expected = [
        (start + found.start(), start + found.end())
        for start, record in zip(sequences.starts, records, strict=True)
        for found in re.finditer(b"N{%d,}" % shortest, record)
    ]
    assert list(zip(*gaps(sequences.bases, shortest), strict=True)) == expected


@given(texts)
def test_the_index_holds_each_sampled_k_mer_under_one_hash_for_both_strands(text):
    text = text.ljust(-(-len(text) // STRIDE) * STRIDE, b"A") + dna(2, 2 + STRIDE)
    text += reverse_complement(text)  # so that each sampled k-mer's other strand is sampled too
    words = {at: text[at : at + K] for at in range(0, len(text) - K + 1, STRIDE)}
    words = {at: word for at, word in words.items() if set(word) <= set(b"ACGT")}
    entries = build_index(packed([text]).bases, 1).entries.tolist()
    hashes = {((entry & 0xFFFFFFFF) >> 1) * STRIDE - 16: entry >> 32 for entry in entries}
    assert hashes.keys() == words.keys()
    pairs = {(hashes[at], min(word, reverse_complement(word))) for at, word in words.items()}
    assert len(pairs) == len(set(hashes.values())) == len({word for _, word in pairs})


@given(spans, spans)
def test_intervals(inner, outer):
    def arrays(pairs):
        starts, lengths = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
        return starts, starts + lengths

    inner_sets, outer_sets = ([set(range(a, a + n)) for a, n in each] for each in (inner, outer))
    union = set().union(*outer_sets)
    disjoint = arrays([(a, b - a) for a, b in intervals.merged(zip(*arrays(outer), strict=True))])
    assert intervals.union_length(*arrays(outer)) == len(union)
    assert intervals.contained(*arrays(inner), *arrays(outer)).tolist() == [
        any(each <= other for other in outer_sets) for each in inner_sets
    ]
    assert intervals.covered(*arrays(inner), *disjoint).tolist() == [
        len(each & union) for each in inner_sets
    ]
    free = intervals.uncovered(np.array([0]), np.array([100]), *arrays(outer))
    assert {x for span in zip(*free, strict=True) for x in range(*span)} == set(range(100)) - union


@given(st.lists(st.tuples(st.integers(0, 60), st.integers(1, 9)), max_size=8))
def test_what_is_uncovered_lies_inside_whatever_the_covers(covers):
    """One haplotype is a view of the whole truth, so the other's gaps lie outside it."""
    firsts, lengths = np.array(covers, dtype=np.int64).reshape(-1, 2).T
    starts, ends = uncovered(np.array([20, 31]), np.array([30, 40]), firsts, firsts + lengths)
    taken = {at for first, length in covers for at in range(first, first + length)}
    left = [at for start, end in zip(starts, ends, strict=True) for at in range(start, end)]
    assert left == [at for at in (*range(20, 30), *range(31, 40)) if at not in taken]


@given(*[st.lists(st.tuples(st.integers(0, 30), st.integers(1, 9)), max_size=8)] * 2)
def test_overlaps_and_unions_match_their_definitions(ones, others):
    (a, a_length), (b, b_length) = (
        np.array(x, dtype=np.int64).reshape(-1, 2).T for x in (ones, others)
    )
    pairs = [
        (i, j, max(x, y), min(x + m, y + n))
        for i, (x, m) in enumerate(ones)
        for j, (y, n) in enumerate(others)
        if max(x, y) < min(x + m, y + n)
    ]
    assert sorted(zip(*overlaps(a, a + a_length, b, b + b_length), strict=True)) == pairs
    assert tuple(zip(*union(a, a + a_length), strict=True)) == merged((x, x + m) for x, m in ones)
