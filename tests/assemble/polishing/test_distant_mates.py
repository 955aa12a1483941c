"""Reads that are placed by their distant mates alone."""

import random

import pytest

import assemblathon
from assemblathon.assemble.polishing.distant_mates import place_by_distant_mates
from assemblathon.reads.index import MAX_OCCURRENCES
from assemblathon.reads.inserts import Mode
from assemblathon.reads.mapper import build_mapper, own_assembly_policy
from tests.assemble.toys import (
    dna,
    mutated,
    pairs_of,
    rc,
    reads_of,
    records,
    strands_of,
    write_pairs,
    write_records,
)

REPEAT = dna(700, 5)


def spaced(copies, gap=3500):
    return dna(gap, 99) + "".join(copy + dna(gap, 100 + n) for n, copy in enumerate(copies))


def best_places(genome, read, starts):
    wrong = {at: sum(map(str.__ne__, read, genome[at : at + len(read)])) for at in starts}
    return [at for at, count in wrong.items() if count == min(wrong.values())]


@pytest.mark.kernels
@pytest.mark.parametrize("seed", range(4))
def test_a_read_goes_where_a_scan_of_its_mates_window_puts_it(seed):
    rng = random.Random(seed)
    genome = spaced([REPEAT] * (MAX_OCCURRENCES + 2))
    strands, texts, expected = strands_of([genome]), [], []
    for _ in range(12):
        start = rng.randrange(MAX_OCCURRENCES) * 4200 + 3500 + rng.randrange(600)
        mate = start + rng.randrange(1800, 2200)
        read = mutated(genome[start : start + 100], *rng.sample(range(15, 85), rng.randrange(4)))
        texts += read, rc(genome[mate - 100 : mate])
        expected += best_places(genome, read, range(mate - 2350, mate - 1650))
    reads = reads_of(texts)
    mapper = build_mapper(strands, own_assembly_policy(100))
    alone = mapper.map(reads)
    assert not alone["sure"][::2].any()
    found = place_by_distant_mates(mapper, reads, alone, [Mode(2000, 100, 1)])[::2]
    assert found["sure"].all()
    assert (found["origin"] - strands.starts[0]).tolist() == expected


def test_a_read_that_fits_its_window_twice_is_not_placed():
    genome = spaced([REPEAT[:150] + dna(50, 1) + REPEAT[:150]])
    strands, reads = strands_of([genome]), reads_of([REPEAT[20:120], rc(genome[5500:5600])])
    mapper = build_mapper(strands, own_assembly_policy(100))
    found = place_by_distant_mates(mapper, reads, mapper.map(reads), [Mode(2000, 100, 1)])
    assert found["score"][0] == 100 and not found["sure"][0]


def test_one_of_very_many_copies_gets_its_own_bases_back(tmp_path):
    others = [REPEAT] * (MAX_OCCURRENCES + 2)
    true = spaced([mutated(REPEAT, 300, 303, 307), *others])
    jumps = pairs_of([true], 3000, 20, outward=True)
    libraries = write_pairs(tmp_path, pe=pairs_of([true], 300, 30), mp=jumps)
    given = write_records(tmp_path / "given.fa", [spaced([REPEAT, *others])])
    made = assemblathon.scaffold(given, libraries, tmp_path / "out.fa")
    assert (list(records(made.path).values()), made.bases_corrected) == ([true], 3)


def test_a_duplication_that_one_haplotype_has_does_not_lend_its_bases(tmp_path):
    copy, left, right = dna(8000, 7), dna(15000, 8), dna(30000, 9)
    other = mutated(copy, 4000)
    true = left + copy + right
    both = [true, left + copy + right[:15000] + other + right[15000:]]
    near, far = (pairs_of(both, insert, 20, outward=True) for insert in (3000, 10000))
    libraries = write_pairs(tmp_path, pe=pairs_of(both, 300, 30), mp3=near, mp10=far)
    given = write_records(tmp_path / "given.fa", [left + other + right])
    made = assemblathon.scaffold(given, libraries, tmp_path / "out.fa", skip=["break"])
    assert list(records(made.path).values()) == [true]
    assert [library.orientation for library in made.libraries] == ["FR", "RF", "RF"]
