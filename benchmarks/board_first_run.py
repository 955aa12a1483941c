"""Time `make demo` in a fresh clone with empty caches, and then again.

    python benchmarks/board_first_run.py [--log]

It also gives the longest wait for a line of output. Packages come from pip's usual index.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from measure import hardware, print_table


def make_demo(clone, env):
    """Seconds in all and before the demo itself starts, and the longest silence in each part."""
    started = last = time.monotonic()
    installing, silences = None, [0.0, 0.0]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(["make", "demo"], cwd=clone, env=env, text=True, **pipes) as make:
        for line in make.stdout:
            now, part = time.monotonic(), installing is not None
            silences[part], last = max(silences[part], now - last), now
            if "assemblathon demo" in line and installing is None:
                installing = now - started
            if "--log" in sys.argv:
                print(f"{now - started:6.1f} {line}", end="", file=sys.stderr)
    if make.returncode:
        sys.exit("make demo failed; see why with --log")
    return [f"{seconds:.0f} s" for seconds in (last - started, installing, *silences)]


def main():
    with tempfile.TemporaryDirectory() as work:
        clone = Path(work) / "clone"
        subprocess.run(["git", "clone", "-q", Path(__file__).parents[1], clone], check=True)
        env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        env |= {"ASSEMBLATHON_CACHE": f"{work}/cache", "PIP_NO_CACHE_DIR": "1"}
        rows = [[what, *make_demo(clone, env)] for what in ("Fresh clone", "Kernels cached")]
    print(hardware())
    print_table(["`make demo`", "Time", "Installing", "Silence, pip", "Silence, demo"], rows)


if __name__ == "__main__":
    main()
