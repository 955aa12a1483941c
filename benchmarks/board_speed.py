"""Time the report of `score -o`, a site, and a board of 1,000 entries.

    python benchmarks/board_speed.py WORK

The large board repeats the demo's six entries under 200 teams, with their values jittered.
"""

import random
import shutil
import sys
from pathlib import Path

from measure import ASSEMBLATHON, hardware, measure, print_table

from assemblathon.leaderboard.board import ASSEMBLY, BOARD, Board, entry_id


def large_board(small, folder, count):
    rng, entries = random.Random(1), Board(small).entries()
    shutil.rmtree(folder, ignore_errors=True)
    for number in range(count):
        model, team = entries[number % len(entries)], f"team {number // 5}"
        score = {
            key: type(value)(value * rng.uniform(0.7, 1)) if type(value) in (int, float) else value
            for key, value in model.score.items()
        }
        changes = {"id": entry_id(team, str(number)), "team": team, "score": score}
        place = folder / "entries" / changes["id"]
        shutil.copytree(small / "entries" / model.id, place, ignore=lambda *_: [ASSEMBLY])
        model.model_copy(update=changes).write(place / "entry.json")
    shutil.copy(small / BOARD, folder)


def main(work):
    work.mkdir(parents=True, exist_ok=True)
    rows = []

    def timed(what, command, repeats=2):
        run = measure([*ASSEMBLATHON, *command.split(), "-q"], repeats, cwd=work)
        rows.append([what, f"{run.seconds:.1f} s", f"{run.gigabytes:.2f} GB"])

    measure([*ASSEMBLATHON, "demo", "--force", "-q"], cwd=work)
    large_board(work / "demo" / "board", work / "large", 1000)
    score = "score demo/assemblies/everything.fa --benchmark demo/benchmark"
    timed("`score`, a demo assembly", score)
    timed("the same with `-o`, report included", f"{score} -o scored --force")
    timed("`leaderboard -o`, 6 entries", "leaderboard demo/board -o site --force")
    timed("`leaderboard`, 1,000 entries", "leaderboard large")
    timed("`leaderboard -o`, 1,000 entries", "leaderboard large -o site --force", repeats=1)
    print(hardware())
    print_table(["Command", "Time", "Memory"], rows)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
