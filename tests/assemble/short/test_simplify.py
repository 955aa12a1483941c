"""The rules that clean and flatten the graph."""

import pytest

from assemblathon.assemble.short.build import simplify
from tests.assemble.toys import canonical, dna, edges_of, graph_of, lies_in, mutated, rc

TEXT = dna(3000, 1)


def simplified(texts, skipped=()):
    """Each text counts as one haplotype's worth of depth."""
    graph = graph_of(texts, 31, depth=30, unique_depth=60)
    return edges_of(simplify(graph, frozenset(skipped), first_depth=60, final=True))


@pytest.mark.parametrize(
    "other",
    [
        mutated(TEXT, 1500),
        TEXT[:1500] + TEXT[1507:],
        TEXT[:1500] + "CA" * 9 + TEXT[1500:],
        TEXT[:1500] + dna(400, 2) + TEXT[1500:],
        TEXT[:1200] + rc(TEXT[1200:1700]) + TEXT[1700:],
    ],
    ids=["snp", "deletion", "microsatellite", "insertion", "inversion"],
)
def test_two_haplotypes_are_flattened_to_one_of_them(other):
    assert simplified([TEXT, other]) in ([canonical(TEXT)], [canonical(other)])
    assert len(simplified([TEXT, other], ["flatten"])) > 1


def test_two_copies_of_a_repeat_are_not_flattened():
    repeat = dna(600, 3)
    genome = TEXT[:1000] + repeat + TEXT[1000:2000] + mutated(repeat, 300) + TEXT[2000:]
    edges = simplified([genome, genome])
    for allele in (repeat, mutated(repeat, 300)):
        assert canonical(allele[270:331]) in edges


def test_a_copy_that_one_haplotype_has_is_not_taken_for_an_allele_of_another():
    repeat = dna(600, 3)
    copy = mutated(repeat, *range(150, 450, 20))
    start = TEXT[:1000] + repeat + TEXT[1000:2000]
    graph = graph_of([start + TEXT[2000:], start + copy + TEXT[2000:]], 31, 28, unique_depth=60)
    text = " ".join(edges_of(simplify(graph, frozenset(), first_depth=60)))
    assert lies_in(repeat[150:450], text) and lies_in(copy[150:450], text)


def test_tips_and_weak_edges_go():
    errors = [mutated(TEXT[500:560], 50), mutated(TEXT[1000:1100], 50), dna(50, 4)]
    graph = graph_of([TEXT] * 20 + errors, 31, depth=3, unique_depth=60)
    assert len(graph) > 10
    assert edges_of(simplify(graph, frozenset(["flatten"]), first_depth=60)) == [canonical(TEXT)]
