"""The cache of compiled kernels, when things go wrong with it."""

import errno
import tempfile
from pathlib import Path

import numba
import pytest
from numba.core.codegen import JITCPUCodegen

from assemblathon.support import jit, kernel_cache


def double(value):
    return 2 * value


def compiles(value=2):
    """Whether a new process would have to compile the kernel for such a value."""
    kernel = jit.lean_kernel(double)
    assert kernel(value) == 2 * value
    return not kernel._cache_hits


def fail(*_arguments, **_options):
    raise OSError(errno.ENOSPC, "No space left on device")


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("ASSEMBLATHON_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(kernel_cache, "_cache_roots", kernel_cache._cache_roots.__wrapped__)
    return tmp_path / "cache"


def files(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[:-20],
        lambda data: data.replace(b"\x7fELF", bytes(4))[:-1] + b"?",
    ],
)
def test_a_damaged_kernel_is_compiled_again_and_replaced(cache, damage):
    assert [compiles(), compiles()] == [True, False]
    for path, data in files(cache).items():
        path.write_bytes(damage(data))
    assert [compiles(), compiles()] == [True, False]


def test_first_runs_at_once_write_no_file_in_common(cache):
    assert compiles(2)
    first = files(cache)
    for path in first:
        path.unlink()
    assert compiles(0.25) and first.keys().isdisjoint(files(cache))
    for path, data in first.items():
        path.write_bytes(data)
    assert not compiles(2) and not compiles(0.25)


def test_each_cpu_has_its_own_kernels(monkeypatch):
    assert compiles()
    with monkeypatch.context() as patch:
        patch.setattr(JITCPUCodegen, "magic_tuple", lambda _: ("another", "cpu", ""))
        assert [compiles(), compiles()] == [True, False]
    assert not compiles()


def test_a_full_disk_is_no_error(cache, monkeypatch):
    monkeypatch.setattr(Path, "write_bytes", fail)
    assert compiles() and not files(cache)


def test_a_read_only_cache_is_read_and_new_kernels_go_elsewhere(cache, monkeypatch):
    assert compiles(2)
    before = files(cache)
    monkeypatch.setattr(tempfile, "TemporaryFile", fail)
    assert [compiles(2), compiles(0.25), compiles(0.25)] == [False, True, False]
    assert files(cache) == before


def test_kernels_run_with_nowhere_to_write(cache, monkeypatch):
    cache.touch()
    monkeypatch.setattr(tempfile, "gettempdir", fail)
    assert compiles()


def test_numbas_own_cache_serves_if_ours_cannot_be_had(cache, monkeypatch):
    monkeypatch.setattr(jit, "_HAS_OWN_CACHE", False)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(cache / "numba"))
    assert [compiles(), compiles()] == [True, False]
    assert not (cache / "kernels").exists()


def test_a_kernels_imports_are_found_however_they_are_written(tmp_path):
    (tmp_path / "kernel.py").write_text(
        "import assemblathon.sequence.codes\n"
        "from assemblathon.align import (\n    rules as prices,  # (cheap)\n)\n"
        "from assemblathon.sequence.words import base_at\n"
    )
    _, imported = kernel_cache._source(tmp_path / "kernel.py")
    assert [path.stem for path in imported] == ["codes", "rules", "words"]
