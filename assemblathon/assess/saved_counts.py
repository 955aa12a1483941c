"""K-mer counts on disk, from where they are read a bucket at a time.

A folder has `counts.json`, and a file for each sample: the one that was assembled, and perhaps its
parents. A file holds bucket after bucket (see `reads.minimizers`): its canonical k-mers in 8 bytes
each, and then their counts in 2, all little-endian. Each bucket has a checksum in `counts.json`.
"""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Final, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel
from zlib_ng import zlib_ng

from assemblathon.reads.counts import MAX_COUNT, every_bucket
from assemblathon.reads.libraries import Library
from assemblathon.reads.store import store_reads
from assemblathon.sequence.arrays import bounds_of
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.kmers import Keys
from assemblathon.support.disk import scratch_folder
from assemblathon.support.errors import DamagedError, DataError
from assemblathon.support.folders import FolderKind
from assemblathon.support.progress import stage
from assemblathon.support.stored import Stored, flush

Role = Literal["reads", "maternal", "paternal"]
PARENTS: tuple[Role, Role] = ("maternal", "paternal")
ShortCounts = NDArray[np.uint16]

_MANIFEST = "counts.json"
_KIND: Final = "assemblathon k-mer counts"
_KMER, _COUNT = np.dtype("<u8"), np.dtype("<u2")
_ENTRY_BYTES = _KMER.itemsize + _COUNT.itemsize
_REMEDY = "count the reads again, with --save-counts and --force"


class CountsIndex(BaseModel):
    """All that is known of one sample but its k-mers."""

    k: int
    bases: int
    read_length: int
    """Of the read that holds the median base."""
    kmers: int
    """With their repeats, also those past `MAX_COUNT`."""
    histogram: dict[int, int]
    bucket_sizes: list[int]
    bucket_checksums: list[int]


class _Manifest(Stored):
    kind: Literal["assemblathon k-mer counts"]
    samples: dict[Role, CountsIndex]
    checksum: int


def _checksum(samples: Mapping[Role, CountsIndex]) -> int:
    values = {role: index.model_dump() for role, index in samples.items()}
    return zlib_ng.crc32(json.dumps(values, sort_keys=True).encode())


def _file_name(role: str) -> str:
    return f"{role}.kmers"


def _own_files(folder: Path) -> Iterator[str]:
    manifest = json.loads((folder / _MANIFEST).read_bytes())
    if manifest["kind"] != _KIND:
        raise ValueError("not our counts")
    return map(_file_name, manifest["samples"])


SAVED_COUNTS = FolderKind(_MANIFEST, _own_files)


@dataclass(frozen=True, eq=False)
class SampleCounts:
    file: Path
    index: CountsIndex

    @property
    def k(self) -> int:
        return self.index.k

    @property
    def buckets(self) -> int:
        return len(self.index.bucket_sizes)

    @cached_property
    def histogram(self) -> Ints:
        """How many distinct k-mers have each count."""
        histogram = np.zeros(MAX_COUNT + 1, dtype=np.int64)
        histogram[list(self.index.histogram)] = list(self.index.histogram.values())
        return histogram

    @cached_property
    def offsets(self) -> Ints:
        """Of each bucket in the file, and of its end."""
        return _ENTRY_BYTES * bounds_of(np.array(self.index.bucket_sizes))

    def bucket(self, number: int) -> tuple[Keys, ShortCounts]:
        """Read, and not mapped, so that the file never counts as the process's memory."""
        size = self.index.bucket_sizes[number]
        try:
            with self.file.open("rb") as file:
                file.seek(self.offsets[number])
                data = file.read(_ENTRY_BYTES * size)
        except OSError as error:
            raise DataError(f"cannot read {self.file}: {error.strerror}") from error
        if zlib_ng.crc32(data) != self.index.bucket_checksums[number]:
            raise DamagedError(self.file, _REMEDY)
        kmers = np.frombuffer(data, _KMER, size)
        return kmers, np.frombuffer(data, _COUNT, size, offset=kmers.nbytes)


def count_sample(
    files: Sequence[str], role: Role, folder: Path, k: int, memory: int, workers: int
) -> SampleCounts:
    """Count every k-mer of some files of reads into a file in `folder`."""
    # Mates need not be in step to be counted, and files that stand alone are parsed side by side.
    libraries = [Library(name=role, kind="paired-end", files=(file,)) for file in files]
    path, histogram = folder / _file_name(role), np.zeros(MAX_COUNT + 1, dtype=np.int64)
    sizes, checksums, total = [], [], 0
    with scratch_folder() as scratch:
        with stage("Reading the reads" if role == "reads" else f"Reading the {role} reads"):
            store = store_reads(libraries, scratch, workers, trim=False, only_kmers=True)
        with path.open("wb") as output:
            for bucket in every_bucket(store, k, memory, spill=scratch):
                kmers = bucket.kmers.astype(_KMER, copy=False)
                counts = np.minimum(bucket.counts, MAX_COUNT).astype(_COUNT)
                output.writelines([kmers.data, counts.data])
                sizes.append(len(kmers))
                checksums.append(zlib_ng.crc32(counts.data, zlib_ng.crc32(kmers.data)))
                histogram[: len(bucket.histogram)] += bucket.histogram
                total += int(bucket.counts.sum())
    if not total:
        raise DataError(
            f"{', '.join(files)}: no read has {k} bases in a row without an N; "
            "give longer reads, or a smaller -k"
        )
    index = CountsIndex(
        k=k,
        bases=store.base_count(),
        read_length=store.read_length(),
        kmers=total,
        histogram={count: int(histogram[count]) for count in np.flatnonzero(histogram).tolist()},
        bucket_sizes=sizes,
        bucket_checksums=checksums,
    )
    return SampleCounts(path, index)


def write_manifest(folder: Path, samples: Mapping[Role, SampleCounts]) -> None:
    """Make a folder into which samples were counted one that `open_counts` takes."""
    flush(*(sample.file for sample in samples.values()))
    indexes = {role: sample.index for role, sample in samples.items()}
    manifest = _Manifest(kind=_KIND, samples=indexes, checksum=_checksum(indexes))
    manifest.write(folder / _MANIFEST, indent=None)


def open_counts(folder: Path) -> dict[Role, SampleCounts]:
    if not (folder / _MANIFEST).is_file():
        raise DataError(f"{folder} has no {_MANIFEST}; give a folder that --save-counts wrote")
    try:
        manifest = _Manifest.read(folder / _MANIFEST)
    except DamagedError:
        manifest = None
    if manifest is None or manifest.checksum != _checksum(manifest.samples):
        raise DamagedError(folder / _MANIFEST, "remove the folder, and count the reads again")
    samples = {
        role: SampleCounts(folder / _file_name(role), index)
        for role, index in manifest.samples.items()
    }
    for sample in samples.values():
        if not sample.file.is_file():
            raise DataError(f"{sample.file} is missing; {_REMEDY}")
        if sample.file.stat().st_size != sample.offsets[-1]:
            raise DamagedError(sample.file, _REMEDY)
    return samples
