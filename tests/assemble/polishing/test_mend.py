"""Mending indels from the reads' clipped tails."""

import random
from itertools import pairwise

import pytest

from assemblathon.assemble.common.layout import Part, render
from assemblathon.assemble.polishing.consensus import polish
from assemblathon.assemble.polishing.mend import mend_at, mended, tail_consensus
from assemblathon.sequence.codes import encode, letters
from assemblathon.sequence.sequences import MARGIN, Sequences
from tests.assemble.toys import dna, mutated, rc, reads_of, spelled, store_of, two_bit

pytestmark = pytest.mark.kernels
GENOME = dna(900, 1)


def mends_of(folder, draft, sources):
    reads = [(rc if at % 2 else str)(s[at : at + 100]) for s in sources for at in range(0, 750, 3)]
    scaffolds = Sequences.from_records([("", encode(draft))])
    _, mends = polish(scaffolds, store_of(folder, reads), {}, True, False)
    return letters(scaffolds[0]).decode(), mends


@pytest.mark.parametrize(("lost", "gained"), [(1, 0), (0, 1), (25, 0), (0, 90), (9, 4), (0, 280)])
def test_a_mend_turns_the_draft_into_the_genome(tmp_path, lost, gained):
    text, (mend,) = mends_of(
        tmp_path, GENOME[:400] + dna(gained, 2) + GENOME[400 + lost :], [GENOME]
    )
    assert text[: mend.start - MARGIN] + spelled(mend.bases) + text[mend.end - MARGIN :] == GENOME


def test_a_heterozygous_indel_and_a_gap_are_not_mended(tmp_path):
    assert mends_of(tmp_path, GENOME, [GENOME, GENOME[:400] + GENOME[410:]])[1] == []
    assert mends_of(tmp_path, GENOME[:400] + "N" * 30 + GENOME[410:], [GENOME])[1] == []


def test_tails_agree_as_far_as_two_reads_go():
    reads = reads_of([GENOME[:30], mutated(GENOME[:20], 5), GENOME[:25]])
    tails = [reads.text[start:end] for start, end in pairwise(reads.bounds)]
    assert spelled(tail_consensus(tails)) == GENOME[:25]


def test_a_tail_that_could_meet_the_text_twice_or_only_past_a_gap_mends_nothing():
    tail = two_bit(GENOME[200:220])
    assert mend_at(two_bit(GENOME[:300]), 150, tail)[:2] == (150, 200)
    assert mend_at(two_bit(GENOME[:300] + GENOME[190:300]), 150, tail) is None
    assert mend_at(two_bit(GENOME[:170] + "N" + GENOME[171:300]), 150, tail) is None


@pytest.mark.parametrize("seed", range(20))
def test_a_mended_layout_spells_the_edited_scaffold(seed):
    rng, contigs = random.Random(seed), [encode(dna(40, n)) for n in range(4)]
    scaffold = [Part(n, 3, 33, rng.random() < 0.5) for n in range(3)]
    text, edges = letters(render(scaffold, contigs)), sorted(rng.sample(range(1, 89), 6))
    new = [[Part(3, 0, size)] if size else [] for size in rng.choices(range(4), k=3)]
    changes = list(zip(edges[::2], edges[1::2], new, strict=True))
    for start, end, parts in reversed(changes):
        text = text[:start] + letters(render(parts, contigs)) + text[end:]
    assert letters(render(mended(scaffold, changes), contigs)) == text
