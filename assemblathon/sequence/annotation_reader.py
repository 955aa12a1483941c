"""The one reader of users' annotations: GFF3, GTF or BED, told by content."""

from collections.abc import Iterator
from itertools import chain

from assemblathon.sequence.annotations import Annotations, Interval, Region, Transcript
from assemblathon.sequence.gff import build_annotations, parse_feature, region_kind
from assemblathon.sequence.intervals import merged
from assemblathon.support.errors import DataError, quoted
from assemblathon.support.files import PathLike
from assemblathon.support.limits import MAX_ANNOTATION_BYTES, MAX_RECORD_LENGTH
from assemblathon.support.streams import (
    bounded,
    decode,
    display_name,
    open_input,
    read_chunks,
    split_lines,
)

Rows = Iterator[tuple[int, list[str]]]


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


def _coordinate(text: str) -> int:
    value = float(text.replace(",", ""))  # R writes 100000 as 1e+05
    if not 0 <= value <= MAX_RECORD_LENGTH or value != int(value):
        raise ValueError(text)
    return int(value)


def _has_interval(fields: list[str], column: int) -> bool:
    try:
        return _coordinate(fields[column]) >= 0 and _coordinate(fields[column + 1]) >= 0
    except (ValueError, IndexError):
        return False


def _interval(fields: list[str], column: int, origin: int, where: str) -> Interval:
    """The interval in two columns that count from `origin`."""
    try:
        start, end = _coordinate(fields[column]) - origin, _coordinate(fields[column + 1])
    except (ValueError, IndexError):
        raise DataError(
            f"{where}: columns {column + 1} and {column + 2} must be a start and an end, in "
            f"{quoted(' '.join(fields), 60)}; mend or remove the line"
        ) from None
    if start < 0 or end < start + origin:
        raise DataError(
            f"{where}: {fields[column]} to {fields[column + 1]} is not an interval; the start "
            f"must be at least {origin} and not after the end"
        )
    return start, end


def _bed_exons(fields: list[str], start: int, where: str) -> tuple[Interval, ...]:
    try:
        sizes, offsets = (map(_coordinate, text.rstrip(",").split(",")) for text in fields[10:12])
        pairs = zip(offsets, sizes, strict=True)
        return merged((start + offset, start + offset + size) for offset, size in pairs)
    except ValueError:
        raise DataError(f"{where}: BED block sizes and starts do not pair up; mend them") from None


def _from_bed(rows: Rows, file: str) -> Annotations:
    """A row is a gene, unless its name is just that of a class, such as `repeat`."""
    transcripts, regions = [], []
    for number, fields in rows:
        where = f"{file}, line {number}"
        start, end = _interval(fields, 1, 0, where)
        name = fields[3] if len(fields) > 3 else f"feature{number}"
        kind = "utr" if name.lower() == "utr" else None
        if len(fields) < 12 and " " not in name:
            kind = kind or region_kind(name.lower())
        if start == end:
            continue
        if kind:
            regions.append(Region(kind, fields[0], start, end))
            continue
        exons: tuple[Interval, ...] = ((start, end),)
        if len(fields) >= 12 and fields[9].isdecimal():
            exons = _bed_exons(fields, start, where) or exons
        thick = _interval(fields, 6, 0, where) if _is_thick(fields, start, end) else (start, end)
        cds = merged((max(first, thick[0]), min(last, thick[1])) for first, last in exons)
        transcripts.append(Transcript(name, fields[0], fields[5:6] == ["-"], exons, cds))
    return Annotations(transcripts, regions)


def _is_thick(fields: list[str], start: int, end: int) -> bool:
    """Whether columns 7 and 8 are BED's coding range, and not a tool's extra columns."""
    if not _has_interval(fields, 6):
        return False
    first, last = _coordinate(fields[6]), _coordinate(fields[7])
    return start <= first <= last <= end or (first == last and len(fields) >= 12)


def read_annotations(path: PathLike) -> Annotations:
    """Read GFF3, GTF or BED from a file, a pipe or `-`."""
    file = display_name(path)
    refusal = (
        f"{file} is past the limit of {MAX_ANNOTATION_BYTES // 10**9} GB of annotations; "
        "keep only the features that you need"
    )
    with open_input(path) as stream:
        rows = _rows(split_lines(bounded(read_chunks(stream), MAX_ANNOTATION_BYTES, refusal)))
        first = next(rows, None)
        if first and "start" in " ".join(first[1][1:5]).lower() and not _has_interval(first[1], 1):
            first = first if _has_interval(first[1], 3) else next(rows, None)  # column names
        if first is None:
            raise DataError(f"{file} holds no features; give GFF3, GTF or BED")
        rows = chain([first], rows)
        if _has_interval(first[1], 1):
            return _from_bed(rows, file)
        if not _has_interval(first[1], 3):
            raise DataError(
                f"{file}, line {first[0]}: {quoted(' '.join(first[1]))} is not a feature; "
                "give GFF3, GTF or BED"
            )
        features = [
            parse_feature(fields, _interval(fields, 3, 1, f"{file}, line {number}"))
            for number, fields in rows
        ]
    return build_annotations(features)
