"""Files as other programs write them. Each kind is made here, and then tried on the real one."""

import gzip
import json
import logging
import random
import struct

import numpy as np
import openpyxl
import pandas as pd
import pytest

import assemblathon
from assemblathon.sequence.annotation_reader import read_annotations
from assemblathon.sequence.codes import letters
from assemblathon.sequence.fastq import read_batches
from assemblathon.sequence.reader import read_sequences
from tests.assemble.toys import dna, mutated, pairs_of, rc, rebuilt, records, write_pairs

GENOME, PLASMID = dna(12_000, 1), dna(3000, 2)
OTHER = mutated(GENOME, *range(300, 12_000, 600))


@pytest.fixture
def write(tmp_path):
    def write(name, text):
        if isinstance(text, dict):
            text = "".join(f">{header}\n{bases}\n" for header, bases in text.items())
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return tmp_path / name

    return write


def score(assembly, **options):
    (result,) = assemblathon.score(assembly, threads=1, **options)
    return result


def genbank(name, bases, features="", topology="circular"):
    head = f"LOCUS       {name}  {len(bases)} bp    DNA     {topology} BCT 01-JAN-2020\n"
    lines = "".join(f"{at + 1:>9} {bases[at : at + 60]}\n" for at in range(0, len(bases), 60))
    return f"{head}FEATURES             Location/Qualifiers\n{features}ORIGIN\n{lines}//\n"


@pytest.mark.parametrize(
    "names",
    [
        ("chr1_MATERNAL", "chr1_PATERNAL"),
        ("chr1_mat", "chr1_pat"),
        ("chr1_hap1", "chr1_hap2"),
        ("HG002#1#chr1", "HG002#2#chr1"),
        ("h1tg000001l", "h2tg000001l"),
        ("HG00733#1", "HG00733#2"),
        ("HG002#MAT#chr6", "HG002#PAT#chr6"),
        ("chr6_MATERNAL:1-12000", "chr6_PATERNAL:1-12000"),
        ("hap1_chr6", "hap2_chr6"),
    ],
)
def test_one_truth_file_with_both_haplotypes_is_split_by_name(write, names):
    truth = write("both.fa", {names[1]: OTHER, "chrM": PLASMID, names[0]: GENOME})
    found = score(write("a.fa", {"a": GENOME[:6000] + OTHER[6000:], "m": PLASMID}), truth=truth)
    assert (found.substitution_errors, found.coverage, found.switch_errors) == (0, 1, 1)


@pytest.mark.parametrize("names", [("HG002#0#a", "HG002#1#b"), ("COX#0#chr6", "PGF#0#chr6")])
def test_any_two_haplotypes_of_a_pangenome_are_split_and_a_third_is_refused(write, names):
    records, assembly = {names[0]: GENOME, names[1]: OTHER}, write("a.fa", {"a": OTHER})
    assert score(assembly, truth=write("two.fa", records)).coverage == 1
    with pytest.raises(assemblathon.DataError, match=r"3 haplotypes .*GRCh38#0"):
        score(assembly, truth=write("three.fa", records | {"GRCh38#0#chr6": GENOME}))


@pytest.mark.parametrize("strand", [str, rc])
def test_haplotypes_that_no_name_tells_of_get_a_warning(write, caplog, strand):
    assembly = write("a.fa", {"a": GENOME})
    score(assembly, truth=write("one.fa", {"matrix": GENOME, "patch": PLASMID}))
    assert not caplog.records
    score(assembly, truth=write("both.fa", {"x": GENOME, "y": strand(OTHER)}))
    assert "in it twice" in caplog.text
    score(assembly, truth=[assembly, write("same.fa", {"b": GENOME})])
    assert "are the same" in caplog.text


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("P\tp\t1+,2-\t*", "p"),
        ("P\tp\t1+,2-\t20M", "p"),
        ("W\ts\t1\tc\t0\t900\t>1<2", "s#1#c"),
    ],
)
@pytest.mark.parametrize("link", ["L\t1\t+\t2\t-\t20M", "L\t2\t+\t1\t-\t20M"])
def test_a_gfa_is_its_paths_and_the_segments_in_none(write, line, name, link):
    lines = [
        f"S\t1\t{GENOME[:500]}",
        line,
        f"S\t2\t{rc(GENOME[480:900])}",
        link,
        f"S\t3\t{PLASMID}",
    ]
    assert records(write("a.gfa", "\n".join(lines))) == {name: GENOME[:900], "3": PLASMID}


def test_a_jump_in_a_path_is_a_gap_and_a_missing_segment_is_refused(write):
    segments = f"S\t1\t{GENOME[:99]}\nS\t2\t{PLASMID}\nJ\t1\t+\t2\t+\t40\n"
    spelt = records(write("a.gfa", segments + "P\tp\t1+;2+\t*\n"))
    assert spelt == {"p": GENOME[:99] + "N" * 40 + PLASMID}
    with pytest.raises(assemblathon.DataError, match=r"line 4.*'7'"):
        read_sequences(write("b.gfa", segments + "P\tp\t1+,7+\t*\n"))


def test_fastg_gives_one_strand_of_each_edge(write):
    edges = {"EDGE_1_x:EDGE_2_x';": GENOME, "EDGE_1_x';": rc(GENOME), "EDGE_2_x;": PLASMID}
    assert records(write("a.fastg", edges)) == {"EDGE_1_x": GENOME, "EDGE_2_x": PLASMID}


def test_homopolymer_compressed_sequence_is_refused_and_a_microsatellite_is_not(write):
    compressed = "".join(b for a, b in zip(" " + GENOME, GENOME, strict=False) if a != b)
    with pytest.raises(assemblathon.DataError, match="homopolymer-compressed"):
        assemblathon.stats(write("a.gfa", f"S\tutig4-0\t{compressed}\n"))
    assert assemblathon.stats(write("b.fa", {"b": "CA" * 5000}))[0].total_length == 10_000


@pytest.mark.parametrize("way", ["circular=true", "[topology=circular]", "genbank", "gff"])
@pytest.mark.parametrize("prepared", [False, True])
def test_each_sequence_is_a_circle_or_not(write, tmp_path, way, prepared):
    truth = {"truth": write("t.fa", {"line": GENOME, f"ring {way}": PLASMID})}
    if way == "genbank":
        text = genbank("line", GENOME, topology="linear") + genbank("ring", PLASMID)
        truth["truth"] = write("t.gb", text)
    elif way == "gff":
        truth["annotations"] = write(
            "t.gff3", "ring\t.\tregion\t1\t3000\t.\t+\t.\tIs_circular=true"
        )
    if prepared:
        truth = {"benchmark": assemblathon.prepare(output=tmp_path / "bench", **truth).path}
    for bases, joins in ((PLASMID, 0), (GENOME, 1)):
        assert score(write("a.fa", {"a": bases[900:] + bases[:900]}), **truth).intra_joins == joins


@pytest.mark.parametrize("library", ["pe300", "hifi"])
def test_reads_of_a_circle_go_round_its_origin_at_full_depth(write, tmp_path, library):
    genome = write("g.fa", {"ring circular=true": dna(60_000, 3), "line": dna(60_000, 4)})
    assemblathon.simulate_reads(genome, tmp_path / "r", libraries=[library], origins=True)
    table = pd.read_parquet(tmp_path / "r" / "origins" / f"{library}.parquet")
    table = table.rename(columns=lambda name: name.removesuffix("_1"))
    ring, line = (table[table["sequence"] == name] for name in ("ring", "line"))
    assert line["end"].max() <= 60_000 and ring["start"].max() < 60_000
    depth = (ring["end"] - ring["start"]).sum() / 60_000
    assert (ring["end"] > 60_000).sum() == pytest.approx(depth, rel=0.5)


GENES = [(1001, 1900), (5501, 6400), (9001, 9900), (10_501, 11_400)]
GENE_FILES = {
    "QUAST's table": "".join(f"chr1\t{n}\t{a}\t{b}\n" for n, (a, b) in enumerate(GENES, 1)),
    "QUAST's table, with names and backwards": "".join(f"chr1\tg{a}\t{b}\t{a}\n" for a, b in GENES),
    "BED with numbers for names": "".join(
        f"chr1\t{a - 1}\t{b}\t{n}\n" for n, (a, b) in enumerate(GENES, 1)
    ),
    "NCBI's summaries": "".join(
        f"{n}. g{n}\nAnnotation: Chromosome 1 chr1 ({a}..{b}, complement)\nID: {n}\n\n"
        for n, (a, b) in enumerate(GENES, 1)
    ),
    "one transcript_id": "".join(
        f'chr1\t.\tCDS\t{a}\t{b}\t.\t+\t0\tgene_id "g{a}"; transcript_id "unknown_transcript_1";\n'
        for a, b in GENES
    ),
    "GenBank": genbank(
        "chr1", GENOME, "".join(f"     CDS             {a}..{b}\n" for a, b in GENES)
    ),
    "EMBL": "ID   chr1; SV 1; linear; genomic DNA; STD; PRO; 12000 BP.\nXX\n"
    + "FH   Key             Location/Qualifiers\nFH\n"
    + "".join(f"FT   CDS             complement({a}..{b})\n" for a, b in GENES)
    + "SQ   Sequence 12000 BP;\n"
    + "".join(f"     {GENOME[at : at + 60]} {at + 60:>14}\n" for at in range(0, 12_000, 60))
    + "//\n",
}
REPEAT_FILES = {
    "RepeatMasker's BED": "chr1\t200\t500\tx\t21\t+\tSINE\tAlu\n"
    "chr1\t5850\t6150\ty\t9\t-\tLINE\tL1\n",
    "UCSC's BED": "chr1\t200\t500\tAluYa5\t0\t+\nchr1\t5850\t6150\t(CA)n\t0\t-\n",
    "RepeatMasker's output": "   SW   perc perc perc  query  position in query\n"
    "score   div. del. ins.  sequence  begin end (left)\n\n"
    "  463  1.3  0.6  1.7  chr1  201  500 (11500) + AluY SINE/Alu  1  300 (0) 1\n"
    "  463  1.3  0.6  1.7  chr1 5851 6150 (5850) C L1PA2 LINE/L1 (0) 300 1 2 *\n",
    "a fly's BED": "chr1\t200\t500\tROO_I\t0\t+\nchr1\t5850\t6150\tFW_DM\t0\t-\n",
    "UCSC's GTF": 'chr1\thg38_rmsk\texon\t201\t500\t9\t+\t.\tgene_id "AluY"; transcript_id "a";\n'
    'chr1\t.\texon\t5851\t6150\t9\t+\t.\tgene_id "L2"; family_id "L2"; class_id "LINE";\n',
    "UCSC's table": "".join(
        f"585\t463\t13\t6\t17\tchr1\t{at}\t{at + 300}\t-9\t+\tAluY\tSINE\tAlu\t1\t300\t0\t1\n"
        for at in (200, 5850)
    ),
    "EDTA": "chr1\tEDTA\thelitron\t201\t500\t.\t+\t.\tID=a\n"
    "chr1\t.\tCACTA_TIR_transposon\t5851\t6150\t.\t+\t.\tID=b\n",
}


@pytest.fixture
def halves(write):
    """Scores an assembly that is broken in one gene of four, and in one repeat of two."""
    assembly = write("a.fa", {"a": GENOME[:6000], "b": GENOME[6000:]})

    def scored(*texts, name="chr1"):
        files = [write(f"features{number}", text) for number, text in enumerate(texts)]
        found = score(assembly, truth=write("t.fa", {name: GENOME}), annotations=files)
        return found.genic_correctness, found.perfect_repeat

    return scored


@pytest.mark.parametrize("kind", GENE_FILES)
def test_genes_in_each_format(halves, kind):
    assert halves(GENE_FILES[kind]) == (0.75, None)


@pytest.mark.parametrize("kind", REPEAT_FILES)
def test_a_repeat_is_never_taken_for_a_gene_and_files_add_up(halves, kind):
    assert halves(REPEAT_FILES[kind]) == (None, 0.5)
    assert halves(GENE_FILES["one transcript_id"], REPEAT_FILES[kind]) == (0.75, 0.5)


def test_a_bare_bed_is_repeats_if_its_name_says_so(write):
    truth = write("t.fa", {"chr1": GENOME})
    for name, repeat in (("repeats.bed", 1), ("genes_outside_repeats.bed", None)):
        bed = write(name, "chr1\t200\t500\n")
        assert score(truth, truth=truth, annotations=bed).perfect_repeat == repeat


def test_genes_with_names_like_repeats_stay_genes(write):
    bed = "".join(
        f"c\t{at}\t{at + 9}\t{name}\n" for at, name in enumerate(["L1CAM", "MIR21", "MERTK"])
    )
    assert len(read_annotations(write("a.bed", bed)).transcripts) == 3


@pytest.mark.parametrize(
    ("given", "own", "matches"),
    [
        ("NC_010473.1", "gi|170079663|ref|NC_010473.1|", True),
        ("NC_010473", "NC_010473.1", True),
        ("1", "chr1", True),
        ("chrM", "MT", True),
        ("chr11", "chr1", False),
        ("contig.1", "contig.2", False),
    ],
)
def test_names_are_matched_where_only_one_fits(halves, given, own, matches):
    table = GENE_FILES["QUAST's table"].replace("chr1", given)
    assert halves(table, name=own)[0] == (0.75 if matches else None)


@pytest.mark.parametrize(
    "location", ["join(11701..12000,1..600)", "complement(join(11701..12000,1..600))"]
)
def test_a_gene_across_the_origin_is_one_gene(write, location):
    features = f"     CDS             1001..1900\n     CDS             {location}\n"
    truth = write("t.gb", genbank("chr1", GENOME, features))
    cases = [({"a": GENOME}, 1), ({"a": GENOME[5000:] + GENOME[:5000]}, 1)]
    for pieces, share in [*cases, ({"a": GENOME[:5000], "b": GENOME[5000:]}, 0.5)]:
        found = score(write("a.fa", pieces), truth=truth, annotations=truth)
        assert found.genic_correctness == share


def test_an_option_given_twice_is_used_twice_or_refused(cli, write):
    truth, bugs = (
        write("t.fa", {"t": GENOME}),
        [write(f"{n}.fa", {"bug": dna(900, n)}) for n in (5, 6)],
    )
    both = ["--contamination", bugs[0], "--contamination", bugs[1]]
    done = cli("score", bugs[0], "--truth", truth, *both, "--json")
    assert json.loads(done.stdout)["coverage_contamination"] == 0.5
    done = cli("score", truth, "--benchmark", "one", "--benchmark", "two")
    assert done.exit_code == 2 and "--benchmark is given more than once" in done.stderr


def test_a_command_says_what_it_took_each_file_to_be(cli, write):
    truth = write("t.fa", {"chr1_mat circular=true": GENOME, "chr1_pat": OTHER})
    genes = write("genes.txt", GENE_FILES["QUAST's table"])
    arguments = (
        "score",
        write("a.gfa", f"S\t1\t{GENOME}\n"),
        "--truth",
        truth,
        "--annotations",
        genes,
    )
    said = cli(*arguments).stderr
    for words in (
        "GFA; 1 sequence",
        "(1 circular)",
        "2 haplotypes",
        "gene table; 4 gene(s), 0 rep",
    ):
        assert words in said
    assert cli(*arguments, "--quiet").stderr == ""


def reads_in(*files):
    return [
        letters(batch.bases[start:end]).decode()
        for batch in read_batches(files)
        for start, end in zip(batch.offsets, batch.offsets[1:], strict=False)
    ]


def test_a_plus_line_need_not_repeat_its_header(write):
    reads = [dna(50, seed) for seed in range(30_000)]
    text = "".join(
        f"@r{n} BH:changed:1\n{r}\n+r{n}\n{'+@'[n % 2] * 50}\n" for n, r in enumerate(reads)
    )
    assert reads_in(write("a.fq", text)) == reads


def test_bam_is_read_as_reads(write):
    def record(name, flags, bases):
        packed = bytes.fromhex(
            bases.translate(str.maketrans("ACGT", "1248")) + "0" * (len(bases) % 2)
        )
        fixed = struct.pack(
            "<iiBBHHHiiii", -1, -1, len(name) + 1, 0, 0, 0, flags, len(bases), -1, -1, 0
        )
        body = fixed + name.encode() + b"\0" + packed + b"\x1e" * len(bases) + b"RGZa\0"
        return struct.pack("<i", len(body)) + body

    rows = [
        ("a", 77, "ACGTT"),
        ("a", 141, "GGCA"),
        ("a", 256, "AA"),
        ("b", 77, "TTG"),
        ("b", 157, "AAC"),
    ]
    data = b"BAM\1" + struct.pack("<i4si", 4, b"@CO\n", 0) + b"".join(record(*row) for row in rows)
    file = write("a.bam", gzip.compress(data))
    assert reads_in(file) == ["ACGTT", "GGCA", "TTG", "GTT"] and next(read_batches([file])).paired
    with pytest.raises(assemblathon.DataError, match="truncated"):
        reads_in(write("b.bam", gzip.compress(data[:-3])))


@pytest.mark.parametrize(
    ("first", "second"), [("r{}/1", "r{}/2"), ("SRR1.{}.1", "SRR1.{}.2"), ("left_{}", "right_{}")]
)
def test_mates_in_another_order_are_refused(write, first, second):
    def mates(name, numbers):
        return write(
            name[:2] + name[-1], "".join(f"@{name.format(n)}\nAC\n+\nII\n" for n in numbers)
        )

    numbers = list(range(100, 150))
    assert len(reads_in(mates(first, numbers), mates(second, numbers))) == 100
    shuffled = random.Random(1).sample(numbers, 50)
    with pytest.raises(assemblathon.DataError, match=f"{second.format(shuffled[0])}.*not the mate"):
        reads_in(mates(first, numbers), mates(second, shuffled))


def test_adapters_that_reads_run_into_are_trimmed(tmp_path, caplog):
    caplog.set_level(logging.INFO, "assemblathon")
    adapter = "AGATCGGAAGAGCACACGTCTGAACTCCAGTCAC" + dna(70, 9)
    pairs = pairs_of([GENOME], 300, 15) + pairs_of([GENOME], 70, 40, length=60)
    pairs = [tuple((read + adapter)[:100] for read in pair) for pair in pairs]
    made = assemblathon.assemble_reads(write_pairs(tmp_path, pe=pairs), tmp_path / "a.fa")
    (contig,) = records(made.contigs_path).values()
    assert len(contig) > 11_900 and (contig in GENOME or rc(contig) in GENOME)
    assert "trimmed the TruSeq adapter" in caplog.text


def test_padded_soft_masked_contigs_are_scaffolded(write, tmp_path):
    contigs = {
        "scaffold_1": "N" * 40 + GENOME[:2000].lower() + GENOME[2000:6000] + "NNNNN",
        "scaffold_2": "nn" + rc(GENOME[6050:11_000] + GENOME[11_000:]) + "N" * 100,
    }
    reads = write_pairs(tmp_path, pe=pairs_of([GENOME], 400, 40))
    made = assemblathon.scaffold(write("c.fa", contigs), reads, tmp_path / "s.fa")
    text = "".join((tmp_path / "s.fa").read_text().splitlines()[1:])
    assert text.upper() in (GENOME, rc(GENOME)) and sum(map(str.islower, text)) == 2000
    assert rebuilt(made) == {"super_scaffold_1": text.upper()}


def test_a_workbook_is_a_table(write, tmp_path):
    book, rows = openpyxl.Workbook(), [["A", 1500, 0.983, 1.234], ["B", 20_000, 0.5, 2e-6]]
    header = ["team", "cc50", "coverage", "substitution_error_rate"]
    for row in [["Results"], header, *rows]:
        book.active.append(row)
    book.active["C3"].number_format = "0.0%"
    book.save(tmp_path / "t.xlsx")
    text = "\n".join("\t".join(map(str, row)) for row in [header, *rows])
    from_book, from_text = (
        assemblathon.rank(f) for f in (tmp_path / "t.xlsx", write("t.tsv", text))
    )
    assert [each.as_dict() for each in from_book.standings] == [
        each.as_dict() for each in from_text.standings
    ]


def test_a_preset_a_profile_and_an_orientation_may_be_in_any_case(write, tmp_path):
    genome, options = write("g.fa", {"g": GENOME}), {"libraries": ["pe200"], "compress": False}
    for folder, preset, profile in (("a", "demo", "hiseq"), ("b", "Demo", "HiSeq")):
        assemblathon.simulate_reads(
            genome, tmp_path / folder, preset=preset, profile=profile, **options
        )
    assert (tmp_path / "a/pe200_1.fq").read_bytes() == (tmp_path / "b/pe200_1.fq").read_bytes()
    listing = tmp_path / "a" / "libraries.toml"
    listing.write_text(listing.read_text().replace('"FR"', '"fr"'))
    assert assemblathon.assemble_reads(listing, tmp_path / "a.fa").libraries[0].orientation == "FR"


FAULTS = [
    ("mosaic.fa", "both_haplotypes.fa", [], {"substitution_errors": 0, "coverage": 1}),
    ("halves.fa", "truth.fa", ["one_transcript_id.gtf"], {"genic_correctness": 0.9}),
    (
        "halves.fa",
        "truth.fa",
        ["repeatmasker.bed"],
        {"genic_correctness": None, "perfect_repeat": 0.5},
    ),
    (
        "halves.fa",
        "truth.fa",
        ["one_transcript_id.gtf", "repeatmasker.bed"],
        {"genic_correctness": 0.9, "perfect_repeat": 0.5},
    ),
    ("halves.fa", "truth.fa", ["edta.gff3"], {"perfect_repeat": 0.5}),
    ("halves.fa", "truth.fa", ["circle.gb"], {"genic_correctness": 0.9}),
    ("rotated.fa", "circle.gb", [], {"structural_errors": 0}),
    ("no_origin.fa", "truth.fa", ["across_origin.gff3"], {"genic_correctness": 0.5}),
    ("paths.gfa", "truth.fa", [], {"contig_ng50": 20_000}),
    (
        "../outputs/aureus_spades.fa.gz",
        "../outputs/aureus_reference.fa.gz",
        ["../outputs/aureus_genes.txt"],
        {"genic_correctness": 0.985},
    ),
    ("../outputs/flye_graph.gfa.gz", "../outputs/flye_assembly.fa.gz", [], {"scaffolds": 3}),
    (
        "../outputs/moth_mitogenome.gb",
        "../outputs/moth_mitogenome.gb",
        ["../outputs/moth_mitogenome.gb"],
        {"genic_correctness": 1, "total_length": 15_316},
    ),
]


@pytest.mark.parametrize(("assembly", "truth", "annotations", "expected"), FAULTS)
def test_real_files_score_right(shared, assembly, truth, annotations, expected):
    folder = shared / "faults"
    found = score(
        folder / assembly, truth=folder / truth, annotations=[folder / a for a in annotations]
    )
    assert {key: getattr(found, key) for key in expected} == pytest.approx(expected, abs=0.001)


def test_real_graphs_and_reads(shared, tmp_path):
    faults, outputs = shared / "faults", shared / "outputs"
    (graph,) = assemblathon.stats(outputs / "spades_graph.fastg.gz")
    assert (graph.scaffolds, graph.total_length) == (44, 214_441)
    genes = read_annotations(outputs / "moth_mitogenome.gb").transcripts
    assert np.count_nonzero([len(gene.cds) for gene in genes]) == 12
    with pytest.raises(assemblathon.DataError, match="homopolymer-compressed"):
        score(faults / "compressed.gfa", truth=faults / "truth.fa")
    first = faults / "reads_1.fq.gz"
    with pytest.raises(assemblathon.DataError, match="not the mate"):
        assemblathon.assemble_reads([first, faults / "shuffled_2.fq.gz"], tmp_path / "a.fa")
    reads = [first, faults / "plus_line_2.fq.gz"]
    assert len(records(assemblathon.assemble_reads(reads, tmp_path / "a.fa").contigs_path)) == 1
    made = assemblathon.scaffold(faults / "padded_contigs.fa", reads, tmp_path / "s.fa")
    ((name, text),) = rebuilt(made).items()
    assert "N" not in text and name not in records(made.contigs_path)
