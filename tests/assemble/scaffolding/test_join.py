"""Gap sizes, and the order of contigs."""

import numpy as np
import pytest

from assemblathon.assemble.common.layout import whole_contigs
from assemblathon.assemble.scaffolding.bundles import Bundles, unbiased_gaps
from assemblathon.assemble.scaffolding.join import JoinRules, join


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
