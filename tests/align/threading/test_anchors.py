"""Covering a record with alignments."""

import pytest

from assemblathon.align.seeds.lookup import NOWHERE
from assemblathon.align.tables import JUNCTION, SUBSTITUTION
from assemblathon.align.threading.anchors import cover
from assemblathon.sequence.sequences import MARGIN
from assemblathon.support.jit import lean_kernel
from tests.align.stages import Case, changed, read
from tests.evaluate.cases import dna

pytestmark = pytest.mark.kernels


@lean_kernel
def cover_span(record, target, index, scratch, span, flanks):
    return cover(record, target, index, scratch, 0, span, flanks)


def test_each_part_of_a_chimera_gets_an_alignment():
    first, second = b"A" + dna(1, 298) + b"A", b"C" + dna(2, 298) + b"C"
    case = Case(second + first, [first + b"N" * 100 + second])
    span = case.record.begin, case.record.end
    count = cover_span(case.record, case.target, case.index, case.scratch, span, (NOWHERE,) * 2)
    assert read(case.pool[:count]) == [(JUNCTION, 0, 300, 400), (JUNCTION, 300, 600, 0)]


def test_between_flanks_the_copy_there_beats_a_better_one_elsewhere():
    element = dna(3, 200)
    case = Case(element, [element + dna(4, 800) + changed(element, 100) + dna(5, 100)])
    span, flanks = (case.record.begin, case.record.end), (MARGIN + 950, MARGIN + 1250)
    count = cover_span(case.record, case.target, case.index, case.scratch, span, flanks)
    assert read(case.pool[:count]) == [(JUNCTION, 0, 100, 1000), (SUBSTITUTION, 101, 200, 1101)]
