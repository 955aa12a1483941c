"""The recipe of docs/contest.md, run from the page's own text."""

import json
import os
import re
import shutil
import subprocess
import sys

import pytest

import assemblathon
from tests.folders import ROOT

pytestmark = pytest.mark.skipif(
    not (shutil.which("git") and shutil.which("sha256sum")), reason="needs git and sha256sum"
)


def test_ci_collects_entries_and_publishes_a_blind_site(tmp_path):
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "docs" / "contest.md").read_text(), re.DOTALL)
    _, record_truth, script = (each.replace("--size 2Mb", "--size 60kb") for each in blocks)
    repository, programs = tmp_path / "repository", tmp_path / "bin"
    programs.mkdir()
    (programs / "assemblathon").write_text(
        f'#!/bin/sh\nexec "{sys.executable}" -m assemblathon "$@"\n'
    )
    (programs / "assemblathon").chmod(0o755)
    seed = "secret-" + "5a" * 16
    environment = {key: value for key, value in os.environ.items() if not key.startswith("GIT_")}
    environment |= {
        "PATH": f"{programs}{os.pathsep}{os.environ['PATH']}",
        "PYTHONPATH": str(ROOT),
        "GIT_CONFIG_GLOBAL": os.devnull,
        "GIT_CONFIG_NOSYSTEM": "1",
        "CONTEST_SEED": seed,
    }

    def run(command, folder=repository, check=True):
        done = subprocess.run(
            command,
            shell=True,
            cwd=folder,
            env=environment,
            capture_output=True,
            text=True,
            check=False,
        )
        assert not (check and done.returncode), done.stderr
        return done

    def published(name):
        return run(f"git show gh-pages:{name}", tmp_path / "remote").stdout

    def teams():
        return [json.loads(line)["team"] for line in published("leaderboard.jsonl").splitlines()]

    run("git init -q --bare remote && git clone -q remote repository", tmp_path)
    assemblathon.simulate_benchmark(
        tmp_path / "contest", preset="assemblathon1", size="60kb", seed=seed, libraries=["pe200"]
    )
    run(f"{record_truth.strip()} && mv truth.sha256 repository", tmp_path)
    truth = (tmp_path / "contest" / "truth" / "hap1.fa").read_text()
    lines = truth.splitlines(keepends=True)
    (repository / "publish.sh").write_text(script)
    assert run("sh publish.sh").stdout == "No entries yet.\n"
    for team, text in {"Blue": truth, "Red": "".join(lines[:100] + lines[102:300])}.items():
        (repository / "entries" / team).mkdir(parents=True)
        (repository / "entries" / team / "assembly.fa").write_text(text)
    commit = "git -c user.name=a -c user.email=a@example.invalid commit -qm"
    run(f"git add -A && {commit} Enter")

    first = run("sh publish.sh")
    assert teams() == ["Blue", "Red"] and seed[7:] not in first.stdout + first.stderr
    assert run("git status --porcelain").stdout == ""
    names = run("git ls-tree -r --name-only gh-pages", tmp_path / "remote").stdout.split()
    assert names == ["index.html", "leaderboard.jsonl", "leaderboard.tsv"]
    # It is the blind site of the very benchmark whose reads were handed out.
    board = tmp_path / "board"
    assemblathon.submit_many(repository / "entries", benchmark=tmp_path / "contest", board=board)
    for blind in (True, False):
        assemblathon.rank(board, output=tmp_path / "site", blind=blind, force=True)
        is_same = (tmp_path / "site" / "index.html").read_text() == published("index.html")
        assert is_same == blind

    # The organiser adds a domain. Then one team enters, and another sends a broken file.
    run("git clone -q -b gh-pages remote pages", tmp_path)
    run(f"echo a > CNAME && git add CNAME && {commit} Domain && git push -q", tmp_path / "pages")
    for team, text in {"Green": "".join(lines[:50]), "Amber": "<html>"}.items():
        (repository / "entries" / team).mkdir()
        (repository / "entries" / team / "assembly.fa").write_text(text)
    second = run("sh publish.sh", check=False)
    assert second.returncode == 1 and "entries/Amber/assembly.fa" in second.stderr
    assert sorted(teams()) == ["Blue", "Green", "Red"] and published("CNAME") == "a\n"

    before = run("git rev-parse gh-pages", tmp_path / "remote").stdout
    run("sh publish.sh", check=False)  # nothing has changed, so nothing is pushed
    wrong = run("CONTEST_SEED=1 sh publish.sh", check=False)
    assert wrong.returncode and "FAILED" in wrong.stdout
    assert run("git rev-parse gh-pages", tmp_path / "remote").stdout == before
