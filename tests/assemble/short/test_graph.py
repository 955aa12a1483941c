"""The graph's kernels, each against a slow, obvious twin."""

from itertools import pairwise

import pytest

from assemblathon.assemble.short.carry import Carrier
from assemblathon.assemble.short.correct import align_reads
from assemblathon.assemble.short.fill import fill_pairs
from assemblathon.assemble.short.lengthen import lengthen, survey
from assemblathon.assemble.short.walks import spell
from assemblathon.reads.index import build_index
from assemblathon.reads.inserts import Mode
from tests.assemble.toys import (
    dna,
    edges_of,
    graph_of,
    kmers,
    mutated,
    rc,
    reads_of,
    repetitive,
    spelled,
)

pytestmark = pytest.mark.kernels


def texts_of(graph, walks):
    text, bounds = spell(graph.strands, graph.k, walks)
    return [spelled(text[low:high]) for low, high in pairwise(bounds)]


def aligned(graph, reads, **options):
    return align_reads(graph.walkable, build_index(graph.strands, graph.k), reads, **options)


@pytest.mark.parametrize("seed", range(25))
def test_unipaths_hold_each_kmer_once_and_end_only_at_branches(seed):
    text, k = repetitive(seed), 17
    graph = graph_of([text], k)
    assert sorted(kmer for e in edges_of(graph) for kmer in kmers(e, k)) == sorted(
        {*kmers(text, k)}
    )
    for edge in range(len(graph)):
        bases = spelled(graph.strands.record(edge))
        following = [b for b in "ACGT" if kmers(bases[1 - k :] + b, k)[0] in kmers(text, k)]
        after = graph.after(edge)
        assert [spelled(graph.strands.record(other))[k - 1] for other in after] == following
        if len(after) == 1 and after[0] not in (edge, graph.twin(edge)):
            assert len(graph.before(after[0])) > 1


@pytest.mark.parametrize("seed", range(25))
def test_a_lengthened_graph_has_the_long_kmers_of_its_reads_with_their_counts(seed):
    text = dna(80, seed) + repetitive(seed) + dna(80, seed + 99)
    graph = graph_of([text], 17)
    walks = aligned(graph, reads_of([text, rc(text)]))
    assert texts_of(graph, walks) == [text, rc(text)]
    longer = lengthen(graph, [survey(graph.walkable, walks, 31)], 31, min_support=1)
    found = [kmer for edge in edges_of(longer) for kmer in kmers(edge, 31)]
    assert len(found) == len(set(found)) and set(found) >= set(kmers(text, 31))
    # A k-mer that no read has can only be one that the old graph could not do without.
    assert {short for kmer in found for short in kmers(kmer, 17)} == set(kmers(text, 17))
    assert (longer.depth * longer.kmers).sum() / 2 == pytest.approx(2 * (len(text) - 30), rel=0.1)


@pytest.mark.parametrize("seed", range(10))
def test_carried_walks_are_those_that_aligning_gives(seed):
    text = dna(200, seed) + repetitive(seed) + dna(200, seed + 99)
    old, new = graph_of([text, mutated(text, 100)], 17), graph_of([text], 31)
    reads = [
        turn(each[at : at + 25 + at % 40])
        for each in (text, mutated(text, 100))
        for at in range(0, len(text), 3)
        for turn in (str, rc)
    ]
    walks = aligned(old, reads_of(reads))
    carried = Carrier(old, new, build_index(new.strands, 31), correct=True).carry(walks)
    expected = aligned(new, reads_of(texts_of(old, walks)))
    assert [each.tolist() for each in carried] == [each.tolist() for each in expected]


def test_correction_mends_errors_keeps_alleles_and_trims_at_a_junction():
    one = dna(600, 1)
    other = mutated(one, 150)
    graph = graph_of([one, other], 31)
    reads = [
        mutated(one[100:200], 5, 92),
        mutated(other[100:200], 70),
        rc(other[140:240]),
        one[200:270] + one[500:530],
        dna(100, 2),
    ]
    found = texts_of(graph, aligned(graph, reads_of(reads, doubtful=[(0, 5), (0, 92)])))
    assert found[:3] == [one[100:200], other[100:200], rc(other[140:240])]
    assert 60 <= len(found[3]) <= 70 and one[200:].startswith(found[3])
    assert found[4] == ""
    assert texts_of(graph, aligned(graph, reads_of(reads[1:2]), correct=False))[0] in other[100:170]


def test_a_pair_is_filled_only_where_one_walk_joins_it():
    one = dna(900, 3)
    graph = graph_of([one, mutated(one, 650)], 31)
    pieces = [one[50:350], rc(one[60:210]), one[500:800], one[0:550]]
    reads = [read for piece in pieces for read in (piece[:100], rc(piece)[:100])]
    walks = fill_pairs(graph.walkable, aligned(graph, reads_of(reads)), Mode(250, 35, 1))
    assert texts_of(graph, walks) == [pieces[0], "", pieces[1], "", *reads[4:]]
