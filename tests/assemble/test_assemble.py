"""`assemble` from end to end, on simulated and real reads."""

import json
import shutil

import pytest

import assemblathon
from assemblathon.assemble.common.stages import STAGES
from tests.assemble.toys import (
    dna,
    lies_in,
    mutated,
    pairs_of,
    rc,
    rebuilt,
    records,
    write_pairs,
    write_records,
)


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bench") / "bench"
    assemblathon.simulate_benchmark(folder, size=120_000, seed=5, compress=False)
    return folder


def test_a_benchmark_assembles_from_its_public_half_alone(bench, tmp_path, cli):
    shutil.copytree(bench / "public", tmp_path / "blind" / "public")
    result = cli(
        "assemble", tmp_path / "blind", "-o", tmp_path / "a.fa", "--drop-contaminants", "--json"
    )
    made = json.loads(result.stdout)
    (score,) = assemblathon.score([tmp_path / "a.fa"], benchmark=bench)
    assert score.coverage > 0.99 and score.contig_path_ng50 > 75_000
    assert (score.structural_errors, score.substitution_errors, score.coverage_contamination) == (
        0,
        0,
        0,
    )
    (dropped,) = made["contaminants"]
    assert (
        len(records(tmp_path / "a.contaminants.fa")[dropped["name"]]) == dropped["length"] > 19_000
    )
    assert made["heterozygosity"] == pytest.approx(0.004, rel=0.4)
    assert [each["insert"] for each in made["libraries"]] == pytest.approx(
        [200, 300, 3000, 10_000], rel=0.03
    )
    assert [each["inward_share"] for each in made["libraries"][2:]] == pytest.approx(
        [0.2, 0.3], abs=0.06
    )


@pytest.mark.parametrize(
    ("length", "insert", "depth"), [(100, 300, 15), (150, 400, 40), (250, 450, 40), (50, 200, 50)]
)
def test_one_library_of_a_haploid_genome_needs_no_tuning(tmp_path, length, insert, depth):
    genome = write_records(tmp_path / "genome.fa", [dna(50_000, depth + length)])
    library = f"kind='paired-end', insert={insert}, insert_sd=40, coverage={depth}"
    table = f"[reads]\nlibraries = ['x']\nlibrary.x = {{{library}, read_length={length}}}\n"
    (tmp_path / "reads.toml").write_text(table)
    assemblathon.simulate_reads(genome, tmp_path / "reads", config=tmp_path / "reads.toml")
    made = assemblathon.assemble_reads(tmp_path / "reads", tmp_path / "a.fa")
    (score,) = assemblathon.score([made.path], truth=[genome])
    assert score.coverage > 0.99 and score.contig_path_ng50 > 25_000
    assert (score.structural_errors, score.substitution_errors) == (0, 0)


def test_real_reads_give_one_contig_without_error(shared, tmp_path):
    reads = [shared / "real" / f"ecoli_10kb_{mate}.fq.gz" for mate in (1, 2)]
    (contig,) = records(assemblathon.assemble_reads(reads, tmp_path / "a.fa").path).values()
    (genome,) = records(shared / "real" / "ecoli_10kb.fa.gz").values()
    assert lies_in(contig, genome) and len(contig) >= 0.99 * len(genome)


REPEAT = dna(900, 0)
ONE = dna(7000, 1) + REPEAT + dna(7000, 2) + mutated(REPEAT, 450) + dna(7000, 3)
SNPS = (3000, 10_000, 10_040, 20_000)


@pytest.fixture(scope="module")
def diploid(tmp_path_factory):
    """A few SNPs, and a repeat longer than the short insert."""
    both = [ONE, mutated(ONE, *SNPS)]
    ends = pairs_of(both, 300, 50)
    jumps = pairs_of(both, 2500, 14, outward=True)
    return write_pairs(tmp_path_factory.mktemp("reads"), pe=ends, mp=jumps)


def test_mates_resolve_a_repeat_and_ambiguity_marks_the_snps(diploid, tmp_path):
    made = assemblathon.assemble_reads(diploid, tmp_path / "a.fa", ambiguity=True)
    (text,) = records(made.path).values()
    if ONE[500:600] not in text:
        text = rc(text).translate(str.maketrans("RYKM", "YRMK"))
    start = 500 - text.index(ONE[500:600])
    assert len(text) > 0.99 * len(ONE)
    assert tuple(at for at, base in enumerate(text, start) if base != ONE[at]) == SNPS
    assert not {text[at - start] for at in SNPS} & set("ACGTN")
    alone = assemblathon.assemble_reads(diploid, tmp_path / "b.fa", libraries=["pe"])
    assert alone.scaffold_n50 < 8000 and [each.name for each in alone.libraries] == ["pe"]


@pytest.mark.parametrize("skip", [*([stage] for stage in STAGES), ["resolve", "patch"], STAGES])
def test_any_stage_can_be_switched_off_and_the_files_agree(diploid, tmp_path, skip):
    made = assemblathon.assemble_reads(diploid, tmp_path / "a.fa", skip=skip)
    scaffolds = records(made.path)
    assert rebuilt(made) == scaffolds
    assert (
        made.total_length == sum(map(len, scaffolds.values())) == pytest.approx(len(ONE), rel=0.08)
    )
    assert (made.k == 31) == ("lengthen" in skip)
    assert (made.gaps > 0) == (skip == ["resolve", "patch"])
    rows = [line.split("\t") for line in made.gfa_path.read_text().splitlines()]
    edges = {
        row[1] + sign: turn(row[2])
        for row in rows
        if row[0] == "S"
        for sign, turn in zip("+-", (str, rc), strict=True)
    }
    links = [(edges[row[1] + row[2]], edges[row[3] + row[4]]) for row in rows if row[0] == "L"]
    assert links and all(one[1 - made.k :] == other[: made.k - 1] for one, other in links)


def test_reads_that_overlap_by_less_than_k_get_a_second_chance(tmp_path):
    genome = dna(6000, 4)
    reads = [genome[at : at + 100] for at in [*range(0, 2915, 3), *range(2990, 5901, 3)]]
    write_records(tmp_path / "reads.fa", [*reads, genome[2950:3050]])
    for skip, count in (([], 1), (["patch"], 2)):
        made = assemblathon.assemble_reads(
            [tmp_path / "reads.fa"], tmp_path / f"{count}.fa", skip=skip
        )
        assert [lies_in(text, genome) for text in records(made.path).values()] == [True] * count


@pytest.mark.parametrize("chromosome", ["", dna(20_000, 5)], ids=["alone", "with a chromosome"])
def test_a_plasmid_that_has_most_reads_is_one_turn_and_hides_nothing(tmp_path, chromosome):
    plasmid = dna(3000, 6)
    pairs = pairs_of([plasmid * 8], 300, 50) + pairs_of([chromosome], 300, 30)
    made = assemblathon.assemble_reads(write_pairs(tmp_path, pe=pairs), tmp_path / "a.fa")
    *others, ring = records(made.path).values()
    assert len(ring) == len(plasmid) and lies_in(ring, plasmid * 2)
    assert sum(map(len, others)) == pytest.approx(len(chromosome), rel=0.01)
    assert made.libraries[0].insert == pytest.approx(300, abs=5)


def test_reads_that_run_into_their_adapter_leave_no_trace_of_it(tmp_path):
    genome, adapter = dna(8000, 7), dna(60, 8) + "G" * 100
    pairs = pairs_of([genome], 250, 30)
    for insert in (50, 70, 90):
        short = pairs_of([genome], insert, 4, seed=insert, length=insert)
        pairs += [[(read + adapter)[:100] for read in pair] for pair in short]
    made = assemblathon.assemble_reads(write_pairs(tmp_path, pe=pairs), tmp_path / "a.fa")
    (contig,) = records(made.path).values()
    assert lies_in(contig, genome) and len(contig) > 7900


def test_a_genome_in_small_pieces_is_not_dropped_for_its_whole_contaminant(tmp_path):
    one, germ = dna(90_000, 9, gc=0.35), dna(42_000, 10, gc=0.6)
    other = mutated(one, *range(100, len(one), 400))
    reads = write_pairs(tmp_path, pe=pairs_of([one, other], 300, 30) + pairs_of([germ], 300, 40))
    skip = ["flatten", "lengthen", "consensus"]
    made = assemblathon.assemble_reads(reads, tmp_path / "a.fa", skip=skip, drop_contaminants=True)
    assert made.total_length > 85_000 and all(each.gc > 0.5 for each in made.contaminants)


def test_the_same_bytes_at_any_thread_count_and_budget(bench, tmp_path):
    options = {"libraries": ["pe300", "mp3k"]}
    one = assemblathon.assemble_reads(bench, tmp_path / "1.fa", threads=1, **options)
    three = assemblathon.assemble_reads(
        bench, tmp_path / "3.fa", threads=3, memory="10MB", **options
    )
    for file in ("path", "agp_path", "gfa_path"):
        assert getattr(one, file).read_bytes() == getattr(three, file).read_bytes()


@pytest.mark.parametrize("killed", ["assemble.short.build.final_graph", "jobs.assemble.write_all"])
def test_a_killed_run_resumes_from_its_last_stage(diploid, tmp_path, monkeypatch, killed, caplog):
    def die(*_):
        raise KeyboardInterrupt

    whole = assemblathon.assemble_reads(diploid, tmp_path / "whole" / "a.fa")
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(f"assemblathon.{killed}", die)
        assemblathon.assemble_reads(diploid, tmp_path / "a.fa")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.fa.work", "whole"]
    monkeypatch.setattr("assemblathon.reads.store.read_batches", die)
    monkeypatch.setattr("assemblathon.assemble.short.build.first_graph", die)
    made = assemblathon.assemble_reads(diploid, tmp_path / "a.fa")
    assert made.path.read_bytes() == whole.path.read_bytes()
    assert "resuming" in caplog.text and not (tmp_path / "a.fa.work").exists()
