"""Annotations in tables that are not GFF: BED, QUAST's gene tables and RepeatMasker's output."""

import re
from collections.abc import Iterable
from itertools import pairwise
from pathlib import PurePath
from statistics import median

from assemblathon.sequence.annotations import Annotations, Interval, Region, Transcript
from assemblathon.sequence.gff import region_kind
from assemblathon.sequence.intervals import merged
from assemblathon.support.errors import DataError, quoted
from assemblathon.support.limits import MAX_RECORD_LENGTH

Row = tuple[int, list[str]]
"""A line's number and its fields."""

# Repbase's and Dfam's classes, their commonest families, and what repeat finders call a family.
_REPEAT_CLASS = re.compile(
    r"(?:^|#)(SINE|LINE|LTR|DNA|RC|Retroposon|Satellite|Simple_repeat|Low_complexity|Unknown)"
    r"\??(?:/|$)"
)
_REPEAT_NAME = re.compile(
    r"Alu([JSY]\w*)?|L1(M|P|HS)\w*|L[123][a-d]?|MIR[bc3]?|(MER|LTR|MLT|THE|Tigger|Charlie)\d\w*"
    r"|HERV[\w-]+|SVA_[A-F]|\([ACGT]+\)n|[ACGT]+[-_]rich|ALR/Alpha|(rnd|ltr)-\d+_family-\d+|TE_\d+\w*"
    r"|(Gypsy|Copia|Helitron)[\w-]*|trf|[\w-]+[_-](I|int|LTR)(_[A-Z][A-Za-z])?|[A-Z][\w-]*_(DM|CE|DR|AT)"
)
_REPEAT_FILE = re.compile(r"repeat|rmsk|masker|satellite|transposon", re.IGNORECASE)


def coordinate(text: str) -> int:
    value = float(text.replace(",", ""))  # R writes 100000 as 1e+05
    if not 0 <= value <= MAX_RECORD_LENGTH or value != int(value):
        raise ValueError(text)
    return int(value)


def has_interval(fields: list[str], column: int) -> bool:
    try:
        return coordinate(fields[column]) >= 0 and coordinate(fields[column + 1]) >= 0
    except (ValueError, IndexError):
        return False


def interval_in(fields: list[str], column: int, origin: int, where: str) -> Interval:
    """The interval in two columns that count from `origin`."""
    try:
        start, end = coordinate(fields[column]) - origin, coordinate(fields[column + 1])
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
        sizes, offsets = (map(coordinate, text.rstrip(",").split(",")) for text in fields[10:12])
        pairs = zip(offsets, sizes, strict=True)
        return merged((start + offset, start + offset + size) for offset, size in pairs)
    except ValueError:
        raise DataError(f"{where}: BED block sizes and starts do not pair up; mend them") from None


def _has_repeat_class(fields: list[str]) -> bool:
    return any(_REPEAT_CLASS.search(each) for each in fields[3:] if each != "Unknown")


def _names_a_repeat(fields: list[str]) -> bool:
    return _has_repeat_class(fields) or any(map(_REPEAT_NAME.fullmatch, fields[3:4]))


def from_bed(rows: list[Row], file: str) -> Annotations:
    """A row is a gene, unless it is named as a class, such as `utr`, or most rows are repeats.

    Three columns say nothing of what they are, so the file's own name counts too.
    """
    transcripts, regions = [], []
    all_repeats = 2 * sum(_names_a_repeat(fields) for _, fields in rows) > len(rows)
    own_name = PurePath(file).name
    all_repeats |= bool(_REPEAT_FILE.search(own_name)) and "gene" not in own_name.lower()
    for number, fields in rows:
        where = f"{file}, line {number}"
        start, end = interval_in(fields, 1, 0, where)
        name = fields[3] if len(fields) > 3 else f"feature{number}"
        kind = "utr" if name.lower() == "utr" else None
        if len(fields) < 12 and " " not in name:
            kind = kind or region_kind(name.lower())
        if all_repeats or (len(fields) < 12 and _has_repeat_class(fields)):
            kind = kind or "repeat"
        if start == end:
            continue
        if kind:
            regions.append(Region(kind, fields[0], start, end))
            continue
        exons: tuple[Interval, ...] = ((start, end),)
        if len(fields) >= 12 and fields[9].isdecimal():
            exons = _bed_exons(fields, start, where) or exons
        thick = interval_in(fields, 6, 0, where) if _is_thick(fields, start, end) else (start, end)
        cds = merged((max(first, thick[0]), min(last, thick[1])) for first, last in exons)
        transcripts.append(Transcript(name, fields[0], fields[5:6] == ["-"], exons, cds))
    return Annotations(transcripts, regions)


def _is_thick(fields: list[str], start: int, end: int) -> bool:
    """Whether columns 7 and 8 are BED's coding range, and not a tool's extra columns."""
    if not has_interval(fields, 6):
        return False
    first, last = coordinate(fields[6]), coordinate(fields[7])
    return start <= first <= last <= end or (first == last and len(fields) >= 12)


def is_gene_table(rows: list[Row]) -> bool:
    """Whether rows are QUAST's sequence, id, start and end, and not BED with numbers for names."""
    if not all(len(fields) == 4 and has_interval(fields, 2) for _, fields in rows):
        return False
    if not all(has_interval(fields, 1) for _, fields in rows):
        return True
    numbers = [[coordinate(each) for each in fields[1:]] for _, fields in rows]
    if len(rows) > 1 and all(after[0] - before[0] == 1 for before, after in pairwise(numbers)):
        return True
    # Read the wrong way, features are far too long.
    as_table = median(abs(end - start) for _, start, end in numbers)
    return as_table < median(abs(end - start) for start, end, _ in numbers)


def _gene(name: str, sequence: str, start: int, end: int, reverse: bool) -> Transcript:
    """From coordinates that count from 1, and may run backwards."""
    span = (max(min(start, end) - 1, 0), max(start, end, 1))
    return Transcript(name, sequence, reverse or start > end, (span,), (span,))


def from_gene_table(rows: list[Row]) -> Annotations:
    genes = [
        _gene(name, sequence, coordinate(start), coordinate(end), False)
        for _, (sequence, name, start, end) in rows
    ]
    return Annotations(genes, [])


def from_gene_summaries(rows: Iterable[Row]) -> Annotations:
    """The text that NCBI Gene exports, which QUAST takes too: a paragraph for each gene."""
    genes, name = [], ""
    for _, fields in rows:
        line = " ".join(fields)
        if heading := re.match(r"\d+\. (\S+)", line):
            name = heading[1]
        elif place := re.match(r"Annotation:.*?(\S+) \((\d{1,10})\.\.(\d{1,10})(, comp)?", line):
            genes.append(_gene(name, place[1], int(place[2]), int(place[3]), bool(place[4])))
    return Annotations(genes, [])


def is_repeatmasker_row(fields: list[str]) -> bool:
    words = " ".join(fields).split()
    is_header = words[:2] in (["SW", "perc"], ["bit", "perc"], ["score", "div."])
    return is_header or (len(words) > 10 and words[7].startswith("(") and has_interval(words, 5))


def from_repeatmasker(rows: Iterable[Row], file: str) -> Annotations:
    """RepeatMasker's `.out`, whose columns are aligned with spaces."""
    regions = []
    for number, fields in rows:
        words = " ".join(fields).split()
        if words[0] not in ("SW", "bit", "score"):
            start, end = interval_in(words, 5, 1, f"{file}, line {number}")
            regions.append(Region("repeat", words[4], start, end))
    return Annotations([], regions)


def is_ucsc_repeat_row(fields: list[str]) -> bool:
    """A row of UCSC's `rmsk` table: five numbers, the interval, and in column 10 the strand."""
    return len(fields) == 17 and has_interval(fields, 6) and fields[9] in ("+", "-")


def from_ucsc_repeats(rows: Iterable[Row], file: str) -> Annotations:
    regions = []
    for number, fields in rows:
        start, end = interval_in(fields, 6, 0, f"{file}, line {number}")
        regions.append(Region("repeat", fields[5], start, end))
    return Annotations([], regions)
