"""`scaffold`, on contigs cut from a known genome."""

import pytest

import assemblathon
from tests.assemble.toys import (
    dna,
    kmers,
    lies_in,
    mutated,
    pairs_of,
    rc,
    rebuilt,
    records,
    write_pairs,
    write_records,
)

GENOME = dna(40_000, 1)


@pytest.fixture(scope="module")
def libraries(tmp_path_factory):
    jumps = pairs_of([GENOME], 3000, 12, outward=True) + pairs_of([GENOME], 400, 4, seed=1)
    return write_pairs(tmp_path_factory.mktemp("reads"), pe=pairs_of([GENOME], 300, 25), mp=jumps)


def run(tmp_path, libraries, contigs, **options):
    given = write_records(tmp_path / "given.fa", contigs)
    made = assemblathon.scaffold(given, libraries, tmp_path / "out.fa", force=True, **options)
    assert rebuilt(made) == records(made.path)
    return made, list(records(made.path).values())


PIECES = [GENOME[20_000:], rc(GENOME[8300:9000]), GENOME[:8000], rc(GENOME[9900:20_060])]


def test_contigs_are_joined_and_patched_into_the_genome(tmp_path, libraries):
    made, (scaffold,) = run(tmp_path, libraries, PIECES)
    assert scaffold in (GENOME, rc(GENOME))
    assert (made.gaps, made.gaps_closed, made.misjoins_broken) == (0, 3, 0)
    ends, jumps = made.libraries
    assert (ends.orientation, jumps.orientation) == ("FR", "RF")
    assert (ends.insert, ends.insert_sd) == pytest.approx((300, 30), abs=3)
    assert jumps.inward_share == pytest.approx(0.25, abs=0.03)


def test_without_patching_gaps_have_their_true_sizes(tmp_path, libraries):
    made, _ = run(tmp_path, libraries, PIECES, skip=["patch"])
    rows = [line.split("\t") for line in made.agp_path.read_text().splitlines()[1:]]
    assert sorted(int(row[5]) for row in rows if row[4] == "N") == pytest.approx(
        [25, 300, 900], abs=70
    )


def test_a_misjoin_is_broken_and_no_base_is_lost(tmp_path, libraries):
    contigs = [GENOME[:10_000] + GENOME[30_000:], GENOME[10_000:30_000], dna(300, 9), "N" * 40]
    made, scaffolds = run(tmp_path, libraries, contigs)
    assert made.misjoins_broken == 1 and scaffolds[0] in (GENOME, rc(GENOME))
    assert {*contigs[2:]} <= {*scaffolds}
    found = {kmer for scaffold in scaffolds for kmer in kmers(scaffold, 21)}
    assert found >= {kmer for contig in contigs for kmer in kmers(contig, 21)}
    assert not lies_in(run(tmp_path, libraries, contigs, skip=["break"])[1][0], GENOME)


def test_given_gaps_are_patched_and_wrong_bases_corrected(tmp_path, libraries):
    draft = mutated(GENOME, 5000, 5010, 33_333)
    draft = draft[:15_000] + "N" * 100 + draft[15_250:]
    made, scaffolds = run(tmp_path, libraries, [draft])
    assert (scaffolds, made.bases_corrected) == ([GENOME], 3)
    assert run(tmp_path, libraries, [draft], skip=["patch", "consensus"])[1] == [draft]


def test_doubtful_bases_do_not_speak_for_a_wrong_one(tmp_path):
    libraries = write_pairs(tmp_path, pe=pairs_of([GENOME], 300, 40))
    for file in tmp_path.glob("*.fq"):
        file.write_text(file.read_text().replace("I" * 30 + "\n", "#" * 30 + "\n"))
    made, scaffolds = run(tmp_path, libraries, [mutated(GENOME, *range(2000, 38_000, 2000))])
    assert (scaffolds, made.bases_corrected) == ([GENOME], 18)


def test_the_agp_claims_pairs_only_for_the_joins_that_they_made(tmp_path, libraries):
    contigs = [
        GENOME[:10_000] + "N" * 100 + GENOME[30_000:],
        GENOME[10_300:20_000] + "N" * 100 + GENOME[20_100:29_700],
    ]
    made, _ = run(tmp_path, libraries, contigs, skip=["patch"])
    rows = [line.split("\t") for line in made.agp_path.read_text().splitlines()[1:]]
    assert [row[8] for row in rows if row[4] == "N"] == [
        "paired-ends",
        "unspecified",
        "paired-ends",
    ]


def test_foreign_contigs_pass_through(tmp_path, libraries):
    contigs = [dna(900, 7), "NNN" + dna(200, 8) + "RY", "ACGT"]
    assert run(tmp_path, libraries, contigs)[1] == [each.strip("N") for each in contigs]


def test_refusals(tmp_path, libraries, cli):
    given = write_records(tmp_path / "x.contigs.fa", PIECES)
    for arguments, code, words in [
        (["--libraries", libraries, "-o", tmp_path / "x.fa", "--force"], 2, "is an input"),
        (["-1", libraries.parent / "pe_1.fq", "-o", tmp_path / "y.fa"], 1, "needs read pairs"),
        (["--libraries", libraries, "--skip", "fill", "-o", tmp_path / "y.fa"], 2, "no stage"),
    ]:
        result = cli("scaffold", given, *arguments)
        assert (result.exit_code, words in result.stderr) == (code, True)
    assert list(tmp_path.iterdir()) == [given]


def test_indels_and_clusters_of_wrong_bases_are_mended(tmp_path, libraries):
    draft = mutated(GENOME, *range(36_000, 36_030, 2))
    for at, lost, gained in [
        (32_000, 0, GENOME[31_990:32_000]),
        (24_000, 0, dna(90, 3)),
        (20_000, 25, ""),
        (16_000, 9, dna(4, 4)),
        (12_000, 0, "T"),
        (8000, 1, ""),
    ]:
        draft = draft[:at] + gained + draft[at + lost :]
    for contigs in ([draft], [rc(draft[:20_060]), draft[20_500:]]):
        assert run(tmp_path, libraries, contigs)[1] in ([GENOME], [rc(GENOME)])


def test_distant_mates_tell_which_copy_of_a_repeat_has_a_base(tmp_path):
    repeat = dna(1200, 5)
    copies = [repeat, mutated(repeat, 600)]

    def genome(first, second):
        return GENOME[:8000] + first + GENOME[8000:16_000] + second + GENOME[16_000:24_000]

    true = genome(*copies)
    jumps = pairs_of([true], 3000, 20, outward=True)
    libraries = write_pairs(tmp_path, pe=pairs_of([true], 300, 40), mp=jumps)
    made, scaffolds = run(tmp_path, libraries, [genome(*copies[::-1])])
    assert (scaffolds, made.bases_corrected) == ([true], 2)
