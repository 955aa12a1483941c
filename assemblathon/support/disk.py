"""Tell of too little disk before the work, not after it."""

import errno
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from assemblathon.support.errors import DataError
from assemblathon.support.files import PathLike


def format_bytes(count: float) -> str:
    for unit, size in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6)):
        if count >= size:
            return f"{count / size:,.1f} {unit}"
    return f"{count / 1e3:,.1f} kB"


def check_disk(path: PathLike, needed: int, remedy: str = "ask for less") -> None:
    """Refuse an output of about `needed` bytes that its disk cannot hold."""
    target = Path(path).resolve()
    try:
        usage = shutil.disk_usage(next(at for at in (target, *target.parents) if at.exists()))
    except OSError:
        return
    # Some network and virtual file systems report no size at all.
    if usage.total and needed > usage.free:
        raise DataError(
            f"{path} needs about {format_bytes(needed)}, but its disk has "
            f"{format_bytes(usage.free)} free; free some space, write elsewhere, or {remedy}"
        )


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A folder under TMPDIR that is removed at the end, however that comes."""
    try:
        with tempfile.TemporaryDirectory(prefix="assemblathon-") as folder:
            yield Path(folder)
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT):
            raise
        raise DataError(
            f"a disk is full; free some space, or set TMPDIR (now {tempfile.gettempdir()}) to a "
            "folder on a larger one"
        ) from error
