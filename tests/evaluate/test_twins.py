"""The evaluator against its slow twin, on genomes dense in repeats and variants."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from assemblathon.align.threading.threads import thread_records
from assemblathon.evaluate.metrics.contiguity import Contiguity
from assemblathon.sequence.intervals import group_sums
from tests.evaluate.cases import (
    among,
    evaluated,
    junction_counts,
    make_truth,
    packed,
    scored,
    truth_of,
)
from tests.evaluate.planted import (
    DENSE,
    Diploid,
    Recipe,
    both_alleles,
    first_allele,
    random_bases,
    reverse_complement,
    second_allele,
)
from tests.evaluate.slow_metrics import SlowScore, junctions
from tests.evaluate.slow_threads import SlowAligner
from tests.evaluate.slow_truth import SlowTruth

pytestmark = pytest.mark.kernels


def fast_threads(records, truth, slow):
    """The fast aligner's threads, base by base and along each record's own strand."""
    assembly, sequences = packed(records), truth.genome.sequences
    found, threads = thread_records(assembly, truth.genome, truth.index, 1), [[] for _ in records]
    for row in range(len(found)):
        record, q, p = int(found.record[row]), int(found.q[row]), int(found.p[row])
        sequence = int(sequences.record_at(abs(p)))
        if not found.linked[row]:
            threads[record].append([])
        for step in range(found.length[row]):
            place = sequence, 1, abs(p + step) - int(sequences.starts[sequence])
            at = abs(q + step) - int(assembly.starts[record])
            threads[record][-1].append((at, place if (p > 0) == (q > 0) else slow.flip(place)))
    return [sorted(sorted(path) for path in thread) for thread in threads]


def compare_threads(seed, margin):
    """Yields, for each flawed record, the junctions that each evaluator finds."""
    diploid = Diploid(seed, 3000, DENSE)
    truth = truth_of(diploid)
    slow = SlowTruth(truth.genome)
    aligner = SlowAligner(slow)
    for record in diploid.flawed(450, 650, margin).records:
        twin = Counter(filter(None, junctions(slow, record, aligner.thread(record))))
        yield junction_counts(scored([record], truth)), dict(twin)


@pytest.mark.parametrize("seed", range(8))
def test_both_aligners_find_the_same_junctions(seed):
    pairs = list(compare_threads(seed, margin=30))
    assert [fast for fast, _ in pairs] == [slow for _, slow in pairs]
    assert any(fast for fast, _ in pairs)


@pytest.mark.parametrize("seed", range(100, 108))
def test_both_aligners_count_as_many_errors_beside_variants(seed):
    # An error that touches an indel between the haplotypes can be classed in two equal ways.
    for fast, slow in compare_threads(seed, margin=1):
        assert sum(fast.values()) == sum(slow.values()), (fast, slow)


def mixed_assembly(diploid):
    """Flawed pieces, some left out and some twice, with IUPAC codes, Ns and a foreign record."""
    records = diploid.flawed(1200, 3000, margin=1).records
    ambiguous = diploid.whole(both_alleles)[1][100:1500]
    uncalled = records[0][:200] + b"NNN" + records[0][203:]
    return [uncalled, *records[2:], records[-1], ambiguous, diploid.contamination]


@pytest.mark.parametrize("mode", ["mosaic", "diploid", "haploid"])
@pytest.mark.parametrize("seed", range(4))
def test_every_metric_matches_its_definition(seed, mode):
    recipe = (
        DENSE
        if seed % 2
        else replace(Recipe(), snp=100, inversion=8000, inversion_lengths=(100, 400))
    )
    diploid = Diploid(seed, 12_000, recipe)
    records, truth = mixed_assembly(diploid), truth_of(diploid)
    if mode == "haploid":
        truth = make_truth(diploid.whole(first_allele))
    if mode == "diploid":
        records += [reverse_complement(each[300:]) for each in diploid.whole(second_allele)]
    slow = SlowTruth(truth.genome)
    twin = SlowScore(slow, records, fast_threads(records, truth, slow), mode == "diploid")
    evaluation, values = evaluated(records, truth, diploid=mode == "diploid"), twin.values()
    assert among(evaluation.score, values) == pytest.approx(values)

    cc50 = evaluation.score.cc50
    separations = [1, 90, 2500, max(cc50, 1), cc50 + 1, cc50 * 51 // 50 + 1]
    shares = twin.contiguity(separations)
    assert list(map(Contiguity(evaluation.graph).share, separations)) == pytest.approx(shares)
    assert (shares[3] >= 0.5) == (cc50 > 0)
    assert max(shares[4:]) < 0.5


@pytest.mark.parametrize("seed", range(4))
def test_short_exact_records_are_placed_whole(seed):
    diploid = Diploid(seed, 6000, DENSE)
    truth, whole = truth_of(diploid), diploid.whole(first_allele) + diploid.whole(second_allele)
    pieces = [each[at : at + 60] for each in whole for at in range(0, len(each) - 60, 60)]
    records = [reverse_complement(each) if n % 3 else each for n, each in enumerate(pieces)]
    assembly = packed(records)
    found = thread_records(assembly, truth.genome, truth.index, 1)
    assert group_sums(found.record, found.length).tolist() == [60] * len(records)
    assert scored(records, truth).substitution_errors == 0
    assert junction_counts(scored(records, truth)) == {}


def test_as_many_short_records_as_copies_cover_them_all():
    rng = np.random.default_rng(5)
    unit = random_bases(rng, 90)
    copies = [reverse_complement(unit) if n % 2 else unit for n in range(100)]
    genome = b"".join(random_bases(rng, 37) + each for each in copies)
    score = scored([unit] * 100, make_truth([genome], [genome]))
    assert (score.copy_excess_columns, score.copy_deficient_columns) == (0, 3700)
