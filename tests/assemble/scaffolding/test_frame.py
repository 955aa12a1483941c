"""The liftover from contigs to a layout."""

import random

import numpy as np
import pytest

from assemblathon.assemble.common.layout import Part, render
from assemblathon.assemble.scaffolding.frame import frame_of
from assemblathon.reads.mapper import UNPLACED
from assemblathon.sequence.codes import encode, letters
from tests.assemble.toys import dna, rc, strands_of

pytestmark = pytest.mark.kernels


@pytest.mark.parametrize("seed", range(10))
def test_a_frame_finds_each_base_where_the_scaffold_has_it(seed):
    rng = random.Random(seed)
    contigs = [dna(rng.randrange(30, 400), 10 * seed + n) for n in range(5)]
    parts = [
        Part(n, low, high, rng.random() < 0.5, rng.randrange(25, 60), 1.0)
        for n, text in enumerate(contigs)
        for low, high in ((2, 12), (15, len(text)))
    ]
    rng.shuffle(parts)
    layout = [[*row[:-1], row[-1]._replace(gap=0, sd=0.0)] for row in (parts[:4], parts[4:9])]
    strands = strands_of(contigs)
    frame = frame_of(layout, strands)
    text = "".join(letters(render(row, [*map(encode, contigs)])).decode() for row in layout)
    lifted = frame.lift(np.arange(strands.starts[0], strands.ends[4]))
    assert np.count_nonzero(lifted != UNPLACED) == len(text) - text.count("N")
    for base, place in zip("".join(contigs), lifted, strict=True):
        assert place == UNPLACED or (text + rc(text))[place] == base
