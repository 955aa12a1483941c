"""Long reads, against their settings and their recorded origins."""

from itertools import groupby

import numpy as np
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mappy import revcomp

from assemblathon import simulate_reads
from assemblathon.reads.libraries import read_libraries
from assemblathon.simulate.reads import long_calling
from assemblathon.simulate.reads.kinds.long import error_rates
from assemblathon.simulate.reads.libraries import BUILT_IN
from benchmarks.mapback import measure_long, write_random_genome
from tests.folders import FIXTURES


def changed(name, **changes):
    return BUILT_IN[name].model_copy(update=changes)


@pytest.fixture(scope="module")
def big(tmp_path_factory):
    return write_random_genome(tmp_path_factory.mktemp("long") / "big.fa", {"chr": 2_000_000}, 3)


@pytest.mark.parametrize("name", ["hifi", "ont"])
def test_mapped_back_reads_are_as_accurate_as_stated(name, big, sequence, origins):
    library = BUILT_IN[name]
    (fastq,) = sequence(big, name, "coverage = 1\nchimeras = 0")
    found, drawn = measure_long(big, fastq, f"map-{name}"), 1 - origins().accuracy.to_numpy()
    assert found["length"].sum() == pytest.approx(2e6, rel=0.02)
    # An aligner explains two neighbouring errors as one now and then.
    assert found["errors"].sum() == pytest.approx(drawn @ found["columns"], rel=0.06)
    assert np.corrcoef(found["errors"] / found["columns"], drawn)[0, 1] > 0.9
    assert found["promised"] == pytest.approx(drawn, rel=0.25)
    weights = library.substitutions + library.insertions + library.deletions
    for kind in ("insertions", "deletions"):
        share = found[kind].sum() / found["errors"].sum()
        assert share == pytest.approx(getattr(library, kind) / weights, abs=0.04)


@pytest.mark.parametrize("name", ["hifi", "ont"])
def test_lengths_and_chimeras(name, big, sequence, origins):
    library = BUILT_IN[name]
    sequence(big, name, "coverage = 20\nchimeras = 0.1")
    parts = origins()
    lengths = parts.end - parts.start
    assert lengths.mean() == pytest.approx(library.length, rel=0.05)
    assert lengths.std() == pytest.approx(library.length_sd, rel=0.15)
    assert lengths.min() >= library.min_length
    assert (parts.groupby("read").size() > 1).mean() == pytest.approx(0.1, abs=0.02)
    assert parts.reverse.mean() == pytest.approx(0.5, abs=0.04)


@pytest.mark.parametrize(
    ("name", "changes"), [("hifi", {}), ("ont", {}), ("hifi", {"phred_sd": 9})]
)
def test_error_rates_keep_their_mean_above_the_lowest_accuracy(name, changes):
    library = changed(name, **changes)
    rates = error_rates(library)
    assert rates.mean() == pytest.approx(1 - library.accuracy)
    assert rates.max() <= 1 - library.min_accuracy
    if not changes:
        assert np.std(10 * np.log10(rates)) == pytest.approx(library.phred_sd, rel=0.03)


@pytest.mark.kernels
def test_origins_spell_out_every_read(sequence, origins, records, fasta, dna):
    sources = {
        "hap1": {"a": dna(30_000), "b": dna(2000) + "N" * 30 + dna(3000), "tiny": dna(100)},
        "contamination": {"bug": dna(5000)},
    }
    genome, bug = (fasta(f"{key}.fa", **value) for key, value in sources.items())
    table = "accuracy = 1\nchimeras = 0.2\nlength = 2000\nlength_sd = 1000\ncoverage = 100"
    (fastq,) = sequence(genome, "ont", table, contamination=bug)
    parts, depth = origins(), np.zeros(30_000)
    for (number, rows), read in zip(parts.groupby("read"), records(fastq), strict=True):
        expected = ""
        for row in rows.itertuples():
            bases = sources[row.source][row.sequence][row.start : row.end]
            expected += revcomp(bases) if row.reverse else bases
            depth[row.start : row.end] += row.sequence == "a"
        assert (read.name, read.sequence) == (f"ont.{number}", expected)
    assert set(parts.sequence) == {"a", "b", "bug"}
    assert min(depth[0], depth[-1]) > 0.5 * depth.mean()


def test_short_runs_of_ambiguous_bases_are_read_through(sequence, records, fasta, dna):
    left, right = dna(500), dna(500)
    genome = fasta("g.fa", g=f"{left}R{right}")
    (fastq,) = sequence(genome, "ont", "accuracy = 1\nchimeras = 0\nmin_length = 900")
    reads = [text for read in records(fastq) for text in (read.sequence, revcomp(read.sequence))]
    assert {read.partition(left[-30:])[2][:1] for read in reads} == {"", "A", "G"}


@pytest.mark.kernels
@given(st.lists(st.tuples(st.integers(0, 3), st.integers(1, 14)), min_size=1, max_size=8))
def test_runs_are_those_of_groupby(pieces):
    template = np.array([base for base, count in pieces for _ in range(count)], dtype=np.uint8)
    runs = np.zeros_like(template)
    long_calling.mark_runs(template, runs)
    sizes = [len(list(group)) for _, group in groupby(template)]
    assert runs.tolist() == [min(size, 10) - 1 for size in sizes for _ in range(size)]


@pytest.mark.kernels
def test_indels_grow_with_the_homopolymer():
    library = changed("hifi", substitutions=0, insertions=0)
    template = np.tile(np.array([0] * 9 + [1, 2, 3], dtype=np.uint8), 200_000)
    calls, _ = long_calling.call_long(library.error_mix, template, 0.02, np.uint64(1))
    in_runs, alone = (
        np.count_nonzero(side(template, 0)) - np.count_nonzero(side(calls, ord("A")))
        for side in (np.equal, np.not_equal)
    )
    assert (in_runs + alone) / len(template) == pytest.approx(0.02, rel=0.03)
    assert (in_runs / 9) / (alone / 3) == pytest.approx(9**1.5, rel=0.12)


def test_scores_state_the_chance_of_error():
    template = np.random.default_rng(1).integers(4, size=500_000).astype(np.uint8)
    library = changed("ont", insertions=0, deletions=0)
    calls, scores = long_calling.call_long(library.error_mix, template, 0.05, np.uint64(1))
    wrong = calls != np.frombuffer(b"ACGT", np.uint8)[template]
    assert np.ptp(scores) > 15
    for score in np.unique(scores):
        assert wrong[scores == score].mean() == pytest.approx(10 ** ((33.0 - score) / 10), rel=0.3)


def test_files_and_workers(genome, tmp_path):
    made = [
        simulate_reads(
            genome, tmp_path / str(threads), libraries=names, threads=threads, origins=True
        )
        for threads, names in [(1, ["ont", "chicago"]), (2, ["chicago", "hifi", "ont"])]
    ]
    for name in ("ont.fq.gz", "chicago_2.fq.gz", "origins/ont.parquet"):
        assert (made[0].folder / name).read_bytes() == (made[1].folder / name).read_bytes()
    ont, chicago = read_libraries(made[0].folder / "libraries.toml")
    assert (ont.kind, len(ont.files), chicago.kind, chicago.insert) == (
        "long",
        1,
        "proximity",
        None,
    )
    assert "bases on average, 40x" in str(made[0].libraries[0])
    stored = FIXTURES / "long-origins-v1.parquet"
    schema = pq.read_schema(made[0].origins / "ont.parquet")
    assert schema.equals(pq.read_schema(stored), check_metadata=True)
