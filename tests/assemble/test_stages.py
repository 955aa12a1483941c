"""The spectrum, the graph's rules and the scaffolder's arithmetic, each alone."""

import numpy as np
import pytest

from assemblathon.assemble.common.layout import whole_contigs
from assemblathon.assemble.scaffolding.bundles import Bundles, unbiased_gaps
from assemblathon.assemble.scaffolding.join import JoinRules, join
from assemblathon.assemble.scaffolding.resolve import best_walk
from assemblathon.assemble.short.build import simplify
from assemblathon.reads.inserts import measure_modes
from assemblathon.reads.spectrum import fit_spectrum
from tests.assemble.toys import (
    canonical,
    dna,
    edges_of,
    graph_of,
    lies_in,
    mutated,
    rc,
    reads_of,
    spelled,
)

TEXT = dna(3000, 1)


@pytest.mark.parametrize(("depth", "heterozygosity"), [(60, 0.004), (25, 0), (80, 0.02)])
def test_the_spectrum_gives_depth_size_and_heterozygosity(depth, heterozygosity):
    rng, size = np.random.default_rng(0), 200_000
    differing = round(size * (1 - (1 - heterozygosity) ** 31))
    means = np.repeat([depth, depth / 2], [size - differing, 2 * differing])
    counts = np.r_[rng.poisson(means), 1 + rng.poisson(0.1, 10 * size)]
    spectrum = fit_spectrum(np.bincount(counts, minlength=1000), 31)
    assert spectrum.depth == pytest.approx(depth, rel=0.03)
    assert spectrum.genome_size == pytest.approx(size, rel=0.04)
    assert spectrum.heterozygosity == pytest.approx(heterozygosity, rel=0.1, abs=2e-4)
    assert 2 <= spectrum.threshold < depth / 4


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


def test_inserts_are_measured_without_the_bias_of_short_contigs():
    rng, length = np.random.default_rng(1), 4500
    distances = np.r_[rng.normal(-3000, 400, 80_000), rng.normal(500, 50, 20_000)].astype(int)
    seen = distances[rng.integers(length, size=len(distances)) + np.abs(distances) < length]
    assert seen[seen < 0].mean() > -2920
    jump, inward = measure_modes(seen, np.full(100, length))
    assert (jump.distance, jump.sd) == pytest.approx((-3000, 400), abs=20)
    assert inward.share == pytest.approx(0.2, abs=0.01)


@pytest.mark.parametrize(("gap", "flank"), [(0, 20_000), (2700, 20_000), (200, 1300)])
def test_gap_sizes_are_unbiased(gap, flank):
    rng = np.random.default_rng(2)
    inserts = rng.normal(3000, 300, 400_000)
    ends = rng.uniform(-min(flank, 5000), 0, len(inserts)) + inserts
    links = inserts[(ends > gap) & (ends < gap + flank)][:2000]
    naive = 3000 - (links.mean() - gap)
    flanks = np.full((2, 1), float(flank))
    (found,), (sd,) = unbiased_gaps(np.array([naive]), np.array([2000]), *flanks, 3000, 300)
    assert abs(found - gap) < 2.5 * sd < abs(naive - gap) + 20


def joined(lengths, rows, single=True):
    """The contigs and gaps of each scaffold, given rows of (left, right, gap, links, insert)."""
    left, right, gap, links, insert = np.array(rows).T
    bundles = Bundles(left, right, 1.0 * gap, np.full(len(gap), 20.0), links, 1.0 * links, insert)
    both = np.array([*lengths, *lengths[::-1]])
    layout = join(
        whole_contigs(both[: len(lengths)]), both, bundles, JoinRules(3, 30, both * single > 0)
    )
    rows = [[part.contig for part in scaffold] for scaffold in layout]
    return sorted(min(row, row[::-1]) for row in rows), layout


def test_a_short_contig_drops_into_a_gap_the_right_way_round():
    rows, (scaffold,) = joined([9000, 9000, 500], [(0, 1, 900, 50, 3000), (0, 3, 100, 9, 10_000)])
    assert rows == [[0, 2, 1]]
    assert [(part.reverse, part.gap) for part in scaffold] == [
        (False, 100),
        (True, 300),
        (False, 0),
    ]


def test_long_pairs_overrule_short_ones_at_a_repeat():
    a, b, c, d, repeat = range(5)
    short = [(x, y, 0, 30, 300) for x, y in ((a, repeat), (repeat, d), (c, repeat), (repeat, b))]
    long = [(a, b, 600, 200, 3000), (c, d, 600, 200, 3000)]
    rows, _ = joined([9000] * 4 + [600], short + long)
    assert sorted([x for x in row if x != repeat] for row in rows if row != [repeat]) == [
        [a, b],
        [c, d],
    ]


def test_a_fork_is_taken_only_where_the_depth_shows_two_haplotypes():
    fork = [(0, 1, 0, 50, 3000), (0, 2, 0, 45, 3000)]
    assert joined([9000] * 3, fork, single=False)[0] == [[0], [1], [2]]
    assert joined([9000] * 3, fork, single=True)[0] == [[0, 1], [2]]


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
