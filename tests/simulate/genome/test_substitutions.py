"""Substitutions, against what the model predicts."""

import numpy as np
import pytest

from assemblathon.sequence.annotations import Annotations, Region, Transcript
from assemblathon.sequence.codes import TWO_BIT, A, C, G, T, reverse_complement
from assemblathon.sequence.sequences import Sequences
from assemblathon.simulate.genome.chance import draw_lengths, mean_length, random_bases
from assemblathon.simulate.genome.genes import open_reading_frame
from assemblathon.simulate.genome.genome import AnnotatedGenome, EvolvingGenome
from assemblathon.simulate.genome.selection import AMINO_ACIDS, STOP
from assemblathon.simulate.genome.settings import GenomeSettings, Lengths, Selection, Substitutions
from assemblathon.simulate.genome.substitutions import substitute

pytestmark = pytest.mark.kernels
SIZE = 1_200_000


def mutate(bases, distances, gc=0.5, transcripts=(), regions=(), workers=1, **settings):
    annotations = Annotations(list(transcripts), list(regions))
    genome = EvolvingGenome.from_annotated(
        AnnotatedGenome(Sequences.from_records([("c", bases)]), annotations)
    )
    rng, settings = np.random.default_rng(1), GenomeSettings(**settings)
    count = sum(len(substitute(genome.sites, settings, gc, d, rng, workers)) for d in distances)
    return genome.annotated("x").sequences[0], count


def random(size=SIZE, gc=0.5):
    return random_bases(size, gc, np.random.default_rng(0))


def gc_of(bases):
    return np.isin(bases, [C, G]).mean()


def cpg_ratio(bases):
    return ((bases[:-1] == C) & (bases[1:] == G)).mean() / (gc_of(bases) / 2) ** 2


def test_an_unbiased_model_follows_jukes_and_cantor():
    before, model = random(), Substitutions(transition_bias=1, cpg_factor=1)
    after, count = mutate(before, [0.05] * 6, substitutions=model)
    assert count / SIZE == pytest.approx(0.3, rel=0.01)
    assert (before != after).mean() == pytest.approx(0.75 * (1 - np.exp(-0.4)), rel=0.01)


def test_transition_bias():
    before = random()
    after, _ = mutate(before, [0.01], substitutions=Substitutions(transition_bias=6, cpg_factor=1))
    pairs = (before | after)[before != after]
    assert np.isin(pairs, [A | G, C | T]).mean() == pytest.approx(6 / 8, abs=0.015)


def test_cpg_decays_faster_by_its_factor():
    before = random()
    after, _ = mutate(before, [0.005], substitutions=Substitutions(cpg_factor=8))
    to_t, cytosine, cpg = after[:-1] == T, before[:-1] == C, before[1:] == G
    ratio = to_t[cytosine & cpg].mean() / to_t[cytosine & ~cpg].mean()
    assert ratio == pytest.approx(8, rel=0.15)


@pytest.mark.parametrize("gc", [0.25, 0.4, 0.65])
def test_gc_holds_while_cpg_is_depleted(gc):
    after, _ = mutate(random(200_000, gc), [0.01] * 50, gc)
    assert gc_of(after) == pytest.approx(gc, abs=0.005)
    assert cpg_ratio(after) < 0.6


def test_islands_keep_their_gc_and_cpg():
    before = np.append(random(20_000, 0.65), random(400_000, 0.4))
    after, _ = mutate(before, [0.01] * 50, 0.4, regions=[Region("cpg_island", "c", 0, 20_000)])
    assert gc_of(after[:20_000]) == pytest.approx(0.65, abs=0.02)
    assert cpg_ratio(after[:20_000]) == pytest.approx(1, abs=0.1)


def test_conserved_elements_accept_their_share():
    before, half = random(), SIZE // 2
    after, _ = mutate(before, [0.02], regions=[Region("conserved", "c", 0, half)])
    changed = before != after
    assert changed[:half].sum() / changed[half:].sum() == pytest.approx(0.3, rel=0.08)


def protein(bases):
    return AMINO_ACIDS[TWO_BIT[bases].reshape(-1, 3) @ [16, 4, 1]]


@pytest.mark.parametrize("reverse", [False, True])
@pytest.mark.parametrize("nonsynonymous", [0, 1])
def test_codons_change_only_as_selection_allows(reverse, nonsynonymous):
    gene = open_reading_frame(5000, 0.5, np.random.default_rng(0))
    strand = reverse_complement if reverse else np.array
    span = ((0, len(gene)),)
    after, count = mutate(
        strand(gene),
        [0.05] * 10,
        transcripts=[Transcript("t", "c", reverse, span, span)],
        selection=Selection(nonsynonymous=nonsynonymous),
    )
    old, new = protein(gene), protein(strand(after))
    assert count > 1000
    assert (old != new).any() == bool(nonsynonymous)
    assert np.flatnonzero(new == STOP).tolist() == [4999]


def test_workers_change_nothing():
    before = random(10_000_000)
    one, two = (mutate(before, [0.02], workers=workers)[0] for workers in (1, 2))
    assert np.array_equal(one, two)


@pytest.mark.parametrize("exponent", [0, 1, 1.8])
def test_lengths_follow_their_power_law(exponent):
    law = Lengths(shortest=10, longest=999, exponent=exponent)
    lengths = draw_lengths(law, 200_000, np.random.default_rng(0))
    weights = (np.arange(10, 1000) + 0.5) ** -exponent
    assert lengths.min() >= 10
    assert lengths.max() <= 999
    assert (lengths < 100).mean() == pytest.approx(weights[:90].sum() / weights.sum(), abs=0.005)
    assert lengths.mean() == pytest.approx(mean_length(law), rel=0.02)
