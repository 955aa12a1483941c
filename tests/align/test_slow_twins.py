"""The gapped aligner and the walk against whole tables, filled cell by cell."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from assemblathon.align import gapped
from assemblathon.align.gapped import GAP_EXTEND, GAP_OPEN, MATCH, MISMATCH
from assemblathon.align.rules import SMALL_INDEL
from assemblathon.support.jit import lean_kernel
from tests.evaluate.awkward import Features, with_small_edits
from tests.evaluate.cases import dna, make_truth, packed, scored

pytestmark = pytest.mark.kernels

PARTS = [b"A", b"C", b"AT", b"ATATAT", b"N", dna(1, 7), dna(2, 15)]
texts = st.lists(st.sampled_from(PARTS), min_size=1, max_size=10).map(b"".join)


@lean_kernel
def align_whole(bases, q, rows, p, columns, table):
    best = gapped.fill(bases, q, rows, bases, p, columns, gapped.NO_DROP, gapped.NO_STOP, table)
    return best.score, gapped.trace_back(table, rows, columns)


def pair_score(ours, theirs):
    return MATCH if ours == theirs != ord("N") else -MISMATCH


def gap_score(length):
    return -GAP_OPEN - GAP_EXTEND * length if length else 0


def slow_scores(first, second):
    table = np.zeros((len(first) + 1, len(second) + 1), dtype=np.int64)
    for row, column in list(np.ndindex(table.shape))[1:]:
        ways = [table[row - gap, column] + gap_score(gap) for gap in range(1, row + 1)]
        ways += [table[row, column - gap] + gap_score(gap) for gap in range(1, column + 1)]
        if row and column:
            ways.append(table[row - 1, column - 1] + pair_score(first[row - 1], second[column - 1]))
        table[row, column] = max(ways)
    return table


@given(texts, texts)
def test_the_gapped_aligner_finds_the_best_score_and_a_path_that_has_it(first, second):
    sequences, table = packed([first, second]), gapped.gapped_table()
    q, p = sequences.starts.tolist()
    best, count = align_whole(sequences.bases, q, len(first), p, len(second), table)
    score, done = 0, (0, 0)
    for row, column, length in [
        *table.segments[:count][::-1].tolist(),
        (len(first), len(second), 0),
    ]:
        score += gap_score(row - done[0]) + gap_score(column - done[1])
        score += sum(map(pair_score, first[row : row + length], second[column : column + length]))
        done = row + length, column + length
    slow = slow_scores(first, second)
    assert (best, score) == (slow.max(), slow[-1, -1])


def fewest_edits(record, truth):
    """Substitutions and small indels, one each, that make a stretch of the truth into a record."""
    truth = np.frombuffer(truth, dtype=np.uint8)
    rows = [np.zeros(len(truth) + 1, dtype=np.int64)]
    for base in record:
        row = np.min(rows[1 - SMALL_INDEL :], axis=0) + 1
        row[1:] = np.minimum(row[1:], rows[-1][:-1] + (truth != base))
        before = row.copy()
        for deleted in range(1, SMALL_INDEL):
            row[deleted:] = np.minimum(row[deleted:], before[:-deleted] + 1)
        rows.append(row)
    return rows[-1].min()


@pytest.mark.parametrize("seed", range(12))
def test_a_thread_through_tandem_repeats_has_the_fewest_edits(seed):
    rng = np.random.default_rng(seed)
    features = Features(rng)
    middle = features.compound_repeat()[0][:500] + features.homopolymer()[0]
    truth = dna(3, 150) + middle + dna(4, 150)
    (record,), planted = with_small_edits(rng, [truth], 120)
    score = scored([record], make_truth([truth]))
    errors = score.structural_errors + score.substitution_errors
    assert 0 < errors == fewest_edits(record, truth) <= len(planted)
