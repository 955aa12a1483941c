"""`assemble --guide` from end to end."""

import json
import random
import shutil
import subprocess

import pytest

import assemblathon
from tests.assemble.toys import (
    dna,
    fastq,
    lies_in,
    mutated,
    pairs_of,
    rc,
    rebuilt,
    records,
    write_pairs,
    write_records,
)

GENOME = dna(30_000, 1)
SNPS = range(150, len(GENOME) - 150, 100)
RELATIVE = mutated(GENOME, *SNPS)


def assemble(folder, pairs, guides, name="a.fa", **options):
    guide = guides and write_records(folder / "guide.fa", guides)
    return assemblathon.assemble_reads(
        write_pairs(folder, pe=pairs), folder / name, guide=guide, **options
    )


def scaffolds(made):
    return list(records(made.path).values())


def outside(start, end, pairs):
    """The pairs with no read that touches a stretch of the genome."""
    near = GENOME[max(start - 99, 0) : end + 99]
    return [pair for pair in pairs if not any(lies_in(read, near) for read in pair)]


def vcf_rows(made):
    lines = made.guide.vcf_path.read_text().splitlines()
    return [line.split("\t") for line in lines if not line.startswith("#")]


@pytest.fixture(scope="module")
def pairs():
    return pairs_of([GENOME], 300, 20)


def test_a_near_guide_lengthens_the_paths_of_thin_reads(tmp_path, cli):
    (config := tmp_path / "thin.toml").write_text(
        "[genome]\ntree.species = 0.003\n"
        '[reads]\nlibraries = ["pe300"]\nlibrary.pe300.coverage = 10'
    )
    bench = tmp_path / "bench"
    assemblathon.simulate_benchmark(bench, size=200_000, seed=3, config=config, compress=False)
    guide = bench / "public" / "outgroup.fa"
    assemblathon.assemble_reads(bench, tmp_path / "plain.fa")
    result = cli("assemble", bench, "-o", tmp_path / "a.fa", "--guide", guide, "--json")
    assert json.loads(result.stdout)["guide"]["mapped_share"] > 0.9
    plain, guided = assemblathon.score([tmp_path / "plain.fa", tmp_path / "a.fa"], benchmark=bench)
    assert guided.contig_path_ng50 >= 1.5 * plain.contig_path_ng50
    assert guided.coverage > plain.coverage
    assert guided.substitution_errors < 1e-4 * guided.valid_columns
    assemblathon.assemble_reads(bench, tmp_path / "b.fa", guide=guide, threads=1)
    for ending in ("fa", "fq", "vcf", "agp"):
        assert (tmp_path / f"a.{ending}").read_bytes() == (tmp_path / f"b.{ending}").read_bytes()


def test_the_guide_carries_contigs_through_a_repeat(tmp_path):
    a, b, c, repeat = (dna(length, seed) for seed, length in enumerate([6000, 5000, 7000, 1500]))
    genome = a + repeat + b + repeat + c
    guide = mutated(genome, *range(50, 5000, 100))
    pairs = pairs_of([genome], 300, 25)
    assert len(scaffolds(assemble(tmp_path, pairs, None, "plain.fa"))) > 2
    (made,) = scaffolds(assemble(tmp_path, pairs, [guide]))
    assert lies_in(made, genome) and len(made) > len(genome) - 200


@pytest.mark.parametrize(
    "guides",
    [
        [RELATIVE[:8000] + rc(RELATIVE[8000:19_000]) + RELATIVE[19_000:]],
        [RELATIVE[:5000] + RELATIVE[20_000:] + RELATIVE[5000:20_000]],
        [RELATIVE[:9000] + dna(3000, 2) + RELATIVE[9000:15_000] + RELATIVE[19_000:]],
        [RELATIVE[:12_000] + RELATIVE[9000:]],
        [rc(RELATIVE[15_000:]), RELATIVE[:7000] + "N" * 500 + RELATIVE[7500:15_000], "ACGT"],
    ],
    ids=["inversion", "move", "indels", "duplication", "draft"],
)
def test_what_the_guide_alone_has_stays_out(tmp_path, pairs, guides):
    (made,) = scaffolds(assemble(tmp_path, pairs, guides))
    assert lies_in(made, GENOME) and len(made) > len(GENOME) - 200


def test_chromosomes_that_the_guide_has_fused_stay_apart(tmp_path):
    halves = [GENOME[:14_000], GENOME[14_000:]]
    made = scaffolds(assemble(tmp_path, pairs_of(halves, 300, 50), [RELATIVE]))
    assert len(made) == 2 and all(any(lies_in(s, half) for half in halves) for s in made)


def test_a_stretch_without_reads_is_a_gap_by_homology(tmp_path, pairs):
    made = assemble(tmp_path, outside(12_000, 13_000, pairs), [RELATIVE])
    (scaffold,) = scaffolds(made)
    left, right = scaffold.replace("N", " ").split()
    assert lies_in(left, GENOME) and lies_in(right, GENOME)
    strand = GENOME if left in GENOME else rc(GENOME)
    assert scaffold.count("N") == strand.index(right) - strand.index(left) - len(left) >= 1000
    assert made.guide.homology_joins == 1 and "align_genus" in made.agp_path.read_text()
    assert rebuilt(made) == records(made.path)


def test_pairs_overrule_homology(tmp_path, pairs):
    """The reads of a jump library show that the genome goes on the other way past the gap."""
    guide = RELATIVE[:13_000] + rc(RELATIVE[13_000:])
    jumps = pairs_of([GENOME], 3000, 3, outward=True)
    libraries = {"pe": outside(12_000, 13_000, pairs), "mp": outside(12_000, 13_000, jumps)}
    made = assemblathon.assemble_reads(
        write_pairs(tmp_path, **libraries),
        tmp_path / "a.fa",
        guide=write_records(tmp_path / "guide.fa", [guide]),
    )
    (scaffold,) = scaffolds(made)
    left, right = scaffold.replace("N", " ").split()
    strand = GENOME if left in GENOME else rc(GENOME)
    assert strand.index(left) < strand.index(right) and not made.guide.homology_joins


@pytest.mark.parametrize(
    ("guide", "warning"),
    [
        (dna(20_000, 9), "is this the right guide"),
        ("N" * 1000, "is this the right guide"),
        (mutated(GENOME, *random.Random(1).sample(range(len(GENOME)), 4500)), "too distant"),
    ],
    ids=["unrelated", "unknown", "distant"],
)
def test_a_guide_of_no_use_changes_nothing(tmp_path, pairs, caplog, guide, warning):
    plain, made = assemble(tmp_path, pairs, None, "plain.fa"), assemble(tmp_path, pairs, [guide])
    assert made.path.read_bytes() == plain.path.read_bytes()
    assert warning in caplog.text and not made.guide.close


def test_scaffolding_can_be_skipped(tmp_path, pairs):
    skip = ["scaffold", "break", "patch", "consensus"]
    made = assemble(tmp_path, outside(12_000, 13_000, pairs), [RELATIVE], skip=skip)
    assert (made.scaffolds, made.gaps) == (2, 0)


def test_proximity_reads_scaffold_the_guided_contigs(tmp_path):
    """The guide has no link between its two records, and no shotgun read covers their junction."""
    genome = dna(120_000, 3)
    fasta = write_records(tmp_path / "genome.fa", [genome])
    chicago = assemblathon.simulate_reads(fasta, tmp_path / "reads", libraries=["chicago"]).folder
    halves = [genome[:60_000], genome[60_500:]]
    listing = write_pairs(chicago, pe=pairs_of(halves, 300, 15))
    with listing.open("a") as file:
        file.write('\n[[library]]\nname = "chicago"\nkind = "proximity"\n')
        file.write('files = ["chicago_1.fq.gz", "chicago_2.fq.gz"]\n')
    guide = write_records(tmp_path / "guide.fa", halves)
    made = assemblathon.assemble_reads(listing, tmp_path / "a.fa", guide=guide, mask="standard")
    assert made.scaffolds == 1 and "proximity_ligation" in made.agp_path.read_text()
    assert made.guide.fastq_path.read_text().splitlines()[1::4] == scaffolds(made)
    assert made.contacts_path.is_file() and made.libraries[1].reads > 0


def test_single_reads_can_be_guided(tmp_path):
    (tmp_path / "reads.fq").write_text(fastq(read for read, _ in pairs_of([GENOME], 300, 24)))
    guide = write_records(tmp_path / "guide.fa", [RELATIVE])
    (made,) = scaffolds(
        assemblathon.assemble_reads([tmp_path / "reads.fq"], tmp_path / "a.fa", guide=guide)
    )
    assert lies_in(made, GENOME) and len(made) > len(GENOME) - 500


def test_very_thin_reads_follow_the_guide(tmp_path):
    made = assemble(tmp_path, pairs_of([GENOME], 300, 2), [RELATIVE])
    contigs = records(made.contigs_path).values()
    assert all(lies_in(contig, GENOME) for contig in contigs)
    assert sum(map(len, contigs)) > 0.6 * len(GENOME)


@pytest.fixture(scope="module")
def with_indels(tmp_path_factory, pairs):
    guide = RELATIVE[:4020] + RELATIVE[4027:9010] + "GATTACA" * 3 + RELATIVE[9010:20_020]
    guides = [guide + RELATIVE[20_021:22_000], rc(RELATIVE[22_000:25_000] + RELATIVE[26_500:])]
    return assemble(tmp_path_factory.mktemp("vcf"), pairs, guides), guides


def test_the_differences_turn_the_guide_into_the_genome(with_indels):
    made, guides = with_indels
    changed = {f"c{number}": guide for number, guide in enumerate(guides)}
    for name, position, _, was, now, _, verdict, _ in reversed(vcf_rows(made)):
        text, at = changed[name], int(position) - 1
        assert text[at : at + len(was)] == was and verdict == "PASS"
        changed[name] = text[:at] + now + text[at + len(was) :]
    assert changed["c0"] + rc(changed["c1"]) == GENOME
    assert made.guide.variants == len(SNPS) - 15 + 4


@pytest.mark.skipif(not shutil.which("bcftools"), reason="needs bcftools")
def test_bcftools_finds_nothing_to_normalise(with_indels):
    vcf = with_indels[0].guide.vcf_path
    command = ["bcftools", "norm", "--check-ref", "e", "-f", vcf.with_name("guide.fa"), vcf]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    rows = [line.split("\t") for line in done.stdout.splitlines() if not line.startswith("#")]
    assert rows == vcf_rows(with_indels[0]) and "[W::" not in done.stderr


def test_qualities_and_masks_mark_what_the_reads_dispute(tmp_path, pairs):
    """Half the reads have another base at two places, 50 apart."""
    near = GENOME[9901:10_150]
    other = mutated(near, 99, 149)
    both = [
        (allele[at : at + 100], rc(GENOME[10_101 + at : 10_201 + at]))
        for shift, allele in enumerate([near, other])
        for at in range(shift, 150, 5)
    ]
    reads = outside(10_000, 10_051, pairs) + both + pairs_of([dna(420, 5)], 300, 40)
    made = assemble(tmp_path, reads, [RELATIVE])
    lines = made.guide.fastq_path.read_text().splitlines()
    assert lines[1::4] == scaffolds(made) and len(lines) == 8
    low = [at for at, score in enumerate(lines[3]) if ord(score) - 33 < 10]
    assert len(low) == 2 and low[1] - low[0] == 50
    assert max(lines[3]) == chr(33 + 60)
    for mask, count in (("standard", 2), ("stringent", 51)):
        masked = assemble(tmp_path, reads, [RELATIVE], f"{mask}.fa", mask=mask)
        (scaffold,) = scaffolds(masked)
        assert scaffold.count("N") == count and scaffold.index("N") == low[0]
        assert masked.guide.fastq_path.read_text().splitlines()[1] == scaffold
        assert rebuilt(masked) == records(masked.path)
    mixed = assemble(tmp_path, reads, [RELATIVE], "both.fa", ambiguity=True)
    assert [at for at, base in enumerate(scaffolds(mixed)[0]) if base not in "ACGT"] == low


@pytest.mark.parametrize(
    ("options", "code", "message"),
    [
        (["--mask", "standard"], 2, "give a guide"),
        (["--guide", "guide.fa", "--mask", "harsh"], 2, "standard or stringent"),
        (["--guide", "missing.fa"], 1, "missing.fa"),
        (["--guide", "libraries.toml"], 1, "libraries.toml"),
        (["--guide", "guide.fa", "-o", "guide.fa", "--force"], 2, "is an input"),
        (["--guide", "guide.fa", "-o", "pe_1.fa", "--force"], 2, "is an input"),
    ],
)
def test_refusals_change_nothing(tmp_path, monkeypatch, cli, pairs, options, code, message):
    monkeypatch.chdir(tmp_path)
    write_pairs(tmp_path, pe=pairs[:10])
    write_records(tmp_path / "guide.fa", [RELATIVE])
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    result = cli("assemble", tmp_path, *["-o", "a.fa"] * ("-o" not in options), *options)
    assert result.exit_code == code and message in " ".join(result.stderr.split())
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
