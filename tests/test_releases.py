"""Results change only on purpose, and what earlier releases stored still opens.

After a change of rules, raise SCORER_REVISION, say what changed in RELEASES.md, and store the new
baseline with `python -m tests.test_releases`.
"""

import json
import shutil
import tomllib

import pytest

import assemblathon
from assemblathon.support.release import RELEASE, SCORER_REVISION
from tests.evaluate.awkward import AwkwardDiploid, cut_anywhere, with_small_edits
from tests.evaluate.cases import dna, make_truth, scored
from tests.evaluate.planted import first_allele, second_allele
from tests.folders import FIXTURES, ROOT

BASELINE = FIXTURES / "baseline.json"


def baseline_score():
    """Of an assembly with every kind of flaw, in every kind of repeat."""
    diploid = AwkwardDiploid(40, 400_000)
    diploid.contamination = dna(41, 8000)
    haplotypes = diploid.whole(first_allele), diploid.whole(second_allele)
    records = diploid.flawed(4000, 12_000).records
    records += cut_anywhere(diploid.rng, [haplotypes[1][0][:30_000]], 3000)
    records, _ = with_small_edits(diploid.rng, records, 2000)
    return scored(records, make_truth(*haplotypes, contamination=diploid.contamination)).as_dict()


def test_the_baseline_has_its_stored_score():
    stored = json.loads(BASELINE.read_text())
    assert stored["scorer_revision"] == SCORER_REVISION and stored["structural_errors"] > 100
    now = baseline_score()
    assert now["assembly"] == stored.pop("assembly")
    assert {key: now[key] for key in stored} == pytest.approx(stored)


def test_the_release_is_in_its_notes_and_its_citation():
    assert f"## {RELEASE} (scorer revision {SCORER_REVISION})" in (ROOT / "RELEASES.md").read_text()
    assert f"\nversion: {RELEASE}\n" in (ROOT / "CITATION.cff").read_text()
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert any(each.startswith("numba") and "<" in each for each in project["dependencies"])


def test_a_metric_that_an_older_release_lacked_is_none(tmp_path):
    stored = json.loads((FIXTURES / "scores-v1.jsonl").read_text().splitlines()[0])
    del stored["misoriented"]
    (tmp_path / "old.jsonl").write_text(json.dumps(stored))
    (old,) = assemblathon.read_scores(tmp_path / "old.jsonl")
    assert (old.misoriented, old.scorer_revision, old.cc50) == (None, 1, stored["cc50"])


def test_a_board_that_mixes_revisions_says_so_until_it_is_rescored(cli, tmp_path):
    bench, board = (
        shutil.copytree(FIXTURES / "benchmark-v1", tmp_path / "bench"),
        tmp_path / "board",
    )
    entries = [
        assemblathon.submit(bench / "truth" / f"{name}.fa", benchmark=bench, board=board, team=name)
        for name in ("hap1", "hap2")
    ]
    file = board / "entries" / entries[0].id / "entry.json"
    old = json.loads(file.read_text())
    del old["score"]["scorer_revision"]
    file.write_text(json.dumps(old))
    assert f"revisions 1, {SCORER_REVISION}); `rescore`" in cli("leaderboard", board).output
    assemblathon.rescore(board, benchmark=bench)
    assert "revisions" not in cli("leaderboard", board).output


if __name__ == "__main__":
    BASELINE.write_text(json.dumps(baseline_score(), indent=1) + "\n")
