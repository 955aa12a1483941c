"""Liftovers and edits, against the same done one base at a time."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from assemblathon.sequence.annotations import Annotations, Region
from assemblathon.sequence.codes import COMPLEMENT, encode, letters
from assemblathon.sequence.sequences import Sequences
from assemblathon.simulate.genome import karyotype
from assemblathon.simulate.genome.chance import random_bases
from assemblathon.simulate.genome.edits import Kind, apply_edits, clear_of_others, join, make_edits
from assemblathon.simulate.genome.genome import AnnotatedGenome, EvolvingGenome
from assemblathon.simulate.genome.liftover import Liftover
from assemblathon.simulate.genome.selection import CHROMOSOME_END, roles_in

pytestmark = pytest.mark.kernels
seeds = st.integers(0, 2**32)


def random_liftover(rng, size=40):
    cuts = np.unique([0, size, *rng.integers(size, size=8)])
    sources, lengths = cuts[:-1], np.diff(cuts)
    order = np.arange(len(sources))
    swapped = rng.choice(order, 2)
    order[swapped] = order[swapped[::-1]]
    order = order[rng.random(len(order)) < 0.85]
    if rng.random() < 0.3:
        order = order[::-1]
    room = lengths[order] + (rng.random(len(order)) < 0.2)
    reverse = rng.random(len(order)) < rng.choice([0, 0.3, 1])
    return Liftover.of(sources[order], np.cumsum(room) - room, lengths[order], reverse)


def by_base(liftover):
    pieces = zip(liftover.source, liftover.target, liftover.length, liftover.reverse, strict=True)
    return {
        source + offset: (target + (length - 1 - offset if reverse else offset), reverse)
        for source, target, length, reverse in pieces
        for offset in range(length)
    }


@given(seeds)
def test_liftovers_compose_invert_and_merge(seed):
    rng = np.random.default_rng(seed)
    first, second = random_liftover(rng), random_liftover(rng)
    one, two = by_base(first), by_base(second)
    both = {at: (two[to][0], flip ^ two[to][1]) for at, (to, flip) in one.items() if to in two}
    assert by_base(first.then(second)) == both
    assert by_base(first.inverse()) == {to: (at, flip) for at, (to, flip) in one.items()}
    merged = first.then(second).merged()
    assert by_base(merged) == both
    heads = [at for at, (to, flip) in both.items() if both.get(at - 1) != (to + 2 * flip - 1, flip)]
    assert merged.source.tolist() == sorted(heads)
    if one:
        assert first.place(np.array(list(one))).tolist() == [to for to, _ in one.values()]


@given(st.lists(st.tuples(st.integers(0, 50), st.integers(0, 8)), max_size=12))
def test_clashes(spans):
    spans = [(start, start + length) for start, length in spans]
    expected = [
        not any((s, j) < (start, i) and e >= start for j, (s, e) in enumerate(spans))
        for i, (start, _) in enumerate(spans)
    ]
    starts, ends = np.array(spans, dtype=np.int64).reshape(-1, 2).T
    assert clear_of_others(starts, ends).tolist() == expected


@given(seeds)
def test_roles_in_a_range_and_its_flanks(seed):
    rng = np.random.default_rng(seed)
    sites = (rng.integers(14, size=30) << 4 | 1).astype(np.uint8) * (rng.random(30) < 0.9)
    starts = rng.integers(30, size=10)
    ends = starts + rng.integers(6, size=10)
    for start, end, mask in zip(starts, ends, roles_in(sites, starts, ends), strict=True):
        seen = sites[max(start - 1, 0) : end + 1].tolist()
        assert mask == sum(1 << r for r in {site >> 4 if site else CHROMOSOME_END for site in seen})


def genome_of(chromosomes, regions=()):
    sequences = Sequences.from_records((f"c{n}", bases) for n, bases in enumerate(chromosomes))
    return EvolvingGenome.from_annotated(AnnotatedGenome(sequences, Annotations([], list(regions))))


@given(seeds)
def test_edits_give_the_same_bases_as_a_list(seed):
    rng = np.random.default_rng(seed)
    genome, fresh = genome_of([random_bases(120, 0.5, rng)]), random_bases(9, 0.5, rng)
    size = len(genome.sites)
    starts = 20 + 12 * rng.permutation(7)[:, None]
    lengths = rng.integers(1, 10, size=(7, 1))
    ends, flip = starts + lengths, rng.random(2) < 0.5
    edits = join(
        [
            make_edits(Kind.DELETION, starts[0], end=ends[0]),
            make_edits(Kind.INSERTION, starts[1], source=size, length=lengths[1]),
            make_edits(
                Kind.INVERSION,
                starts[2],
                end=ends[2],
                source=starts[2],
                length=lengths[2],
                reverse=True,
            ),
            make_edits(Kind.MOVE, starts[3], end=ends[3]),
            make_edits(Kind.MOVE, starts[4], source=starts[3], length=lengths[3], reverse=flip[0]),
            make_edits(Kind.COPY, starts[5], source=starts[6], length=lengths[6], reverse=flip[1]),
        ]
    )
    pool = np.append(genome.sites, fresh)
    bases = [(code, at, False) for at, code in enumerate(genome.sites)]
    for edit in sorted(edits, key=lambda edit: -edit["start"]):
        inherits, reverse = edit["kind"] in (Kind.INVERSION, Kind.MOVE), edit["reverse"]
        bases[edit["start"] : edit["end"]] = [
            (COMPLEMENT[pool[at]] if reverse else pool[at], at if inherits else None, reverse)
            for at in range(edit["source"], edit["source"] + edit["length"])
        ][:: -1 if reverse else 1]
    change = apply_edits(genome, edits, fresh, 0, 1)
    assert change.genome.sites.tolist() == [code for code, _, _ in bases]
    assert by_base(change.inherited) == {
        at: (to, reverse) for to, (_, at, reverse) in enumerate(bases) if at is not None
    }
    assert len(change.kinds) == 5


def regions_after(change):
    return [(r.sequence, r.start, r.end) for r in change.genome.annotated("x").annotations.regions]


@pytest.mark.parametrize(
    ("length", "expected"), [(30, [(100, 230)]), (31, [(100, 150), (181, 231)])]
)
def test_a_feature_closes_over_a_short_insertion_only(length, expected):
    genome = genome_of([encode("A" * 400)], [Region("repeat", "c0", 100, 200)])
    at = genome.chromosomes.starts + 150
    edits = make_edits(Kind.INSERTION, at, source=len(genome.sites), length=length)
    change = apply_edits(genome, edits, encode("C" * length), 0, 1)
    assert regions_after(change) == [("x_chr1", *span) for span in expected]


def test_a_copy_takes_repeats_but_no_constraint():
    regions = [Region("repeat", "c0", 10, 40), Region("conserved", "c0", 50, 70)]
    genome = genome_of([encode("A" * 400)], regions)
    start = genome.chromosomes.starts
    edits = make_edits(Kind.COPY, start + 300, source=start + 20, length=60, reverse=True)
    change = apply_edits(genome, edits, encode(""), 0, 1)
    assert [span[1:] for span in regions_after(change)] == [(10, 40), (50, 70), (340, 360)]
    assert np.count_nonzero(change.genome.sites >> 4) == 20


def test_reshaping_keeps_the_bases_and_splits_features():
    rng = np.random.default_rng(1)
    parts = [random_bases(length, 0.5, rng) for length in (300, 300, 400)]
    change = karyotype.reshape(genome_of(parts, [Region("repeat", "c2", 100, 300)]), [6, 2, 2])
    after = change.genome.annotated("x").sequences
    assert after.lengths.tolist() == [600, 200, 200]
    assert b"".join(letters(b) for _, b in after.records()) == letters(np.concatenate(parts))
    assert sorted(change.kinds) == [Kind.FISSION, Kind.FUSION]
    assert regions_after(change) == [("x_chr2", 100, 200), ("x_chr3", 0, 100)]


@given(seeds)
def test_fission_and_fusion_lose_no_base(seed):
    rng = np.random.default_rng(seed)
    genome = genome_of([random_bases(length, 0.5, rng) for length in (50, 1, 70)])
    fused, broken = karyotype.random_fusion(genome, rng), karyotype.random_fission(genome, rng)
    assert len(fused.genome.chromosomes.starts) == 2
    assert len(broken.genome.chromosomes.starts) == 3 + len(broken.kinds)
    for change in (fused, broken):
        moved = by_base(change.inherited)
        assert len(moved) == change.genome.length == 121
        for at, (to, flip) in moved.items():
            base = genome.sites[at]
            assert change.genome.sites[to] == (COMPLEMENT[base] if flip else base)
