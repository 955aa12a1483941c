"""The modern metrics against their slow twin."""

from dataclasses import fields, replace

import numpy as np
import pytest

from assemblathon.evaluate.paper_keys import PaperKeys
from assemblathon.evaluate.score import Score
from assemblathon.sequence.annotations import Annotations, Transcript
from assemblathon.support.results import metrics_of
from tests.evaluate.awkward import with_small_edits
from tests.evaluate.cases import among, make_truth, scored
from tests.evaluate.planted import (
    Diploid,
    Recipe,
    both_alleles,
    first_allele,
    reverse_complement,
    second_allele,
)
from tests.evaluate.slow_modern import SlowModern
from tests.evaluate.slow_truth import SlowTruth
from tests.evaluate.test_twins import fast_threads

pytestmark = pytest.mark.kernels

RECIPE = replace(Recipe(), snp=150, indel=1500, microsatellite=900, chromosomes=(0.75, 0.25))
NEW_KEYS = {metric.key for metric in metrics_of(Score)} - {each.name for each in fields(PaperKeys)}


def slips(rng, record):
    """One unit more or less in some of the record's repeats."""
    for at in range(len(record) - 200, 200, -350):
        for unit in (1, 2, 3, 4):
            repeats = (
                x
                for x in range(at, at + 150)
                if record[x : x + 4 * unit] == record[x + unit : x + 5 * unit]
            )
            if (start := next(repeats, None)) and rng.random() < 0.7:
                record = record[: start + unit * int(rng.choice([0, 2]))] + record[start + unit :]
                break
    return record


def first_file(diploid):
    """Pieces with every kind of flaw. One is left out, and one is there twice."""
    rng, records = diploid.rng, diploid.flawed(2200, 4200, margin=30).records
    one = diploid.whole(first_allele)[0]
    masked = records[0][:200] + b"NNN" + records[0][203:400] + b"N" + records[0][400:]
    hidden = one[1000:1700] + b"NN" + one[3200:4000] + b"N" * 11_000 + one[4100:4900]
    coded = diploid.whole(both_alleles)[1][100:1500]
    coded = coded[:700] + b"B" + coded[701:]
    slipped = [slips(rng, each) for each in records[2:]]
    return [masked, *slipped, records[-1], hidden, coded, diploid.contamination]


@pytest.mark.parametrize("mode", ["mosaic", "diploid", "haploid"])
@pytest.mark.parametrize("seed", range(4))
def test_every_modern_metric_matches_its_definition(seed, mode):
    diploid = Diploid(seed, 24_000, RECIPE)
    haplotypes = [diploid.whole(each) for each in (first_allele, second_allele)]
    records, (long, short) = first_file(diploid), haplotypes[1]
    files = [len(records)]
    if mode == "diploid":
        second = with_small_edits(diploid.rng, [long[:9000], long[9400:], short], 900)[0]
        records, files = records + second, [*files, len(second)]
    else:
        records.append(haplotypes[0][1][300:])
    records = [min(each, reverse_complement(each)) for each in records]  # as the aligner reads them

    chromosome = diploid.chromosomes[0]
    edges = [chromosome.clear(at, 30) for at in range(200, len(chromosome.bases) - 800, 230)]
    genes = [
        (0, (tuple(own[:2]), tuple(own[2:])), bool(n % 2))
        for n, own in enumerate(np.reshape(edges[: len(edges) // 4 * 4], (-1, 4)).tolist())
        if own == sorted(set(own))
    ]
    transcripts = [Transcript(f"g{n}", "chr1", g[2], g[1], g[1]) for n, g in enumerate(genes)]
    truth = make_truth(
        *haplotypes[: 1 if mode == "haploid" else 2],
        contamination=diploid.contamination,
        annotations=Annotations(transcripts, []),
    )
    slow, file_of = SlowTruth(truth.genome), np.repeat(range(len(files)), files).tolist()
    threads = fast_threads(records, truth, slow)
    values = SlowModern(slow, records, threads, mode == "diploid", file_of, genes).modern_values()
    score = scored(records, truth, diploid=mode == "diploid", files=files)
    assert among(score, NEW_KEYS) == pytest.approx(dict.fromkeys(NEW_KEYS) | values)
    assert mode != "diploid" or values.keys() == NEW_KEYS
