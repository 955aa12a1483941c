"""Reading what lies between two flanks."""

import pytest

from assemblathon.align.tables import JUNCTION
from assemblathon.align.threading.in_place import read_in_place
from assemblathon.support.jit import lean_kernel
from tests.align.stages import Case, read
from tests.evaluate.cases import dna

pytestmark = pytest.mark.kernels

LEFT, MIDDLE, RIGHT = dna(1, 300), dna(2, 30), dna(3, 300)


@lean_kernel
def read_between(record, target, index, scratch, length):
    return read_in_place(record, target, index, scratch, length, length)


@pytest.mark.parametrize(("middle", "is_found"), [(MIDDLE, True), (dna(4, 30), False)])
def test_a_match_too_short_for_the_index_is_found_between_its_flanks(middle, is_found):
    record = LEFT + b"A" * 100 + middle + b"A" * 100 + RIGHT
    case = Case(record, [LEFT + b"C" * 200 + MIDDLE + b"C" * 200 + RIGHT])
    length = case.write((JUNCTION, 0, 300, 0), (JUNCTION, 530, 830, 730))
    count = read_between(case.record, case.target, case.index, case.scratch, length)
    assert ((JUNCTION, 400, 430, 500) in read(case.pool[length:count])) == is_found
