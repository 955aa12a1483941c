"""What the figures are drawn from, against values known by construction."""

import numpy as np
import pytest

import assemblathon
from assemblathon.jobs.sources import read_source


@pytest.fixture(scope="module")
def entries(full_board):
    return {entry.name: entry for entry in read_source(full_board).entries}


def test_coverage_and_tracks(entries):
    detail = entries["half"].detail
    assert detail.haplotype.marks == [("chr1", 0, 30_000), ("chr2", 30_000, 50_000)]
    assert detail.tracks["repeat"] == [0] * 200 + [1000] * 50 + [0] * 250
    layers = dict(zip(detail.path_edges, detail.coverage, strict=True))
    assert layers[1] == layers[10_000] == [100] * 220 + [0] * 80 + [100] * 200
    assert not any(layers[30_000])
    whole = entries["whole"].detail
    assert whole.coverage[-1] == [100] * 300 + [0] * 200


def test_what_the_gaps_hold(entries):
    assert entries["half"].detail.gaps == {
        "genome": (5000, 1000, 44_000),
        "missing": (3000, 0, 5000),
        "ends": (1, 0, 0),
    }


def test_the_dot_plot_follows_the_truth(entries):
    assert entries["half"].detail.lines == [
        (0, 0, 22_000, 22_000),
        (30_000, 22_000, 50_000, 42_000),
    ]
    assert entries["pieces"].detail.lines == [(0, 0, 50_000, 50_000)]
    assert entries["doubled"].detail.truth.marks[-1] == ("bug", 50_000, 53_000)


def test_errors_lie_on_the_dot_plot(entries):
    errors = entries["flawed"].errors()
    assert list(errors["class"]) == ["deletion", "inter_join", "insertion", *["substitution"] * 3]
    assert list(errors["x"]) == pytest.approx([8000, 30_000, 45_000, 3000, 3100, 3500], abs=5)
    assert list(errors["y"]) == pytest.approx([8000, 29_800, 44_807, 3000, 3100, 3500], abs=12)
    indels = entries["flawed"].detail.indels
    assert (indels["deletion"].index(1), indels["insertion"].index(1)) == (6, 4)


def test_substitution_bounds(entries):
    bounds, columns = entries["flawed"].detail.bounds, 49_800
    assert bounds["heterozygous"] == pytest.approx((1 / 98, 1 / 98))
    assert bounds["homozygous"][1] == pytest.approx(2 / (2 * (columns - 50 - 2)))
    assert bounds["homozygous"][0] == pytest.approx(bounds["homozygous"][1], rel=0.01)


def test_copy_number_bounds(entries):
    assert entries["doubled"].detail.bounds["excess"] == pytest.approx((6000 / 52_000,) * 2)
    assert entries["half"].detail.bounds["deficiency"] == pytest.approx((0.16, 0.16))
    assert entries["half"].detail.bounds["excess"] == (0, 0)
    assert entries["flawed"].detail.bounds["deficiency"] == pytest.approx((0, 200 / 50_014))


def test_sequence_that_only_haplotype_2_has(world, tmp_path):
    one, two = world.files["whole"].read_text().split()[1::2]
    second = f">a\n{two[:3000]}{one[:9000]}{two[3000:6000]}{one[9000:]}\n>y\n{two[10_000:]}\n"
    (tmp_path / "1").write_text(f">a\n{one}\n")
    (tmp_path / "2").write_text(second)
    (tmp_path / "asm").write_text(f">r\n{two[500:2000]}{two[4000:5000]}{two[12_000:]}\n")
    assemblathon.score(
        tmp_path / "asm", truth=[tmp_path / "1", tmp_path / "2"], output=tmp_path / "o"
    )
    (entry,) = read_source(tmp_path / "o").entries
    assert entry.detail.truth.marks == [("a", 0, 30_000), ("y", 30_000, 40_000)]
    assert np.allclose(entry.errors()["x"], [0, 9000], atol=20)
    assert np.allclose(entry.detail.lines, [(32_000, 2500, 40_000, 10_500)], atol=20)
