"""Secret seeds."""

import gzip
import json
import re

import numpy as np
import pytest

import assemblathon
from assemblathon.simulate.seeds import checked_seed, seed_sequences

OPTIONS = "--size", "60kb", "--library", "pe200"


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def test_a_secret_is_kept_with_the_truth_alone_and_makes_the_benchmark_again(cli, tmp_path):
    result = cli("simulate", "-o", tmp_path / "one", "--seed", "secret", *OPTIONS)
    files = contents(tmp_path / "one")
    secret = files["truth/seed.txt"].decode().strip()
    digits = re.fullmatch("secret-([0-9a-f]{32})", secret)[1]
    assert digits not in result.output and "guessed" not in result.output
    texts = {n: gzip.decompress(x) if n.endswith(".gz") else x for n, x in files.items()}
    assert [name for name, text in texts.items() if digits.encode() in text] == ["truth/seed.txt"]
    assert json.loads(files["manifest.json"])["seed"] is None

    assert cli("simulate", "-o", tmp_path / "two", "--seed", secret, *OPTIONS).exit_code == 0
    assert contents(tmp_path / "two") == files
    other = assemblathon.simulate_benchmark(
        tmp_path / "two", seed="secret", size="60kb", reads=False, force=True
    )
    assert (tmp_path / "two" / "truth" / "seed.txt").read_text() == f"{other.seed}\n"
    assert other.truth_checksum != json.loads(files["manifest.json"])["truth_checksum"]


def test_each_part_of_a_secret_has_its_own_entropy_for_ever():
    parts = seed_sequences("secret-" + "0" * 32)
    assert len({each.entropy for each in parts}) == 3
    assert [f"{each.entropy:064x}"[:8] for each in parts] == ["1a105104", "e22cafee", "99ea03da"]


@pytest.mark.parametrize("seed", [0, 7, "7", 2**127])
def test_a_number_gives_the_streams_that_it_always_has(seed):
    released = np.random.SeedSequence(int(seed)).spawn(3)
    assert [each.state for each in seed_sequences(checked_seed(seed))] == [
        each.state for each in released
    ]


def test_a_number_can_be_guessed_and_a_broken_secret_is_not_repeated(cli, tmp_path):
    words = "simulate", "-o", tmp_path / "out", "--size", "60kb", "--no-reads", "--seed"
    for seed in ("secret-abcdef", ""):
        refused = cli(*words, seed)
        assert refused.exit_code == 2 and "abcdef" not in refused.output
    assert "can be guessed" in cli(*words, "48151623").stderr
    assert not (tmp_path / "out" / "truth" / "seed.txt").exists()
