"""A cache of compiled kernels. It leans on numba's private names, so `jit.py` can do without it."""

import ast
import functools
import hashlib
import os
import pickle
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from assemblathon.support.errors import DataError
from assemblathon.support.files import atomic_file, user_cache

_ROOT = Path(__file__).parent.parent.parent
# These are looked up now, so that importing this module fails if any has gone.
_rebuild, _reduce, _start_runtime = CompileResult._rebuild, CompileResult._reduce, rtsys.initialize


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
    text, names = path.read_text(encoding="utf-8"), []
    for node in ast.parse(text).body:
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            package = path.relative_to(_ROOT).parts[: -node.level] if node.level else ()
            module = ".".join(filter(None, [*package, node.module]))
            names += [module, *(f"{module}.{alias.name}" for alias in node.names)]
    files = [
        _ROOT / f"{name.replace('.', '/')}.py" for name in names if name.startswith("assemblathon.")
    ]
    return hashlib.sha256(text.encode()).digest(), [file for file in files if file.is_file()]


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


class KernelCache(NullCache):  # type: ignore[misc]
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
            with suppress(OSError, ImportError):  # a kernel's types may name a module that has gone
                data = path.read_bytes()
                if data[:32] == hashlib.sha256(data[32:]).digest():
                    _start_runtime(context)
                    return _rebuild(context, *pickle.loads(data[32:]))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # addresses that hold only in this process
            return
        data = dumps(_reduce(compiled))
        path = self._paths(signature, compiled.target_context)[-1]
        with suppress(DataError, OSError), atomic_file(path) as draft:
            draft.write_bytes(hashlib.sha256(data).digest() + data)
