"""Assembly graphs as FASTA text: GFA's paths and lone segments, and one strand of FASTG's edges."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from assemblathon.support.errors import DataError, quoted
from assemblathon.support.streams import decode

Lines = Iterator[tuple[int, bytes]]
Step = tuple[bytes, bool]
"""A segment's name, and whether it is read on its other strand."""

FASTG_HEADER = re.compile(rb">(?:NODE|EDGE)_\d+[^\s:;]*(?::[^\s;]*)?;\s*$|#FASTG:")
_UNKNOWN_GAP = 100  # Ns, as the sequence archives write a gap of unknown length
_COMPLEMENT = bytes.maketrans(b"ACGTUMRYKVHDBacgtumrykvhdb", b"TGCAAKYRMBDHVtgcaakyrmbdhv")


@dataclass
class _Path:
    line: int
    name: bytes
    steps: list[Step]
    overlaps: list[bytes] = field(default_factory=list)
    """The path's own CIGAR for each pair of steps, if it has them."""
    jumps: set[int] = field(default_factory=set)
    """The steps that come after a gap."""


def _either_way(first: Step, second: Step) -> tuple[Step, Step]:
    """One key for a link, from whichever strand it is read."""
    return min((first, second), ((second[0], not second[1]), (first[0], not first[1])))


def _overlap(cigar: bytes) -> int:
    """How many bases of the second segment a link's CIGAR takes in."""
    return sum(int(size) for size in re.findall(rb"(\d+)[MI=X]", cigar))


def _read_path(number: int, fields: list[bytes]) -> _Path:
    if fields[0] == b"W":
        steps = [(name, way == b"<") for way, name in re.findall(rb"([<>])([^<>]+)", fields[6])]
        part = b"" if fields[4] in (b"0", b"*") else b":" + fields[4]
        return _Path(number, b"#".join(fields[1:4]) + part, steps)
    found = re.findall(rb"(.+?)([+-])([,;]|$)", fields[2])
    steps = [(name, way == b"-") for name, way, _ in found]
    jumps = {at for at, (_, _, after) in enumerate(found, 1) if after == b";"}
    return _Path(number, fields[1], steps, fields[3].split(b",") if fields[3:] else [], jumps)


def _spelt(
    path: _Path,
    segments: dict[bytes, bytes],
    links: dict[tuple[bytes, Step, Step], bytes],
    name: str,
) -> Iterator[bytes]:
    for at, step in enumerate(path.steps):
        if step[0] not in segments:
            raise DataError(
                f"{name}, line {path.line}: the path has a segment, {quoted(decode(step[0]))}, "
                "that the file lacks; it is truncated or damaged, so copy it again"
            )
        bases = segments[step[0]].translate(_COMPLEMENT)[::-1] if step[1] else segments[step[0]]
        pair = _either_way(path.steps[at - 1], step)
        if at in path.jumps:
            distance = links.get((b"J", *pair), b"")
            yield b"N" * (int(distance) if distance.isdigit() and int(distance) else _UNKNOWN_GAP)
        elif at:
            own = path.overlaps[at - 1] if len(path.overlaps) == len(path.steps) - 1 else b"*"
            bases = bases[_overlap(links.get((b"L", *pair), b"") if own == b"*" else own) :]
        yield bases


def from_gfa(lines: Lines, name: str) -> Iterator[bytes]:
    """Each path or walk, and then each segment that is in none."""
    segments: dict[bytes, bytes] = {}
    records: list[tuple[bytes, bytes]] = []
    links, paths = {}, []
    for number, line in lines:
        fields = line.rstrip().split(b"\t")
        if fields[0] == b"S" and len(fields) > 1:
            column = 3 if len(fields) > 3 and fields[2].isdigit() else 2  # GFA 2 has a length first
            if len(fields) <= column or fields[column].strip() == b"*":
                raise DataError(
                    f"{name}, line {number}: segment {quoted(decode(fields[1]))} has no sequence; "
                    "give the GFA with sequences, or the FASTA"
                )
            segments[fields[1]] = fields[column]
            records.append((fields[1], fields[column]))
        elif fields[0] in (b"L", b"J") and len(fields) > 5:
            ends = (fields[1], fields[2] == b"-"), (fields[3], fields[4] == b"-")
            links[fields[0], *_either_way(*ends)] = (
                fields[5][:12] if fields[0] == b"J" else fields[5]
            )
        elif len(fields) >= {b"P": 3, b"W": 7}.get(fields[0], len(fields) + 1):
            paths.append(_read_path(number, fields))
    for path in paths:
        yield b">" + path.name
        yield from _spelt(path, segments, links, name)
    used = {segment for path in paths for segment, _ in path.steps}
    for segment, bases in records:
        if segment not in used:
            yield from (b">" + segment, bases)


def from_fastg(lines: Lines, name: str) -> Iterator[bytes]:
    """FASTG lists each edge on both strands, one with a `'`. The first of the two is kept."""
    seen, keeping = set(), False
    for _, line in lines:
        if line.startswith(b">"):
            edge = re.split(rb"[:;\s]", line[1:], maxsplit=1)[0].rstrip(b"'")
            keeping, line = edge not in seen, b">" + edge
            seen.add(edge)
        if keeping and not line.startswith(b"#"):
            yield line
