"""The assembly's differences from the guide, as VCF 4.2."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from assemblathon.assemble.guided.homology import is_sure
from assemblathon.assemble.guided.masking import MASKINGS
from assemblathon.sequence.codes import TWO_BIT, Bases, N, letters, reverse_complement
from assemblathon.sequence.encodings import UNKNOWN, Phred
from assemblathon.sequence.intervals import ranges
from assemblathon.sequence.minimap import CIGAR_DELETION, CIGAR_INSERTION, CIGAR_MATCH, Hit
from assemblathon.sequence.sequences import Sequences
from assemblathon.sequence.vcf import PLAIN_BASES, allowed_names, head_lines

_PASS = MASKINGS["standard"].quality
_ALLELES = [[base for bit, base in enumerate("ACGT") if code >> bit & 1] for code in range(16)]


class Variant(NamedTuple):
    place: int
    """In `guide.bases`."""
    reference: str
    alternatives: str
    quality: int


def _text(bases: Bases) -> str:
    return letters(bases).decode().translate(PLAIN_BASES)


def _indel(
    guide: Bases, bases: Bases, qualities: Phred, p: int, q: int, deleted: int, inserted: int
) -> Variant | None:
    """An indel at `guide[p]` and `bases[q]`, moved as far left as it goes."""
    if (bases[q - 1 : q + inserted + 1] == N).any():
        return None
    quality = int(qualities[q - 1 : q + inserted + 1].min())
    changed = guide[p : p + deleted] if deleted else bases[q : q + inserted]
    # An alignment may run on from the record before, whose separator cannot be the anchor.
    while q > 1 and guide[p - 2] and guide[p - 1] == bases[q - 1] == changed[-1]:
        changed, p, q = np.roll(changed, 1), p - 1, q - 1
    anchor = _text(guide[p - 1 : p])
    alleles = anchor + _text(changed), anchor
    return Variant(p - 1, alleles[not deleted], alleles[bool(deleted)], quality)


def _differences(
    hit: Hit, bases: Bases, qualities: Phred, guide: Bases, after: int
) -> Iterator[Variant]:
    """Those of one alignment, from place `after` on."""
    bases, qualities = (
        bases[hit.query_start : hit.query_end],
        qualities[hit.query_start : hit.query_end],
    )
    if hit.reverse:
        bases, qualities = reverse_complement(bases), qualities[::-1]
    lengths, kinds = np.array(hit.cigar).T
    own, other = lengths * (kinds != CIGAR_DELETION), lengths * (kinds != CIGAR_INSERTION)
    qs, ps = np.cumsum(own) - own, hit.target_start + np.cumsum(other) - other
    matched = kinds == CIGAR_MATCH
    q, p = (ranges(starts[matched], lengths[matched]) for starts in (qs, ps))
    differ = np.flatnonzero(bases[q] != guide[p])
    q, p = q[differ], p[differ]
    known = (bases[q] != N) & (TWO_BIT[guide[p]] != UNKNOWN) & (p >= after)
    q, p = q[known], p[known]
    columns = p, guide[p], bases[q] & ~guide[p], qualities[q]
    for place, was, code, quality in zip(*(column.tolist() for column in columns), strict=True):
        yield Variant(place, _ALLELES[was][0], ",".join(_ALLELES[code]), quality)
    indels = np.column_stack([ps, qs, other, own])[~matched & (ps > after) & (qs > 0)]
    for place, at, deleted, inserted in indels.tolist():
        in_one_record = guide[place - 1 : place + deleted].all()  # a separator is 0
        if in_one_record and (
            found := _indel(guide, bases, qualities, place, at, deleted, inserted)
        ):
            yield found


def find_variants(
    hits: dict[int, list[Hit]], contigs: list[Bases], qualities: list[Phred], guide: Sequences
) -> list[Variant]:
    """`hits` are by contig. Where they overlap, the one that starts first on the guide is heard."""
    sure = [(hit, contig) for contig, own in hits.items() for hit in own if is_sure(hit)]
    variants, reach = list[Variant](), 0
    for hit, contig in sorted(sure, key=lambda each: (each[0].target_start, -each[0].target_end)):
        if hit.target_end > reach:
            variants += _differences(hit, contigs[contig], qualities[contig], guide.bases, reach)
            reach = hit.target_end
    return sorted(variants)


def write_vcf(path: Path, variants: list[Variant], guide: Sequences) -> None:
    names = allowed_names(guide.names)
    places = np.array([variant.place for variant in variants], dtype=np.int64)
    records = guide.record_at(places)
    positions = (places - guide.starts[records] + 1).tolist()
    with path.open("w", encoding="ascii") as file:
        meta = [f'FILTER=<ID=LowQual,Description="A base has quality under {_PASS}">']
        file.writelines(head_lines(names, guide.lengths.tolist(), meta))
        for record, at, (_, was, now, quality) in zip(records, positions, variants, strict=True):
            verdict = "PASS" if quality >= _PASS else "LowQual"
            file.write(f"{names[record]}\t{at}\t.\t{was}\t{now}\t{quality}\t{verdict}\t.\n")
