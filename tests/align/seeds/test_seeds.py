"""Each way of finding seeds, on sequence whose matches are known."""

import numpy as np
import pytest

from assemblathon.align.seeds.diverged import diverged_seeds
from assemblathon.align.seeds.exact import place_exactly
from assemblathon.align.seeds.lookup import find_seeds, take_longest
from assemblathon.align.seeds.nearby import nearby_seed
from assemblathon.align.seeds.short_records import short_record_seeds
from assemblathon.align.tables import SEGMENT
from assemblathon.sequence.sequences import MARGIN
from assemblathon.support.jit import lean_kernel
from tests.align.stages import Case, changed, segments
from tests.evaluate.cases import dna
from tests.evaluate.planted import reverse_complement

pytestmark = pytest.mark.kernels


@lean_kernel
def list_seeds(record, target, index, seeds, q, expected, found):
    count = find_seeds(record, target, index, seeds, q, expected)
    for taken in range(count):
        seed = take_longest(seeds, count - taken)
        found[taken, 0], found[taken, 1] = seed.p - seed.q, seed.length
    return count


@pytest.mark.parametrize(("expected", "order"), [(100, [0, 400, 200]), (500, [400, 0, 200])])
def test_a_window_finds_every_copy_the_longest_and_then_the_nearest_first(expected, order):
    element, found = dna(1, 200), np.zeros((9, 2), dtype=np.int64)
    case = Case(element, [element + changed(element, 39, 160) + element])
    arguments = case.record, case.target, case.index, case.scratch.seeds
    count = list_seeds(*arguments, MARGIN + 80, MARGIN + expected, found)
    assert found[:count].tolist() == [[start, 120 if start == 200 else 200] for start in order]


@lean_kernel
def seek_nearby(record, target, words, q, p):
    return nearby_seed(record, target, words, q, p, record.end)


@pytest.mark.parametrize(("skipped", "length"), [(3, 12), (900, 0)])
def test_a_short_match_is_a_seed_only_near_at_hand(skipped, length):
    flank, word = dna(2, 100), b"GATTACAGGCTC"
    case = Case(flank + word, [flank + b"C" * skipped + word + dna(3, 50)])
    end = MARGIN + 100
    seed = seek_nearby(case.record, case.target, case.scratch.seeds.words, end, end)
    assert seed == ((end, end + skipped, length) if length else (0, 0, 0))


@lean_kernel
def list_exact(record, target, index, seeds, out):
    return place_exactly(record, target, index, seeds, out)


def test_an_exact_record_gets_each_copy_on_either_strand():
    element, out = dna(4, 100), np.zeros(9, dtype=SEGMENT)
    case = Case(element, [element + changed(element, 90) + reverse_complement(element)])
    count = list_exact(case.record, case.target, case.index, case.scratch.seeds, out)
    assert sorted(out["p"][:count]) == [1 - (MARGIN + 300), MARGIN]


@pytest.mark.parametrize("length", [10, 15, 16, 34])
def test_short_records_are_found_where_a_plain_search_finds_them(length):
    truth = dna(5, 500) + reverse_complement(dna(5, 500)[100:200])
    record = truth[120 : 120 + length]
    case = Case(record, [truth])
    seeds = short_record_seeds(case.query, case.query.starts, case.genome, 1)
    forward, reverse = truth.index(record), truth.index(reverse_complement(record))
    assert seeds["p"].tolist() == [MARGIN + forward, 1 - (MARGIN + reverse + length)]


def test_a_contig_with_no_indexed_kmer_gets_seeds_from_minimap():
    truth = dna(6, 3000)
    case = Case(changed(truth[1000:2000], *range(0, 1000, 19)), [truth])
    seeds = diverged_seeds(case.query, case.query.starts, segments(), case.genome, 1)
    assert set(seeds["p"] - seeds["q"]) == {1000} and seeds["length"].sum() > 900
