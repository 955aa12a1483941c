"""What is stored of each error for the page, and what a crowded page keeps of it."""

import random
import re

import numpy as np
import pytest

import assemblathon
from assemblathon.evaluate.detail.excerpts import FLANK
from assemblathon.leaderboard.sources import read_board
from assemblathon.report.error_lists import fair_quota, listed
from tests.boards import backward, damaged


def test_a_crowded_page_keeps_rare_classes_and_the_largest_errors():
    kept = listed(["join"] * 2 + ["deletion"] * 50, [None, *range(1, 52)], room=10)
    assert np.flatnonzero(kept).tolist() == [0, 1, *range(44, 52)]


@pytest.mark.parametrize("seed", range(20))
def test_the_quota_is_the_greatest_that_fits(seed):
    rng = random.Random(seed)
    counts, room = [rng.randrange(40) for _ in range(rng.randrange(1, 6))], rng.randrange(100)
    fits = [n for n in range(max(counts) + 1) if sum(min(n, each) for each in counts) <= room]
    assert fair_quota(counts, room) == fits[-1]


def test_contexts_part_the_haplotype_among_them(versions):
    sizes = read_board(versions.board).entries[0].detail.contexts
    runs = [
        len(run[0])
        for each in versions.truth["hap1"].values()
        for run in re.finditer(r"(.)\1{4,}", each)
    ]
    assert (sum(sizes.values()), sizes["homopolymer"]) == (36_000, sum(runs))
    assert 400 < sizes["repeat"] < 700  # two copies of 300, with rough edges


@pytest.mark.parametrize("diploid", [False, True])
def test_excerpts_are_the_files_own_bases_and_meet_at_the_error(versions, tmp_path, diploid):
    rng, truth = random.Random(diploid), versions.truth
    records = damaged(rng, list(truth.values()))
    records["mosaic"] = backward(truth["hap1"]["chrBeta"][:3500] + truth["hap2"]["chrBeta"][3500:])
    (tmp_path / "a.fa").write_text("".join(f">{n}\n{bases}\n" for n, bases in records.items()))
    where = {"benchmark": versions.folder / "bench", "board": tmp_path / "board"}
    assemblathon.submit(tmp_path / "a.fa", team="a", diploid=diploid, **where)
    errors = read_board(tmp_path / "board").entries[0].errors(with_excerpts=True)
    assert errors["class"].nunique() >= 7 and ("switch" in set(errors["class"])) == diploid

    def checked(line, record):
        position, before, own, after, *name = line.split("\t")
        whole = truth[name[0]][name[1]] if name else records[record]
        start = int(position) - 1 if int(position) > 0 else len(whole) + int(position)
        whole = whole if int(position) > 0 else backward(whole)
        assert whole[start:].startswith(before + own + after)
        assert len(before) >= FLANK or start == 0
        return before, own, after

    def alike(one, other):
        """But for a SNP, and Ns."""
        return sum(a not in (b, "N") for a, b in zip(one[:10], other[:10], strict=False)) <= 1

    flanks = []
    for error in errors.itertuples():
        others = errors[(errors["record"] == error.record) & (errors.index != error.Index)]
        edges = others[["start", "end"]].to_numpy().reshape(-1, 1)
        is_alone = (abs(edges - [error.start, error.end]) > 15).all()
        sides = error.excerpt.split("\n\n")
        for number, side in enumerate(sides):
            if not side:
                assert error.id[0] in "hn"
                continue
            ours, own, *other = (checked(line, error.record) for line in side.split("\n"))
            if len(sides) == 1:
                assert (ours[1] or "-", own[1] or "-") == (error.assembly_allele, error.true_allele)
            if is_alone and number == 0:
                flanks += [alike(ours[0][::-1], each[0][::-1]) for each in (own, *other)]
            if is_alone and number == len(sides) - 1:
                flanks.append(alike(ours[2], own[2]))
    assert len(flanks) > 300 and all(flanks)
