"""The slow path, from a run that ends at a dense patch of edits."""

import pytest

from assemblathon.align.tables import JUNCTION, SUBSTITUTION
from assemblathon.align.threading.rough import cross_rough
from assemblathon.support.jit import lean_kernel
from tests.align.stages import Case, changed, read
from tests.evaluate.cases import dna

pytestmark = pytest.mark.kernels

TRUTH = dna(1, 400)


@lean_kernel
def cross(record, target, table, pool):
    return cross_rough(record, target, table, pool, 1)


def crossed(record):
    case = Case(record, [TRUTH])
    case.write((JUNCTION, 0, 100, 0))
    return read(
        case.pool[1 : cross(case.record, case.target, case.scratch.growth.table, case.pool)]
    )


def test_it_crosses_the_patch_and_stops_in_clean_sequence():
    *patch, (link, lo, hi, p) = crossed(changed(TRUTH, *range(100, 131, 6)))
    assert patch == [(SUBSTITUTION, at + 1, at + 6, at + 1) for at in range(100, 130, 6)]
    assert (link, lo, p) == (SUBSTITUTION, 131, 131) and 140 < hi < 160


def test_it_does_not_enter_unrelated_sequence():
    assert crossed(TRUTH[:100] + dna(2, 300)) == []
