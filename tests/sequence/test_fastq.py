import bz2
import gzip
import lzma
import random
import re

import pytest

from assemblathon import DataError, UsageError
from assemblathon.sequence.codes import letters
from assemblathon.sequence.fastq import ASSUMED_QUALITY, read_batches


def make_reads(count, seed=0):
    """Reads of mixed lengths, some empty, whose quality lines may start with '@' or '+'."""
    rng = random.Random(seed)
    lengths = [rng.choice([0, 36, 100, 151]) for _ in range(count)]
    return [
        ("".join(rng.choices("ACGTN", k=n)), rng.choices([2, 10, 29, 31, 40], k=n)) for n in lengths
    ]


def fastq(reads, name="r{}".format, zero=33):
    return "".join(
        f"@{name(i)}\n{bases}\n+\n{''.join(chr(zero + q) for q in scores)}\n"
        for i, (bases, scores) in enumerate(reads)
    ).encode()


def load(folder, *texts, batch_bases=5000):
    paths = [folder / f"reads_{number}.fq" for number in range(1, len(texts) + 1)]
    for path, text in zip(paths, texts, strict=True):
        path.write_bytes(text)
    batches = list(read_batches(paths, batch_bases))
    reads = [
        (letters(batch.bases[start:end]).decode(), batch.qualities[start:end].tolist())
        for batch in batches
        for start, end in zip(batch.offsets, batch.offsets[1:], strict=False)
    ]
    return reads, batches[0].paired


READS = make_reads(400)
FORMS = {
    "plain": lambda text: text,
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "crlf": lambda text: text.replace(b"\n", b"\r\n"),
    "cr": lambda text: text.replace(b"\n", b"\r"),
    "bom": lambda text: b"\xef\xbb\xbf" + text,
    "utf16": lambda text: text.decode().encode("utf-16"),
    "latin1 names": lambda text: text.replace(b"@r", b"@\xe9r"),
    "wrapped": lambda text: re.sub(rb"(.{25})(?=.)", rb"\1\n", text),
    "no last newline": lambda text: text[:-1],
    "blank lines": lambda text: b"\n" + text.replace(b"\n@r", b"\n\n@r") + b"\n\n",
    "trailing blanks": lambda text: text.replace(b"\n", b" \n"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_file_gives_the_same_reads(tmp_path, form):
    assert load(tmp_path, FORMS[form](fastq(READS))) == (READS, False)


@pytest.mark.parametrize("form", ["crlf", "wrapped"])
def test_records_that_straddle_chunks(tmp_path, form):
    reads = make_reads(15_000)
    assert load(tmp_path, FORMS[form](fastq(reads)))[0] == reads


@pytest.mark.parametrize("mates", [("", ""), ("/1", "/2"), (" 1:N:0", " 2:N:0"), (".1", ".2")])
def test_pairs_in_two_files_or_interleaved(tmp_path, mates):
    first = fastq(READS[::2], lambda i: f"r{i}x{mates[0]}")
    second = fastq(READS[1::2], lambda i: f"r{i}x{mates[1]}")
    assert load(tmp_path, first, second) == (READS, True)
    assert load(tmp_path, fastq(READS, lambda i: f"r{i // 2}x{mates[i % 2]}")) == (READS, True)


def test_mates_with_unlike_names_are_taken_in_order(tmp_path):
    first, second = fastq(READS[::2], "{}_F".format), fastq(READS[1::2], "{}_R".format)
    assert load(tmp_path, first, second) == (READS, True)


def test_phred_64_is_told_file_by_file(tmp_path):
    assert load(tmp_path, fastq(READS, zero=64))[0] == READS
    assert load(tmp_path, fastq(READS[::2], zero=64), fastq(READS[1::2]))[0] == READS


@pytest.mark.parametrize("score", [40, 50, 93])
def test_high_scores_are_not_taken_for_phred_64(tmp_path, score):
    reads = [("ACGT", [score] * 4)]
    assert load(tmp_path, fastq(reads))[0] == reads


def test_fasta_reads_and_old_letters(tmp_path):
    reads, _ = load(tmp_path, b">a\nacg\nu.\n>b\nTT\n")
    assert reads == [("ACGTN", [ASSUMED_QUALITY] * 5), ("TT", [ASSUMED_QUALITY] * 2)]


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ([fastq(READS), fastq(READS[:-1])], "reads_2.fq ends after 399 reads"),
        ([fastq(READS), fastq(READS, lambda i: f"r{i + 10 * (i > 50)}")], "out of step"),
        ([fastq(READS[:-1], lambda i: f"r{i // 2}x")], "odd number"),
        ([b"@a\nACGT\n+\nIIII\n@b\nACGT\n+\nII"], "line 8.*truncated"),
        ([gzip.compress(fastq(READS))[:-100]], "truncated"),
        ([b"@a\nAC\nGT\n+\nII\nII\n@b\nAC\nGT\n+\nII\n"], "truncated"),
        ([b"@a\nAC\nGT\n+\nII\nII\n@b\n"], "truncated"),
        ([b"@p\nMKLE\n+\nIIII\n"], "'L' is not a nucleotide"),
        ([b"@HD\tVN:1.6\n"], "SAM"),
        ([b"name,bases\n"], "give FASTQ"),
        ([b""], "empty"),
    ],
    ids=range(11),
)
def test_refusals_name_the_cause(tmp_path, texts, message):
    with pytest.raises(DataError, match=message):
        load(tmp_path, *texts)


def test_one_file_for_both_mates_is_refused():
    with pytest.raises(UsageError, match="both mates"):
        next(read_batches(["a.fq", "a.fq"]))
