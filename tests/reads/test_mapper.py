"""The mapper and its extension, against slow searches."""

import random

import numba
import pytest

from assemblathon.reads.inserts import Mode
from assemblathon.reads.mapper import UNPLACED, build_mapper, own_assembly_policy
from assemblathon.reads.xdrop import RELATED_GENOME, SAME_GENOME, extend_gapless
from assemblathon.sequence.encodings import GOOD, POOR
from assemblathon.sequence.sequences import MARGIN
from tests.assemble.toys import dna, mutated, rc, reads_of, spelled, strands_of

pytestmark = pytest.mark.kernels


@pytest.mark.parametrize("seed", range(5))
def test_a_read_is_placed_where_it_alone_fits(seed):
    rng, repeat = random.Random(seed), dna(150, 50)
    contigs = [dna(300, seed) + repeat + dna(300, seed + 10), dna(200, seed + 20) + rc(repeat)]
    strands = strands_of(contigs)
    oriented = [spelled(strands.record(record)) for record in range(4)]
    places = [(r, rng.randrange(len(oriented[r]) - 80)) for r in rng.choices(range(4), k=200)]
    reads = [oriented[record][at : at + 80] for record, at in places]
    origins = build_mapper(strands, own_assembly_policy(80)).origins(
        reads_of([mutated(read, 40) for read in reads])
    )
    for read, (record, at), origin in zip(reads, places, origins, strict=True):
        if sum(read in text for text in oriented) > 1:
            assert origin == UNPLACED
        elif sum(read[10:-10] in text for text in oriented) == 1:
            assert origin == strands.starts[record] + at


def test_a_mate_decides_between_copies_and_a_jump_read_is_cut_at_its_junction():
    repeat = dna(150, 5)
    text = dna(300, 6) + repeat + dna(900, 7) + repeat + dna(100, 8)
    mapper = build_mapper(strands_of([text]), own_assembly_policy(100))
    pair = reads_of([rc(text[320:420]), text[120:220]])
    assert not mapper.map(pair)["sure"][0]
    found, _ = mapper.rescue_by_mates(pair, mapper.map(pair), [Mode(300, 30, 1)])
    assert found["sure"] and found["mated"]
    assert len(mapper.strands.text) - found["origin"] == mapper.strands.starts[0] + 420
    (found,) = mapper.map(reads_of([text[500:540] + text[1000:1060]]))
    assert (found["origin"] - mapper.strands.starts[0], found["first"]) == (500, 0)
    assert found["last"] < 48


@pytest.mark.parametrize("scoring", [SAME_GENOME, RELATED_GENOME, SAME_GENOME._replace(drop=0)])
def test_an_extension_is_that_of_a_loop_over_bases(scoring):
    extend = numba.njit(_extended)
    rng, genome = random.Random(1), dna(60, 1)
    for _ in range(200):
        wrong = rng.sample(range(60), rng.randrange(12))
        reads = reads_of([mutated(genome, *wrong)], [(0, at) for at in wrong[::3]])
        limit = rng.randrange(61)
        score, best, length = 0, 0, 0
        for at in range(limit):
            score += -scoring.penalties[POOR if at in wrong[::3] else GOOD] if at in wrong else 1
            if score < best - scoring.drop:
                break
            if score > best:
                best, length = score, at + 1
        else:
            if score + scoring.end_bonus > best:
                best, length = score, limit
        assert extend(reads.text, strands_of([genome]).text, limit, scoring) == (length, best)


def _extended(query, text, limit, scoring):
    fit = extend_gapless(query, MARGIN, text, MARGIN, limit, scoring, 0)
    return fit.length, fit.score
