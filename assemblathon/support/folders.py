"""Output folders, in which a command replaces only what it wrote there before."""

import fcntl
import glob
import os
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from assemblathon.support.errors import AssemblathonError, DataError, UsageError
from assemblathon.support.files import PathLike, check_writable, draft_beside, swap_folder


@dataclass(frozen=True)
class FolderKind:
    marker: str
    """The file that every folder of this kind holds."""
    own_files: Callable[[Path], Iterable[str]]
    """The files, by relative name, that the command may have written in a folder with a marker.

    It raises ValueError, or an error of ours, if the marker is another program's.
    """
    companions: tuple[str, ...] = ()
    """What a folder may hold before the command first writes there."""


def _files_in(folder: Path) -> set[str]:
    """Every file and link below a folder. Links are not followed."""
    found = set()
    for parent, folders, files in os.walk(folder):
        links = [name for name in folders if (Path(parent) / name).is_symlink()]
        found |= {(Path(parent) / name).relative_to(folder).as_posix() for name in files + links}
    return found


def own_files(folder: Path, kind: FolderKind) -> set[str] | None:
    """The files in a folder that are the command's own, or None if the folder is not."""
    if not (folder / kind.marker).is_file():
        return None
    try:
        return {kind.marker, *kind.own_files(folder)} & _files_in(folder)
    except (ValueError, KeyError, TypeError, AssemblathonError):
        return None


def check_folder(path: PathLike, force: bool, kind: FolderKind) -> None:
    """Refuse, before any work, an output folder that may not be written."""
    path = Path(path)
    try:
        if path.exists() and not path.is_dir():
            raise UsageError(f"{path} is a file; give the name of a folder to write")
        if path.is_dir() and any(each.name not in kind.companions for each in path.iterdir()):
            if own_files(path, kind) is None:
                raise UsageError(
                    f"{path} exists and was not written by this command (it has no {kind.marker} "
                    "of ours), so even --force leaves it alone; name a new or empty folder"
                )
            if not force:
                raise UsageError(f"{path} exists; name another output, or replace it with --force")
    except OSError as error:
        raise DataError(f"cannot write {path}: {error.strerror}") from error
    check_writable(path)


def remove_files(folder: Path, names: Iterable[str]) -> None:
    """Remove files, and the folders that they leave empty."""
    for name in names:
        (folder / name).unlink(missing_ok=True)
        with suppress(OSError):
            for parent in Path(name).parents[:-1]:
                (folder / parent).rmdir()


def _move_in(draft: Path, target: Path, old: set[str], marker: str) -> None:
    """Move a draft's files in among the user's. Those never move, so a kill cannot lose them."""
    new = _files_in(draft)
    for name in sorted(new - old):
        blockers = [
            target / each for each in Path(name).parents[:-1] if not (target / each).is_dir()
        ]
        for path in (target / name, *blockers):
            if os.path.lexists(path) and path.relative_to(target).as_posix() not in old:
                raise UsageError(f"{path} is not this command's, and is in its way; move it")
    remove_files(target, old - new - {marker})
    for name in sorted(new, key=lambda name: name == marker):  # the marker lists them, so is last
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        (draft / name).replace(target / name)


@contextmanager
def _in_use(folder: Path) -> Iterator[None]:
    """Hold a folder's lock, which a killed process gives up. Raises OSError if it is held."""
    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY | os.O_NOFOLLOW)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        yield
    finally:
        os.close(descriptor)


def _clear_stale_drafts(target: Path) -> None:
    for draft in target.parent.glob(f".{glob.escape(target.name[:40])}.{'[0-9a-f]' * 8}.partial"):
        with suppress(OSError), _in_use(draft):
            shutil.rmtree(draft)


@contextmanager
def output_folder(path: PathLike, kind: FolderKind) -> Iterator[Path]:
    """A folder to fill, whose files replace the command's own if the block ends with no error."""
    target = Path(path).resolve()
    _clear_stale_drafts(target)
    with draft_beside(target) as draft, ExitStack() as held:
        draft.mkdir()
        with suppress(OSError):  # some network file systems have no locks, and then clear nothing
            held.enter_context(_in_use(draft))
        yield draft
        old = own_files(target, kind) or set()
        if target.is_dir() and _files_in(target) - old:
            _move_in(draft, target, old, kind.marker)
        else:
            swap_folder(draft, target)
