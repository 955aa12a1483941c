"""The numba policy: kernels release the GIL, are cached per user, and say when they compile."""

import functools
import hashlib
import os
import re
import tempfile
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.runtime import rtsys

from assemblathon.support.files import user_cache
from assemblathon.support.progress import stage

Function = TypeVar("Function", bound=Callable[..., Any])

signed = cast(Callable[[Any], int], np.int64)
"""Cast to int64 in a kernel, where `int` leaves an unsigned value unsigned."""

_PACKAGE = Path(__file__).parent.parent
_IMPORT = re.compile(r"^from assemblathon\.([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)


@functools.cache
def _cache_root() -> Path | None:
    """The first folder that can be written. The install folder often cannot, so is never used."""
    fallback = Path(tempfile.gettempdir()) / f"assemblathon-{os.getuid()}"
    for root in (user_cache(), fallback):
        with suppress(OSError):
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            # The cache holds code, so a folder that someone else made in /tmp is not trusted.
            if root != fallback or root.lstat().st_uid == os.getuid():
                tempfile.TemporaryFile(dir=root).close()
                return root / "kernels"
    return None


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
    digest.update(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    return f"{path.stem}-{digest.hexdigest()[:16]}"


def _general(kind: Any) -> Any:
    """A numba type without the values of its constants."""
    if isinstance(kind, numba.types.Tuple | numba.types.UniTuple):
        return numba.types.BaseTuple.from_types([_general(part) for part in kind])
    return numba.types.unliteral(kind)


def _load_lightly(cache: Any) -> None:
    """Load cached kernels without the compiler's tables, which take half a second to build.

    This leans on numba's internals, so it does nothing if they have changed.
    """
    if not hasattr(cache, "_load_overload") or not hasattr(rtsys, "initialize"):
        return

    def load(signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        return cache._load_overload(signature, context)

    cache.load_overload = load


def _compile(function: Function, **options: Any) -> Function:
    root = _cache_root()
    previous = numba.config.CACHE_DIR
    try:
        if root:
            numba.config.CACHE_DIR = str(root / _fingerprint(Path(function.__code__.co_filename)))
        decorate = numba.njit(
            nogil=True, cache=bool(root), error_model="numpy", no_cfunc_wrapper=True, **options
        )
        dispatcher = decorate(function)
    finally:
        numba.config.CACHE_DIR = previous
    _load_lightly(getattr(dispatcher, "_cache", None))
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
