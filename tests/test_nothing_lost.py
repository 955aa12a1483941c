"""No command removes a user's file, and no damage to our own changes a result."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

import assemblathon
from assemblathon.competition import warden
from assemblathon.support import folders
from tests.assemble.toys import dna, mutated, pairs_of, write_pairs, write_records

GENOME = dna(8000, 1)
FOREIGN = [
    ".git/HEAD",
    "CNAME",
    "board/board.json",
    "truth/notes.txt",
    "a.fa/notes.txt",
    "site/CNAME",
]
PLAN = """size = "60kb"
libraries = ["pe200"]
[[assembler]]
name = "echo"
command = ["sh", "-c", "printf '>a\\\\nAACCGGTT\\\\n' > {output}"]
"""


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    write_records(folder / "truth.fa", [GENOME])
    write_records(folder / "a.fa", [mutated(GENOME, 700)[:3000] + GENOME[3100:]])
    assemblathon.prepare(folder / "truth.fa", folder / "bench")
    for team, file in (("A", "a.fa"), ("B", "truth.fa")):
        assemblathon.submit(
            folder / file, benchmark=folder / "bench", board=folder / "board", team=team
        )
    return folder


def commands(inputs):
    truth = inputs / "truth.fa"
    return {
        "score": ["score", inputs / "a.fa", "--truth", truth],
        "compare": ["compare", inputs / "a.fa", f"{inputs / 'board'}:B", "--truth", truth],
        "prepare": ["prepare", "--truth", truth],
        "simulate": ["simulate", "--size", "60kb", "--no-reads"],
        "reads": ["reads", truth, "--library", "pe200", "--origins"],
        "leaderboard": ["leaderboard", inputs / "board"],
    }


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def add_foreign_files(folder):
    for name in FOREIGN:
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(name)
    return {folder / name: name.encode() for name in FOREIGN}


@pytest.mark.parametrize("name", list(commands(Path())))
def test_force_replaces_only_what_the_command_wrote(cli, inputs, tmp_path, monkeypatch, name):
    out, command = tmp_path / "out", [*commands(inputs)[name], "-o", tmp_path / "out"]
    assert cli(*command).exit_code == 0
    own, foreign = contents(out), add_foreign_files(out)

    # Stop it at each of the renames that put its files in place, as a kill would.
    for allowed in (0, 1, len(own) - 1):
        moves, replace = iter(range(allowed)), Path.replace

        def limited(source, target, moves=moves, replace=replace):
            if Path(target).is_relative_to(out) and next(moves, None) is None:
                raise KeyboardInterrupt
            return replace(source, target)

        with monkeypatch.context() as patch:
            patch.setattr(Path, "replace", limited)
            assert cli(*command, "--force").exit_code == 130
        assert foreign.items() <= contents(out).items()
    assert cli(*command, "--force").exit_code == 0
    assert contents(out).keys() == own.keys() | foreign.keys()
    assert foreign.items() <= contents(out).items()


def test_a_killed_command_loses_nothing_and_its_draft_is_cleared(cli, tmp_path):
    out = tmp_path / "out"
    assert cli("simulate", "--size", "60kb", "--no-reads", "-o", out).exit_code == 0
    add_foreign_files(out)
    before, words = contents(out), ["simulate", "--size", "3Mb", "-o", out, "--force", "-q"]
    with subprocess.Popen([sys.executable, "-m", "assemblathon", *words]) as process:
        while not list(tmp_path.glob(".out.*.partial/*")) and process.poll() is None:
            time.sleep(0.01)
        folders._clear_stale_drafts(out)
        assert list(tmp_path.glob(".out.*.partial")), "a draft that is in use must stay"
        process.kill()
    assert contents(out) == before
    assert cli("simulate", "--size", "60kb", "--no-reads", "-o", out, "--force").exit_code == 0
    assert list(tmp_path.iterdir()) == [out]


def test_a_competition_keeps_a_published_site(cli, tmp_path):
    (tmp_path / "plan.toml").write_text(PLAN)
    command = "compete", tmp_path / "plan.toml", "--seed", "1", "-o", tmp_path / "out"
    assert cli(*command).exit_code == 0
    foreign = add_foreign_files(tmp_path / "out")
    inner = [*tmp_path.glob("out/trials/*/seed-1"), *tmp_path.glob("out/benchmarks/seed-1")]
    for folder in [*inner, tmp_path / "out" / "trials", tmp_path / "out" / "work"]:
        (folder / "notes.txt").write_text("mine")
        foreign[folder / "notes.txt"] = b"mine"
    (trial,) = tmp_path.glob("out/trials/*/seed-1/trial.json")
    before = trial.stat().st_mtime_ns
    assert cli(*command, "--force").exit_code == 0
    assert len(inner) == 2 and trial.stat().st_mtime_ns > before
    assert foreign.items() <= contents(tmp_path / "out").items()


def test_the_demo_keeps_what_is_added_to_it(tmp_path):
    assemblathon.demo(tmp_path / "demo", size="100kb")
    own = contents(tmp_path / "demo").keys()
    foreign = {
        tmp_path / "demo" / name: b"x" for name in ("CNAME", "site/CNAME", "assemblies/my.fa")
    }
    for path in foreign:
        path.write_bytes(b"x")
    assemblathon.demo(tmp_path / "demo", size="100kb", seed=2, force=True)
    after = contents(tmp_path / "demo")
    assert foreign.items() <= after.items() and len(after) == len(own) + len(foreign)


def test_files_of_an_earlier_run_do_not_linger(cli, inputs, tmp_path):
    command = *commands(inputs)["score"], "-o", tmp_path / "out"
    cli(*command, "--label", "old")
    (tmp_path / "out" / "CNAME").touch()
    assert cli(*command, "--label", "new", "--force").exit_code == 0
    assert [path.name for path in (tmp_path / "out").glob("*/")] == ["new"]


@pytest.mark.parametrize("name", list(commands(Path())))
def test_another_programs_folder_is_refused(cli, inputs, tmp_path, name):
    for marker in ("manifest.json", "libraries.toml", "scores.jsonl", "leaderboard.jsonl"):
        (tmp_path / marker).write_text('{"name": "my app", "format_version": 1}')
    before = contents(tmp_path)
    done = cli(*commands(inputs)[name], "-o", tmp_path, "--force")
    assert (done.exit_code, contents(tmp_path)) == (2, before)


def test_no_output_goes_over_a_truth_or_tells_entrants_of_it(cli, inputs, tmp_path):
    bench = tmp_path / "bench"
    assemblathon.simulate_benchmark(bench, size="60kb", libraries=["pe200"])
    before, score = contents(bench), ("score", inputs / "a.fa", "--benchmark", bench)
    for command in (
        ("assemble", bench, "-o", bench / "truth" / "hap1.fa"),
        (*score, "-o", bench / "public" / "scored"),
        (*score, "-o", bench / "truth"),
        ("leaderboard", inputs / "board", "-o", bench / "public" / "site"),
        ("reads", bench / "truth" / "hap1.fa", "-o", bench / "public"),
    ):
        assert (cli(*command, "--force").exit_code, contents(bench)) == (2, before), command


def test_real_reads_listed_beside_simulated_ones_stay(cli, inputs, tmp_path):
    command = [*commands(inputs)["reads"], "-o", tmp_path / "out"]
    cli(*command)
    with (tmp_path / "out" / "libraries.toml").open("a") as file:
        file.write('\n[[library]]\nname = "real"\nkind = "long"\nfiles = ["real.fq.gz"]\n')
    (tmp_path / "out" / "real.fq.gz").write_text("mine")
    assert cli(*command, "--force").exit_code == 0
    assert (tmp_path / "out" / "real.fq.gz").read_text() == "mine"


def test_a_kept_copy_of_a_score_stays_and_saved_json_makes_no_folder_ours(cli, inputs, tmp_path):
    command = commands(inputs)["score"]
    cli(*command, "-o", tmp_path / "out")
    kept = contents(shutil.copytree(tmp_path / "out" / "a.fa", tmp_path / "out" / "before"))
    assert cli(*command, "-o", tmp_path / "out", "--force").exit_code == 0
    assert contents(tmp_path / "out" / "before") == kept
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "scores.jsonl").write_text(cli(*command, "--json").stdout)
    assert cli(*command, "-o", tmp_path / "mine", "--force").exit_code == 2


def test_a_site_goes_into_a_new_repository_and_nothing_goes_over_a_board(cli, inputs, tmp_path):
    (tmp_path / "site" / ".git").mkdir(parents=True)
    (tmp_path / "site" / "CNAME").write_text("example.org")
    assert cli(*commands(inputs)["leaderboard"], "-o", tmp_path / "site").exit_code == 0
    assert {"CNAME", ".git", "index.html"} < {each.name for each in (tmp_path / "site").iterdir()}
    done = cli(*commands(inputs)["score"], "-o", inputs / "board" / "entries" / "x", "--force")
    assert done.exit_code == 2 and "part of the results" in done.stderr


def test_rescore_names_a_swapped_assembly_and_does_the_others(cli, inputs, tmp_path):
    board = shutil.copytree(inputs / "board", tmp_path / "board")
    first, second = (board / "entries" / each.id for each in assemblathon.list_entries(board))
    shutil.copy(second / "assembly.fa.gz", first)
    done = cli("rescore", board, "--benchmark", inputs / "bench")
    assert done.exit_code == 1 and f"{first / 'assembly.fa.gz'} is not the assembly" in done.stderr
    assert [each.revision for each in assemblathon.list_entries(board)] == [1, 2]


def test_text_in_place_of_a_number_is_damage(cli, inputs, tmp_path):
    file, _ = shutil.copytree(inputs / "board", tmp_path / "board").glob("entries/*/entry.json")
    file.write_text(file.read_text().replace('"coverage": ', '"coverage": "x", "y": '))
    for command in ("entries", "leaderboard"):
        done = cli(command, tmp_path / "board")
        assert done.exit_code == 0 and f"{file} is damaged" in done.stderr
    assert cli("withdraw", tmp_path / "board", file.parent.name).exit_code == 0


def test_a_loop_of_links_is_refused(cli, inputs, tmp_path):
    loop = tmp_path / "loop"
    loop.symlink_to(loop)
    for command in commands(inputs).values():
        assert cli(*command, "-o", loop).exit_code == 1
    assert cli("score", loop, "--truth", inputs / "truth.fa", "-o", tmp_path / "out").exit_code == 1
    assert cli("leaderboard", loop, "-o", tmp_path / "out").exit_code == 1


def damages(data):
    third = len(data) // 3
    return b"", data[: 2 * third], data[:third] + bytes(third) + data[2 * third :]


def each_damaged(original, copy):
    """Yields each file of a fresh copy of a folder in turn, damaged in each way."""
    for path, data in contents(original).items():
        for damaged in set(damages(data)) - {data}:
            shutil.rmtree(copy, ignore_errors=True)
            shutil.copytree(original, copy)
            (copy / path.relative_to(original)).write_bytes(damaged)
            yield path.relative_to(original)


def test_a_damaged_benchmark_gives_the_right_score_or_names_the_file(cli, inputs, tmp_path):
    right = cli("score", inputs / "a.fa", "--benchmark", inputs / "bench", "--json").stdout
    for name in each_damaged(inputs / "bench", tmp_path / "bench"):
        done = cli("score", inputs / "a.fa", "--benchmark", tmp_path / "bench", "--json")
        if name.parts[0] == "cache":
            assert done.stdout == right, name
        else:
            assert done.exit_code == 1 and name.name in done.stderr, name


def test_a_damaged_board_gives_its_ranks_or_names_the_file(cli, inputs, tmp_path):
    board, right = tmp_path / "board", cli("leaderboard", inputs / "board", "--json").stdout
    for name in each_damaged(inputs / "board", board):
        site = ["-o", tmp_path / "site", "--force"] * (name.parent.name == "scored-1")
        done = cli("leaderboard", board, "--json", *site)
        assert done.exit_code == (name.name == "board.json"), name
        assert done.stdout == right or str(name) in done.stderr, name
        if name.name == "entry.json":
            assert cli("withdraw", board, name.parent.name).exit_code == 0
            assert cli("entries", board).stderr == ""
        elif name.name == "assembly.fa.gz":
            done = cli("rescore", board, "--benchmark", inputs / "bench")
            assert done.exit_code == 1 and str(name) in done.stderr


def test_a_changed_digit_in_an_entry_is_named_and_rescore_mends_it(cli, inputs, tmp_path):
    file, _ = shutil.copytree(inputs / "board", tmp_path / "board").glob("entries/*/entry.json")
    file.write_text(file.read_text().replace('"cc50": ', '"cc50": 1'))
    done = cli("leaderboard", tmp_path / "board", "--json")
    assert f"{file} is damaged" in done.stderr
    cli("rescore", tmp_path / "board", "--benchmark", inputs / "bench")
    assert "damaged" not in cli("leaderboard", tmp_path / "board", "--json").stderr


def test_a_damaged_checkpoint_is_named_and_made_again(cli, tmp_path, monkeypatch):
    command = "assemble", write_pairs(tmp_path, pe=pairs_of([GENOME], 300, 30)), "--force", "-o"
    assert cli(*command, tmp_path / "right.fa").exit_code == 0

    def stop(*_arguments):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr("assemblathon.jobs.assemble.write_all", stop)
        assert cli(*command, tmp_path / "a.fa").exit_code == 130
    (tmp_path / "a.fa.work").rename(tmp_path / "stopped")
    for name in each_damaged(tmp_path / "stopped", tmp_path / "a.fa.work"):
        done = cli(*command, tmp_path / "a.fa")
        assert done.exit_code == 0 and (str(name) in done.stderr or name.suffix == ".json"), name
        assert (tmp_path / "a.fa").read_bytes() == (tmp_path / "right.fa").read_bytes()


def test_a_huge_name_is_cut_short(inputs, tmp_path):
    (tmp_path / "a.fa").write_text(f">{'x' * 60_000}\n{GENOME[:3000] + GENOME[3100:]}\n")
    assemblathon.submit(
        tmp_path / "a.fa", benchmark=inputs / "bench", board=tmp_path / "b", team="A"
    )
    assemblathon.rank(tmp_path / "b", output=tmp_path / "site")
    assert max(map(len, re.findall("x+", (tmp_path / "site" / "index.html").read_text()))) <= 500


def test_an_entry_with_too_many_errors_is_refused(inputs, tmp_path, monkeypatch):
    monkeypatch.setattr("assemblathon.jobs.submit.MAX_ENTRY_ERRORS", 0)
    with pytest.raises(assemblathon.DataError, match="a board takes at most"):
        assemblathon.submit(inputs / "a.fa", benchmark=inputs / "bench", board=tmp_path, team="A")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("seconds", [0.3, 1.1, 2.3])
def test_sigterm_while_compiling_shows_no_traceback(inputs, tmp_path, seconds):
    command = [sys.executable, "-m", "assemblathon", *commands(inputs)["score"], "-t", "1"]
    cold = os.environ | {"ASSEMBLATHON_CACHE": str(tmp_path)}
    with subprocess.Popen(command, env=cold, stderr=subprocess.PIPE, text=True) as process:
        while "Compiling" not in process.stderr.readline() and process.poll() is None:
            pass
        time.sleep(seconds)
        process.send_signal(signal.SIGTERM)
        said = process.stderr.read()
    assert process.returncode == 130 and "Traceback" not in said


def test_memory_is_counted_where_its_details_are_refused(monkeypatch):
    def refuse(_process):
        raise psutil.AccessDenied

    monkeypatch.setattr(psutil.Process, "memory_full_info", refuse)
    hold = [sys.executable, "-c", "print(flush=True); input()"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(hold, **pipes) as one, subprocess.Popen(hold, **pipes) as other:
        one.stdout.readline(), other.stdout.readline()
        counted = warden._memory(limit=1)
        one.kill(), other.kill()
    assert counted > 4e6
