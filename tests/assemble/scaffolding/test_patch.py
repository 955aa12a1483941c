"""Closing one gap from its pool of reads."""

import numpy as np
import pytest

from assemblathon.assemble.scaffolding.patch import patch_gap
from assemblathon.assemble.scaffolding.pools import Pool
from tests.assemble.toys import dna, reads_of, spelled, two_bit

pytestmark = pytest.mark.kernels


def patched(text, left, right, estimate):
    starts = np.arange(0, len(text) - 99, 23)
    pool = Pool(reads_of([text[at : at + 100] for at in starts]), starts, np.full(len(starts), 300))
    patch = patch_gap(pool, two_bit(left), two_bit(right), len(left), estimate, 10.0, 100)
    if patch.gap is None:
        return left[: len(left) - patch.left_trim] + spelled(patch.left) + right[patch.right_trim :]


@pytest.mark.parametrize("gap", [-80, -5, 0, 30, 400])
def test_a_gap_is_patched_from_its_reads(gap):
    text = dna(600 + gap, 9)
    assert patched(text, text[:300], text[-300:], gap + 15) == text
    assert patched(text, text[:285] + dna(15, 10), text[-300:], gap) == text


def test_a_gap_stays_open_at_a_wrong_size_or_over_a_long_tandem_repeat():
    text = dna(700, 11)
    assert patched(text, text[:300], text[-300:], 400) is None
    text = dna(300, 12) + dna(20, 13) * 12 + dna(300, 14)
    assert patched(text, text[:330], text[-330:], 180) is None
