"""`prepare`, the cache, and stored formats."""

import json
import shutil
from pathlib import Path

import pytest

import assemblathon
from assemblathon.support.release import SCORER_REVISION
from tests.evaluate.cases import among
from tests.evaluate.planted import Diploid, write_fasta
from tests.folders import FIXTURES


@pytest.fixture
def prepared(tmp_path):
    diploid = Diploid(3, 60_000)
    (tmp_path / "genes.bed").write_text("chr1\t1000\t9000\tgene\nchr2\t10\t500\trepeat\n")
    files = diploid.write(tmp_path) | {"annotations": tmp_path / "genes.bed"}
    assembly = write_fasta(tmp_path / "asm.fa", diploid.flawed(3000, 6000).records)
    folder = assemblathon.prepare(output=tmp_path / "bench", **files).path
    return assembly, folder, assemblathon.score(assembly, **files)


def test_a_benchmark_scores_as_its_files_do_whatever_becomes_of_the_cache(prepared):
    assembly, folder, expected = prepared
    assert assemblathon.score(assembly, benchmark=folder) == expected
    shutil.rmtree(folder / "cache")
    assert assemblathon.score(assembly, benchmark=folder) == expected
    (folder / "cache/bases.npy").write_bytes(b"")
    assert assemblathon.score(assembly, benchmark=folder) == expected
    assert (folder / "cache/bases.npy").stat().st_size > 120_000


def test_the_cache_of_a_read_only_benchmark_goes_elsewhere(prepared, tmp_path, monkeypatch):
    assembly, folder, expected = prepared
    shutil.rmtree(folder / "cache")
    make = Path.mkdir

    def refuse(path, *arguments, **options):  # the superuser ignores permissions
        if path.is_relative_to(folder):
            raise PermissionError(13, "Permission denied")
        make(path, *arguments, **options)

    monkeypatch.setattr(Path, "mkdir", refuse)
    monkeypatch.setattr("assemblathon.benchmark.cache.user_cache", lambda: tmp_path / "own")
    assert assemblathon.score(assembly, benchmark=folder) == expected
    assert list((tmp_path / "own").rglob("bases.npy")) and not (folder / "cache").exists()


def test_a_changed_truth_is_refused(prepared):
    assembly, folder, _ = prepared
    with (folder / "truth/hap2.fa").open("a") as file:
        file.write("ACGT\n")
    with pytest.raises(assemblathon.DataError, match=r"hap2\.fa has changed"):
        assemblathon.score(assembly, benchmark=folder)


def test_a_manifest_that_has_lost_a_haplotype_is_refused(prepared):
    assembly, folder, _ = prepared
    manifest = folder / "manifest.json"
    manifest.write_text(manifest.read_text().replace("truth/hap2.fa", "truth/other.fa"))
    with pytest.raises(assemblathon.DataError, match="damaged"):
        assemblathon.score(assembly, benchmark=folder)


def test_newer_formats_are_refused(prepared, tmp_path):
    assembly, folder, (score,) = prepared
    for path, values in (
        (folder / "manifest.json", json.loads((folder / "manifest.json").read_text())),
        (tmp_path / "scores.jsonl", score.as_dict()),
    ):
        path.write_text(json.dumps(values | {"format_version": 99}))
    with pytest.raises(assemblathon.DataError, match=r"version 99.*upgrade"):
        assemblathon.score(assembly, benchmark=folder)
    with pytest.raises(assemblathon.DataError, match=r"version 99.*upgrade"):
        assemblathon.read_scores(tmp_path)


def test_version_1_benchmarks_and_scores_open(tmp_path):
    folder = shutil.copytree(FIXTURES / "benchmark-v1", tmp_path / "bench")
    (stored,) = assemblathon.read_scores(FIXTURES / "scores-v1.jsonl")
    (score,) = assemblathon.score(folder / "truth/hap2.fa", benchmark=folder)
    assert (stored.coverage_hap2, stored.genic_correctness, stored.scaffolds) == (1, 1, 2)
    then = {key: value for key, value in stored.as_dict().items() if value is not None}
    assert among(score, then) == pytest.approx(then | {"scorer_revision": SCORER_REVISION})
    assert stored.qv is None and score.genes_intact == score.genes > 0
