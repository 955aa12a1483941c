"""Write a file, plain or gzip, from chunks that were made ready on workers."""

import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from zlib_ng import zlib_ng

from assemblathon.simulate.encodings import Chars

_LEVEL = 2  # even so, compression takes two thirds of the time
_HEADER = b"\x1f\x8b\x08\x00\x00\x00\x00\x00\x00\xff"  # no name and no time
_LAST_BLOCK = b"\x03\x00"  # an empty one, which ends a deflate stream


class Chunk(NamedTuple):
    """Bytes for the file, with the size and CRC-32 of their text if they are compressed."""

    data: bytes | memoryview
    size: int = 0
    crc: int = 0


def pack(text: Chars, compress: bool) -> Chunk:
    if not compress:
        return Chunk(text.data)
    packer = zlib_ng.compressobj(_LEVEL, wbits=-15)  # raw deflate, with no header
    data = packer.compress(text.data) + packer.flush(zlib_ng.Z_SYNC_FLUSH)
    return Chunk(data, len(text), zlib_ng.crc32(text.data))


@contextmanager
def chunk_writer(path: Path, compress: bool) -> Iterator[Callable[[Chunk], None]]:
    """Compressed chunks form one gzip member, since some assemblers read only the first."""
    size = crc = 0

    def write(chunk: Chunk) -> None:
        nonlocal size, crc
        file.write(chunk.data)
        size, crc = size + chunk.size, zlib_ng.crc32_combine(crc, chunk.crc, chunk.size)

    with path.open("wb") as file:
        if compress:
            file.write(_HEADER)
        yield write
        if compress:
            file.write(_LAST_BLOCK + struct.pack("<II", crc, size % 2**32))
