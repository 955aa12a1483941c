"""Hits are checked against where each query was cut from."""

import subprocess
import sys

import numpy as np
import pytest

from assemblathon.sequence.codes import letters, reverse_complement, signed_stretch
from assemblathon.sequence.minimap import Minimap
from assemblathon.support.workers import run_all
from tests.evaluate.cases import dna, packed

TARGET = packed([dna(1, 3000), dna(2, 5000)])
INDEXES = {
    "bases": lambda: Minimap.of_bases(TARGET.bases, "map-ont"),
    "part": lambda: Minimap.of_bases(TARGET.bases[2000:], "map-ont", offset=2000),
    "records": lambda: Minimap.of_records(TARGET, "map-ont", 1),
}


@pytest.mark.parametrize("index", INDEXES)
@pytest.mark.parametrize("reverse", [False, True])
def test_gapless_runs_spell_the_query_round_its_indels(index, reverse):
    second = TARGET[1]
    query = np.concatenate([second[500:900], second[907:1500], TARGET[0][:5], second[1500:2200]])
    query = reverse_complement(query) if reverse else query
    (hit,) = INDEXES[index]().hits(query)
    start = TARGET.starts[1]
    assert (hit.target_start, hit.target_end, hit.reverse) == (start + 500, start + 2200, reverse)
    assert hit.primary and hit.quality == 60 and hit.matches == len(query) - 5
    runs = list(hit.gapless_runs())
    assert len(runs) == 3 and sum(length for _, _, length in runs) == hit.matches
    for q, p, length in runs:
        assert np.array_equal(query[q : q + length], signed_stretch(TARGET.bases, p, length))


def test_workers_share_an_index_and_may_give_letters_or_nothing():
    index, starts = INDEXES["records"](), range(100, 2500, 100)
    queries = [letters(TARGET.bases[start : start + 400]).decode() for start in starts]
    *found, nothing = run_all(lambda query: list(index.hits(query)), [*queries, ""], 3)
    assert [hit.target_start for (hit,) in found] == list(starts) and nothing == []


def test_mappy_is_not_imported_until_it_is_used():
    script = "import sys, assemblathon.sequence.minimap; sys.exit('mappy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
