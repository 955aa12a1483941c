"""Compressed files of several streams, as `cat`, bgzip, pbzip2 and pzstd make them."""

import bz2
import gzip
import lzma
import random

import pytest

from assemblathon import DataError
from assemblathon.support.settings import read_toml
from assemblathon.support.streams import open_input
from tests.awkward import zstd

PARTS = [b">a\n" + b"A" * 300_000, b"", random.Random(0).randbytes(200_000), b"\n>b\nACGT\n"]
PACKERS = [gzip.compress, bz2.compress, lzma.compress, zstd]


def read(folder, streams):
    (folder / "file").write_bytes(b"".join(streams))
    with open_input(folder / "file") as stream:
        return stream.read()


@pytest.mark.parametrize("pack", PACKERS)
def test_every_stream_is_read(tmp_path, pack):
    assert read(tmp_path, map(pack, PARTS)) == b"".join(PARTS)


@pytest.mark.parametrize("padding", [4, 1 << 18])
def test_xz_streams_may_be_padded(tmp_path, padding):
    streams = [lzma.compress(part) + bytes(padding) for part in PARTS]
    assert read(tmp_path, streams) == b"".join(PARTS)


@pytest.mark.parametrize("pack", PACKERS)
@pytest.mark.parametrize(
    "damage",
    [lambda data: b"?" + data[1:], lambda data: data[:-3], lambda data: data[:1]],
    ids=["start", "end", "all but a byte"],
)
def test_a_damaged_last_stream_is_refused(tmp_path, pack, damage):
    with pytest.raises(DataError, match="truncated or damaged"):
        read(tmp_path, [pack(PARTS[0]), damage(pack(PARTS[-1]))])


@pytest.mark.parametrize("value", ["9" * 5000, "[" * 5000 + "]" * 5000], ids=["long", "deep"])
def test_toml_past_pythons_limits_is_refused(tmp_path, value):
    (tmp_path / "a.toml").write_text(f"a = {value}")
    with pytest.raises(DataError, match="too long, or a value nested"):
        read_toml(tmp_path / "a.toml")
