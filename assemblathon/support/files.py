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


def resolved(path: PathLike) -> Path:
    """A path with its links followed. Links that go round in a loop are refused."""
    try:
        return Path(path).resolve()
    except RuntimeError:
        raise DataError(f"{path} is a link that leads back to itself; remove it") from None


def check_writable(path: Path) -> None:
    """Refuse a path at which nothing can be made."""
    try:
        target = resolved(path)
        if target == Path.cwd():
            raise UsageError(f"{path} is the current folder; name a new folder inside it")
        parent = next(folder for folder in target.parents if folder.exists())
        if not parent.is_dir() or not os.access(parent, os.W_OK | os.X_OK):
            raise DataError(f"cannot write {path}: {parent} is not a writable folder")
    except OSError as error:
        raise DataError(f"cannot write {path}: {error.strerror}") from error


def check_output(path: PathLike, force: bool) -> None:
    """Refuse, before any work, an output file that may not be written."""
    path = Path(path)
    try:
        if path.is_dir():
            raise UsageError(f"{path} is a folder; give the name of a file to write")
        if path.is_file() and not force:
            raise UsageError(f"{path} exists; name another output, or replace it with --force")
    except OSError as error:
        raise DataError(f"cannot write {path}: {error.strerror}") from error
    check_writable(path)


@contextmanager
def draft_beside(path: Path) -> Iterator[Path]:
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
    with draft_beside(target) as draft:
        yield draft
        draft.replace(target)


def swap_folder(draft: Path, target: Path) -> None:
    """Put a filled folder in the place of another, which is removed with all that it holds."""
    with draft_beside(target) as old:
        if target.exists():
            target.rename(old)
        try:
            draft.rename(target)
        except BaseException:
            if old.exists() and not target.exists():
                old.rename(target)
            raise


@contextmanager
def atomic_folder(path: PathLike) -> Iterator[Path]:
    """A folder to fill, which replaces all of `path` when the block ends without an error.

    This is for the product's inner folders. A user's output goes through `folders.output_folder`.
    """
    target = Path(path).resolve()
    with draft_beside(target) as draft:
        draft.mkdir()
        yield draft
        swap_folder(draft, target)
