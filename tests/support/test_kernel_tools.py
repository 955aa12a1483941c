"""Binary search, the heap and the hashes, each against plain Python."""

import bisect

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from assemblathon.support import hashing
from assemblathon.support.heap import heap_sort, heapify, pop_greatest
from assemblathon.support.jit import lean_kernel, signed
from assemblathon.support.search import first_above, first_at_least

pytestmark = pytest.mark.kernels

NUMBERS = st.lists(st.integers(-20, 20), max_size=30)
WORDS, ALL, GOLDEN = st.integers(0, 2**64 - 1), 2**64 - 1, 0x9E3779B97F4A7C15


@lean_kernel
def search_a_field(table, low, high, wanted):
    starts = table["start"]
    return (
        first_at_least(starts, low, high, wanted),
        first_above(starts, low, high, wanted),
        first_at_least(starts, low, high, wanted + 0.5),
    )


@given(NUMBERS, st.integers(0, 30), st.integers(0, 30), st.integers(-21, 21))
def test_a_search_agrees_with_bisect(values, one, other, wanted):
    values.sort()
    low, high = sorted(min(each, len(values)) for each in (one, other))
    table = np.array([(7, value) for value in values], [("other", "i8"), ("start", "i8")])
    left, right = (f(values, wanted, low, high) for f in (bisect.bisect_left, bisect.bisect_right))
    assert search_a_field(table, low, high, wanted) == (left, right, right)


@lean_kernel
def pop_all_and_sort(heap, popped, keys):
    heapify(heap, len(heap))
    for number in range(len(heap)):
        popped[number] = pop_greatest(heap, len(heap) - number)
    heap_sort(keys)


@given(NUMBERS)
def test_the_heap_agrees_with_sorted(values):
    heap, popped, keys = (np.array(values, dtype=np.int64) for _ in range(3))
    pop_all_and_sort(heap, popped, keys)
    assert keys.tolist() == popped.tolist()[::-1] == sorted(values)


@lean_kernel
def every_hash(state, word, bits):
    return (
        hashing.golden_bits(word, bits),
        hashing.absorb(state, word),
        hashing.stirred_bits(word, bits),
        hashing.mix(word),
        hashing.fnv_step(signed(state), bits),
        hashing.home_slot(word, bits),
    )


def slow_absorb(state, word):
    product = (state ^ word) * GOLDEN & ALL
    return product ^ product >> 29


def slow_mix(value):
    value = (value ^ value >> 30) * 0xBF58476D1CE4E5B9 & ALL
    value = (value ^ value >> 27) * 0x94D049BB133111EB & ALL
    return value ^ value >> 31


def as_signed(value):
    return (value + 2**63 & ALL) - 2**63


@given(WORDS, WORDS, st.integers(1, 63))
def test_each_hash_keeps_its_values(state, word, bits):
    assert every_hash(np.uint64(state), np.uint64(word), bits) == (
        (word * GOLDEN & ALL) >> 64 - bits,
        slow_absorb(state, word),
        (slow_absorb(0, word) * 0xBF58476D1CE4E5B9 & ALL) >> 64 - bits,
        slow_mix(word),
        as_signed((state ^ bits) * 0x100000001B3 + (as_signed(state) >> 32)),
        word % 2**32 * bits >> 32,
    )


@lean_kernel
def fnv_of(codes):
    state = 0
    for code in codes:
        state = hashing.fnv_step(state, signed(code))
    return state


@given(st.lists(st.integers(1, 15), min_size=20, max_size=60))
def test_a_hash_in_a_loop_overflows_as_one_step_does(codes):
    state = 0
    for code in codes:
        state = as_signed((state ^ code) * 0x100000001B3 + (state >> 32))
    assert fnv_of(np.array(codes, dtype=np.uint8)) == state
