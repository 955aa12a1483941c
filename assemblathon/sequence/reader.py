"""The one reader of users' genomes and assemblies."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from assemblathon.sequence.fasta import parse_fasta
from assemblathon.sequence.formats import as_fasta
from assemblathon.sequence.sequences import Sequences
from assemblathon.support.errors import DataError, quoted, warn
from assemblathon.support.files import PathLike
from assemblathon.support.limits import MAX_BASES, MAX_RECORD_LENGTH
from assemblathon.support.streams import bounded, display_name, open_input, read_chunks


def distinct(names: list[str]) -> list[str]:
    """Names made distinct: a repeated one gets `_2`, `_3` and so on."""
    taken, seen, result = set(names), Counter[str](), []
    for name in names:
        seen[name] += 1
        if seen[name] > 1:
            while f"{name}_{seen[name]}" in taken:
                seen[name] += 1
            name = f"{name}_{seen[name]}"
            taken.add(name)
        result.append(name)
    return result


def _record_names(headers: list[str], file: str) -> list[str]:
    """Each header's first word; where that is ambiguous, all its words, and then a number."""
    names = headers
    joined = "".join(headers)
    if " " in joined or not joined.isprintable():
        names = [(header.split(None, 1) or [""])[0] for header in headers]
    unique = set(names)
    if len(unique) == len(names) and "" not in unique:
        return names
    counts = Counter(names)
    renamed = distinct(
        [
            name if name and counts[name] == 1 else "_".join(header.split()) or f"record_{number}"
            for number, (name, header) in enumerate(zip(names, headers, strict=True), 1)
        ]
    )
    changed = [index for index, name in enumerate(renamed) if name != names[index]]
    warn(
        f"{file}: {len(changed):,} record(s) with a repeated or missing name were renamed, "
        f"such as {quoted(headers[changed[0]])} to {quoted(renamed[changed[0]])}"
    )
    return renamed


def read_sequences(path: PathLike, max_bases: int = MAX_BASES) -> Sequences:
    """Read FASTA, FASTQ, GFA, GenBank or EMBL from a file, a pipe or `-`."""
    file = display_name(path)
    refusal = (
        f"{file} is far larger than {max_bases:,} bases could be; if it is right, raise --max-bases"
    )
    with open_input(path) as stream:
        text = bounded(read_chunks(stream), 8 * max_bases + (1 << 24), refusal)
        chunks, is_fasta = as_fasta(text, file)
        parsed = parse_fasta(chunks, file, max_bases, lines=is_fasta)
    headers, filled = parsed.headers, parsed.lengths > 0
    if not filled.any():
        raise DataError(f"{file} holds no sequence; check the step that wrote it")
    if parsed.lengths.max() > MAX_RECORD_LENGTH:
        raise DataError(
            f"{file}: record {quoted(headers[int(parsed.lengths.argmax())])} is longer than the "
            f"limit of {MAX_RECORD_LENGTH:,} bases; split it"
        )
    if parsed.padding:
        warn(f"{file}: dropped {parsed.padding:,} padding character(s) ('-', '*' or '.')")
    if not filled.all():
        example = quoted(headers[int(filled.argmin())])
        warn(f"{file}: skipped {(~filled).sum():,} record(s) with no sequence, such as {example}")
        headers = [headers[index] for index in np.flatnonzero(filled)]
    names = _record_names(headers, file)
    return Sequences(names, parsed.bases, parsed.starts[filled], parsed.lengths[filled])


def read_together(paths: Sequence[PathLike], max_bases: int = MAX_BASES) -> Sequences:
    """Several files as one set. If they share a name, each name gets its file's number."""
    parts = [read_sequences(path, max_bases) for path in paths]
    if len(parts) == 1:
        return parts[0]
    whole = Sequences.concatenate(parts)
    if len(set(whole.names)) == len(whole):
        return whole
    names = [f"{number}#{name}" for number, part in enumerate(parts, 1) for name in part.names]
    warn(f"the files share record names, so each gets its file's number, as in {quoted(names[0])}")
    return replace(whole, names=names)
