"""Outputs that appear whole or not at all."""

import errno
import hashlib
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from assemblathon.support.errors import DataError, UsageError

PathLike = str | os.PathLike[str]


def user_cache() -> Path:
    """Where this user's rebuildable files go: kernels, and indexes of read-only benchmarks."""
    if chosen := os.environ.get("ASSEMBLATHON_CACHE"):
        return Path(chosen)
    home = Path(os.path.expanduser("~"))  # noqa: PTH111  (Path.home raises without a home)
    return Path(os.environ.get("XDG_CACHE_HOME") or home / ".cache") / "assemblathon"


def checksum(path: Path) -> str:
    """The SHA-256 of a file."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def check_output(path: PathLike, force: bool, marker: str | None = None) -> None:
    """Refuse, before any work, an output that may not be written.

    `marker` names a file that every folder of this kind holds. Without it the output is a file.
    `force` replaces only a folder with the marker, so a slip cannot delete a user's own files.
    """
    path = Path(path)
    try:
        if marker is None and path.is_dir():
            raise UsageError(f"{path} is a folder; give the name of a file to write")
        if marker is not None and path.exists() and not path.is_dir():
            raise UsageError(f"{path} is a file; give the name of a folder to write")
        if path.is_file() or (path.is_dir() and any(path.iterdir())):
            if marker is not None and not (path / marker).is_file():
                raise UsageError(
                    f"{path} exists and was not written by this command (it has no {marker}), "
                    "so even --force leaves it alone; name a new or empty folder"
                )
            if not force:
                raise UsageError(f"{path} exists; name another output, or replace it with --force")
        if path.resolve() == Path.cwd():
            raise UsageError(f"{path} is the current folder; name a new folder inside it")
        parent = next(folder for folder in path.resolve().parents if folder.exists())
        if not parent.is_dir() or not os.access(parent, os.W_OK | os.X_OK):
            raise DataError(f"cannot write {path}: {parent} is not a writable folder")
    except OSError as error:
        raise DataError(f"cannot write {path}: {error.strerror}") from error


@contextmanager
def _beside(path: Path) -> Iterator[Path]:
    """A hidden, unused name beside `path`. What is left under it at the end is removed."""
    draft = path.with_name(f".{path.name[:40]}.{secrets.token_hex(4)}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield draft
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT)
        cause = "the disk is full; free some space" if full else error.strerror or str(error)
        raise DataError(f"cannot write {path}: {cause}") from error
    finally:
        if draft.is_dir():
            shutil.rmtree(draft, ignore_errors=True)
        elif draft.exists():
            draft.unlink()


@contextmanager
def atomic_file(path: PathLike) -> Iterator[Path]:
    """A path to write to, which becomes `path` when the block ends without an error."""
    target = Path(path).resolve()
    with _beside(target) as draft:
        yield draft
        draft.replace(target)


@contextmanager
def atomic_folder(path: PathLike) -> Iterator[Path]:
    """A folder to fill, which replaces `path` when the block ends without an error."""
    target = Path(path).resolve()
    with _beside(target) as draft, _beside(target) as old:
        draft.mkdir()
        yield draft
        if target.exists():
            target.rename(old)
        try:
            draft.rename(target)
        except BaseException:
            if old.exists() and not target.exists():
                old.rename(target)
            raise
