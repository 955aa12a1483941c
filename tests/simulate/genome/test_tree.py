"""Whole evolutions: true annotations, an exact history, and presets that hit their marks."""

import re
from collections import Counter
from itertools import pairwise

import mappy
import numpy as np
import pytest

from assemblathon.sequence.codes import C, G, letters, reverse_complement
from assemblathon.simulate.genome.bacterium import generate_bacterium
from assemblathon.simulate.genome.plan import check_settings
from assemblathon.simulate.genome.settings import Bacterium
from assemblathon.simulate.genome.tree import evolve
from assemblathon.simulate.presets import benchmark_settings

# Everything happens often, and each haplotype's branch is several steps long.
STORMY = """
[genome]
tree = { ancestor = 0.05, species = 0.03, haplotype = 0.03 }
root = { genes_per_mb = 120, intron_length = 200, exons_per_gene = 4, islands_per_mb = 30 }
selection = { indel = 1, nonsynonymous = 1 }
short_deletions.rate = 0.3
tandem_duplications.rate = 0.1
inversions = { rate = 0.01, shortest = 5, exponent = 1.3 }
moves = { rate = 0.01, shortest = 5, exponent = 1.3, longest = 10_000 }
copies.rate = 0.002
karyotype = { fission_rate = 60, fusion_rate = 60 }
recent = { duplication_share = 0.05, satellite_share = 0.02 }
"""


def run(preset, size, seed, config=None):
    settings = benchmark_settings(preset, config, size).genome
    check_settings(settings)
    return evolve(settings, np.random.SeedSequence(seed))


@pytest.fixture(scope="module", params=[1, 2, 3])
def stormy(request, tmp_path_factory):
    config = tmp_path_factory.mktemp("stormy") / "stormy.toml"
    config.write_text(STORMY)
    return run("demo", 200_000, request.param, config)


def aligned(evolution):
    """Each block's position in both haplotypes' arrays, base by base, and its strand."""
    one, two = (haplotype.sequences for haplotype in evolution.haplotypes)
    blocks, columns = evolution.blocks, []
    firsts = one.starts[blocks.hap1_sequence] + blocks.hap1_start
    seconds = two.starts[blocks.hap2_sequence] + blocks.hap2_start
    for a, b, length, reverse in zip(firsts, seconds, blocks.length, blocks.reverse, strict=True):
        offsets = np.arange(length)
        columns.append([a + offsets, b + offsets[:: -1 if reverse else 1], offsets * 0 + reverse])
    return np.concatenate(columns, axis=1)


def mismatches(evolution):
    one, two = (haplotype.sequences.bases for haplotype in evolution.haplotypes)
    first, second, reverse = aligned(evolution)
    differ = one[first] != np.where(reverse, reverse_complement(two[second])[::-1], two[second])
    return first[differ], second[differ]


def test_genes_stay_open_reading_frames_with_their_splice_sites(stormy):
    for genome in [*stormy.haplotypes, *stormy.outgroup.values()]:
        text = {name: letters(bases).decode() for name, bases in genome.sequences.records()}
        genes = genome.annotations.transcripts
        assert len(genes) == 24
        for gene in genes:
            sequence, strand = text[gene.sequence], mappy.revcomp if gene.reverse else str
            coding = strand("".join(sequence[start:end] for start, end in gene.cds))
            assert re.fullmatch("ATG((?!TAA|TAG|TGA)...)+(TAA|TAG|TGA)", coding)
            assert len(gene.utrs) == 2
            assert len(gene.exons) == len(gene.cds)
            for (_, start), (end, _) in pairwise(gene.exons):
                assert re.fullmatch("GT.*AG", strand(sequence[start:end]))
        assert all(
            0 <= r.start < r.end <= len(text[r.sequence]) for r in genome.annotations.regions
        )


def test_coding_lengths_do_change(stormy):
    ours, theirs = (
        {
            g.name.split("_")[-1]: sum(e - s for s, e in g.cds)
            for g in genome.annotations.transcripts
        }
        for genome in (stormy.haplotypes[0], stormy.outgroup["outgroup"])
    )
    assert ours.keys() == theirs.keys()
    assert ours != theirs


def test_blocks_are_one_to_one_and_maximal(stormy):
    first, second, reverse = aligned(stormy)
    assert len(set(first)) == len(set(second)) == len(first)
    for haplotype, positions in zip(stormy.haplotypes, (first, second), strict=True):
        assert haplotype.sequences.bases[positions].all()
    same_run = (np.diff(first) == 1) & (np.diff(second) == 1 - 2 * reverse[1:])
    assert (~same_run | (np.diff(reverse) != 0)).sum() + 1 == len(stormy.blocks)
    assert stormy.blocks.reverse.any()


def test_every_mismatch_in_a_block_is_a_listed_substitution(stormy):
    explained = False
    for genome, table, at in zip(stormy.haplotypes, stormy.events, mismatches(stormy), strict=True):
        starts = dict(zip(genome.sequences.names, genome.sequences.starts, strict=True))
        listed = table.to_pandas().query("kind == 'substitution'")
        explained |= np.isin(at, listed["sequence"].map(starts) + listed["position"])
    assert len(explained) > 5000
    assert explained.all()


def test_the_events_account_for_every_base(stormy):
    branches = {branch.name: branch for branch in stormy.branches}
    parents = {"ancestor": "root", "species": "ancestor", "hap1": "species", "hap2": "species"}
    parents |= {"outgroup": "ancestor", "outgroup_hap1": "outgroup", "outgroup_hap2": "outgroup"}
    signs = dict.fromkeys(["substitution", "inversion", "move"], 0)
    signs |= {"deletion": -1, "tandem_contraction": -1}
    for name, parent in parents.items():
        branch, before = branches[name], branches[parent]
        gained = sum(signs.get(kind, 1) * bases for kind, bases in branch.event_bases.items())
        assert branch.length == before.length + gained
        split = branch.events["fission"] - branch.events["fusion"]
        assert branch.chromosomes == before.chromosomes + split
    listed = Counter(stormy.events[0]["kind"].to_pylist())
    assert listed == +Counter(branches["hap1"].events)
    assert len(listed) == 9


def repeat_share(genome):
    sequences = genome.sequences
    starts = dict(zip(sequences.names, sequences.starts, strict=True))
    masked = np.zeros(len(sequences.bases), dtype=bool)
    for region in genome.annotations.regions:
        if region.kind == "repeat":
            masked[starts[region.sequence] :][region.start : region.end] = True
    return masked.sum() / sequences.total_length


def test_assemblathon1_scales_to_table_2():
    evolution = run("assemblathon1", 4_500_000, 5)
    truth, scale = evolution.haplotypes[0], 112.5 / 4.5
    lengths = truth.sequences.lengths
    assert lengths.sum() == pytest.approx(4_500_000, rel=0.005)
    assert lengths * scale / 1e6 == pytest.approx([76.3, 18.5, 17.7], rel=0.05)
    assert np.isin(truth.sequences.bases, [C, G]).mean() == pytest.approx(0.40, abs=0.01)
    assert len(truth.annotations.transcripts) == 7
    assert len(mismatches(evolution)[0]) * scale == pytest.approx(439_385, rel=0.15)
    assert len(evolution.blocks) * scale == pytest.approx(29_972, rel=0.3)
    assert 0.05 < repeat_share(truth) < 0.11
    assert {r.kind for r in truth.annotations.regions} == {"conserved", "cpg_island", "repeat"}


def test_hard_adds_repeats_duplications_and_satellites():
    evolution = run("hard", 2_000_000, 1)
    truth = evolution.haplotypes[0]
    species = next(branch for branch in evolution.branches if branch.name == "species")
    assert species.length == pytest.approx(2_000_000, rel=0.01)
    assert repeat_share(truth) == pytest.approx(0.40, abs=0.05)
    assert species.event_bases["segmental_duplication"] == pytest.approx(100_000, rel=0.1)
    assert species.event_bases["satellite"] == pytest.approx(60_000, rel=0.1)
    bases, unit = truth.sequences.bases, 8 * 171
    same = (bases[unit:] == bases[:-unit])[: len(bases) // 500 * 500 - 1500].reshape(-1, 500)
    assert (same.mean(axis=1) > 0.9).sum() * 500 > 10_000


def test_the_bacterium_is_dense_with_genes():
    bacterium = generate_bacterium(Bacterium(), 5_000_000, np.random.default_rng(1))
    assert bacterium.total_length == 205_000
    assert np.isin(bacterium[0], [C, G]).mean() == pytest.approx(0.508, abs=0.01)
    text = letters(bacterium[0]).decode()
    frames = [
        re.findall("...", strand[offset:])
        for strand in (text, mappy.revcomp(text))
        for offset in range(3)
    ]
    stops = [np.flatnonzero(np.isin(frame, ["TAA", "TAG", "TGA"])) for frame in frames]
    runs = np.concatenate([np.diff(each) for each in stops])
    assert 3 * runs[runs > 200].sum() > 0.6 * len(text)
