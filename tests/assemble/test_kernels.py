"""Each fast algorithm against a slow, obvious twin."""

import random
from collections import Counter
from itertools import pairwise

import numpy as np
import pytest

from assemblathon.assemble.common.layout import Part, render
from assemblathon.assemble.scaffolding.frame import frame_of
from assemblathon.assemble.scaffolding.patch import patch_gap
from assemblathon.assemble.scaffolding.pools import Pool
from assemblathon.assemble.short.carry import Carrier
from assemblathon.assemble.short.correct import align_reads
from assemblathon.assemble.short.fill import fill_pairs
from assemblathon.assemble.short.lengthen import lengthen, survey
from assemblathon.assemble.short.walks import spell
from assemblathon.reads.counts import count_kmers
from assemblathon.reads.index import build_index
from assemblathon.reads.inserts import Mode
from assemblathon.reads.mapper import UNPLACED, build_mapper, own_assembly_policy
from assemblathon.sequence.codes import encode, letters
from tests.assemble.toys import (
    dna,
    edges_of,
    graph_of,
    kmers,
    mutated,
    number,
    rc,
    reads_of,
    spelled,
    store_of,
    strands_of,
    two_bit,
)

pytestmark = pytest.mark.kernels


def repetitive(seed, pieces=14):
    """A text of a few short words, on either strand, so that its graph is a tangle."""
    rng = random.Random(seed)
    words = [dna(rng.randrange(3, 50), 100 * seed + n) for n in range(5)] + ["AT" * 12, "C" * 25]
    return "".join(rng.choice([str, rc])(rng.choice(words)) for _ in range(pieces))


def texts_of(graph, paths):
    text, bounds = spell(graph.strands, graph.k, paths)
    return [spelled(text[low:high]) for low, high in pairwise(bounds)]


def threaded(graph, reads, **options):
    return align_reads(graph.walkable, build_index(graph.strands, graph.k), reads, **options)


@pytest.mark.parametrize("k", [17, 31])
def test_counts_are_those_of_a_counter(tmp_path, k):
    reads = [repetitive(seed % 20, 1 + seed % 9) for seed in range(60)] + ["", "ACGT"]
    reads += [dna(60, 1) + "N" + dna(60, 2)] * 2
    truth = Counter(kmer for read in reads for kmer in kmers(read, k) if "N" not in kmer)
    counted = count_kmers(store_of(tmp_path, reads), k, 2, 1 << 30)
    found = dict(zip(counted.kmers.tolist(), counted.counts.tolist(), strict=True))
    least = min(found.values())
    assert found == {number(kmer): count for kmer, count in truth.items() if count >= least}
    assert {n: c for n, c in enumerate(counted.histogram) if c} == Counter(truth.values())


def test_counts_do_not_depend_on_the_memory_budget(tmp_path):
    genome = dna(3000, 0)
    store = store_of(tmp_path, [genome[at % 2900 :][:100] for at in range(0, 35_000, 7)], 2)
    roomy, tight = (count_kmers(store, 31, 2, memory) for memory in (1 << 30, 300_000))
    assert len(roomy.kmers) > 2900
    assert np.array_equal(roomy.kmers, tight.kmers) and np.array_equal(roomy.counts, tight.counts)


@pytest.mark.parametrize("seed", range(25))
def test_unipaths_hold_each_kmer_once_and_end_only_at_branches(seed):
    text, k = repetitive(seed), 17
    graph = graph_of([text], k)
    assert sorted(kmer for e in edges_of(graph) for kmer in kmers(e, k)) == sorted(
        {*kmers(text, k)}
    )
    for edge in range(len(graph)):
        bases = spelled(graph.strands.record(edge))
        following = [b for b in "ACGT" if kmers(bases[1 - k :] + b, k)[0] in kmers(text, k)]
        after = graph.after(edge)
        assert [spelled(graph.strands.record(other))[k - 1] for other in after] == following
        if len(after) == 1 and after[0] not in (edge, graph.twin(edge)):
            assert len(graph.before(after[0])) > 1


@pytest.mark.parametrize("seed", range(25))
def test_a_lengthened_graph_has_the_long_kmers_of_its_reads_with_their_counts(seed):
    text = dna(80, seed) + repetitive(seed) + dna(80, seed + 99)
    graph = graph_of([text], 17)
    paths = threaded(graph, reads_of([text, rc(text)]))
    assert texts_of(graph, paths) == [text, rc(text)]
    longer = lengthen(graph, [survey(graph.walkable, paths, 31)], 31, min_support=1)
    found = [kmer for edge in edges_of(longer) for kmer in kmers(edge, 31)]
    assert len(found) == len(set(found)) and set(found) >= set(kmers(text, 31))
    # A k-mer that no read has can only be one that the old graph could not do without.
    assert {short for kmer in found for short in kmers(kmer, 17)} == set(kmers(text, 17))
    assert (longer.depth * longer.kmers).sum() / 2 == pytest.approx(2 * (len(text) - 30), rel=0.1)


@pytest.mark.parametrize("seed", range(10))
def test_carried_paths_are_those_that_threading_gives(seed):
    text = dna(200, seed) + repetitive(seed) + dna(200, seed + 99)
    old, new = graph_of([text, mutated(text, 100)], 17), graph_of([text], 31)
    reads = [
        turn(each[at : at + 25 + at % 40])
        for each in (text, mutated(text, 100))
        for at in range(0, len(text), 3)
        for turn in (str, rc)
    ]
    paths = threaded(old, reads_of(reads))
    carried = Carrier(old, new, build_index(new.strands, 31), correct=True).carry(paths)
    expected = threaded(new, reads_of(texts_of(old, paths)))
    assert [each.tolist() for each in carried] == [each.tolist() for each in expected]


def test_correction_mends_errors_keeps_alleles_and_trims_at_a_junction():
    one = dna(600, 1)
    other = mutated(one, 150)
    graph = graph_of([one, other], 31)
    reads = [
        mutated(one[100:200], 5, 92),
        mutated(other[100:200], 70),
        rc(other[140:240]),
        one[200:270] + one[500:530],
        dna(100, 2),
    ]
    found = texts_of(graph, threaded(graph, reads_of(reads, doubtful=[(0, 5), (0, 92)])))
    assert found[:3] == [one[100:200], other[100:200], rc(other[140:240])]
    assert 60 <= len(found[3]) <= 70 and one[200:].startswith(found[3])
    assert found[4] == ""
    assert (
        texts_of(graph, threaded(graph, reads_of(reads[1:2]), correct=False))[0] in other[100:170]
    )


def test_a_pair_is_filled_only_where_one_walk_joins_it():
    one = dna(900, 3)
    graph = graph_of([one, mutated(one, 650)], 31)
    pieces = [one[50:350], rc(one[60:210]), one[500:800], one[0:550]]
    reads = [read for piece in pieces for read in (piece[:100], rc(piece)[:100])]
    paths = fill_pairs(graph.walkable, threaded(graph, reads_of(reads)), Mode(250, 35, 1))
    assert texts_of(graph, paths) == [pieces[0], "", pieces[1], "", *reads[4:]]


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


@pytest.mark.parametrize("seed", range(10))
def test_a_frame_finds_each_base_where_the_scaffold_has_it(seed):
    rng = random.Random(seed)
    contigs = [dna(rng.randrange(30, 400), 10 * seed + n) for n in range(5)]
    parts = [
        Part(n, low, high, rng.random() < 0.5, rng.randrange(25, 60), 1.0)
        for n, text in enumerate(contigs)
        for low, high in ((2, 12), (15, len(text)))
    ]
    rng.shuffle(parts)
    layout = [[*row[:-1], row[-1]._replace(gap=0, sd=0.0)] for row in (parts[:4], parts[4:9])]
    strands = strands_of(contigs)
    frame = frame_of(layout, strands)
    text = "".join(letters(render(row, [*map(encode, contigs)])).decode() for row in layout)
    lifted = frame.lift(np.arange(strands.starts[0], strands.ends[4]))
    assert np.count_nonzero(lifted != UNPLACED) == len(text) - text.count("N")
    for base, place in zip("".join(contigs), lifted, strict=True):
        assert place == UNPLACED or (text + rc(text))[place] == base


def patched(text, left, right, estimate):
    starts = np.arange(0, len(text) - 99, 23)
    pool = Pool(reads_of([text[at : at + 100] for at in starts]), starts, np.full(len(starts), 300))
    patch = patch_gap(pool, two_bit(left), two_bit(right), len(left), estimate, 10.0, 100)
    if patch.gap is None:
        return left[: len(left) - patch.left_trim] + spelled(patch.left) + right[patch.right_trim :]


@pytest.mark.parametrize("gap", [-80, -5, 0, 30, 400])
def test_a_gap_is_patched_from_its_reads(gap):
    text = dna(600 + gap, 9)
    assert patched(text, text[:300], text[-300:], gap + 15) == text
    assert patched(text, text[:285] + dna(15, 10), text[-300:], gap) == text


def test_a_gap_stays_open_at_a_wrong_size_or_over_a_long_tandem_repeat():
    text = dna(700, 11)
    assert patched(text, text[:300], text[-300:], 400) is None
    text = dna(300, 12) + dna(20, 13) * 12 + dna(300, 14)
    assert patched(text, text[:330], text[-330:], 180) is None
