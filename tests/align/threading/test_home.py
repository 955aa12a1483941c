"""Which pieces may stand away from their flanks."""

import pytest

from assemblathon.align.tables import JUNCTION
from assemblathon.align.threading.home import keep_home
from assemblathon.support.jit import lean_kernel
from tests.align.stages import Case, read
from tests.evaluate.cases import dna

pytestmark = pytest.mark.kernels

LEFT, RIGHT, FAR = dna(1, 2000), dna(2, 2000), dna(3, 1500)


@lean_kernel
def keep(record, target, thread, pieces, order):
    return keep_home(record, target, thread, pieces, order)


def kept(case, *runs):
    thread, scratch = case.thread[: case.write(*runs)], case.scratch
    return read(thread[: keep(case.record, case.target, thread, scratch.pieces, scratch.order)])


@pytest.mark.parametrize(("length", "stands"), [(999, False), (1000, True)])
def test_a_piece_between_two_flanks_needs_a_long_copy(length, stands):
    case = Case(LEFT + FAR[:length] + RIGHT, [LEFT + RIGHT, FAR])
    left, away = (JUNCTION, 0, 2000, 0), (JUNCTION, 2000, 2000 + length, 4001)
    right = JUNCTION, 2000 + length, 4000 + length, 2000
    assert kept(case, left, away, right) == ([left, away, right] if stands else [left, right])


@pytest.mark.parametrize(
    ("end", "stands"), [(FAR[:50], True), (FAR[:49], False), (b"CA" * 50, False)]
)
def test_a_piece_at_the_end_needs_fifty_bases_that_are_no_microsatellite(end, stands):
    case = Case(LEFT + end, [LEFT, end])
    runs = [(JUNCTION, 0, 2000, 0), (JUNCTION, 2000, 2000 + len(end), 2001)]
    assert kept(case, *runs) == runs[: 1 + stands]
