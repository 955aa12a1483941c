"""The VCF at the ends of the guide's records, and with odd names."""

import numpy as np

from assemblathon.assemble.guided.homology import align_contigs
from assemblathon.assemble.guided.variants import find_variants, write_vcf
from assemblathon.sequence.codes import encode
from assemblathon.sequence.sequences import Sequences
from tests.assemble.toys import dna


def vcf(folder, records, contig):
    guide = Sequences.from_records((name, encode(text)) for name, text in records.items())
    contigs = [encode(contig)]
    (hits,) = align_contigs(contigs, guide, 1)
    variants = find_variants({0: hits}, contigs, [np.full(len(contig), 40, np.uint8)], guide)
    write_vcf(folder / "out.vcf", variants, guide)
    return (folder / "out.vcf").read_text().splitlines()


def test_an_indel_is_not_moved_off_the_start_of_its_record(tmp_path):
    records = {"a": dna(2000, 1) + "C", "b": "AAAAAAC" + dna(2000, 2)}
    contigs = [records["a"] + "A" * extra + records["b"] for extra in range(2, 6)]
    lines = [line for contig in contigs for line in vcf(tmp_path, records, contig)]
    rows = [line.split("\t") for line in lines if not line.startswith("#")]
    assert rows
    for name, position, _, was, *_ in rows:
        assert records[name][int(position) - 1 :].startswith(was)


def test_only_names_that_vcf_forbids_are_changed(tmp_path):
    names = {"a,b": "a_b_2", "a_b": "a_b", "HLA-A*01:01": "HLA-A*01:01", "n=1": "n=1", "*c": "_c"}
    lines = vcf(tmp_path, dict.fromkeys(names, "ACGT"), "ACGT")
    assert lines[3:-1] == [f"##contig=<ID={name},length=4>" for name in names.values()]
