"""Error profiles: the built-in model, the files, and drawing from them."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from assemblathon import DataError
from assemblathon.simulate.reads import models
from assemblathon.simulate.reads.calling import Caller, alias_tables, fastq_text
from assemblathon.simulate.reads.profile import Profile
from assemblathon.simulate.reads.profile_files import read_profiles, write_profiles
from tests.folders import FIXTURES

FIXTURE = FIXTURES / "error-profile-v1.json"


def draw(profile, count=40_000):
    true = np.random.default_rng(1).integers(4, size=(count, profile.cycles), dtype=np.uint8)
    called = true.copy()
    return true, called, Caller.from_profile(profile).call(called, np.uint64(5), 0)


def simseq_row(cycle, phred, right, wrong):
    counts = (np.eye(4, 5) * right + np.eye(4, 5, 1) * wrong).astype(int)
    return "\t".join(map(str, [cycle, phred, *counts.ravel()])) + "\n"


@given(st.lists(st.integers(0, 10**6), min_size=1, max_size=94).filter(any))
def test_alias_table_holds_its_odds(weights):
    odds = np.array(weights) / sum(weights)
    held = np.zeros(len(odds))
    for slot, entry in enumerate(alias_tables(odds[None])[0].tolist()):
        held[slot] += (entry >> 8) / 2**24 / len(odds)
        held[entry & 255] += (1 - (entry >> 8) / 2**24) / len(odds)
    assert held == pytest.approx(odds, abs=1e-6)
    assert not held[odds == 0].any()


@pytest.mark.kernels
@given(st.integers(0, 10**12), st.integers(1, 12), st.integers(1, 30), st.integers(0, 1))
def test_fastq_text_is_what_python_would_print(first, count, length, mate):
    random = np.random.default_rng(first)
    reads, scores = (random.integers(top, size=(count, length), dtype=np.uint8) for top in (5, 94))
    expected = "".join(
        f"@lib.{first + row + 1}/{mate + 1}\n{''.join('ACGTN'[base] for base in reads[row])}\n+\n"
        f"{''.join(chr(33 + score) for score in scores[row])}\n"
        for row in range(count)
    )
    assert fastq_text("lib", mate, first, reads, scores).tobytes().decode() == expected


@pytest.mark.kernels
def test_calls_follow_any_table_by_cycle_score_and_base():
    random = np.random.default_rng(2)
    odds = random.dirichlet(np.ones(5), size=(3, 5, 4))
    scores = random.dirichlet(np.ones(5), size=3)
    true, called, drawn = draw(Profile(1e9 * scores[:, :, None, None] * odds), 200_001)
    counts = np.zeros(odds.shape)
    np.add.at(counts, (np.arange(3), drawn, true, called), 1)
    expected = len(true) * scores[:, :, None, None] * odds / 4
    assert (np.abs(counts - expected) < 4.5 * np.sqrt(expected) + 2).all()


@pytest.mark.parametrize("cycles", [36, 100, 250])
@pytest.mark.parametrize(("mate", "rate"), [(0, 0.0075), (1, 0.0116)])
def test_hiseq_miscalls_rise_along_the_read(mate, rate, cycles):
    true, called, _ = draw(models.hiseq(mate, cycles))
    curve = (true != called).mean(axis=0)
    assert curve.mean() == pytest.approx(rate, rel=0.03)
    quarters = [part.mean() for part in np.array_split(curve, 4)]
    assert quarters == sorted(quarters)
    assert quarters[3] > 5 * quarters[0]


def test_hiseq_scores_are_honest_and_run_in_streaks():
    true, called, scores = draw(models.hiseq(0, 100))
    for phred in (10, 20, 30):
        wrong = (true != called)[scores == phred]
        rate = 10 ** (-phred / 10)
        assert wrong.mean() == pytest.approx(rate, abs=4 * np.sqrt(rate / len(wrong)))
    assert np.corrcoef(scores[:, 20], scores[:, 21])[0, 1] > 0.6
    assert (scores[scores[:, 80] == 2, 81] == 2).mean() > 0.98


def test_scores_keep_their_shares_when_steps_come_from_trimmed_reads():
    calls = np.zeros((2, 4, 4, 5))
    calls[0, 2:, 0, 0], calls[1, 2:, 0, 0] = (5000, 5000), (100, 4000)
    steps = np.zeros((2, 4, 4))
    steps[1, 2:, 2:] = [[90, 10], [10, 3990]]
    scores = draw(Profile(calls, steps))[2]
    assert (scores == 2).mean(axis=0) == pytest.approx([0.5, 100 / 4100], rel=0.1)


@pytest.mark.parametrize(
    ("file", "cycles", "rate"), [("hiseq_read1.txt", 101, 0.0075), ("hiseq_read2.txt", 101, 0.0116)]
)
def test_simseq_tables_give_their_error_curves(file, cycles, rate, shared):
    (profile,) = read_profiles(shared / "error-profiles" / file)
    assert profile.cycles == cycles
    true, called, scores = draw(profile.resized(100))
    curve, stated = (true != called).mean(axis=0), profile.error_curve()[:100]
    assert curve.mean() == pytest.approx(rate, rel=0.04)
    assert (np.abs(curve - stated) < 5 * np.sqrt(stated / len(true)) + 0.05 * stated).all()
    assert np.corrcoef(scores[:, 50], scores[:, 51])[0, 1] > 0.6


def test_miseq_table_is_read(shared):
    (profile,) = read_profiles(shared / "error-profiles" / "miseq_250.txt")
    assert profile.cycles == 250
    assert profile.calls[0, 12, 0].tolist() == [1663, 4, 27, 0, 0]


def test_last_row_of_a_repeated_key_counts(tmp_path):
    path = tmp_path / "table.txt"
    path.write_text("#Pos\tPhred\n" + simseq_row(0, 30, 1, 1) + simseq_row(0, 30, 9, 1))
    assert read_profiles(path)[0].error_rate() == pytest.approx(0.1)


@pytest.mark.parametrize("form", ["%.1f", "%.18e"])
def test_counts_may_be_written_as_floats(form, tmp_path):
    path = tmp_path / "table.txt"
    np.savetxt(path, np.array([simseq_row(0, 30, 900, 100).split()], dtype=float), form)
    assert read_profiles(path)[0].error_rate() == pytest.approx(0.1)


def test_two_tables_serve_the_two_mates_and_stretch(sequence, records, genome, tmp_path, caplog):
    for name, early, late in (("one.txt", 30, 20), ("two.txt", 10, 5)):
        (tmp_path / name).write_text(simseq_row(0, early, 9, 1) + simseq_row(1, late, 9, 1))
    files = sequence(genome, "pe200", "coverage = 1", 'profile = ["one.txt", "two.txt"]')
    qualities = [{read.qualities for read in records(file)} for file in files]
    assert qualities == [{"?" * 50 + "5" * 50}, {"+" * 50 + "&" * 50}]
    assert "has 2 cycles, and is stretched to reads of 100" in caplog.text


def test_version_1_file_opens_and_survives_rewriting(tmp_path):
    profiles = read_profiles(FIXTURE)
    assert [p.error_curve().tolist() for p in profiles] == [[0.01, 0.055], [0.1, 0.1]]
    assert profiles[0].steps[1, 20, 10] == 400
    write_profiles(tmp_path / "again.json", profiles)
    assert (
        json.loads((tmp_path / "again.json").read_text())["mates"]
        == (json.loads(FIXTURE.read_text())["mates"])
    )


def changed_fixture(**changes):
    return json.dumps(json.loads(FIXTURE.read_text()) | changes)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (changed_fixture(version=2), "format version 2"),
        (changed_fixture(format="other"), "not an error profile"),
        (changed_fixture(mates=[]), "one or two"),
        (changed_fixture(mates=[{}]), "22 numbers"),
        (changed_fixture(mates=[{"calls": [[0, 1], [2]]}]), "22 numbers"),
        (changed_fixture(mates=[{"calls": [[0] + [1] * 21], "steps": [[3, 1, 1, 1]]}]), "steps"),
        (changed_fixture()[:-9], "not valid JSON"),
        (">chr1\nACGT\n", "line 1"),
        ("# only a comment\n", "no calls for cycle 0"),
        (simseq_row(0, 30, 9, 1) + simseq_row(1, 30, 9, 1)[:20], "line 2"),
        (simseq_row(0, 30, 9, 1) + simseq_row(2, 30, 9, 1), "no calls for cycle 1"),
        (simseq_row(0, 30, 1234, 1).replace("1234", "1.234"), "whole numbers"),
        (simseq_row(0, 30, 1000, 1).replace("1000", "1.000"), "found '1.000'"),
        ("#Pos Phred " + " ".join(f"{a}->{b}" for a in "ATCG" for b in "ATCGN"), "in order"),
        (simseq_row(0, 30, 9, 1) + simseq_row("#REF!", 20, 9, 1), "line 2"),
        (simseq_row(0, 30, 9, -1), "not a count"),
        (simseq_row(10**9, 30, 9, 1), "limits"),
    ],
)
def test_damaged_profiles_are_refused(text, cause, tmp_path):
    path = tmp_path / "profile.txt"
    path.write_text(text)
    with pytest.raises(DataError, match=f"profile.txt.*{cause}"):
        read_profiles(path)
