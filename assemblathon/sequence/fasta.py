"""Parse and write FASTA text."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from assemblathon.sequence.codes import CODE_OF, Bases, Ints, letters
from assemblathon.sequence.sequences import MARGIN
from assemblathon.support.errors import DataError, quoted
from assemblathon.support.jit import lean_kernel
from assemblathon.support.streams import decode

MAX_HEADER = 1 << 20  # bytes; a longer line is sequence that lacks its line break
_LINE_WIDTH = 80  # as NCBI writes it

# What each byte means in a sequence line; 1 to 15 are the base codes.
_INVALID, _SKIP, _PADDING, _LINE_END, _HEADER, _COMMENT = 0, 16, 17, 18, 19, 20
_MEANING = CODE_OF.copy()
# Besides blanks and position numbers: DOS's end-of-file mark, and the bytes of no-break spaces
# (pasted from web pages) and of byte-order marks (left inside files that were concatenated).
_MEANING[list(b" \t\v\f0123456789\x1a\xc2\xa0\xef\xbb\xbf")] = _SKIP
_MEANING[list(b"-*.")] = _PADDING
_MEANING[list(b"\r\n")] = _LINE_END
_MEANING[ord(">")] = _HEADER
_MEANING[ord(";")] = _COMMENT

# The parser's state between chunks.
_MODE, _BASES, _TEXT, _RECORDS, _LINE, _PADS, _LAST_BYTE, _HEADER_AT = range(8)


@lean_kernel
def _parse(chunk: Bases, state: Ints, bases: Bases, text: Bases, starts: Ints) -> int:
    """Append a chunk to the bases, header text and record starts. Returns a bad byte's place."""
    mode, filled, at = state[_MODE], state[_BASES], np.int64(0)
    while at < len(chunk):
        if mode == _SKIP and state[_RECORDS]:
            while at < len(chunk):
                code = _MEANING[chunk[np.uint64(at)]]
                if not 0 < code < _SKIP:
                    break
                bases[np.uint64(filled)] = code
                filled += 1
                at += 1
            if at == len(chunk):
                break
        byte = chunk[at]
        meaning = _MEANING[byte]
        if meaning == _LINE_END:
            state[_LINE] += byte == 13 or (chunk[at - 1] if at else state[_LAST_BYTE]) != 13
            if mode == _HEADER:
                text[state[_TEXT]] = 10
                state[_TEXT] += 1
            mode = _SKIP
        elif mode == _HEADER:
            text[state[_TEXT]] = byte
            state[_TEXT] += 1
        elif mode == _COMMENT or meaning == _COMMENT or (byte == 35 and not state[_RECORDS]):
            mode = _COMMENT
        elif meaning == _HEADER:  # also mid-line, where `cat` met a file with no last newline
            filled += state[_RECORDS] > 0
            starts[state[_RECORDS]] = filled
            state[_RECORDS] += 1
            state[_HEADER_AT] = state[_TEXT]
            mode = _HEADER
        elif meaning == _PADDING:
            state[_PADS] += 1
        elif meaning != _SKIP:
            return int(at)
        at += 1
    state[_MODE], state[_BASES], state[_LAST_BYTE] = mode, filled, chunk[-1]
    return -1


@dataclass(frozen=True)
class ParsedFasta:
    """Records as the file has them: headers may repeat and records may be empty."""

    headers: list[str]
    bases: Bases
    starts: Ints
    lengths: Ints
    padding: int


def _reserve(array: np.ndarray, size: int) -> None:
    # In place: realloc moves a large array's pages without copying them.
    if len(array) < size:
        array.resize(size + size // 8, refcheck=False)


def _bad_byte(where: str, byte: int, header: str | None) -> DataError:
    if header is None:
        return DataError(f"{where}: text before the first '>' header; give a FASTA file")
    where += f", record {quoted(header)}"
    if chr(byte).upper() in "EFIJLOPQZ":
        return DataError(
            f"{where}: {chr(byte)!r} is not a nucleotide code, so this looks like protein "
            "or plain text; give DNA"
        )
    shown = repr(chr(byte)) if 32 < byte < 127 else f"byte 0x{byte:02x}"
    return DataError(f"{where}: {shown} is not a nucleotide code; mend or remove it")


def parse_fasta(chunks: Iterable[bytes], name: str, max_bases: int, lines: bool) -> ParsedFasta:
    """Parse FASTA text. `lines` says whether its line numbers are those of the user's file."""
    state = np.zeros(8, dtype=np.int64)
    state[[_MODE, _BASES, _LINE]] = _SKIP, MARGIN, 1
    bases, text = np.zeros(MARGIN, dtype=np.uint8), np.zeros(1, dtype=np.uint8)
    starts = np.zeros(1, dtype=np.int64)
    for chunk in filter(None, chunks):
        _reserve(bases, state[_BASES] + len(chunk))
        _reserve(text, state[_TEXT] + len(chunk))
        _reserve(starts, state[_RECORDS] + len(chunk) // 2 + 1)
        bad = _parse(np.frombuffer(chunk, dtype=np.uint8), state, bases, text, starts)
        where = f"{name}, line {state[_LINE]}" if lines else name
        if bad >= 0:
            header = decode(text[state[_HEADER_AT] : state[_TEXT]].tobytes()).strip()
            raise _bad_byte(where, chunk[bad], header if state[_RECORDS] else None)
        if state[_MODE] == _HEADER and state[_TEXT] - state[_HEADER_AT] > MAX_HEADER:
            raise DataError(f"{where}: a header of over {MAX_HEADER:,} bytes; check the line ends")
        if state[_BASES] - MARGIN - max(state[_RECORDS] - 1, 0) > max_bases:
            raise DataError(
                f"{name} holds more than {max_bases:,} bases; if that is right, raise --max-bases"
            )
    filled, count = int(state[_BASES]), int(state[_RECORDS])
    bases.resize(filled + 1 + MARGIN, refcheck=False)
    starts = starts[:count].copy()
    raw = text[: state[_TEXT]].tobytes()
    headers = raw.decode().split("\n") if raw.isascii() else [*map(decode, raw.split(b"\n"))]
    lengths = np.diff(starts, append=filled + 1) - 1
    return ParsedFasta(headers[:count], bases, starts, lengths, int(state[_PADS]))


def write_fasta(path: Path, records: Iterable[tuple[str, Bases]]) -> None:
    """Write (name, codes) pairs, 80 bases to a line."""
    step = _LINE_WIDTH << 16
    with path.open("wb") as file:
        for name, bases in records:
            file.write(f">{name}\n".encode())
            for start in range(0, len(bases), step):
                text = np.frombuffer(letters(bases[start : start + step]), dtype=np.uint8)
                whole = len(text) - len(text) % _LINE_WIDTH
                rows = np.full((whole // _LINE_WIDTH, _LINE_WIDTH + 1), ord("\n"), dtype=np.uint8)
                rows[:, :-1] = text[:whole].reshape(-1, _LINE_WIDTH)
                file.write(rows.tobytes())
                if whole < len(text):
                    file.write(text[whole:].tobytes() + b"\n")
