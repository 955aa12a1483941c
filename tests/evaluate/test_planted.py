"""Assemblies whose scores are known by construction: ours, and the shared ones."""

import json
from dataclasses import replace

import pytest

import assemblathon
from tests.evaluate.cases import among, scored, truth_of
from tests.evaluate.planted import (
    DENSE,
    Diploid,
    Planted,
    both_alleles,
    first_allele,
    reverse_complement,
    second_allele,
)


@pytest.mark.parametrize("seed", range(3))
def test_every_planted_error_is_found_and_no_other(seed):
    diploid = Diploid(seed, 1_000_000)
    truth = truth_of(diploid)
    for planted in (diploid.flawed(4000, 12_000), diploid.contigs(60, 400)):
        assert among(scored(planted.records, truth), planted.expected) == planted.expected


@pytest.mark.kernels
@pytest.mark.parametrize("seed", range(0, 300, 7))
def test_a_mosaic_has_no_errors_however_close_the_variants_lie(seed):
    diploid = Diploid(seed, 10_000, DENSE)
    truth, nothing = truth_of(diploid), Planted().expected
    for choose in (first_allele, second_allele, both_alleles, diploid.either_allele):
        assert among(scored(diploid.whole(choose), truth), nothing) == nothing
    assert among(scored(diploid.contigs(60, 300).records, truth), nothing) == nothing


@pytest.mark.parametrize("seed", range(3))
def test_order_strand_and_threads_change_no_score(seed):
    diploid = Diploid(seed, 400_000, replace(DENSE, repeat_lengths=(150, 400, 900), repeat=2000))
    records = diploid.flawed(40_000, 90_000, 1).records + diploid.contigs(20, 500).records
    records += diploid.flawed(800, 2000, 1).records + diploid.whole(second_allele)
    truth, shuffled = truth_of(diploid), diploid.rng.permutation(len(records))
    expected = scored(records, truth)
    assert scored([records[number] for number in shuffled], truth, threads=3) == expected
    assert scored(map(reverse_complement, records), truth, threads=2) == expected


def test_shared_planted_assemblies(shared):
    folder = shared / "planted"
    expected = json.loads((folder / "expected.json").read_text())
    scores = assemblathon.score(
        [folder / f"{name}.fa.gz" for name in expected],
        truth=[folder / "hap1.fa.gz", folder / "hap2.fa.gz"],
        contamination=folder / "contamination.fa.gz",
    )
    for score, values in zip(scores, expected.values(), strict=True):
        for key, value in values.items():
            low, high = value if isinstance(value, list) else (value, value)
            assert low <= getattr(score, key) <= high, (score.assembly, key)


@pytest.mark.parametrize(
    ("assembly", "truth", "lengths", "genome_fraction"),
    [
        ("ecoli_contigs", "ecoli_mg1655", (156, 4_567_024, 125_773, 125_773), 0.98362),
        ("aureus_contigs", "aureus_usa300", (767, 3_179_687, 45_930, 51_989), 0.98642),
    ],
)
def test_real_assemblies_agree_with_quast(shared, assembly, truth, lengths, genome_fraction):
    paths = [shared / "real" / f"{name}.fa.gz" for name in (assembly, truth)]
    (score,) = assemblathon.score(paths[0], truth=paths[1], circular=True)
    assert (score.scaffolds, score.total_length, score.scaffold_n50, score.scaffold_ng50) == lengths
    assert score.coverage == pytest.approx(genome_fraction, abs=0.005)


def test_another_strain_as_second_haplotype_adds_no_error(shared):
    contigs, *strains = (
        shared / "real" / f"aureus_{x}.fa.gz" for x in ("contigs", "usa300", "n315")
    )
    (one,), (two,) = (assemblathon.score(contigs, truth=strains[:n], circular=True) for n in (1, 2))
    assert two.structural_errors <= one.structural_errors
    for score in assemblathon.score(strains, truth=strains, circular=True):
        assert (score.structural_errors, score.substitution_errors) == (0, 0)
