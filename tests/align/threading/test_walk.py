"""The walk, from one matching base on."""

import pytest

from assemblathon.align.tables import INDEL, JUNCTION, SUBSTITUTION, SWITCH
from assemblathon.align.threading.walk import ANY_CROSSOVER, NO_CROSSOVER, walk
from assemblathon.support.jit import lean_kernel
from tests.align.stages import Case, changed, read
from tests.evaluate.cases import dna

pytestmark = pytest.mark.kernels

LEFT, MIDDLE, RIGHT = dna(1, 199) + b"A", b"C" + dna(2, 198) + b"G", b"T" + dna(3, 199)


@lean_kernel
def walk_on(record, target, growth, pool, switch_floor, allowance):
    limits = allowance, 1000
    return walk(record, target, growth.fronts, growth.waves, pool, 1, switch_floor, limits)


def walked(case, switch_floor=ANY_CROSSOVER, allowance=64):
    case.write((JUNCTION, 0, 1, 0))
    arguments = case.record, case.target, case.scratch.growth, case.pool
    count, _, paused = walk_on(*arguments, switch_floor, allowance)
    return read(case.pool[:count]), paused


def test_it_passes_a_deletion_a_substitution_and_an_insertion():
    record = LEFT + changed(MIDDLE, 100) + b"AAA" + RIGHT
    runs, paused = walked(Case(record, [LEFT + b"GGGGG" + MIDDLE + RIGHT]))
    assert not paused and runs == [
        (JUNCTION, 0, 200, 0),
        (INDEL, 200, 300, 205),
        (SUBSTITUTION, 301, 400, 306),
        (INDEL, 403, 603, 405),
    ]


@pytest.mark.parametrize(("floor", "link"), [(ANY_CROSSOVER, SWITCH), (NO_CROSSOVER, SUBSTITUTION)])
def test_the_other_haplotypes_allele_is_a_switch_if_it_may_cross_over(floor, link):
    first = LEFT + MIDDLE + RIGHT
    runs, _ = walked(Case(changed(first, 400), [first], [changed(first, 200, 400)]), floor)
    assert [run[0] for run in runs] == [JUNCTION, link]


def test_it_pauses_after_its_allowance():
    truth = LEFT + MIDDLE + RIGHT
    runs, paused = walked(Case(changed(truth, *range(40, 600, 40)), [truth]), allowance=2)
    assert paused and runs[1:] == [(SUBSTITUTION, 41, 80, 41), (SUBSTITUTION, 81, 120, 81)]
