"""Questioning a thread that has one substitution."""

import pytest

from assemblathon.align.tables import JUNCTION, SUBSTITUTION
from assemblathon.align.threading.costs import price
from assemblathon.align.threading.doubts import question
from assemblathon.support.jit import lean_kernel
from tests.align.stages import Case, changed, read
from tests.evaluate.cases import dna

pytestmark = pytest.mark.kernels

ELEMENT = dna(1, 300)


@lean_kernel
def price_and_question(record, target, index, scratch, length):
    price(record, target, scratch.thread[:length])
    return question(record, target, index, scratch, length, length)


@pytest.mark.parametrize(
    ("other_copy", "rivals"),
    [(ELEMENT, [(JUNCTION, 0, 300, 400)]), (changed(ELEMENT, 150), [])],
    ids=["the wrong copy", "a true error"],
)
def test_only_a_copy_that_mends_the_error_becomes_a_rival(other_copy, rivals):
    case = Case(ELEMENT, [changed(ELEMENT, 150) + dna(2, 100) + other_copy])
    length = case.write((JUNCTION, 0, 150, 0), (SUBSTITUTION, 151, 300, 151))
    count = price_and_question(case.record, case.target, case.index, case.scratch, length)
    assert set(read(case.pool[length:count])) == set(rivals)
    assert case.pool[1]["questioned"]
