"""Tell a sequence file's format, and rewrite each other kind as FASTA text."""

import re
from collections.abc import Callable, Iterator
from itertools import chain

from assemblathon.sequence.graphs import FASTG_HEADER, Lines, from_fastg, from_gfa
from assemblathon.support.errors import DataError, quoted
from assemblathon.support.streams import decode, split_lines

Converter = Callable[[Lines, str], Iterator[bytes]]


def _from_fastq(lines: Lines, name: str) -> Iterator[bytes]:
    for first, header in lines:
        if not header.strip():
            continue
        if not header.startswith(b"@"):
            raise DataError(f"{name}, line {first}: a FASTQ record must start with '@'; mend it")
        yield b">" + header[1:]
        length, qualities = 0, -1
        for _, line in lines:
            if line.startswith(b"+"):
                qualities = 0
                break
            length += len(line.strip())
            yield line
        while 0 <= qualities < length and (entry := next(lines, None)):
            qualities += len(entry[1].strip())
        if qualities != length:
            raise DataError(
                f"{name}, line {first}: the record has {length} bases but {max(qualities, 0)} "
                "qualities; the file is truncated or damaged, so copy it again"
            )


def _from_flat_file(lines: Lines, name: str) -> Iterator[bytes]:
    """GenBank or EMBL. A record is named by its versioned accession, as in FASTA and GFF3."""
    record, topology, opened, in_sequence = b"", b"", 0, False
    for number, line in lines:
        if line.startswith(b"//"):
            if not in_sequence:
                yield b">" + record
            opened, in_sequence = 0, False
        elif in_sequence:
            yield line
        elif line.startswith((b"LOCUS", b"ID   ")):
            record, opened = [*line.split(), b""][1].rstrip(b";"), number
            topology = b" circular=true" if re.search(rb"\scircular\b", line[12:]) else b""
        elif line.startswith(b"VERSION") and len(words := line.split()) > 1:
            record = words[1] if words[1].strip(b".") else record
        elif line.startswith((b"ORIGIN", b"SQ   ")):
            in_sequence = True
            yield b">" + record + topology
    if opened:
        raise DataError(
            f"{name}, line {opened}: the record has no closing '//'; the file is truncated, "
            "so copy it again"
        )


def _from_gff(lines: Lines, name: str) -> Iterator[bytes]:
    for _, line in lines:
        if line.startswith(b">"):
            yield line
            yield from (rest for _, rest in lines)
            return
    raise DataError(f"{name} holds annotations (GFF) and no sequence; give a FASTA file")


def _converter(head: bytes, name: str) -> tuple[str, Converter | None]:
    """The name of a file's format, and what rewrites it, unless it is FASTA."""
    if head.startswith(b"##gff"):
        return "GFF", _from_gff
    if FASTG_HEADER.match(head.lstrip().split(b"\n", 1)[0]):
        return "FASTG", from_fastg
    found = re.search(rb"(?:\A|[\r\n])[ \t]*([^\s;#][^\r\n]{0,80})", head)
    first = found[1] if found else b">"
    if first.startswith(b">"):
        return "FASTA", None
    if first.startswith((b"@HD\t", b"@SQ\t")):
        raise DataError(f"{name} is a SAM file; convert it with `samtools fasta`")
    if first.startswith(b"@"):
        return "FASTQ", _from_fastq
    if re.match(rb"[HSLPWJCE]\t|H$", first):
        return "GFA", from_gfa
    if first.startswith((b"LOCUS", b"ID   ")):
        return "GenBank or EMBL", _from_flat_file
    raise DataError(
        f"{name} starts with {quoted(decode(first))}, which is not FASTA, FASTQ, GFA or GenBank; "
        "a FASTA record starts with a '>' line"
    )


def _batched(lines: Iterator[bytes]) -> Iterator[bytes]:
    batch, size = [], 0
    for line in lines:
        batch.append(line)
        size += len(line) + 1
        if size > 1 << 20:
            yield b"\n".join([*batch, b""])
            batch, size = [], 0
    yield b"\n".join([*batch, b""])


def as_fasta(chunks: Iterator[bytes], name: str) -> tuple[Iterator[bytes], str]:
    """Any sequence file as chunks of FASTA, and the name of its format."""
    head = next(chunks, b"")
    form, convert = _converter(head, name)
    chunks = chain([head], chunks)
    if convert is None:
        return chunks, form
    return _batched(convert(enumerate(split_lines(chunks), 1), name)), form
