"""The features of a GenBank or EMBL file, through Biopython."""

import io
import warnings
from collections.abc import Iterator
from typing import Any

from assemblathon.sequence.annotations import Annotations, Interval, Region, Transcript
from assemblathon.sequence.gff import region_kind
from assemblathon.sequence.intervals import merged
from assemblathon.support.errors import DataError
from assemblathon.support.streams import decode

_NON_CODING = {"tRNA", "rRNA", "ncRNA", "tmRNA", "misc_RNA"}


def _intervals(feature: Any, length: int, is_circle: bool) -> tuple[Interval, ...]:
    """In ascending order. As in GFF3, what lies beyond a circle's origin runs on past its end."""
    parts = [(int(part.start), int(part.end)) for part in feature.location.parts if not part.ref]
    parts = parts[::-1] if feature.location.strand == -1 else parts
    turn, unwound = 0, parts[:1]
    for start, end in parts[1:]:
        if is_circle and not turn and end <= parts[0][0] and unwound[-1][1] - start > length // 2:
            turn = length
        unwound.append((start + turn, end + turn))
    return merged(unwound)


def _annotations(record: Any, form: str) -> Annotations:
    # The same name as the file's sequence gets when it is read as a truth.
    is_versioned = form == "genbank" and record.id.strip(".") and "<unknown" not in record.id
    sequence = record.id if is_versioned else record.name
    is_circle = record.annotations.get("topology") == "circular"
    features = [each for each in record.features if each.location is not None]
    genes = {"CDS"} if any(each.type == "CDS" for each in features) else {"gene"}
    transcripts, regions = [], []
    for number, feature in enumerate(features, 1):
        parts, notes = _intervals(feature, len(record), is_circle), feature.qualifiers
        if parts and feature.type in genes | _NON_CODING:
            name = [*notes.get("locus_tag", notes.get("gene", [])), f"feature{number}"][0]
            cds, reverse = parts if feature.type in genes else (), feature.location.strand == -1
            phase = {"2": 1, "3": 2}.get(notes.get("codon_start", ["1"])[0], 0)
            transcripts.append(Transcript(name, sequence, reverse, parts, cds, phase))
        elif kind := region_kind(feature.type.lower()):
            regions += [Region(kind, sequence, *part) for part in parts]
    return Annotations(transcripts, regions, frozenset([sequence] if is_circle else []))


def from_flat_file(lines: Iterator[bytes], file: str) -> Annotations:
    from Bio import SeqIO

    text = decode(b"\n".join(lines)).lstrip() + "\n"
    if not text.rstrip().endswith("//"):
        raise DataError(f"{file} has no closing '//'; it is truncated, so copy it again")
    form = "genbank" if text.startswith("LOCUS") else "embl"
    try:
        with warnings.catch_warnings(action="ignore"):  # most programs' headers are a little off
            records = list(SeqIO.parse(io.StringIO(text), form))  # type: ignore[no-untyped-call]
    except (ValueError, AssertionError, IndexError, KeyError, TypeError) as error:
        cause = str(error).partition("\n")[0][:100]
        raise DataError(
            f"{file}: its features cannot be read ({cause}); mend it, or give GFF3"
        ) from None
    return Annotations.together([_annotations(record, form) for record in records])
