"""The guided assembler's kernels and small steps, beside slow and obvious twins."""

import random
from collections import Counter

import numpy as np
import pytest

from assemblathon.assemble.guided.backbones import join_islands
from assemblathon.assemble.guided.breakpoints import BreakpointCheck
from assemblathon.assemble.guided.chains import find_chains
from assemblathon.assemble.guided.correct import correct_bases, reopen
from assemblathon.assemble.guided.guide_map import GuideMapper, places_on_guide
from assemblathon.assemble.guided.islands import Islands, find_islands, find_superblocks
from assemblathon.assemble.guided.local import solid_kmers
from assemblathon.assemble.guided.merge import merge
from assemblathon.assemble.guided.piled import READ_WEIGHT, PiledReads, guided_mapper
from assemblathon.assemble.guided.redundant import without_redundant
from assemblathon.reads.inserts import Mode
from assemblathon.reads.mapper import ALIGNMENT
from assemblathon.sequence.codes import encode, letters
from assemblathon.sequence.sequences import MARGIN, Sequences
from tests.assemble.toys import (
    canonical,
    dna,
    kmers,
    lies_in,
    mutated,
    number,
    pairs_of,
    rc,
    reads_of,
    spelled,
    two_bit,
)

pytestmark = pytest.mark.kernels
GENOME = dna(6000, 1)
MODES = [Mode(300, 30, 1)]


def packed(*texts):
    return Sequences.from_records(("", encode(text)) for text in texts)


def piled(text, genome, depth=20):
    """The reads of a genome, on some text."""
    mapper = guided_mapper(packed(text))
    reads = reads_of([read for pair in pairs_of([genome], 300, depth) for read in pair])
    return mapper, pile_of(mapper, reads, mapper.map(reads, MODES), True)


def pile_of(mapper, reads, alignments, paired):
    pile = PiledReads(mapper.strands.text)
    pile.add(pile.canvass(reads, alignments, paired), alignments)
    pile.pileup.close()
    return pile


def backbones_of(guide, genome):
    mapper, pile = piled(guide, genome)
    return mapper, join_islands(find_islands(pile), [])


@pytest.mark.parametrize("seed", range(3))
def test_places_and_votes_equal_a_slow_search(seed):
    rng, guide = random.Random(seed), dna(700, seed)
    texts = []
    for _ in range(40):
        start = rng.randrange(600)
        read = mutated(guide[start : start + 100], *rng.sample(range(10, 90), 2))
        texts.append(rng.choice([str, rc])(read))
    mapper, reads = guided_mapper(packed(guide)), reads_of(texts)
    rows, votes = mapper.map(reads), np.zeros((700, 4), dtype=int)
    for read, row in zip(texts, rows, strict=True):
        _, at, own = min(
            (sum(map(str.__ne__, own, guide[at:])), at, own)
            for own in (read, rc(read))
            for at in range(601)
        )
        origin = MARGIN + at if own == read else len(mapper.strands.text) - MARGIN - at - 100
        assert (row["origin"], row["first"], row["last"], row["sure"]) == (origin, 0, 100, 1)
        votes[np.arange(at, at + 100), two_bit(own)] += READ_WEIGHT
    pile = pile_of(mapper, reads, rows, False).pileup
    assert np.array_equal(pile.votes[MARGIN : MARGIN + 700], votes)
    leads = pile.consensus()[1][MARGIN : MARGIN + 700]
    assert np.array_equal(leads, np.diff(np.sort(votes)[:, 2:]).ravel().clip(max=60))


def test_a_repeat_s_reads_follow_their_mates_or_are_shared():
    repeat = dna(1000, 2)
    guide = GENOME[:1000] + repeat + GENOME[1000:2000] + repeat + GENOME[2000:3000]
    mapper = guided_mapper(packed(guide))
    anchored = mapper.map(reads_of([guide[2850:2950], rc(guide[3050:3150])]), MODES)
    assert anchored[1]["origin"] == len(mapper.strands.text) - MARGIN - 3150 and anchored[1]["sure"]
    inner = mapper.map(reads_of([repeat[300:400], rc(repeat[500:600])] * 100), MODES)
    assert not inner[:]["sure"].any()
    assert set(len(mapper.strands.text) - inner[::2]["origin"] - inner[1::2]["origin"]) == {300}
    assert 30 < np.count_nonzero(inner[::2]["origin"] == MARGIN + 1300) < 70


def test_mappy_places_a_read_that_has_no_clean_stretch_and_a_mate_dangles():
    guide = packed(GENOME)
    mapper = GuideMapper.build(guide)
    read = mutated(GENOME[1000:1100], 22, 41, 60, 79)
    reads = reads_of([rc(read), dna(100, 7)])
    rows = np.zeros(2, dtype=ALIGNMENT)
    mapper.rescue(reads, rows, np.arange(2))
    size = len(mapper.mapper.strands.text)
    assert rows[0]["origin"] == size - MARGIN - 1100 and not rows[1]["score"]
    rows[0]["sure"] = 1
    chosen, places = places_on_guide(rows, MODES, True, size)
    assert chosen.tolist() == [0, 1] and places.tolist() == [MARGIN + 1050, MARGIN + 800]


def test_islands_end_where_reads_end_or_are_clipped():
    guide = mutated(GENOME[:3000], 500, 900) + dna(400, 3) + GENOME[3000:4500] + GENOME[4510:]
    _, pile = piled(guide, GENOME)
    islands = find_islands(pile)
    assert islands.ends[:2] - MARGIN == pytest.approx([3000, 4900], abs=15)
    assert islands.starts[1:] - MARGIN == pytest.approx([3400, 4900], abs=15)
    assert all(spelled(islands.bases[a:b]) in GENOME for a, b in zip(*islands[1:], strict=True))


def test_superblocks_overlap_and_are_long_enough():
    starts = np.arange(0, 200_000, 1000)
    found = find_superblocks(Islands(None, starts, starts + 700), least=12_000)
    assert len(found) == 140_000 // 12_000 and (found[0].start, found[-1].end) == (0, 199_699)
    for one, other in zip(found, found[1:], strict=False):  # noqa: RUF007
        assert one.core_end == other.start < one.end - 1000
        assert (one.core_end - one.start) * 0.7 > 12_000 - 700


def test_solid_kmers_equal_a_slow_count():
    texts = [read for pair in pairs_of([GENOME[:800]], 300, 3) for read in pair]
    counts = Counter(kmer for text in [*texts, GENOME[:400]] for kmer in kmers(text, 21))
    found, seen = solid_kmers(reads_of(texts), two_bit(GENOME[:400] + "N"), 21)
    assert dict(zip(found.tolist(), seen.tolist(), strict=True)) == {
        number(kmer): count for kmer, count in counts.items() if count > 1
    }


def test_chains_pass_indels_and_end_at_rearrangements():
    contig = GENOME[:1000] + GENOME[1030:2500] + rc(GENOME[4000:5500])
    mapper = guided_mapper(packed(mutated(GENOME, *range(50, 6000, 100))))
    one, other = find_chains(mapper, two_bit(contig))
    other = other.turned(len(contig), len(mapper.strands.text))
    assert (one.guide_start - MARGIN, one.guide_end - MARGIN) == pytest.approx((0, 2500), abs=8)
    assert (other.guide_start - MARGIN, other.end) == pytest.approx((4000, 1500), abs=8)
    assert len(one.segments) == 2


@pytest.mark.parametrize("sample", ["follows the guide", "follows the contig"])
def test_a_breakpoint_is_cut_unless_reads_span_it(sample):
    contig = GENOME[:2000] + GENOME[3000:]
    genome = GENOME if sample == "follows the guide" else contig
    mapper, backbones = backbones_of(GENOME, genome)
    witness = BreakpointCheck(piled(contig, genome)[1], True, 100)
    chains = find_chains(mapper, two_bit(contig))
    pieces = witness.proven_pieces(chains, slice(MARGIN, MARGIN + len(contig)), backbones)
    assert len(pieces) == 1 + (genome == GENOME)
    assert all(contig[start:end] in genome for start, end in pieces)


@pytest.mark.parametrize("seed", range(8))
def test_any_pieces_of_a_genome_merge_into_it(seed):
    rng = random.Random(seed)
    mapper, backbones = backbones_of(mutated(GENOME, *range(50, 6000, 100)), GENOME)
    starts = [rng.randrange(200, 5000) for _ in range(8)]
    texts = [rng.choice([str, rc])(GENOME[at : at + rng.randrange(100, 800)]) for at in starts]
    contigs = [two_bit(text) for text in texts]
    (whole,) = without_redundant(
        *merge(contigs, [find_chains(mapper, c) for c in contigs], backbones)
    )
    assert lies_in(spelled(whole), GENOME) and len(whole) > 5800


def test_redundant_contigs_go_and_new_contigs_stay():
    doubtful = [rc(mutated(GENOME[1000:1600], 300)), dna(500, 4), rc(dna(500, 4))[:400]]
    kept = without_redundant([two_bit(GENOME)], [two_bit(text) for text in doubtful])
    assert {canonical(spelled(c)) for c in kept} == {canonical(GENOME), canonical(dna(500, 4))}


def test_correction_mends_a_base_and_reopens_an_indel():
    text = mutated(GENOME[:3000], 1000) + GENOME[3004:]
    (_, pile), contigs = piled(text, GENOME), packed(text)
    assert correct_bases(contigs, pile.pileup) >= 1
    ((left, right),) = reopen(contigs, pile, 100)
    bases = letters(contigs[0]).decode()
    assert GENOME.startswith(bases[: left.end]) and GENOME.endswith(bases[right.start :])
    assert left.end < 3000 < right.start < left.end + 60
