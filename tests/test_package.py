"""What the package promises as a whole."""

import subprocess
import sys

import assemblathon


def test_every_public_name_loads_and_is_documented():
    for name in set(assemblathon.__all__) - {"__version__"}:
        assert getattr(assemblathon, name).__doc__


def test_help_imports_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "assemblathon", "score", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "--benchmark" in done.stdout and "typer" in imported
    assert not imported & {"numpy", "numba", "pandas", "matplotlib"}
