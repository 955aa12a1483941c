"""Benchmark genome assemblers against both haplotypes of a diploid truth.

The names in `__all__` are the public API. Every module of the package is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from assemblathon.support.release import RELEASE as __version__

if TYPE_CHECKING:
    from assemblathon.jobs.reads import simulate_reads
    from assemblathon.jobs.simulate import simulate_benchmark
    from assemblathon.support.errors import AssemblathonError, DataError, UsageError

# Names load on first use, so that `--help` never waits for numpy or numba.
_HOMES = {
    "AssemblathonError": "support.errors",
    "DataError": "support.errors",
    "UsageError": "support.errors",
    "simulate_benchmark": "jobs.simulate",
    "simulate_reads": "jobs.reads",
}

__all__ = [
    "AssemblathonError",
    "DataError",
    "UsageError",
    "__version__",
    "simulate_benchmark",
    "simulate_reads",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'assemblathon' has no attribute {name!r}")
    return getattr(import_module(f"assemblathon.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
