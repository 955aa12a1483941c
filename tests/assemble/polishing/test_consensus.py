"""Correcting single bases by the reads' votes."""

import pytest

from assemblathon.assemble.polishing.consensus import polish
from assemblathon.sequence.codes import encode, letters
from assemblathon.sequence.sequences import Sequences
from tests.assemble.toys import dna, mutated, rc, store_of

pytestmark = pytest.mark.kernels
GENOME = dna(600, 1)


def polished(folder, draft, sources, correct=True, ambiguity=False):
    """Each source gives a read at every tenth base, on alternate strands."""
    reads = [
        (rc if at % 20 else str)(s[at : at + 100]) for s in sources for at in range(0, 501, 10)
    ]
    scaffolds = Sequences.from_records([("", encode(draft))])
    corrected, mends = polish(scaffolds, store_of(folder, reads), {}, correct, ambiguity)
    assert mends == []
    return letters(scaffolds[0]).decode(), corrected


def test_a_base_that_the_reads_deny_is_replaced_only_if_asked(tmp_path):
    draft = mutated(GENOME, 200, 400)
    assert polished(tmp_path, draft, [GENOME]) == (GENOME, 2)
    assert polished(tmp_path, draft, [GENOME], correct=False) == (draft, 0)


def test_an_allele_stays_or_gets_its_iupac_code(tmp_path):
    other = mutated(GENOME, 300)
    assert polished(tmp_path, GENOME, [GENOME, other, other]) == (GENOME, 0)
    text, corrected = polished(tmp_path, GENOME, [GENOME, other], ambiguity=True)
    assert encode(text).tolist() == (encode(GENOME) | encode(other)).tolist() and corrected == 0


def test_a_base_that_neither_haplotype_has_becomes_one_of_theirs(tmp_path):
    one = mutated(GENOME, 300)
    text, corrected = polished(tmp_path, GENOME, [one, mutated(one, 300)])
    assert text in (one, mutated(one, 300)) and corrected == 1


def test_an_n_is_left_alone(tmp_path):
    draft = GENOME[:300] + "N" + GENOME[301:]
    assert polished(tmp_path, draft, [GENOME], ambiguity=True) == (draft, 0)


@pytest.mark.parametrize(("reads", "corrected"), [(2, 0), (3, 1)])
def test_two_reads_are_too_few(tmp_path, reads, corrected):
    scaffolds = Sequences.from_records([("", encode(mutated(GENOME, 300)))])
    store = store_of(tmp_path, [GENOME[250 + at : 350 + at] for at in range(reads)])
    assert polish(scaffolds, store, {}, True, False) == (corrected, [])
