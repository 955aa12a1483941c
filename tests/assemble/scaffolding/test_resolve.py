"""Crossing a repeat by the mates of its flanks."""

from assemblathon.assemble.scaffolding.resolve import best_walk
from tests.assemble.toys import dna, graph_of, mutated, reads_of, spelled


def test_mates_choose_the_walk_through_a_repeat():
    repeats = [dna(600, 5), mutated(dna(600, 5), 200, 400)]
    flanks = [dna(300, seed) for seed in range(10, 14)]
    loci = [flanks[0] + repeats[0] + flanks[1], flanks[2] + repeats[1] + flanks[3]]
    graph = graph_of(loci, 31)
    texts = [spelled(graph.strands.record(edge)) for edge in range(len(graph))]
    for locus in loci:
        left, right = (
            next(e for e, t in enumerate(texts) if x in t) for x in (locus[:99], locus[-99:])
        )
        gap = len(locus) - len(texts[left]) - len(texts[right])
        mates = reads_of([locus[at : at + 100] for at in range(0, 1100, 10)])
        walk = best_walk(graph, left, right, gap + 10, 15.0, mates)
        assert texts[left] + "".join(texts[edge][30:] for edge in [*walk, right]) == locus
        assert best_walk(graph, left, right, gap + 2000, 15.0, mates) is None
