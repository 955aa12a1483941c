"""The JSON files that boards and competitions keep: versioned, checked, and flushed to disk."""

import errno
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Self

from pydantic import BaseModel, ConfigDict

from assemblathon.support.errors import DamagedError, DataError
from assemblathon.support.files import atomic_file
from assemblathon.support.progress import stage
from assemblathon.support.release import RELEASE

FORMAT_VERSION = 1


def flush(*paths: Path) -> None:
    """Put files, or the names in folders, on the disk, so that a power cut cannot lose them."""
    for path in paths:
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Wait for a lock file. The system frees it when its holder ends, however that happens."""
    from filelock import FileLock

    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with stage(f"Waiting for another process that writes in {path.parent}"):
            # filelock's fallback is a marker file, which outlives a holder killed on another host.
            held = FileLock(path, fallback_to_soft=False).acquire()
    except OSError as error:
        if error.errno in (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP):
            raise DataError(
                f"{path.parent} is on a file system without locks (flock); use another one"
            ) from error
        raise DataError(f"cannot write {path.parent}: {error.strerror}") from error
    with held:
        yield


class Stored(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    format_version: int = FORMAT_VERSION

    @classmethod
    def read(cls, path: Path) -> Self:
        """Raises FileNotFoundError for a missing file, which a caller may expect."""
        try:
            values = json.loads(path.read_bytes())
            if values["format_version"] > FORMAT_VERSION:
                raise DataError(
                    f"{path} has format version {values['format_version']}, and this release "
                    f"({RELEASE}) reads up to {FORMAT_VERSION}; upgrade assemblathon"
                )
            return cls.model_validate(values)
        except FileNotFoundError:
            raise
        except OSError as error:
            raise DataError(f"cannot read {path}: {error.strerror}") from error
        except (ValueError, KeyError, TypeError) as error:
            raise DamagedError(path) from error

    def write(self, path: Path, indent: int | None = 2) -> None:
        with atomic_file(path) as draft:
            draft.write_text(self.model_dump_json(indent=indent) + "\n", encoding="utf-8")
            flush(draft)
        flush(path.parent)
