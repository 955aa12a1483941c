"""The read store, with reads of any length."""

from itertools import pairwise

import pytest

from assemblathon.reads.counts import count_kmers
from assemblathon.reads.store import ReadStore
from assemblathon.sequence.adapters import ADAPTERS
from tests.assemble.toys import dna, spelled, store_of

pytestmark = pytest.mark.kernels


def stored(store):
    loaded = map(store.load, store.batches)
    return [spelled(reads.text[a:b]) for reads in loaded for a, b in pairwise(reads.bounds)]


def test_reads_of_any_length_come_back_and_are_counted(tmp_path):
    reads = [dna(length, length) for length in (15_000, 0, 1, 100_001, 65_536, 77)]
    store = store_of(tmp_path, reads)
    assert stored(store) == reads
    assert (store.read_count(), store.read_length()) == (6, 100_001)
    assert store.kmer_count(21) == sum(max(len(read) - 20, 0) for read in reads)
    assert count_kmers(store, 21, 1, 1 << 30).counts.sum() == store.kmer_count(21)
    again = ReadStore.reopen(tmp_path, store.libraries, store.contents(), 1)
    assert stored(again) == reads


def test_only_short_reads_lose_an_adapter(tmp_path):
    def with_adapter(length):
        return [dna(length, seed) + ADAPTERS["TruSeq"] + "T" * 20 for seed in range(10)]

    assert stored(store_of(tmp_path, with_adapter(50))) == [dna(50, seed) for seed in range(10)]
    assert stored(store_of(tmp_path, with_adapter(3000))) == with_adapter(3000)


def test_batches_stay_small_when_reads_grow_longer_down_the_file(tmp_path):
    reads = [dna(30, 1)] * 2000 + [dna(20_000, 2)] * 1000
    store = store_of(tmp_path, reads)
    sizes = [store.load(batch).lengths.sum() for batch in store.batches]
    assert sum(sizes) == 20_060_000 and max(sizes) < 10_000_000
