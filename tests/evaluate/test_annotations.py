"""Annotation files in each format, and the metrics that they give."""

import pytest

import assemblathon
from tests.evaluate.cases import among, dna
from tests.evaluate.planted import reverse_complement, write_fasta

GENOME = dna(1, 6000)
GFF3 = """##gff-version 3
chr1\tx\tgene\t1001\t2000\t.\t+\t.\tID=g1
chr1\tx\tmRNA\t1001\t2000\t.\t+\t.\tID=t1;Parent=g1
chr1\tx\texon\t1001\t1300\t.\t+\t.\tParent=t1
chr1\tx\texon\t1701\t2000\t.\t+\t.\tParent=t1
chr1\tx\tCDS\t1101\t1300\t.\t+\t0\tParent=t1
chr1\tx\tCDS\t1701\t1800\t.\t+\t1\tParent=t1
chr1\tx\tgene\t4001\t4500\t.\t-\t.\tID=g2
chr1\tx\tmRNA\t4001\t4500\t.\t-\t.\tID=t2;Parent=g2
chr1\tx\texon\t4001\t4500\t.\t-\t.\tParent=t2
chr1\tx\tCDS\t4001\t4500\t.\t-\t0\tParent=t2
chr1\tx\trepeat_region\t1451\t1550\t.\t.\t.\t.
chr1\tx\trepeat_region\t5001\t5300\t.\t.\t.\t.
"""
GTF = """chr1\tx\texon\t1001\t1300\t.\t+\t.\tgene_id "g1"; transcript_id "t1";
chr1\tx\texon\t1701\t2000\t.\t+\t.\tgene_id "g1"; transcript_id "t1";
chr1\tx\tCDS\t1101\t1300\t.\t+\t0\tgene_id "g1"; transcript_id "t1";
chr1\tx\tCDS\t1701\t1797\t.\t+\t1\tgene_id "g1"; transcript_id "t1";
chr1\tx\tstop_codon\t1798\t1800\t.\t+\t0\tgene_id "g1"; transcript_id "t1";
chr1\tx\texon\t4001\t4500\t.\t-\t.\tgene_id "g2"; transcript_id "t2";
chr1\tx\tCDS\t4001\t4500\t.\t-\t0\tgene_id "g2"; transcript_id "t2";
chr1\tx\trepeat\t1451\t1550\t.\t.\t.\tgene_id "r1";
chr1\tx\trepeat\t5001\t5300\t.\t.\t.\tgene_id "r2";
"""
BED = """track name=genes
chr1\t1000\t2000\tt1\t0\t+\t1100\t1800\t0\t2\t300,300,\t0,700,
chr1\t4000\t4500\tt2\t0\t-
chr1\t1450\t1550\trepeat
chr1\t5000\t5300\trepeat
"""
KEYS = "perfect_transcript", "perfect_cds", "perfect_utr", "perfect_repeat", "genic_correctness"
INTRON_DELETION = [GENOME[:1490] + GENOME[1510:]]


@pytest.fixture
def measure(tmp_path):
    def run(records, text, *haplotypes):
        (tmp_path / "notes").write_text(text)
        truth = [
            write_fasta(tmp_path / f"hap{number}.fa", [bases], "chr")
            for number, bases in enumerate(haplotypes or [GENOME])
        ]
        truth[0].write_text(truth[0].read_text().replace(">chr1", ">chr1 the only one"))
        assembly = write_fasta(tmp_path / "asm.fa", records)
        (score,) = assemblathon.score(assembly, truth=truth, annotations=tmp_path / "notes")
        return list(among(score, KEYS).values())

    return run


@pytest.mark.parametrize(
    "text", [GFF3, GFF3 + "##FASTA\n>chr1\nACGT\n", GFF3.replace("\n", "\r\n"), GTF, BED]
)
def test_every_format_gives_the_same_values(measure, text):
    assert measure([GENOME], text) == [1, 1, 1, 1, 1]
    assert measure(INTRON_DELETION, text) == [500 / 1500, 1, 1, 300 / 400, 1]


@pytest.mark.parametrize(
    ("records", "genic"),
    [
        ([GENOME[:1500], GENOME[1500:]], 500 / 800),
        ([reverse_complement(GENOME)], 1),
        ([GENOME[:1500] + reverse_complement(GENOME[1500:3000]) + GENOME[3000:]], 500 / 800),
        ([GENOME[1500:3000] + GENOME[:1500] + GENOME[3000:]], 500 / 800),
        ([GENOME[:4200] + GENOME[4225:]], 1),
        ([GENOME[:4200] + GENOME[4226:]], 300 / 800),
    ],
)
def test_a_gene_needs_95_percent_of_its_cds_in_one_record_in_order(measure, records, genic):
    assert measure(records, GFF3)[-1] == genic


def test_a_perfect_path_keeps_to_one_haplotypes_structure(measure):
    second = GENOME[:1400] + GENOME[1410:1600] + GENOME[1620:]
    mixed = GENOME[:1400] + GENOME[1410:]
    assert measure([second], GFF3, GENOME, second)[0] == 1
    assert measure([mixed], GFF3, GENOME, second)[0] == 500 / 1500


def test_a_file_of_genes_alone_counts_each_as_one_exon(measure):
    genes = "".join(line + "\n" for line in GFF3.splitlines() if "\tgene\t" in line)
    assert measure(INTRON_DELETION, genes) == [500 / 1500, 500 / 1500, None, None, 1]


def test_names_that_match_nothing_are_shown_from_both_sides(measure, caplog):
    assert measure([GENOME], GFF3.replace("chr1", "NC_1")) == [None] * 5
    assert "'NC_1'" in caplog.text and "'chr1'" in caplog.text


@pytest.mark.parametrize(
    "text", ["just some words\n", "chr1\t900\t100\n", GFF3 + "chr1\tx\tgene\n"]
)
def test_a_bad_line_is_named(measure, text):
    with pytest.raises(assemblathon.DataError, match=r"notes, line \d+"):
        measure([GENOME], text)


def test_real_genes(shared):
    genome, genes = shared / "real/ecoli_10kb.fa.gz", shared / "real/ecoli_10kb_genes.gff"
    (score,) = assemblathon.score(genome, truth=genome, annotations=genes)
    assert (score.genic_correctness, score.perfect_cds) == (1, 1)
