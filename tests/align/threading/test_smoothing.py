"""What is too rough to stand."""

import pytest

from assemblathon.align.tables import JUNCTION, SUBSTITUTION
from assemblathon.align.threading.smoothing import drop_unlike, trim
from assemblathon.support.jit import lean_kernel
from tests.align.stages import Case, changed, read
from tests.evaluate.cases import dna

pytestmark = pytest.mark.kernels

TRUTH = dna(1, 400)


@lean_kernel
def smooth(record, target, thread):
    return drop_unlike(record, target, thread[: trim(record, thread)])


def smoothed(wrong, end=400):
    """A thread on one diagonal up to `end`, with some substitutions; before and after."""
    case = Case(changed(TRUTH, *wrong), [TRUTH])
    bounds = zip([0, *(at + 1 for at in wrong)], [*wrong, end], strict=True)
    runs = [(SUBSTITUTION if lo else JUNCTION, lo, hi, lo) for lo, hi in bounds]
    thread = case.thread[: case.write(*runs)]
    return runs, read(thread[: smooth(case.record, case.target, thread)])


def test_a_stretch_of_80_percent_identity_stands():
    before, after = smoothed(range(100, 301, 5))
    assert after == before


def test_a_rougher_stretch_becomes_one_junction():
    _, after = smoothed(range(100, 301, 4))
    assert after == [(JUNCTION, 0, 100, 0), (JUNCTION, 301, 400, 301)]


@pytest.mark.parametrize(("matches", "runs"), [(9, 1), (10, 2)])
def test_a_piece_ends_on_a_solid_match(matches, runs):
    before, after = smoothed([100], end=101 + matches)
    assert after == before[:runs]
