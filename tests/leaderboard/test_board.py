"""Submitting, listing, withdrawing and scoring again; also at once, and when killed."""

import errno
import fcntl
import gzip
import hashlib
import json
import os
import random
import subprocess
import sys

import pytest

import assemblathon
from assemblathon.jobs.sources import read_source
from tests.folders import FIXTURES

FIXTURE = FIXTURES / "board_v1"


@pytest.fixture
def submit(cli, world):
    def run(file, board, team, *more, bench=world.bench):
        file = world.files.get(file, file)
        return cli("submit", file, "--benchmark", bench, "--board", board, "--team", team, *more)

    return run


def contents(folder):
    return {f: f.read_bytes() for f in folder.rglob("*") if f.is_file() and f.name != ".lock"}


def test_an_entry_records_the_score_and_the_checksum(world, full_board):
    entry = next(e for e in assemblathon.list_entries(full_board) if e.name == "flawed")
    (score,) = assemblathon.score(world.files["flawed"], benchmark=world.bench, labels=["flawed"])
    assert (entry.team, entry.release) == ("=1+1", assemblathon.__version__)
    assert entry.score == score.as_dict()
    records = world.files["flawed"].read_text().splitlines(keepends=True)[1::2]
    assert entry.checksum == hashlib.sha256("".join(records).encode()).hexdigest()
    assert assemblathon.rank(full_board).standings[0].name == "whole"
    assert not (full_board.parent / "x").exists()


def test_the_same_assembly_twice_is_one_entry(world, board, submit, tmp_path):
    (tmp_path / "again").write_bytes(gzip.compress(world.files["flawed"].read_bytes().lower()))
    before = contents(board)
    result = submit(tmp_path / "again", board, " =1+1 ", "--json")
    assert json.loads(result.stdout)["name"] == "flawed"
    assert "before" in result.stderr
    assert contents(board) == before
    assert "same assembly" in submit("flawed", board, "another team").stderr


def test_the_limit_is_a_setting_and_withdrawing_makes_room(cli, submit, tmp_path):
    board = tmp_path / "new" / "board"
    first = json.loads(submit("whole", board, "t", "--max-entries", 1, "--json").stdout)
    refused = submit("half", board, "t")
    assert (refused.exit_code, "--max-entries" in refused.stderr) == (1, True)
    assert submit("whole", board, "t").exit_code == 0
    assert cli("withdraw", board, first["id"][:6]).exit_code == 0
    assert (board / "withdrawn" / first["id"] / "assembly.fa.gz").is_file()
    assert "No entries" in cli("leaderboard", board, "-o", tmp_path / "site").stdout
    assert submit("half", board, "t", "--name", "v").exit_code == 0
    assert submit("pieces", board, "t", "--name", "v", "--max-entries", 2).exit_code == 0
    assert [entry.name for entry in assemblathon.list_entries(board)] == ["v", "v_2"]
    assert cli("withdraw", board, first["id"]).exit_code == 2


def test_refusals_change_nothing(cli, world, board, submit, tmp_path):
    other = assemblathon.prepare(world.files["half"], tmp_path / "other").path
    (tmp_path / "junk").write_text("not sequence")
    before = contents(tmp_path)
    for result, code, said in [
        (submit("whole", board, "t", bench=other), 1, "another truth"),
        (cli("rescore", board, "--benchmark", other), 1, "another truth"),
        (submit("whole", other, "t"), 2, "not a board"),
        (submit("whole", tmp_path / "junk", "t"), 2, "not a board"),
        (submit("whole", board, " "), 2, "--team"),
        (submit(tmp_path / "junk", tmp_path / "fresh", "t"), 1, "junk"),
        (cli("leaderboard", other), 1, "not a board"),
        (cli("leaderboard", tmp_path), 1, f"did you mean {board}?"),
        (submit("whole", FIXTURE.parents[2] / "data" / "assemblathon1", "t"), 2, "published"),
        (cli("withdraw", tmp_path / "fresh", "a"), 1, "not a board"),
        (cli("leaderboard", board, "-o", tmp_path, "--force"), 2, "inside"),
    ]:
        assert (result.exit_code, said in result.stderr) == (code, True), result.stderr
    assert contents(tmp_path) == before
    assert not (tmp_path / "fresh").exists()


def test_a_file_system_without_locks_is_refused(board, submit, monkeypatch):
    def flock(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr(fcntl, "flock", flock)
    result = submit("whole", board, "t")
    assert (result.exit_code, "without locks" in result.stderr) == (1, True), result.stderr


def test_scoring_again_replaces_an_old_score(cli, world, board):
    entry = assemblathon.list_entries(board)[1]
    old = entry.score | {"cc50": 1, "scorer_revision": 1}
    stale = entry.model_copy(update={"release": "0.0.1", "score": old})
    stale.write(board / "entries" / entry.id / "entry.json")
    assert "revisions 1, " in cli("leaderboard", board).stdout
    assert cli("rescore", board, entry.id, "--benchmark", world.bench).exit_code == 0
    assert assemblathon.list_entries(board)[1] == entry.model_copy(update={"revision": 2})
    assert [path.name for path in board.glob(f"entries/{entry.id}/*/")] == ["scored-2"]


def test_an_entry_of_a_newer_format_is_never_passed_over(cli, board):
    next(board.glob("entries/*/entry.json")).write_text('{"format_version": 2}')
    result = cli("leaderboard", board)
    assert (result.exit_code, "upgrade" in result.stderr) == (1, True)


def test_a_board_of_format_1_opens(tmp_path):
    board = assemblathon.rank(FIXTURE, output=tmp_path / "site")
    assert [(s.team, s.values["structural_errors"]) for s in board.standings] == [("=1+1", 3)]
    assert "inter_join" in (tmp_path / "site" / "index.html").read_text()


# Loads everything once, then forks a submitter for each plan. One with a fuse kills itself at that
# call into the file system, counted from when it asks for the board's lock.
SUBMITTERS = """
import json, os, signal, sys, assemblathon
bench, board, plans = sys.argv[1], sys.argv[2], json.loads(sys.argv[3])
assemblathon.submit(plans[0][0], benchmark=bench, board=board + "-warm", team="t", threads=1)
for file, team, fuse in plans:
    if os.fork() == 0:
        calls = []
        def burn(event, arguments):
            if event in ("open", "os.rename", "os.mkdir", "os.remove") and board in str(arguments):
                if calls or ".lock" in str(arguments):
                    calls.append(event)
                if len(calls) == fuse:
                    os.kill(os.getpid(), signal.SIGKILL)
        sys.addaudithook(burn)
        try:
            entry = assemblathon.submit(file, benchmark=bench, board=board, team=team, threads=1)
            os.write(1, f"{entry.id}\\n".encode())
        except assemblathon.DataError:
            os.write(1, b"refused\\n")
        os._exit(0)
for _ in plans:
    os.wait()
"""


def at_once(world, board, plans):
    command = [sys.executable, "-c", SUBMITTERS, world.bench, board, json.dumps(plans)]
    env = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run(command, capture_output=True, text=True, check=True, env=env)
    assert "Traceback" not in done.stderr, done.stderr
    return done.stdout.split()


def test_submissions_at_once_with_some_killed_leave_a_whole_board(world, submit, tmp_path):
    board, files = tmp_path / "board", [str(file) for file in world.files.values()]
    fuses = [None] * 4 + list(range(1, 40, 3))
    random.Random(1).shuffle(fuses)
    plans = [(files[n % 5], f"team {n}", fuse) for n, fuse in enumerate(fuses)]
    acknowledged = at_once(world, board, plans)
    assert 4 <= len(acknowledged) < len(plans)
    entries = read_source(board).entries
    assert set(acknowledged) <= {entry.id for entry in entries}
    assert all(entry.errors() is not None for entry in entries)
    assert len(assemblathon.rescore(board, benchmark=world.bench)) == len(entries)
    assert not list(board.rglob("*.partial"))


def test_the_limit_holds_when_a_team_submits_at_once(world, submit, tmp_path):
    board = tmp_path / "board"
    submit("whole", board, "first", "--max-entries", 2)
    answers = at_once(world, board, [(str(file), "t", None) for file in world.files.values()])
    assert (answers.count("refused"), len(assemblathon.list_entries(board))) == (3, 3)


def test_a_board_holds_diploid_entries_or_haploid_ones(cli, world, board, submit, tmp_path):
    first, second = ((world.folder / f"hap{n}.fa").read_text().split()[1::2] for n in (1, 2))
    (tmp_path / "a").write_text(f">chr1\n{first[0][:9000]}{second[0][9000:]}\n>chr2\n{first[1]}\n")
    (tmp_path / "b").write_text(f">chr1\n{second[0][:9000]}{first[0][9000:]}\n")
    phased, both = tmp_path / "phased", (tmp_path / "b", "--diploid")
    assert submit(tmp_path / "a", board, "t", *both).exit_code == 2
    with pytest.raises(assemblathon.UsageError, match="--diploid"):
        assemblathon.submit(
            [tmp_path / "a", tmp_path / "b"], benchmark=world.bench, board=phased, team="t"
        )
    entry = json.loads(submit(tmp_path / "a", phased, "t", *both, "--json").stdout)
    assert (entry["name"], entry["diploid"], entry["switch_errors"]) == ("a+b", True, 2)
    assert "--diploid" in submit("whole", phased, "t").stderr
    (again,) = assemblathon.rescore(phased, benchmark=world.bench)
    assert again.score.items() <= entry.items()

    (entry,) = read_source(phased).entries
    assert entry.errors()[["class", "x"]].to_numpy().tolist() == [["switch", 8500]] * 2
    assert entry.detail.coverage[0] == [100] * 300 + [50] * 200
    assert entry.detail.bounds["deficiency"] == pytest.approx((0.4, 0.4))
    for kind in ("positions", "dotplot"):
        figure = assemblathon.plot(kind, phased, tmp_path / f"{kind}.svg")
        assert "Haplotype switch" in figure.read_text()
    assert cli("leaderboard", phased, "-o", tmp_path / "site").stdout.count("Allele") == 1
    assert "figure-phasing" in (tmp_path / "site" / "index.html").read_text()
