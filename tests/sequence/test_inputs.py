"""The sequence files that users bring: the same result, a result, or a clear refusal."""

import csv
import gzip
import json
import math
import os
import threading
from dataclasses import fields

import pytest

import assemblathon
from assemblathon.sequence.reader import read_sequences
from tests.awkward import fasta, refusals, same_sequences
from tests.evaluate.cases import dna

GENOME = [dna(1, 3000) + b"N" * 30 + dna(2, 500), dna(3, 1000)]
RECORDS = [GENOME[0][:1000] + GENOME[0][1020:2000] + b"N" * 40 + GENOME[0][2100:], GENOME[1]]


@pytest.fixture
def write(tmp_path):
    def run(name, contents):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(contents)
        return tmp_path / name

    return run


@pytest.fixture
def score(cli, write):
    """The JSON object, without its label, and the warnings."""

    def run(assembly, *options, truth=None, stdin=None):
        truth = truth or write("truth.fa", fasta(GENOME))
        result = cli("score", assembly, "--truth", truth, "--json", "-q", *options, stdin=stdin)
        assert result.exit_code == 0, result.stderr
        return json.loads(result.stdout) | {"assembly": None}, result.stderr

    return run


@pytest.fixture
def clean(score, write):
    values, warnings = score(write("clean.fa", fasta(RECORDS)))
    assert (values["deletions"], values["scaffold_gaps"], warnings) == (1, 2, "")
    return values


@pytest.mark.kernels
@pytest.mark.parametrize("form", same_sequences(RECORDS))
def test_same_result_as_the_clean_file(form, score, write, clean):
    # The names mislead on purpose: compression is told by content.
    assembly = write("asm.fa" if "zip" in form else "asm.fa.gz", same_sequences(RECORDS)[form])
    assert score(assembly) == (clean, "")
    assert score(assembly, truth=write("other", same_sequences(GENOME)[form])) == (clean, "")


def test_standard_input_and_pipes(score, clean, tmp_path):
    packed = gzip.compress(fasta(RECORDS))
    assert score("-", stdin=packed)[0] == clean
    os.mkfifo(tmp_path / "pipe")
    threading.Thread(target=(tmp_path / "pipe").write_bytes, args=[packed], daemon=True).start()
    assert score(tmp_path / "pipe")[0] == clean


def test_one_200_mb_line(write):
    path = write("long.fa.gz", gzip.compress(b">a\n") + gzip.compress(b"ACGT" * 250_000) * 200)
    assert read_sequences(path).lengths.tolist() == [200_000_000]


def test_every_iupac_code_is_scored(score, write):
    codes = b"MRWSYKVHDB"
    truth = write("truth.fa", fasta([dna(4, 100) + b"AAACCGAAAC" + dna(5, 100)]))
    values, _ = score(write("asm.fa", fasta([dna(4, 100) + codes + dna(5, 100)])), truth=truth)
    assert (values["n_bases"], values["substitution_errors"]) == (0, 0)
    assert values["correct_bits"] == pytest.approx(400 + 6 + 4 * math.log2(4 / 3))


@pytest.mark.parametrize(
    ("contents", "warning"),
    [
        (fasta([x.replace(b"AC", b"A-*C") for x in RECORDS]), "padding"),
        (fasta(RECORDS, names=["Contig 1", "Contig 2"]), "renamed"),
        (fasta(RECORDS, names=["same", "same"]), "renamed"),
        (fasta(RECORDS, names=["", ""]), "renamed"),
        (b">nothing\n" + fasta(RECORDS), "no sequence"),
    ],
    ids=["padding", "spaces", "twice", "bare", "empty record"],
)
def test_same_result_with_a_warning(contents, warning, score, write, clean):
    values, warnings = score(write("asm.fa", contents))
    assert values == clean
    assert warning in warnings
    assert len(set(read_sequences(write("asm.fa", contents)).names)) == 2


@pytest.mark.parametrize("name", ['a|b,c"d/../é', "<script>alert(1)</script>", "=1+1", "../../x"])
def test_names_stay_text(name, score, write, clean, tmp_path):
    assembly = write("asm.fa", fasta(RECORDS, names=[name, "b"]))
    assert score(assembly, "--label", name, "-o", tmp_path / "deep/out")[0] == clean
    assert os.listdir(tmp_path / "deep") == ["out"]  # noqa: PTH208
    (errors,) = (tmp_path / "deep/out").glob("*/errors.tsv")
    for path, row, column in ((errors, 1, 0), (tmp_path / "deep/out/report.tsv", 0, 1)):
        cells = list(csv.reader(path.read_text().splitlines(), delimiter="\t"))
        assert cells[row][column] == ("'" + name if name[0] == "=" else name)
    assert errors.with_suffix(".bed").read_text().split("\t")[0] == name


def test_labels_are_kept_and_told_apart(cli, write, tmp_path):
    names = "my asm, v1.2 é.fa", "one/asm.fa", "two/asm.fa"
    paths = [write(name, fasta(RECORDS)) for name in names]
    result = cli("score", *paths, paths[0], "--truth", paths[0], "--json", "-o", tmp_path / "out")
    labels = [json.loads(line)["assembly"] for line in result.stdout.splitlines()]
    assert len(set(labels)) == len(list((tmp_path / "out").glob("*/errors.tsv"))) == 4
    result = cli("stats", *paths, "--json")
    labels = [json.loads(line)["assembly"] for line in result.stdout.splitlines()]
    assert labels == [names[0], str(paths[1]), str(paths[2])]


@pytest.mark.parametrize("haplotypes", [1, 2])
@pytest.mark.parametrize(
    ("records", "warned"),
    [
        ([GENOME[0][at : at + 30] for at in range(0, 3000, 30)], False),
        ([GENOME[1]], False),
        (GENOME, False),
        ([b"N" * 500], True),
        ([dna(9, 5000)], True),
        ([b"A"], True),
    ],
    ids=["short", "single", "perfect", "only Ns", "unrelated", "one base"],
)
def test_a_result_and_not_a_crash(records, warned, haplotypes, score, write, tmp_path):
    second = ["--truth", write("second.fa", fasta(GENOME))] * (haplotypes - 1)
    notes = write("genes.bed", b"seq1\t100\t400\n")
    options = *second, "--annotations", notes, "-o", tmp_path / "out"
    values, warnings = score(write("asm.fa", fasta(records)), *options)
    assert list(values) == [field.name for field in fields(assemblathon.Score)]
    assert all(value is None or math.isfinite(value) for value in values.values())
    assert values["structural_errors"] == 0
    assert ("is this the right truth?" in warnings) == warned


def test_a_million_records(score, write):
    pieces = [GENOME[0][at : at + 40] for at in range(1000)]
    text = b"".join(b">%d\n%s\n" % (n, pieces[n % 1000]) for n in range(1_000_000))
    values, _ = score(write("asm.fa", text))
    assert (values["scaffolds"], values["copy_excess_columns"]) == (1_000_000, 1039)


def refused(result, code, *words):
    assert (result.exit_code, result.stdout) == (code, "")
    assert 1 <= len(result.stderr.splitlines()) <= 2
    assert all(word in result.stderr for word in words), result.stderr


@pytest.mark.parametrize("kind", refusals(RECORDS))
def test_a_clear_refusal(kind, cli, write, tmp_path):
    contents, cause = refusals(RECORDS)[kind]
    bad, good = write("bad.fa", contents), write("good.fa", fasta(GENOME))
    for arguments in (
        ("score", good, bad, "--truth", good, "-o", tmp_path / "out"),
        ("score", good, "--truth", good, "--truth", bad),
        ("prepare", "--truth", bad, "-o", tmp_path / "out"),
        ("stats", bad),
    ):
        refused(cli(*arguments, "-q"), 1, "bad.fa", cause)
    assert sorted(tmp_path.iterdir()) == [bad, good]


def test_missing_files_folders_and_limits(cli, write, tmp_path):
    good = write("good.fa", fasta(GENOME))
    refused(cli("score", tmp_path / "absent.fa", "--truth", good), 1, "absent.fa", "no such file")
    refused(cli("score", tmp_path, "--truth", good), 1, "directory")
    refused(cli("score", good), 2, "--benchmark", "--truth")
    refused(cli("score", good, *["--truth", good] * 3), 2, "once or twice")
    refused(cli("score", "-", "--truth", "-"), 2, "only once")
    endless = write("endless.gz", gzip.compress(b">a\n") + gzip.compress(b"A" * 10**6) * 20_000)
    refused(cli("stats", endless, "--max-bases", "1Mb", "-q"), 1, "--max-bases")


def test_an_unreadable_file(cli, write, monkeypatch):
    path, allowed = write("secret.fa", fasta(GENOME)), os.access
    # The superuser may read anything, so permissions alone would not show it.
    monkeypatch.setattr(os, "access", lambda file, mode: mode != os.R_OK and allowed(file, mode))
    refused(cli("stats", path), 1, "secret.fa", "permission")


def test_an_output_that_exists_needs_force(cli, write, tmp_path):
    good = write("good.fa", fasta(GENOME))
    arguments = "score", good, "--truth", good, "-q", "-o"
    assert cli(*arguments, tmp_path / "out").exit_code == 0
    refused(cli(*arguments, tmp_path / "out"), 2, "--force")
    assert cli(*arguments, tmp_path / "out", "--force").exit_code == 0
    thesis = write("mine/thesis.tex", b"years of work")
    refused(cli(*arguments, thesis.parent, "--force"), 2, "leaves it alone")
    assert thesis.read_bytes() == b"years of work"


def test_a_full_disk_keeps_the_old_output(cli, write, tmp_path, monkeypatch):
    good = write("good.fa", fasta(GENOME))
    arguments = "score", good, "--truth", good, "-q", "-o", tmp_path / "out", "--force"
    cli(*arguments)
    before = sorted(tmp_path.rglob("*"))

    def fill(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("assemblathon.report.assembly_files.write_gfa", fill)
    refused(cli(*arguments), 1, "disk is full")
    assert sorted(tmp_path.rglob("*")) == before
