"""The one reader of users' genomes and assemblies."""

import re
from collections import Counter
from dataclasses import replace
from itertools import tee
from string import ascii_lowercase, ascii_uppercase

import numpy as np

from assemblathon.sequence.codes import LOWER_CASE, SEPARATOR, Bases, C, N
from assemblathon.sequence.fasta import parse_fasta
from assemblathon.sequence.formats import as_fasta
from assemblathon.sequence.sequences import Sequences
from assemblathon.support.errors import DataError, note, quoted, warn
from assemblathon.support.files import PathLike
from assemblathon.support.limits import MAX_BASES, MAX_NAME, MAX_RECORD_LENGTH
from assemblathon.support.streams import bounded, display_name, open_input, read_chunks
from assemblathon.support.text import distinct

_CIRCULAR = re.compile(r"\b(circular=(true|yes|y)|topology=circular)\b", re.IGNORECASE)
_CASES = bytes.maketrans((ascii_uppercase + ascii_lowercase).encode(), b"A" * 26 + b"C" * 26)
_SAMPLE = 100_000
_WORD, _FEWEST_WORDS = 6, 150
"""Sequence with so many different words is no simple repeat, and DNA that long has homopolymers."""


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


def _shortened(names: list[str], file: str) -> list[str]:
    """A name stands in every row of its record's errors, so its length is bounded."""
    if max(map(len, names)) <= MAX_NAME:
        return names
    warn(f"{file}: names of over {MAX_NAME} characters were cut short")
    return distinct([name[:MAX_NAME] for name in names])


def _circles(headers: list[str]) -> frozenset[int]:
    if not _CIRCULAR.search("\n".join(headers)):
        return frozenset()
    return frozenset(at for at, header in enumerate(headers) if _CIRCULAR.search(header))


def _is_homopolymer_compressed(bases: Bases) -> bool:
    for start in range(0, len(bases), _SAMPLE):
        part = bases[start : start + _SAMPLE]
        if ((part[1:] == part[:-1]) & (part[1:] != N) & (part[1:] != SEPARATOR)).any():
            return False
    text = bases[:_SAMPLE].tobytes()
    words = {text[at : at + _WORD] for at in range(len(text))}
    return sum(SEPARATOR not in word for word in words) >= _FEWEST_WORDS


def described(sequences: Sequences) -> str:
    circles = f" ({len(sequences.circles):,} circular)" if sequences.circles else ""
    return f"{len(sequences):,} sequence(s){circles} of {sequences.total_length:,} bases"


def read_sequences(path: PathLike, max_bases: int = MAX_BASES, tell: bool = False) -> Sequences:
    """Read FASTA, FASTQ, GFA, FASTG, GenBank or EMBL from a file, a pipe or `-`.

    `tell` is for a file that a user has just given: it says what the file was taken to be, and
    refuses sequence that is homopolymer-compressed.
    """
    return _read(path, max_bases, tell, keep_case=False)


def read_with_case(path: PathLike, max_bases: int) -> tuple[Sequences, Sequences]:
    """`read_sequences`, and the same records with the bit LOWER_CASE where the file has it."""
    cased = _read(path, max_bases, tell=True, keep_case=True)
    return replace(cased, bases=cased.bases & np.uint8(N)), cased


def _read(path: PathLike, max_bases: int, tell: bool, keep_case: bool) -> Sequences:
    file = display_name(path)
    refusal = (
        f"{file} is far larger than {max_bases:,} bases could be; if it is right, raise --max-bases"
    )
    with open_input(path) as stream:
        text = bounded(read_chunks(stream), 8 * max_bases + (1 << 24), refusal)
        chunks, form = as_fasta(text, file)
        chunks, again = tee(chunks) if keep_case else (chunks, iter(()))
        parsed = parse_fasta(chunks, file, max_bases, lines=form == "FASTA")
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
    names = _shortened(_record_names(headers, file), file)
    sequences = Sequences(
        names, parsed.bases, parsed.starts[filled], parsed.lengths[filled], _circles(headers)
    )
    if tell and _is_homopolymer_compressed(sequences.bases):
        raise DataError(
            f"{file} is homopolymer-compressed, as Verkko's graph is: no base in it comes twice in "
            "a row; give the assembler's final FASTA"
        )
    if keep_case:
        cases = parse_fasta((chunk.translate(_CASES) for chunk in again), file, max_bases, False)
        sequences.bases[cases.bases == C] |= LOWER_CASE
    if tell:
        note(f"{file}: {form}; {described(sequences)}")
    return sequences
