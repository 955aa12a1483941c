"""The pileup under each kind of voting, against a count base by base."""

import random

import numpy as np
import pytest

from assemblathon.reads.mapper import ALIGNMENT
from assemblathon.reads.pileup import Pileup, Voting, spans_of
from assemblathon.sequence.encodings import GOOD, POOR
from assemblathon.sequence.sequences import MARGIN
from tests.assemble.toys import dna, mutated, rc, reads_of, strands_of, two_bit

pytestmark = pytest.mark.kernels


@pytest.mark.parametrize("graded_matches", [False, True])
@pytest.mark.parametrize("edge", [0, 6])
def test_votes_equal_a_slow_count(graded_matches, edge):
    rng, genome = random.Random(edge), dna(300, 1)
    voting, text = (
        Voting((0, 2, 3, 5), (0, 1, 1, 2), graded_matches, edge),
        strands_of([genome]).text,
    )
    texts, poor, alignments = [], [], np.zeros(60, dtype=ALIGNMENT)
    votes = np.zeros((300, 4), dtype=int)
    for read in range(60):
        start, length, sure = rng.randrange(250), rng.randrange(8, 50), rng.random() < 0.7
        own, low = (
            mutated(genome[start:][:length], *rng.sample(range(length), 2)),
            rng.randrange(length),
        )
        weights = voting.weights if sure else voting.unsure_weights
        for at in range(edge, length - edge):
            graded = at == low and (graded_matches or own[at] != genome[start + at])
            votes[start + at, "ACGT".index(own[at])] += weights[POOR if graded else GOOD]
        origin = MARGIN + start
        if read % 2:
            own, low, origin = rc(own), length - 1 - low, len(text) - origin - length
        texts.append("AC" + own + "G")
        poor.append((read, low + 2))
        alignments[read] = origin - 2, 2, length + 2, length, sure, False
    reads, pileup = reads_of(texts, poor), Pileup(text, voting)
    pileup.add(pileup.canvass(reads, spans_of(text, reads, alignments, alignments["score"] > 0)))
    pileup.close()
    assert np.array_equal(pileup.votes[MARGIN : MARGIN + 300], votes)
    votes[np.arange(300), two_bit(genome)] = 0
    contested = np.flatnonzero(votes.max(axis=1) >= 5)
    assert len(contested) and np.array_equal(pileup.contests(5).positions - MARGIN, contested)
