"""Gene models and regions from the lines of GFF3 or GTF, and GFF3 from them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote, unquote

from assemblathon.sequence.annotations import Annotations, Interval, Region, Transcript
from assemblathon.sequence.intervals import merged

_GENES = {"gene", "protein_coding_gene", "mrna", "transcript"}
_UTRS = {"utr", "five_prime_utr", "three_prime_utr", "5utr", "3utr", "5'utr", "3'utr"}
_PARTS = {"exon", "cds", "stop_codon", *_UTRS}
_REPEATS = re.compile(
    r"repeat|satellite|transpos(on|able_element$)|mobile_(genetic_)?element|insertion_sequence"
    r"|^(line|sine|mite|trim|lard)(_element)?$|helitron|polinton|low_complexity|^knob$"
    r"|target_site_duplication|retrovirus|transposable_element_(?!gene)"
)
_REPEAT_FINDERS = re.compile(
    r"repeatmasker|repeatmodeler|rmsk|ltr_retriever|earl_grey|^(edta|trf)$"
)
_GTF_ATTRIBUTE = re.compile(r'(\w+) +"*([^";]*)')
_RESERVED = re.compile(r"[%;=&,\x00-\x1f\x7f]")
_ACCESSIONS = {
    "so:0000147": "exon",
    "so:0000203": "utr",
    "so:0000204": "five_prime_utr",
    "so:0000205": "three_prime_utr",
    "so:0000234": "mrna",
    "so:0000307": "cpg_island",
    "so:0000316": "cds",
    "so:0000319": "stop_codon",
    "so:0000330": "conserved_region",
    "so:0000655": "ncrna",
    "so:0000657": "repeat_region",
    "so:0000673": "transcript",
    "so:0000704": "gene",
}
_GFF_TYPES = {
    "conserved": "conserved_region",
    "repeat": "repeat_region",
    "cpg_island": "CpG_island",
    "utr": "UTR",
}


class Feature(NamedTuple):
    sequence: str
    type: str
    interval: Interval
    reverse: bool
    id: str
    parents: list[str]
    phase: int
    gene: str = ""
    """GTF's `gene_id`."""
    is_circle: bool = False


def region_kind(word: str) -> str | None:
    """The kind of region that a lower-case feature type names, if any."""
    if "conserved" in word or word in ("nxe", "nge"):
        return "conserved"
    if word in ("cpg_island", "island"):
        return "cpg_island"
    return "repeat" if _REPEATS.search(word) else None


def parse_feature(fields: list[str], interval: Interval) -> Feature:
    """One line of GFF3 or GTF, whose coordinates the caller has checked."""
    kind, text = fields[2].lower(), fields[8] if len(fields) > 8 else ""
    kind = _ACCESSIONS.get(kind, kind)
    # Repeat finders have types of their own, such as `similarity`. TEtranscripts' GTF says `exon`.
    if _REPEAT_FINDERS.search(fields[1].lower()) or ("class_id " in text and "family_id " in text):
        kind = "repeat"
    gene = ""
    if re.match(r"[^\s=]+\s*=", text):
        pairs = (entry.partition("=") for entry in text.split(";"))
        exact = {key.strip(): value.strip() for key, _, value in pairs}
        values = {key.lower(): value for key, value in exact.items()}
        name = exact.get("ID", values.get("id", ""))
        parents = exact.get("Parent", values.get("parent", "")).split(",")
    else:
        values = dict(_GTF_ATTRIBUTE.findall(text))
        gene, transcript = values.get("gene_id", ""), values.get("transcript_id", "")
        if kind in _PARTS:
            name, parents = "", [transcript or gene]
        elif kind == "gene":
            name, parents = gene, []
        else:
            name, parents = transcript, [gene] if gene != transcript else []
    parents = [unquote(parent) for parent in parents if parent]
    reverse = len(fields) > 6 and fields[6] == "-"
    phase = int(fields[7]) if fields[7:8] in (["1"], ["2"]) else 0
    is_circle = values.get("is_circular", "").lower() == "true"
    sequence, name = unquote(fields[0]), unquote(name)
    return Feature(sequence, kind, interval, reverse, name, parents, phase, gene, is_circle)


def _transcript(name: str, parts: list[Feature], owner: Feature | None, coding: bool) -> Transcript:
    """`coding` says whether a gene's exons count as its CDS."""
    exons, reverse = merged(part.interval for part in parts), parts[0].reverse
    cds = merged(part.interval for part in parts if part.type in ("cds", "stop_codon"))
    if coding and (owner is None or owner.type in _GENES):
        cds = exons
    if owner and owner.type == "mrna" and [part.type for part in parts] == ["cds"]:
        exons = merged([*exons, owner.interval])  # an unspliced mRNA may leave out its exon
    phases = sorted((part.interval, part.phase) for part in parts if part.type == "cds")
    phase = phases[-1 if reverse else 0][1] if phases else 0
    return Transcript(name, parts[0].sequence, reverse, exons, cds, phase)


def _by_gene(features: list[Feature]) -> list[Feature]:
    """NCBI's GTF gives all of a bacterium's genes one `transcript_id`. Such go by their genes."""
    genes = defaultdict(set)
    for feature in features:
        if feature.type in _PARTS and feature.gene and feature.parents:
            genes[feature.sequence, feature.parents[0]].add(feature.gene)
    shared = {key for key, own in genes.items() if len(own) > 1}
    return [
        feature._replace(parents=[feature.gene])
        if shared and feature.type in _PARTS and (feature.sequence, *feature.parents) in shared
        else feature
        for feature in features
    ]


def build_annotations(features: list[Feature]) -> Annotations:
    """Group features into transcripts. With no CDS in the file, genes' exons count as coding."""
    features = _by_gene(features)
    has_cds = any(feature.type == "cds" for feature in features)
    by_id = {(f.sequence, f.id): f for f in features if f.id and f.type not in _PARTS}
    has_children = {(f.sequence, p) for f in features for p in f.parents if _is_genic(f.type)}
    # A transcript of any type, such as `V_gene_segment`, is known by its exons.
    has_children |= {(key[0], p) for key in has_children & by_id.keys() for p in by_id[key].parents}
    parts: dict[tuple[str, str], list[Feature]] = defaultdict(list)
    transcripts, regions = [], []
    for number, feature in enumerate(features, 1):
        sequence, kind, interval, reverse, name, parents, *_ = feature
        if kind in _UTRS and not parents:
            regions.append(Region("utr", sequence, *interval))
        elif kind in _PARTS:
            for parent in parents or [name or f"feature{number}"]:
                parts[sequence, parent].append(feature)
        elif region := region_kind(kind):
            regions.append(Region(region, sequence, *interval))
        elif _is_genic(kind) and (sequence, name) not in has_children:
            cds: tuple[Interval, ...] = (interval,) if kind in _GENES and not has_cds else ()
            transcripts.append(
                Transcript(name or f"feature{number}", sequence, reverse, (interval,), cds)
            )
    for (sequence, name), own in parts.items():
        transcripts.append(_transcript(name, own, by_id.get((sequence, name)), not has_cds))
    circles = frozenset(feature.sequence for feature in features if feature.is_circle)
    return Annotations(transcripts, regions, circles)


def _is_genic(kind: str) -> bool:
    return kind in _GENES or kind in _PARTS or kind.endswith(("rna", "transcript"))


def _line(sequence: str, kind: str, span: Interval, strand: str, phase: str, notes: str) -> str:
    name = quote(sequence, safe=".:^*$@!+_?-|").replace("~", "%7E")
    return (
        f"{name}\tassemblathon\t{kind}\t{span[0] + 1}\t{span[1]}\t.\t{strand}\t{phase}\t{notes}\n"
    )


def _transcript_lines(transcript: Transcript, number: int) -> Iterator[str]:
    sequence, strand = transcript.sequence, "-" if transcript.reverse else "+"
    gene = f"ID=gene{number};Name={_RESERVED.sub(lambda found: quote(found[0]), transcript.name)}"
    yield _line(sequence, "gene", transcript.span, strand, ".", gene)
    kind, parent = "mRNA" if transcript.cds else "ncRNA", f"Parent=rna{number}"
    yield _line(sequence, kind, transcript.span, strand, ".", f"ID=rna{number};Parent=gene{number}")
    for exon in transcript.exons:
        yield _line(sequence, "exon", exon, strand, ".", parent)
    coded = -transcript.phase
    for start, end in transcript.cds[:: -1 if transcript.reverse else 1]:
        yield _line(sequence, "CDS", (start, end), strand, str(-coded % 3), parent)
        coded += end - start
    for utr in transcript.utrs:
        leads = (utr[0] < transcript.cds[0][0]) != transcript.reverse
        yield _line(sequence, f"{'five' if leads else 'three'}_prime_UTR", utr, strand, ".", parent)


def _lines(annotations: Annotations) -> Iterable[str]:
    yield "##gff-version 3\n"
    for number, transcript in enumerate(annotations.transcripts, 1):
        yield from _transcript_lines(transcript, number)
    for region in annotations.regions:
        span = region.start, region.end
        yield _line(region.sequence, _GFF_TYPES[region.kind], span, ".", ".", ".")


def write_gff3(path: Path, annotations: Annotations) -> None:
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(_lines(annotations))
