"""`submit` with many entries."""

import json
import shutil

import pytest

import assemblathon
from assemblathon.benchmark import cache


@pytest.fixture
def submit(cli, world, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*words):
        result = cli("submit", *words, "--benchmark", world.bench, "--board", "board", "--json")
        lines = [json.loads(line) for line in result.stdout.splitlines()]
        return result, [(line["team"], line["name"]) for line in lines]

    return run


def put(file, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(file, path)


def test_a_folder_of_teams_with_bad_files_among_them(submit, world, tmp_path, monkeypatch):
    loads, load = [], cache.load_truth
    monkeypatch.setattr(cache, "load_truth", lambda *given: loads.append(1) or load(*given))
    root = tmp_path / "entries"
    for name, path in {
        "whole": "Blue/a.fa",
        "half": "Blue/v2/a.fa",
        "pieces": "Red 1/z.fa",
    }.items():
        put(world.files[name], root / path)
    for path in ("README.md", "Blue/README", "Blue/a.fa.fai", "Red 1/bad.fa", "loose.fa", ".git"):
        (root / path).write_text("<html>")
    (root / "Red 1" / "truth.fa").symlink_to(world.bench / "truth" / "hap1.fa")
    (root / "Copycat").symlink_to(root / "Red 1")

    result, taken = submit("entries")
    assert taken == [("Blue", "a.fa"), ("Blue", "v2/a.fa"), ("Red 1", "z.fa")]
    assert (result.exit_code, len(loads)) == (1, 1)
    for said in ("error: entries/Red 1/bad.fa", "Red 1/truth.fa is a link", "loose.fa is in no"):
        assert said in result.stderr
    assert "Copycat/z.fa is a link" in result.stderr and "Refused 6 of 9." in result.stderr
    assert submit("entries")[1] == taken and len(assemblathon.list_entries("board")) == 3


def test_one_teams_files_up_to_its_limit(submit, world):
    files = [world.files[name] for name in ("whole", "half", "pieces")]
    result, taken = submit("nowhere.fa", *files, "--team", "T", "--max-entries", 2)
    assert (result.exit_code, taken) == (1, [("T", "whole.fa"), ("T", "half.fa")])
    assert "nowhere.fa: no such file" in result.stderr
    assert f"error: {files[2]}: board: team 'T' has 2 of its 2" in result.stderr
    alone = assemblathon.submit(files[1], benchmark=world.bench, board="other", team="T")
    assert assemblathon.list_entries("board")[1].score == alone.score


@pytest.mark.parametrize("separator", "\t,;")
def test_a_table(submit, world, tmp_path, separator):
    put(world.files["half"], tmp_path / "post" / "b.fa")
    rows = [["Team", "File", "Name"], ['"A, B"', str(world.files["whole"]), "best"], [], ["C"]]
    rows += [["C", "b.fa"]]
    text = "\r\n".join(separator.join(row) for row in rows)
    (tmp_path / "post" / "list.csv").write_text(text, encoding="utf-8-sig")
    result, taken = submit("--table", "post/list.csv")
    assert (result.exit_code, taken) == (1, [("A, B", "best"), ("C", "b.fa")])
    assert "post/list.csv, line 4: give a team and a file" in result.stderr


def test_diploid_entries_in_each_form(submit, world, tmp_path):
    one, two = (world.folder / f"hap{n}.fa" for n in (1, 2))
    for folder, second in (("A", two), ("A/half", world.files["half"])):
        put(one, tmp_path / "entries" / folder / "1.fa")
        put(second, tmp_path / "entries" / folder / "2.fa")
    result, taken = submit("entries", "--diploid")
    assert (result.exit_code, taken) == (0, [("A", "1.fa+2.fa"), ("A", "half")])
    taken = submit(f"{one},{two}", f"{two},{world.files['half']}", "--team", "B", "--diploid")[1]
    assert taken == [("B", "hap1.fa+hap2.fa"), ("B", "hap2.fa+half.fa")]
    (tmp_path / "list.tsv").write_text(f"team\tfile1\tfile2\nC\t{one}\t{two}\n")
    assert submit("--table", "list.tsv", "--diploid")[1] == [("C", "hap1.fa+hap2.fa")]
    assert assemblathon.list_entries("board")[-1].score["allele_recall"] == 1


@pytest.mark.parametrize(
    ("words", "code", "said"),
    [
        ("", 2, "give an assembly"),
        ("a.fa", 2, "--team"),
        ("a.fa a.fa --team T --name N", 2, "--name is for one entry"),
        ("a.fa --table a.fa", 2, "give no others"),
        ("- - --team T", 2, "only once"),
        ("--table a.fa", 1, "no table of entries"),
        ("empty", 1, "holds no entries"),
        (".", 2, "keep the board elsewhere"),
    ],
)
def test_refusals_make_no_board(submit, world, tmp_path, words, code, said):
    put(world.files["whole"], tmp_path / "a.fa")
    (tmp_path / "empty").mkdir()
    result, _ = submit(*words.split())
    assert (result.exit_code, said in result.stderr) == (code, True), result.stderr
    assert not (tmp_path / "board").exists()
