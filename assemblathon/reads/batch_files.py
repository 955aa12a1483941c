"""Files of a few arrays each, with a checksum, for what is kept batch by batch."""

import io
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from zlib_ng import zlib_ng

_CRC_BYTES = 4


def save_arrays(path: Path, arrays: Sequence[np.ndarray]) -> None:
    """The arrays one after another, and then the CRC of them all."""
    data = io.BytesIO()
    for array in arrays:
        np.save(data, array)
    with path.open("wb") as file:
        file.write(data.getbuffer())
        file.write(zlib_ng.crc32(data.getbuffer()).to_bytes(_CRC_BYTES))


def load_arrays(path: Path, count: int) -> list[np.ndarray]:
    """The first `count` arrays. Each is read many times, so the checksum is left to `is_intact`."""
    with path.open("rb") as file:
        return [np.load(file) for _ in range(count)]


def is_intact(path: Path) -> bool:
    """Whether a file still holds what `save_arrays` wrote."""
    data = memoryview(path.read_bytes())
    body, crc = data[:-_CRC_BYTES], data[-_CRC_BYTES:]
    return len(body) > 0 and zlib_ng.crc32(body).to_bytes(_CRC_BYTES) == crc
