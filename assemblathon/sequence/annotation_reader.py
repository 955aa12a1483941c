"""The one reader of users' annotations: each format is told by content."""

import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import BinaryIO

from assemblathon.sequence import annotation_tables as tables
from assemblathon.sequence.annotation_tables import has_interval
from assemblathon.sequence.annotations import Annotations
from assemblathon.sequence.flat_features import from_flat_file
from assemblathon.sequence.gff import build_annotations, parse_feature
from assemblathon.support.errors import DataError, note, quoted
from assemblathon.support.files import PathLike
from assemblathon.support.limits import MAX_ANNOTATION_BYTES
from assemblathon.support.streams import (
    bounded,
    decode,
    display_name,
    open_input,
    read_chunks,
    split_lines,
)

Rows = Iterator[tables.Row]

_FORMATS = "GFF3, GTF, BED, GenBank, EMBL, a gene table or RepeatMasker's output"
_HEAD_LINES = 20  # room for blank lines before the one that tells the format


def _unquoted(field: str) -> str:
    """A field without the quotes that a spreadsheet puts round it."""
    field = field.strip()
    return field[1:-1] if len(field) > 1 and field[0] == field[-1] == '"' else field


def _rows(lines: Iterator[bytes]) -> Rows:
    for number, raw in enumerate(lines, 1):
        line = decode(raw).lstrip("\ufeff").strip().rstrip("\x1a")
        if line.startswith(("##FASTA", ">")):
            for _ in lines:  # read on, so that a truncated archive is still noticed
                pass
        elif line and not line.startswith(("#", '"#', "track ", "track\t", "browser ")):
            if "\t" in line:
                fields = line.split("\t")
            else:
                fields = line.split()
                if len(fields) > 9 and not fields[1].isdecimal():
                    fields = line.split(None, 8)
            yield number, [_unquoted(field) for field in fields]


def _from_rows(rows: Rows, file: str) -> tuple[Annotations, str]:
    """The annotations, and the name of their format."""
    first = next(rows, None)
    if first and tables.is_repeatmasker_row(first[1]):
        return tables.from_repeatmasker(chain([first], rows), file), "RepeatMasker's output"
    if first and tables.is_ucsc_repeat_row(first[1]):
        return tables.from_ucsc_repeats(chain([first], rows), file), "UCSC's table of repeats"
    if first and re.fullmatch(r"\d+\.", first[1][0]) and not has_interval(first[1], 1):
        return tables.from_gene_summaries(chain([first], rows)), "NCBI's gene summaries"
    if first and "start" in " ".join(first[1][1:5]).lower() and not has_interval(first[1], 1):
        first = first if has_interval(first[1], 3) else next(rows, None)  # column names
    if first is None:
        raise DataError(f"{file} holds no features; give {_FORMATS}")
    rows = chain([first], rows)
    if has_interval(first[1], 1) or (len(first[1]) == 4 and has_interval(first[1], 2)):
        every = list(rows)
        if tables.is_gene_table(every):
            return tables.from_gene_table(every), "a gene table"
        return tables.from_bed(every, file), "BED"
    if not has_interval(first[1], 3):
        raise DataError(
            f"{file}, line {first[0]}: {quoted(' '.join(first[1]))} is not a feature; "
            f"give {_FORMATS}"
        )
    features = [
        parse_feature(fields, tables.interval_in(fields, 3, 1, f"{file}, line {number}"))
        for number, fields in rows
    ]
    return build_annotations(features), "GFF3 or GTF"


def _lines(stream: BinaryIO, file: str) -> Iterator[bytes]:
    refusal = (
        f"{file} is past the limit of {MAX_ANNOTATION_BYTES // 10**9} GB of annotations; "
        "keep only the features that you need"
    )
    return split_lines(bounded(read_chunks(stream), MAX_ANNOTATION_BYTES, refusal))


def read_bed(path: PathLike) -> list[tuple[str, int, int]]:
    """The sequence, start and end in each row of a BED file."""
    file = display_name(path)
    with open_input(path) as stream:
        rows = list(_rows(_lines(stream, file)))
    if rows and "start" in " ".join(rows[0][1][1:2]).lower():  # column names
        del rows[0]
    if not rows:
        raise DataError(f"{file} holds no regions; give BED, with a sequence, a start and an end")
    return [
        (fields[0], *tables.interval_in(fields, 1, 0, f"{file}, line {number}"))
        for number, fields in rows
    ]


def read_annotations(path: PathLike, tell: bool = False) -> Annotations:
    """Read from a file, a pipe or `-`. With `tell`, say what the file was taken to be."""
    file = display_name(path)
    with open_input(path) as stream:
        lines = _lines(stream, file)
        head = list(islice(lines, _HEAD_LINES))
        lines = chain(head, lines)
        if next(filter(bytes.strip, head), b"").startswith((b"LOCUS ", b"ID   ")):
            annotations, form = from_flat_file(lines, file), "GenBank or EMBL"
        else:
            annotations, form = _from_rows(_rows(lines), file)
    if tell:
        repeats = sum(region.kind == "repeat" for region in annotations.regions)
        genes = len(annotations.transcripts)
        coding = sum(bool(each.cds) for each in annotations.transcripts)
        of_them = f" ({coding:,} coding)" if coding < genes else ""
        note(f"{file}: {form}; {genes:,} gene(s){of_them}, {repeats:,} repeat(s)")
    return annotations
