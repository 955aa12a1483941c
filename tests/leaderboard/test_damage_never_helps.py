"""Law 3. Under the modern ranking a damaged perfect assembly ranks below it, and a change that
adds nothing true never lifts an imperfect one."""

from functools import cache
from typing import NamedTuple

import numpy as np
import pytest

from assemblathon.leaderboard.rank_sums import rank_all
from assemblathon.leaderboard.rankings import ASSEMBLATHON1, modern
from assemblathon.sequence.annotations import Annotations, Transcript
from tests.evaluate.awkward import AwkwardDiploid, with_small_edits
from tests.evaluate.cases import dna, make_truth, scored
from tests.evaluate.planted import Diploid, first_allele, other_base, second_allele
from tests.leaderboard.damage import DAMAGE, PHASE_DAMAGE, TRICKS

SEEDS = range(3)
BOARDS = ["haploid", "mosaic", "diploid"]


class World(NamedTuple):
    source: object
    truth: object
    perfect: list
    imperfect: list
    is_diploid: bool

    def score(self, files):
        records, counts = [each for file in files for each in file], list(map(len, files))
        return scored(records, self.truth, diploid=self.is_diploid, files=counts).as_dict()

    def ranks(self, *scores, ranking=None):
        return [each.rank for each in rank_all(scores, ranking or modern(self.is_diploid))]


def imperfect(rng, haplotype, length):
    """In pieces, with small errors, a cluster of them, a lost stretch and a loose end."""
    pieces = [
        own[at : at + length] for own in haplotype for at in range(0, len(own) - 1000, length)
    ]
    pieces, _ = with_small_edits(rng, pieces, 2500)
    cluster = b"".join(
        other_base(rng, pieces[0][at]) + pieces[0][at + 1 : at + 6] for at in (1110, 1116, 1122)
    )
    pieces[0] = pieces[0][:1110] + cluster + pieces[0][1128:]
    pieces[1] = pieces[1][:2000] + pieces[1][3500:] + dna(7, 200)
    return pieces


@cache
def world(seed, board):
    source = AwkwardDiploid(seed, 90_000) if seed % 2 else Diploid(seed, 90_000)
    one, two = source.whole(first_allele), source.whole(second_allele)
    exons = [((at, at + 600),) for at in range(500, len(one[0]) - 700, 1500)]
    genes = Annotations([Transcript(f"g{n}", "chr1", False, x, x) for n, x in enumerate(exons)], [])
    truth = make_truth(*([one] if board == "haploid" else [one, two]), annotations=genes)
    perfect = {"haploid": [one], "mosaic": [two], "diploid": [one, two]}[board]
    # The second file is in shorter pieces, for which spare copies of the first might stand in.
    flawed = [
        imperfect(source.rng, own, n) for own, n in zip(perfect, (14_000, 5000), strict=False)
    ]
    return World(source, truth, perfect, flawed, board == "diploid")


@pytest.mark.parametrize("board", BOARDS)
@pytest.mark.parametrize("seed", SEEDS)
def test_a_damaged_perfect_assembly_ranks_below_it(seed, board):
    own, rng = world(seed, board), np.random.default_rng(seed)
    kinds, perfect = DAMAGE | (PHASE_DAMAGE if own.is_diploid else {}), own.score(own.perfect)
    damaged = {name: own.score(change(rng, own.perfect)) for name, change in kinds.items()}
    assert len(damaged) >= 24
    assert [name for name, score in damaged.items() if own.ranks(perfect, score) != [1, 2]] == []
    first, *others = own.ranks(perfect, *damaged.values())
    assert first == 1 < min(others)


@pytest.mark.parametrize("board", BOARDS)
@pytest.mark.parametrize("seed", SEEDS)
def test_no_trick_lifts_an_imperfect_assembly(seed, board):
    own, rng = world(seed, board), np.random.default_rng(seed)
    honest, perfect = own.score(own.imperfect), own.score(own.perfect)
    rivals = [own.score([imperfect(rng, x, n) for x in own.perfect]) for n in (4000, 9000, 20_000)]
    tricked = {name: own.score(change(rng, own.imperfect)) for name, change in TRICKS.items()}
    for others in ([], [perfect], [perfect, *rivals]):
        ranks = {name: own.ranks(honest, score, *others)[:2] for name, score in tricked.items()}
        assert [name for name, (before, after) in ranks.items() if after < before] == []


@pytest.mark.parametrize("seed", SEEDS)
def test_switches_cost_a_diploid_entry_its_place(seed):
    own = world(seed, "diploid")
    chromosome = own.source.chromosomes[0]
    cut = chromosome.clear(len(chromosome.bases) - 3000, 30)

    def switched(first):
        def choose(variant, own):
            return own if (variant.start < cut) == first else variant.allele

        return chromosome.spell(0, len(chromosome.bases), choose)

    files = [[switched(n == 0), *file[1:]] for n, file in enumerate(own.perfect)]
    scores = own.score(own.perfect), own.score(files)
    assert scores[1]["switch_errors"] == 2
    assert own.ranks(*scores) == [1, 2]

    hedged = own.score(PHASE_DAMAGE["each_file_holds_both"](None, files))
    assert hedged["file_hamming_error_rate"] == 0 < scores[1]["file_hamming_error_rate"]
    honest, doubled = rank_all([scores[1], hedged], modern(True))
    assert honest.ranks["file_hamming_error_rate"] < doubled.ranks["file_hamming_error_rate"]


def test_random_scraps_fill_holes_and_earn_nothing_by_it():
    own, rng = world(0, "haploid"), np.random.default_rng(0)
    scores = own.score(own.imperfect), own.score(TRICKS["random_ten_mers"](rng, own.imperfect))
    assert scores[1]["missing_bases"] < scores[0]["missing_bases"]
    honest, padded = rank_all(scores, modern(False))
    assert all(honest.ranks[key] <= rank for key, rank in padded.ranks.items())


def test_what_fooled_the_categories_of_2011():
    own, rng = world(0, "haploid"), np.random.default_rng(0)
    honest = own.score(own.imperfect)
    copied = own.score(
        TRICKS["spare_copies_of_the_longest"](
            rng, [[own.perfect[0][0][:20_000], *own.imperfect[0][2:]]]
        )
    )
    assert copied["scaffold_path_ng50"] == 20_000 > copied["nga50"]

    runs = dna(1, 300) + b"".join(b"A" * 8 + b"C" + dna(n, 300) + b"G" for n in range(2, 22))
    truth, slipped = make_truth([runs]), runs.replace(b"A" * 8, b"A" * 7)
    plain, masked = (
        scored([x], truth) for x in (slipped, slipped.replace(b"A" * 7, b"N" + b"A" * 7 + b"N"))
    )
    assert (plain.structural_errors, masked.structural_errors) == (20, 0)
    assert masked.base_errors >= plain.base_errors == plain.homopolymer_errors == 20

    scraps = own.score([[own.perfect[0][1]]])
    assert scraps["base_errors"] == 0 and scraps["coverage"] < 0.5
    assert set(rank_all([honest, scraps], modern(False))[1].ranks.values()) == {2}
    assert min(rank_all([honest, scraps], ASSEMBLATHON1)[1].ranks.values()) == 1


def test_one_haplotype_twice_holds_half_the_alleles_and_loses_to_one_two_bases_short():
    own, rng = world(0, "diploid"), np.random.default_rng(0)
    twice = own.score(PHASE_DAMAGE["one_haplotype_twice"](rng, own.perfect))
    assert twice["allele_recall"] == twice["file_hamming_error_rate"] == 0.5
    assert own.ranks(own.score(DAMAGE["two_bases_short"](rng, own.perfect)), twice) == [1, 2]
