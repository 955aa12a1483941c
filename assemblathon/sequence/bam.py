"""The reads of a BAM file, as FASTQ text.

dnaio reads only single unmapped reads, and htslib's bindings cannot read from an open stream.
"""

import struct
from collections.abc import Iterator
from typing import BinaryIO

from assemblathon.support.errors import DataError

MAGIC = b"BAM\x01"

_FIXED = struct.Struct("<8xB3xHHi12x")  # the name's length, CIGAR steps, flags, and bases
_REVERSE, _NOT_PRIMARY = 0x10, 0x900  # flags; a secondary or supplementary record repeats a read
_MOST_BYTES = 1 << 28  # a greater size is damage, and must not be allocated
_NO_QUALITY, _MAX_PHRED = 255, 93  # BAM's mark for a missing score, and the most that FASTQ holds
_LETTERS = bytes.maketrans(b"0123456789abcdef", b"NACMGRSVTWYHKDBN")
_COMPLEMENT = bytes.maketrans(b"ACMGRSVTWYHKDB", b"TGKCYSBAWRDMHV")
_CHUNK = 1 << 20  # bytes at a time, so that memory does not follow the file


def as_fastq(stream: BinaryIO, name: str, assumed_quality: int) -> Iterator[bytes]:
    """Chunks of whole records, from the unpacked file. Missing qualities are assumed."""
    phred = bytes(
        33 + (assumed_quality if score == _NO_QUALITY else min(score, _MAX_PHRED))
        for score in range(256)
    )
    damaged = DataError(f"{name}: the BAM data is truncated or damaged; copy it again")

    def take(count: int) -> bytes:
        if not 0 <= count <= _MOST_BYTES or len(data := stream.read(count)) < count:
            raise damaged
        return data

    def number() -> int:
        return int.from_bytes(take(4), "little", signed=True)

    take(len(MAGIC))
    take(number())  # the header's text
    for _ in range(number()):
        take(number() + 4)  # a reference's name and length
    text = bytearray()
    while size := stream.read(4):
        record = take(int.from_bytes(size, "little") if len(size) == 4 else -1)
        if len(record) < _FIXED.size:
            raise damaged
        name_length, steps, flags, length = _FIXED.unpack_from(record)
        start = _FIXED.size + name_length + 4 * steps
        middle = start + (length + 1) // 2
        if not start <= middle <= middle + length <= len(record):
            raise damaged
        if flags & _NOT_PRIMARY:
            continue
        bases = record[start:middle].hex().encode()[:length].translate(_LETTERS)
        scores = record[middle : middle + length].translate(phred)
        if flags & _REVERSE:
            bases, scores = bases.translate(_COMPLEMENT)[::-1], scores[::-1]
        read = record[_FIXED.size : _FIXED.size + name_length - 1]
        text += b"@%b\n%b\n+\n%b\n" % (read, bases, scores)
        if len(text) > _CHUNK:
            yield bytes(text)
            text.clear()
    yield bytes(text)
