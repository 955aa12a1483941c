"""Word-wide kernels and interval tools against plain Python."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from assemblathon.align.seeds.index import STRIDE, K, build_index
from assemblathon.sequence import intervals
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
