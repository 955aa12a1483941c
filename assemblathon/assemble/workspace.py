"""The folder of a run's batches and checkpoints, from which a killed run resumes."""

import fcntl
import io
import json
import shutil
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from zlib_ng import zlib_ng

from assemblathon.support.errors import AssemblathonError, DataError, UsageError, warn
from assemblathon.support.files import atomic_file
from assemblathon.support.release import RELEASE

Arrays = Mapping[str, Any]
_MARKER = "assemblathon-run.json"


def save_arrays(path: Path, arrays: Sequence[np.ndarray]) -> None:
    """The arrays one after another, and then the CRC of them all."""
    data = io.BytesIO()
    for array in arrays:
        np.save(data, array)
    with path.open("wb") as file:
        file.write(data.getbuffer())
        file.write(zlib_ng.crc32(data.getbuffer()).to_bytes(4))


def _is_whole(path: Path) -> bool:
    """Whether a checkpoint, or a file of `save_arrays`, holds what was written."""
    if path.suffix != ".npz":
        data = path.read_bytes()
        return len(data) > 4 and zlib_ng.crc32(memoryview(data)[:-4]).to_bytes(4) == data[-4:]
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.testzip() is None
    except (zipfile.BadZipFile, EOFError, ValueError, NotImplementedError, RuntimeError, OSError):
        return False


def _can_resume(folder: Path) -> bool:
    """Whether the checkpoints, and the batches that were written before them, are all whole."""
    if not (checkpoints := sorted(folder.glob("*.npz"))):
        return False
    # A batch that is newer belongs to the stage that was cut short, which starts again.
    last = max(path.stat().st_mtime_ns for path in checkpoints)
    batches = [path for path in folder.glob("*/[0-9]*") if path.parent.stat().st_mtime_ns <= last]
    if damaged := next((path for path in checkpoints + batches if not _is_whole(path)), None):
        warn(f"{damaged} is damaged, so the run starts afresh")
    return damaged is None


def load_arrays(path: Path, count: int) -> list[np.ndarray]:
    with path.open("rb") as file:
        return [np.load(file) for _ in range(count)]


@dataclass(frozen=True)
class Workspace:
    folder: Path
    resumed: list[str] = field(default_factory=list)
    """The stages that an earlier run had finished."""

    def checkpoint(self, name: str, compute: Callable[[], Arrays]) -> Arrays:
        """A stage's arrays: those that an earlier run saved, or else computed and saved now."""
        path = self.folder / f"{name}.npz"
        if path.is_file():
            self.resumed.append(name)
            with np.load(path) as saved:
                return dict(saved)
        arrays = {key: np.asarray(value) for key, value in compute().items()}
        with atomic_file(path) as draft, draft.open("wb") as file:
            np.savez(file, allow_pickle=False, **arrays)
        return arrays

    def fresh_folder(self, name: str) -> Path:
        shutil.rmtree(self.folder / name, ignore_errors=True)
        (self.folder / name).mkdir()
        return self.folder / name


def _identity(files: Sequence[str], settings: object) -> str | None:
    """What a run's checkpoints depend on, or None if an input cannot be read twice."""
    paths = [Path(file) for file in files]
    if not all(path.is_file() for path in paths):
        return None
    inputs = [(str(p.resolve()), p.stat().st_size, p.stat().st_mtime_ns) for p in paths]
    return json.dumps({"release": RELEASE, "inputs": inputs, "settings": repr(settings)})


@contextmanager
def open_workspace(output: Path, files: Sequence[str], settings: object) -> Iterator[Workspace]:
    """`OUTPUT.work`. It outlives an interruption or a full disk, and nothing else.

    Only the same release, inputs and settings resume from it, so its files need no version.
    """
    folder = output.with_name(output.name + ".work")
    marker = folder / _MARKER
    try:
        if folder.exists() and not marker.is_file() and (folder.is_file() or any(folder.iterdir())):
            raise UsageError(f"{folder} is in the way of this run's files; move it, or rename -o")
        folder.mkdir(parents=True, exist_ok=True)
        with marker.open("a+", encoding="utf-8") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise UsageError(f"another run is writing {output}; name another output") from None
            identity = _identity(files, settings)
            if marker.read_bytes() == str(identity).encode() and identity and _can_resume(folder):
                warn(f"resuming the unfinished run in {folder}")
            else:
                for checkpoint in folder.glob("*.npz"):
                    checkpoint.unlink()
                lock.truncate(0)
                print(identity, end="", file=lock, flush=True)
            try:
                yield Workspace(folder)
            except AssemblathonError as error:
                if not isinstance(error.__cause__, OSError):
                    shutil.rmtree(folder, ignore_errors=True)
                raise
            shutil.rmtree(folder, ignore_errors=True)
    except OSError as error:
        raise DataError(
            f"cannot keep this run's files in {folder}: {error.strerror or 'the disk is full'}; "
            "mend that and run the command again to resume, or delete the folder to start afresh"
        ) from error
