"""The numba policy: kernels release the GIL, are cached per user, and say when they compile."""

import functools
import hashlib
import os
import pickle
import re
import sys
import tempfile
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event, serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys

from assemblathon.support.errors import DataError
from assemblathon.support.files import atomic_file, user_cache
from assemblathon.support.progress import stage

Function = TypeVar("Function", bound=Callable[..., Any])

signed = cast(Callable[[Any], int], np.int64)
"""Cast to int64 in a kernel, where `int` leaves an unsigned value unsigned."""

_PACKAGE = Path(__file__).parent.parent
_IMPORT = re.compile(r"^from assemblathon\.([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)


@functools.cache
def _cache_roots() -> list[Path]:
    """The user's cache, and then a temporary folder if that cannot be written."""
    own = user_cache() / "kernels"
    with suppress(OSError):
        own.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        own.mkdir(exist_ok=True)
        tempfile.TemporaryFile(dir=own).close()
        return [own]
    with suppress(OSError):
        fallback = Path(tempfile.gettempdir()) / f"assemblathon-{os.getuid()}"
        fallback.mkdir(mode=0o700, exist_ok=True)
        # The cache holds code, so a folder that someone else made in /tmp is not trusted.
        if fallback.lstat().st_uid == os.getuid():
            return [own, fallback / "kernels"]
    return [own]


@functools.cache
def _source(path: Path) -> tuple[bytes, list[Path]]:
    """A module's digest, and the modules of this package that it imports."""
    text = path.read_text(encoding="utf-8")
    imported = []
    for module, names in _IMPORT.findall(text):
        base = _PACKAGE.joinpath(*module.split("."))
        if base.is_dir():
            imported += [base / f"{name}.py" for name in re.findall(r"\w+", names)]
        else:
            imported.append(base.with_suffix(".py"))
    return hashlib.sha256(text.encode()).digest(), [file for file in imported if file.is_file()]


@functools.cache
def _fingerprint(path: Path) -> str:
    """A digest of a module and all that it imports.

    numba notices changes to a kernel's own file only, but compiles in the kernels and constants
    that it takes from other files.
    """
    files = [path]
    for file in files:
        files += [other for other in dict.fromkeys(_source(file)[1]) if other not in files]
    digest = hashlib.sha256(b"".join(_source(file)[0] for file in files))
    # Compiled code names its module, so a file that has only moved needs another fingerprint.
    digest.update(f"{path.parent.name} {numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    return f"{path.stem}-{digest.hexdigest()[:16]}"


def _general(kind: Any) -> Any:
    """A numba type without the values of its constants."""
    if isinstance(kind, numba.types.Tuple | numba.types.UniTuple):
        return numba.types.BaseTuple.from_types([_general(part) for part in kind])
    return numba.types.unliteral(kind)


class _KernelCache(NullCache):  # type: ignore[misc]
    """A kernel's compiled forms, each in a file that is named by its key and holds its checksum.

    numba's own cache numbers its files through an index, so two first runs at once can leave the
    code for one signature or CPU under another's key. It also raises at a damaged file or a full
    disk, and spends half a second on the compiler's tables before it loads anything.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        folder = _fingerprint(Path(function.__code__.co_filename))
        self._stems = [root / folder / function.__qualname__ for root in _cache_roots()]

    def _paths(self, signature: Any, context: Any) -> list[Path]:
        key = signature, context.codegen().magic_tuple(), sys.version_info[:2], sys.abiflags
        digest = hashlib.sha256(repr(key).encode()).hexdigest()[:16]
        return [Path(f"{stem}-{digest}") for stem in self._stems]

    def load_overload(self, signature: Any, context: Any) -> Any:
        for path in self._paths(signature, context):
            with suppress(OSError):
                data = path.read_bytes()
                if data[:32] == hashlib.sha256(data[32:]).digest():
                    rtsys.initialize(context)
                    return CompileResult._rebuild(context, *pickle.loads(data[32:]))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # addresses that hold only in this process
            return
        data = serialize.dumps(compiled._reduce())
        path = self._paths(signature, compiled.target_context)[-1]
        with suppress(DataError, OSError), atomic_file(path) as draft:
            draft.write_bytes(hashlib.sha256(data).digest() + data)


def _compile(function: Function, **options: Any) -> Function:
    decorate = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)
    dispatcher = decorate(function)
    # The cache leans on numba's internals, so there is none if they have changed.
    if hasattr(CompileResult, "_rebuild") and hasattr(rtsys, "initialize"):
        dispatcher._cache = _KernelCache(function)
    if hasattr(dispatcher, "get_call_template"):
        # numba would compile a kernel again for each constant that another kernel passes to it.
        template = dispatcher.get_call_template
        dispatcher.get_call_template = lambda args, kws: template(tuple(map(_general, args)), kws)
    return cast(Function, dispatcher)


def lean_kernel(function: Function) -> Function:
    """Compile a function that allocates nothing and returns no array.

    It keeps no reference counts. Those are atomic, so in a small function that threads call with
    shared arrays they cost more than the work.
    """
    return _compile(function, _nrt=False)


def helper(function: Function) -> Function:
    """A lean kernel that only other kernels call. It compiles faster, with no Python wrapper."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True)


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Shows a stage while numba compiles, which it does under one global lock."""

    def __init__(self) -> None:
        self._depth = 0
        self._stage = ExitStack()

    def on_start(self, _event: object) -> None:
        if self._depth == 0:
            self._stage.enter_context(stage("Compiling kernels (first run only)"))
        self._depth += 1

    def on_end(self, _event: object) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._stage.close()


event.register("numba:compile", _CompileNotice())
