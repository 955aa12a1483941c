"""Open any input once, without seeking, whatever its compression and text encoding."""

import bz2
import codecs
import io
import lzma
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, BinaryIO, cast

from xopen import xopen

from assemblathon.support.errors import DataError
from assemblathon.support.files import PathLike
from assemblathon.support.progress import stage

_COMPRESSIONS = {
    b"\x1f\x8b": "gz",
    b"BZh": "bz2",
    b"\xfd7zXZ\x00": "xz",
    b"\x28\xb5\x2f\xfd": "zst",
}
_COMPRESSIONS[b"\x50\x2a\x4d\x18"] = "zst"  # pzstd starts with a skippable frame
_DECODERS: dict[str, Any] = {"bz2": bz2.BZ2Decompressor, "xz": lzma.LZMADecompressor}
_BINARIES = {
    b"BAM\x01": "a BAM file; convert it with `samtools fasta` or `samtools fastq`",
    b"CRAM": "a CRAM file; convert it with `samtools fasta` or `samtools fastq`",
    b"PK\x03\x04": "a zip archive or a spreadsheet; unpack it, or save it as text",
    b"%PDF": "a PDF document; give the data as text",
    b"\x43\x27\x41\x1a": "a 2bit file; convert it with `twoBitToFa`",
    b"{\\rtf": "rich text; save it as plain text",
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_HEAD = 512  # bytes, enough to tell any format or encoding
_BUFFER = 1 << 17  # bytes: few calls, and little memory


def display_name(path: PathLike) -> str:
    """How messages name an input."""
    return "standard input" if str(path) == "-" else str(path)


def decode(text: bytes) -> str:
    """UTF-8 where it is valid, else Latin-1, which takes any bytes."""
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("latin-1")


class _Source(io.RawIOBase):
    """A stream of `head`, then of whatever `read` returns."""

    def __init__(self, head: bytes, read: Callable[[int], bytes]) -> None:
        self._waiting = head
        self._read = read

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._waiting or self._read(len(buffer))
        count = min(len(data), len(buffer))
        buffer[:count] = data[:count]
        self._waiting = data[count:]
        return count


def _stream(head: bytes, read: Callable[[int], bytes]) -> BinaryIO:
    return cast(BinaryIO, io.BufferedReader(_Source(head, read), _BUFFER))


def _guarded(read: Callable[[int], bytes], name: str, kind: str) -> Callable[[int], bytes]:
    """`read`, with each decoder's own exceptions turned into one refusal."""

    def guarded(size: int) -> bytes:
        try:
            return read(size)
        except (DataError, MemoryError):
            raise
        except Exception as error:
            raise DataError(
                f"{name}: the {kind} data is truncated or damaged; copy or download it again"
            ) from error

    return guarded


def _decoded(source: BinaryIO, kind: str) -> Iterator[bytes]:
    """Every stream of a bzip2 or xz file.

    Python's own readers end silently at the padding between streams, or at a later stream whose
    start is damaged.
    """
    data = b""
    while data or (data := source.read(_BUFFER)):
        if data := data.lstrip(b"\0"):
            decoder = _DECODERS[kind]()
            while not decoder.eof:
                if decoder.needs_input and not (data := data or source.read(_BUFFER)):
                    raise EOFError
                yield decoder.decompress(data, _BUFFER)
                data = b""
            data = decoder.unused_data


def _decompressed(source: BinaryIO, kind: Any, stack: ExitStack) -> BinaryIO:
    if kind not in _DECODERS:
        return stack.enter_context(xopen(source, "rb", threads=0, format=kind))
    chunks = filter(None, _decoded(source, kind))
    return _stream(b"", lambda _size: next(chunks, b""))


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    if len(head) >= 4:
        if not any(head[1:16:2]) and all(head[0:16:2]):
            return "utf-16-le"
        if not any(head[0:16:2]) and all(head[1:16:2]):
            return "utf-16-be"
    return None


def _refuse_binary(name: str, head: bytes) -> None:
    for magic, what in _BINARIES.items():
        if head.startswith(magic):
            raise DataError(f"{name} is {what}")
    if head[257:262] == b"ustar":
        raise DataError(f"{name} is a tar archive; unpack it and give the file inside")
    if b"\0" in head:
        raise DataError(f"{name} is a binary file; give a text file, which may be compressed")
    if head.lstrip().lower().startswith((b"<!doctype", b"<html", b"<?xml", b"<head")):
        raise DataError(f"{name} is a web page (HTML or XML); download the raw file instead")


def check_input(path: PathLike) -> None:
    """Refuse a path that cannot be an input, without opening it: it may be a pipe."""
    if str(path) == "-":
        return
    if not os.access(path, os.F_OK):
        if Path(path).is_symlink():
            raise DataError(f"{path} is a link that leads to no file; check the path")
        raise DataError(f"{path}: no such file; check the path")
    if Path(path).is_dir():
        raise DataError(f"{path} is a directory; give a file")
    if not os.access(path, os.R_OK):
        raise DataError(f"cannot read {path}: permission denied; check who may read it")


def _open_raw(path: PathLike, stack: ExitStack) -> BinaryIO:
    if str(path) == "-":
        return sys.stdin.buffer
    check_input(path)
    try:
        return stack.enter_context(Path(path).open("rb"))
    except OSError as error:
        raise DataError(f"cannot read {path}: {error.strerror}") from None


@contextmanager
def open_input(path: PathLike, binary: bytes | None = None) -> Iterator[BinaryIO]:
    """The text of a file, a pipe or `-`, as uncompressed bytes with no byte-order mark.

    Compression is told by content, and UTF-16 becomes UTF-8. Any failure, now or during a later
    read, is a DataError that names the file. A binary file is refused, unless it starts with
    `binary`.
    """
    name = display_name(path)
    with ExitStack() as stack:
        raw = _open_raw(path, stack)
        size = os.fstat(raw.fileno()).st_size if str(path) != "-" else 0
        progress = stack.enter_context(stage(f"Reading {Path(name).name}", size or None))

        def read_raw(size: int) -> bytes:
            try:
                data = raw.read(size)
            except OSError as error:
                raise DataError(f"cannot read {name}: {error.strerror}") from None
            progress.advance(len(data))
            return data

        read: Callable[[int], bytes] = read_raw
        head = read(_HEAD)
        for _layer in range(2):  # browsers and pipelines sometimes compress twice
            kind = next((v for k, v in _COMPRESSIONS.items() if head.startswith(k)), None)
            if kind:
                inner = _decompressed(_stream(head, read), kind, stack)
                read = _guarded(inner.read, name, f"compressed ({kind})")
                head = read(_HEAD)
        if binary and head.startswith(binary):
            yield _stream(head, read)
            return
        if encoding := _wide_encoding(head):
            text = io.TextIOWrapper(_stream(head, read), encoding, newline="")
            read = _guarded(lambda size: text.read(size).encode(), name, encoding.upper())
            head = read(_HEAD)
        head = head.removeprefix(codecs.BOM_UTF8)
        if not head:
            raise DataError(f"{name} is empty; check the step that wrote it")
        _refuse_binary(name, head)
        yield _stream(head, read)


def split_lines(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """The lines of a stream of chunks, without their ends (LF, CRLF or CR)."""
    unfinished: list[bytes] = []
    after_return = False
    for chunk in chunks:
        if after_return and chunk.startswith(b"\n"):
            chunk = chunk[1:]
        after_return = chunk.endswith(b"\r")
        lines = chunk.splitlines()
        rest = lines.pop() if lines and not chunk.endswith((b"\n", b"\r")) else b""
        if lines:
            lines[0] = b"".join([*unfinished, lines[0]])
            unfinished = []
            yield from lines
        if rest:
            unfinished.append(rest)
    if unfinished:
        yield b"".join(unfinished)


def read_chunks(stream: BinaryIO, size: int = 1 << 20) -> Iterator[bytes]:
    """A stream in chunks of `size` bytes."""
    return iter(lambda: stream.read(size), b"")


def bounded(chunks: Iterator[bytes], limit: int, refusal: str) -> Iterator[bytes]:
    """Stop a small compressed file that inflates past `limit` bytes."""
    for chunk in chunks:
        limit -= len(chunk)
        if limit < 0:
            raise DataError(refusal)
        yield chunk
