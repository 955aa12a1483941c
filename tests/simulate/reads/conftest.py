import dnaio
import numpy as np
import pytest

from assemblathon import simulate_reads
from benchmarks.mapback import write_random_genome


@pytest.fixture(scope="session")
def genome(tmp_path_factory):
    lengths = {"chr1": 60_000, "chr2": 30_000}
    return write_random_genome(tmp_path_factory.mktemp("genome") / "genome.fa", lengths, 1)


@pytest.fixture
def dna():
    random = np.random.default_rng(7)

    def make(length, letters="ACGT"):
        return "".join(random.choice(list(letters), length))

    return make


@pytest.fixture
def fasta(tmp_path):
    def write(name, **records):
        path = tmp_path / name
        path.write_text("".join(f">{key}\n{bases}\n" for key, bases in records.items()))
        return path

    return write


@pytest.fixture
def sequence(tmp_path):
    """Make one library, uncompressed and with origins, from the lines of its TOML table."""

    def run(haplotypes, name, table="", top="", **options):
        config = tmp_path / "reads.toml"
        config.write_text(f"[reads]\n{top}\n[reads.library.{name}]\n{table}\n")
        options = {"compress": False, "origins": True, "force": True} | options
        made = simulate_reads(
            haplotypes, tmp_path / "reads", config=config, libraries=[name], **options
        )
        return [made.folder / file for file in made.libraries[0].files]

    return run


@pytest.fixture
def origins(tmp_path):
    import pandas as pd

    return lambda: pd.read_parquet(next((tmp_path / "reads" / "origins").iterdir()))


@pytest.fixture
def records():
    def read(path):
        with dnaio.open(path) as file:
            return list(file)

    return read
