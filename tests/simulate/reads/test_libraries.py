"""The molecules of each library, against theory and against their recorded origins."""

import numpy as np
import pytest
from mappy import revcomp
from scipy import stats

from assemblathon import DataError, UsageError
from assemblathon.simulate.reads.libraries import BUILT_IN
from benchmarks.mapback import expected_pairs, map_reads, measure_pairs, write_random_genome

PAIRS = ["pe200", "pe300", "mp3k", "mp10k", "fosmid"]
PERFECT = 'profile = "perfect"'


def arm(row, mate, sources):
    source, name, start, end, reverse = (
        row[f"{key}_{mate}"] for key in ("source", "sequence", "start", "end", "reverse")
    )
    bases = sources[source][name][start:end]
    assert len(bases) == end - start > 0
    return revcomp(bases) if reverse else bases


@pytest.mark.parametrize(
    ("name", "chimeras"), [*((name, 0) for name in PAIRS), ("mp3k", 0.2), ("pe300", 0.2)]
)
def test_mapped_back_library_is_as_stated(name, chimeras, sequence, tmp_path):
    genome = write_random_genome(tmp_path / "big.fa", {"chr": 2_000_000}, 3)
    files = sequence(genome, name, f"coverage = 0.6\nchimeras = {chimeras}", origins=False)
    library = BUILT_IN[name].model_copy(update={"chimeras": chimeras})
    mates = [map_reads(genome, file) for file in files]
    found, stated = measure_pairs(*mates, 2 * library.insert), expected_pairs(library)
    assert sum(mate.covered.sum() for mate in mates) / 2e6 == pytest.approx(0.6, rel=0.02)
    assert found["span"] == pytest.approx(stated.pop("span"), rel=0.01)
    if not chimeras:  # a chimera's ends are now and then near each other by chance
        assert found["span_sd"] == pytest.approx(stated["span_sd"], rel=0.06)
    for key in stated.keys() - {"span_sd"}:
        error = np.sqrt(stated[key] * (1 - stated[key]) / 6000)
        chance = 0.01 if key in ("unrelated", "outward") else 0.003
        assert found[key] == pytest.approx(stated[key], abs=4 * error + chance), key


@pytest.mark.kernels
@pytest.mark.parametrize("name", ["pe200", "mp3k"])
def test_origins_spell_out_every_read(name, sequence, origins, records, fasta, dna):
    sources = {
        "hap1": {"a": dna(9000), "b": dna(4000)},
        "hap2": {"a": dna(13000)},
        "contamination": {"bug": dna(5000)},
    }
    *haplotypes, contamination = (fasta(f"{key}.fa", **value) for key, value in sources.items())
    table = "coverage = 50\nchimeras = 0.1"
    files = sequence(haplotypes, name, table, PERFECT, contamination=contamination)
    rows = origins().to_dict("records")
    assert len(rows) == 13000 * 50 // 200
    for row, first, second in zip(rows, *map(records, files), strict=True):
        assert (first.name, second.name) == (f"{name}.{row['pair']}/1", f"{name}.{row['pair']}/2")
        one, two = arm(row, 1, sources), arm(row, 2, sources)
        piece = one if row["kind"] == "inward" else one + revcomp(two)
        assert (first.sequence, second.sequence) == (piece[:100], revcomp(piece)[:100])
        if row["kind"] == "jump":
            ends = row["start_1"], row["end_1"], row["start_2"], row["end_2"]
            assert max(ends) - min(ends) == row["fragment"]


def test_mate_pairs_follow_their_protocol(sequence, origins, genome):
    sequence(genome, "mp10k", "coverage = 100\nchimeras = 0.1")
    pairs = origins()
    assert pairs.duplicate_of.notna().mean() == pytest.approx(0.08, abs=0.005)
    fresh = pairs[pairs.duplicate_of.isna()]
    shares = fresh.kind.value_counts(normalize=True).to_dict()
    assert shares == pytest.approx({"jump": 0.6, "inward": 0.3, "chimera": 0.1}, abs=0.008)
    jumps = fresh[fresh.kind == "jump"]
    join = jumps.end_1 - jumps.start_1
    piece = join + jumps.end_2 - jumps.start_2
    assert stats.kstest(fresh.fragment, stats.norm(10_000, 1000).cdf).pvalue > 0.001
    assert (piece.mean(), piece.std()) == pytest.approx((500, 50), abs=1)
    assert np.histogram(join / piece, 5, (0, 1))[0] / len(jumps) == pytest.approx(0.2, abs=0.01)
    assert fresh.reverse_1.mean() == pytest.approx(0.5, abs=0.01)


def test_duplicates_share_a_molecule_but_not_errors_or_a_place(sequence, origins, records, genome):
    reads = records(sequence(genome, "pe300", "coverage = 20\nduplicates = 0.3")[0])
    pairs = origins().set_index("pair")
    copies = pairs[pairs.duplicate_of.notna()]
    originals = pairs.loc[copies.duplicate_of.astype(int)]
    assert originals.duplicate_of.isna().all()
    places = pairs.columns.drop("duplicate_of")
    assert (copies[places].to_numpy() == originals[places].to_numpy()).all()
    assert abs(np.corrcoef(copies.index, originals.index)[0, 1]) < 0.07
    for copy, original in zip(copies.index, originals.index, strict=True):
        assert reads[copy - 1].qualities != reads[original - 1].qualities


def test_sources_are_shuffled_and_weighted_by_length(sequence, origins, fasta, dna):
    haplotypes = [fasta(f"{n}.fa", long=dna(30_000), short=dna(10_000)) for n in (1, 2)]
    sequence(haplotypes, "pe200", "coverage = 200", contamination=fasta("c.fa", bug=dna(2000)))
    pairs = origins()
    labels = pairs.source_1 + pairs.sequence_1
    shares = labels.value_counts(normalize=True)
    expected = {"contaminationbug": 0.05}
    for name in ("hap1", "hap2"):
        expected |= {f"{name}long": 0.95 * 3 / 8, f"{name}short": 0.95 / 8}
    assert shares.to_dict() == pytest.approx(expected, abs=0.007)
    assert (labels == labels.shift()).mean() == pytest.approx((shares**2).sum(), abs=0.01)
    starts = pairs.start_1[(pairs.sequence_1 == "long") & pairs.duplicate_of.isna()]
    assert stats.kstest(starts, stats.uniform(0, 29_800).cdf).pvalue > 0.001


@pytest.mark.kernels
@pytest.mark.parametrize("bias", [0, 0.5, 2])
def test_gc_bias_thins_fragments_by_their_gc(bias, sequence, origins, fasta, dna):
    genome = fasta("g.fa", middling="ACGT" * 5000, rich="ACGC" * 5000)
    sequence(genome, "pe200", "coverage = 200", f"gc_bias = {bias}\ngc_optimum = 0.5")
    counts = origins().sequence_1.value_counts()
    assert counts.sum() == 40_000
    expected = np.exp(-bias * (0.25 / 0.2) ** 2)
    assert counts["rich"] / counts["middling"] == pytest.approx(expected, rel=0.08)


@pytest.mark.kernels
@pytest.mark.parametrize(("name", "readable"), [("pe200", 41_000), ("mp3k", 40_000)])
def test_reads_avoid_short_sequences_and_ns(name, readable, sequence, records, fasta, dna, caplog):
    gapped = "N" * 50 + dna(10_000) + "N" * 20_000 + dna(10_000) + "N" + dna(10_000)
    known = {"gapped": gapped + "N" * 100 + dna(10_000), "kb": dna(1000), "tiny": dna(150)}
    top = f"{PERFECT}\ngc_bias = 0.1"
    files = sequence(fasta("g.fa", **known, blank="N" * 5000), name, "coverage = 20", top)
    usable = known["gapped"] + "-" + known["kb"]
    usable += "-" + revcomp(usable)
    for file in files:
        reads = [record.sequence for record in records(file)]
        assert len(reads) == readable * 20 // 200
        # A read may hold one join, which leaves one of its halves whole.
        assert all(read[:50] in usable or read[50:] in usable for read in reads)
        assert name == "mp3k" or all(read in usable for read in reads)
    assert "25,151 Ns" in caplog.text
    assert f"{41_150 - readable:,} bases lie in sequences" in caplog.text


def test_jumps_cross_the_gaps_of_a_scaffold(sequence, origins, fasta, dna):
    sequence(fasta("g.fa", scaffold=("N" * 100).join(dna(1900) for _ in range(20))), "mp10k")
    assert origins().fragment.mean() == pytest.approx(10_000, rel=0.02)


@pytest.mark.kernels
def test_ambiguous_bases_become_each_of_their_bases(sequence, records, fasta, dna):
    left, right = dna(40), dna(59)
    table = "insert = 100\ninsert_sd = 0\ncoverage = 4000"
    first, second = map(
        records, sequence(fasta("g.fa", g=left + "R" + right), "pe200", table, PERFECT)
    )
    assert [read.sequence for read in first] == [revcomp(read.sequence) for read in second]
    forward = [r.sequence if r.sequence.startswith(left) else revcomp(r.sequence) for r in first]
    assert set(forward) == {left + "A" + right, left + "G" + right}
    assert forward.count(left + "A" + right) / len(forward) == pytest.approx(0.5, abs=0.05)


def test_short_contamination_is_left_out_with_a_warning(
    sequence, origins, genome, fasta, dna, caplog
):
    sequence(genome, "mp10k", contamination=fasta("phage.fa", phage=dna(5000)))
    assert set(origins().source_1) == {"hap1"}
    assert "mp10k has no contamination" in caplog.text


def test_genomes_with_no_place_for_a_fragment_are_refused(sequence, fasta, dna, tmp_path):
    with pytest.raises(UsageError, match="mp10k needs fragments of 10,000"):
        sequence(fasta("g.fa", a=dna(9000), b=dna(9000)), "mp10k")
    with pytest.raises(DataError, match="only Ns"):
        sequence(fasta("g.fa", a="N" * 1000), "pe200")
    islands = fasta("g.fa", a=dna(100) + "N" * 50 + dna(100) + "N" * 50 + dna(100))
    with pytest.raises(UsageError, match="clear of Ns"):
        sequence(islands, "pe300", "insert_sd = 0")
    assert not (tmp_path / "reads").exists()
