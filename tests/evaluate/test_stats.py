"""Length statistics."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from assemblathon.sequence.lengths import ng50
from tests.awkward import fasta
from tests.evaluate import slow_metrics


@given(st.lists(st.integers(1, 50), max_size=12), st.integers(1, 400))
def test_ng50_matches_its_definition(lengths, size):
    assert ng50(np.array(lengths, dtype=np.int64), size) == slow_metrics.ng50(lengths, size)


def test_a_worked_assembly(cli):
    records = [
        b"A" * 1500 + b"N" * 100 + b"C" * 400,
        b"G" * 500 + b"N" * 24 + b"T" * 476,
        b"R" * 100,
    ]
    result = cli("stats", "-", "--genome-size", "6kb", "--json", stdin=fasta(records))
    expected = {
        "total_length": 3100,
        "n_bases": 124,
        "other_bases": 100,
        "gc": 900 / 2876,
        "scaffolds": 3,
        "scaffold_n50": 2000,
        "scaffold_l50": 1,
        "scaffold_ng50": 1000,
        "scaffold_lg50": 2,
        "scaffold_median": 1000,
        "scaffold_over_1kb": 1,
        "scaffold_share_over_1kb": 1 / 3,
        "useful_length": 0,
        "scaffold_aun": (2000**2 + 1000**2 + 100**2) / 3100,
        "scaffold_share_a": 1500 / 3100,
        "contigs": 4,
        "contig_n50": 1500,
        "contig_ng50": 100,
        "contig_share_n": 24 / 3000,
        "scaffolded_contigs": 2,
        "share_scaffolded": 2000 / 3100,
        "mean_gap": 100,
    }
    values = json.loads(result.stdout)
    assert {key: values[key] for key in expected} == pytest.approx(expected)
    assert (
        json.loads(cli("stats", "-", "--json", stdin=fasta(records)).stdout)["contig_ng50"] is None
    )


def test_the_useful_amount_is_the_scaffolds_of_25_kb_or_more(cli):
    records = [b"A" * 25_000, b"C" * 24_999]
    found = json.loads(
        cli("stats", "-", "--genome-size", "100kb", "--json", stdin=fasta(records)).stdout
    )
    assert (found["useful_length"], found["useful_share_of_genome"]) == (25_000, 0.25)
