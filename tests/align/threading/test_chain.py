"""Chaining a pool that is written by hand."""

import pytest

from assemblathon.align import rules
from assemblathon.align.tables import INDEL, JUNCTION, SUBSTITUTION
from assemblathon.align.threading.chain import chain
from assemblathon.align.threading.costs import price
from assemblathon.support.jit import lean_kernel
from tests.align.stages import Case, changed, read
from tests.evaluate.cases import dna

pytestmark = pytest.mark.kernels


@lean_kernel
def chain_pool(record, target, pool, order, predecessors, thread):
    length = chain(record, target, pool, order, predecessors, thread)
    return length, price(record, target, thread[:length])


def chained(case, *runs):
    pool, scratch = case.pool[: case.write(*runs)], case.scratch
    arguments = pool, scratch.order, scratch.predecessors, case.thread
    length, cost = chain_pool(case.record, case.target, *arguments)
    return read(case.thread[:length]), cost // rules.UNALIGNED


def test_of_two_copies_the_one_with_fewer_errors_wins():
    element = dna(1, 200)
    case = Case(element, [changed(element, 100) + element])
    flawed, exact = [(JUNCTION, 0, 100, 0), (SUBSTITUTION, 101, 200, 101)], (JUNCTION, 0, 200, 200)
    assert chained(case, *flawed, exact) == ([exact], 0)
    assert chained(case, *flawed) == (flawed, 3)


@pytest.mark.parametrize(
    ("skipped", "link", "cost"),
    [
        (49, INDEL, 3),
        (50, JUNCTION, 5),
        (1000, JUNCTION, 8),
        (1001, JUNCTION, 11),
        (10_001, JUNCTION, 24),
    ],
)
def test_two_alignments_are_linked_at_the_price_of_their_skip(skipped, link, cost):
    left, right = dna(2, 99) + b"A", b"C" + dna(3, 99)
    case = Case(left + right, [left + b"G" * skipped + right])
    first, second = (0, 100, 0), (100, 200, 100 + skipped)
    found = chained(case, (JUNCTION, *second), (JUNCTION, *first))
    assert found == ([(JUNCTION, *first), (link, *second)], cost)
