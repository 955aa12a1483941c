"""Kill submissions, a Dask worker and `compete` itself, and check that no result is lost.

    python benchmarks/board_kills.py submit WORK [ROUNDS]
    python benchmarks/board_kills.py compete WORK [SIZE]

`compete` needs the `cluster` extra, MEGAHIT and SOAPdenovo2. WORK must be a new folder.
"""

import json
import random
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import psutil
from measure import ASSEMBLATHON, print_table

import assemblathon
from assemblathon.jobs.sources import read_source

SUBMITTERS, KILLED = 8, 4


def start(stack, *words, **options):
    process = stack.enter_context(subprocess.Popen([str(word) for word in words], **options))
    stack.callback(process.kill)
    return process


def one_round(work, number, rng):
    """The ids that were acknowledged, and how many submitters died of the kill."""
    board = work / "board"
    with ExitStack() as stack:
        submit = [*ASSEMBLATHON, "submit", work / "bench/truth/hap1.fa", "--json", "-q"]
        submit += ["--benchmark", work / "bench", "--board", board, "--team"]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        running = [start(stack, *submit, f"{number}.{n}", **pipes) for n in range(SUBMITTERS)]
        # Most of a submitter's life is start-up, so the kills wait until entries are being written.
        for victim in rng.sample(running, KILLED):
            while victim.poll() is None and not any(board.glob("entries/.*.partial")):
                time.sleep(0.002)
            time.sleep(rng.uniform(0, 0.3))
            victim.kill()
        lines = [process.communicate()[0] for process in running]
    assert {process.returncode for process in running} <= {0, -9}
    return {json.loads(line)["id"] for line in lines if line}, sum(
        p.returncode < 0 for p in running
    )


def submissions(work, rounds="5"):
    assemblathon.simulate_benchmark(work / "bench", size="100kb", seed=1, reads=False)
    rng, acknowledged, killed = random.Random(1), set(), 0
    for number in range(int(rounds)):
        ids, died = one_round(work, number, rng)
        acknowledged, killed = acknowledged | ids, killed + died
        entrants = read_source(work / "board").entries
        assert acknowledged <= {entry.id for entry in entrants}
        assert all(entry.errors() is not None for entry in entrants)
    whole = assemblathon.rescore(work / "board", benchmark=work / "bench")
    print_table(
        ["Submissions", "Killed", "Acknowledged", "On the board", "Whole"],
        [[SUBMITTERS * int(rounds), killed, len(acknowledged), len(entrants), len(whole)]],
    )


def scores(folder):
    trials = [json.loads(path.read_text()) for path in folder.glob("trials/*/*/trial.json")]
    return {(trial["assembler"], trial["seed"]): trial["score"] for trial in trials}


def until(condition, client):
    while not (found := condition()):
        assert client.poll() is None, "compete ended too soon"
        time.sleep(0.05)
    return found


def competition(work, size="50kb"):
    plan, local, cluster, file = (work / n for n in ("plan.toml", "local", "cluster", "dask.json"))
    plan.write_text(
        f'size = "{size}"\nthreads = 1\ninclude = ["assemblathon", "megahit", "soapdenovo2"]\n'
    )
    compete = [*ASSEMBLATHON, "compete", plan, "-o"]
    subprocess.run([*compete, local, "--jobs", "2"], check=True)
    with ExitStack() as stack:
        dask, quiet = [sys.executable, "-m", "dask"], {"stderr": subprocess.DEVNULL}
        loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        loopback += ["--scheduler-file", file]
        scheduler = start(stack, *dask, "scheduler", *loopback, "--port", 0, **quiet)
        worker = [*dask, "worker", *loopback, "--no-nanny", "--nthreads", 1]
        workers = [start(stack, *worker, **quiet) for _ in range(2)]
        text = until(lambda: file.exists() and file.read_text(), scheduler)
        compete += [cluster, "--scheduler", json.loads(text)["address"]]

        client, victim = start(stack, *compete), psutil.Process(workers[0].pid)
        until(lambda: len(scores(cluster)) >= 4, client)
        doomed = until(lambda: len(each := victim.children(recursive=True)) > 1 and each, client)
        victim.kill()
        left = psutil.wait_procs(doomed, timeout=10)[1]
        until(lambda: len(scores(cluster)) >= 9, client)
        client.kill()
        assert start(stack, *compete, stdout=subprocess.DEVNULL).wait() == 0
    here, there = scores(local), scores(cluster)
    same = sum(score is not None and there.get(run) == score for run, score in here.items())
    print_table(["Runs", "Same score", "Processes left"], [[len(here), same, len(left)]])


if __name__ == "__main__":
    check, work, *more = sys.argv[1:]
    Path(work).mkdir(parents=True)
    {"submit": submissions, "compete": competition}[check](Path(work).absolute(), *more)
