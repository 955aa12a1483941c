"""Check that a change to the code changes no output, byte for byte.

    python benchmarks/same_outputs.py OTHER_CHECKOUT WORK

Each checkout simulates, assembles and scores three seeds of `demo` and of `hard`. The other
checkout's files are kept in WORK, and made only once.
"""

import argparse
import filecmp
import os
import shutil
import subprocess
import sys
from pathlib import Path

from measure import ASSEMBLATHON

HERE = Path(__file__).parent.parent
STAGES = {
    "simulate": ["simulate -o bench --preset {preset} --seed {seed} --size {size}"],
    "assemble": ["assemble bench -o assembled/de_novo.fa"],
    "score": [
        "score assembled/de_novo.fa --benchmark bench -o scored",
        "score bench/truth/hap2.fa assembled/de_novo.fa --diploid --benchmark bench -o phased",
    ],
}
MADE_BY = {"simulate": ["bench"], "assemble": ["assembled"], "score": ["scored", "phased"]}


def run(checkout: Path, folder: Path, stages: list[str], **values: object) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    env = os.environ | {"PYTHONPATH": str(checkout.resolve())}
    for stage in stages:
        for command in STAGES[stage]:
            words = [*ASSEMBLATHON, *command.format(**values).split(), "--quiet"]
            subprocess.run(words, cwd=folder, env=env, check=True, stdout=subprocess.DEVNULL)


def files_in(folder: Path, stages: list[str]) -> set[str]:
    """A benchmark's cache is no output: it holds the times of its files."""
    found = (file for s in stages for made in MADE_BY[s] for file in (folder / made).rglob("*"))
    return {str(f.relative_to(folder)) for f in found if f.is_file() and "cache" not in f.parts[-2]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("--size", default="1Mb")
    parser.add_argument("--stage", action="append", choices=STAGES, help="compare only these")
    options = parser.parse_args()
    stages, differing = [stage for stage in STAGES if stage in (options.stage or STAGES)], 0
    for preset in ("demo", "hard"):
        for seed in (1, 2, 3):
            case, values = f"{preset}-{seed}", {"preset": preset, "seed": seed}
            theirs, ours = options.work / "other" / case, options.work / "ours" / case
            if not (theirs / "phased").exists():
                shutil.rmtree(theirs, ignore_errors=True)
                run(options.other, theirs, list(STAGES), size=options.size, **values)
            shutil.rmtree(ours, ignore_errors=True)
            left_out = [made for stage in stages for made in MADE_BY[stage]]
            shutil.copytree(theirs, ours, ignore=shutil.ignore_patterns(*left_out))
            run(HERE, ours, stages, size=options.size, **values)
            names = sorted(files_in(theirs, stages) | files_in(ours, stages))
            same, changed, lacking = filecmp.cmpfiles(theirs, ours, names, shallow=False)
            print(f"{case}: {len(same)} of {len(names)} files are the same", *changed, *lacking)
            differing += len(names) - len(same)
    sys.exit(differing > 0)


if __name__ == "__main__":
    main()
