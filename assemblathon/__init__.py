"""Benchmark genome assemblers against both haplotypes of a diploid truth.

The names in `__all__` are the public API. Every module of the package is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from assemblathon.support.release import RELEASE as __version__

if TYPE_CHECKING:
    from assemblathon.assemble.results import Assembly
    from assemblathon.evaluate.score import Score
    from assemblathon.evaluate.stats import Stats
    from assemblathon.jobs.assemble import assemble_reads
    from assemblathon.jobs.prepare import Benchmark, prepare
    from assemblathon.jobs.reads import simulate_reads
    from assemblathon.jobs.scaffold import scaffold
    from assemblathon.jobs.score import read_scores, score
    from assemblathon.jobs.simulate import simulate_benchmark
    from assemblathon.jobs.stats import stats
    from assemblathon.jobs.train_profile import train_profile
    from assemblathon.support.errors import AssemblathonError, DataError, UsageError

# Names load on first use, so that `--help` never waits for numpy or numba.
_HOMES = {
    "AssemblathonError": "support.errors",
    "DataError": "support.errors",
    "UsageError": "support.errors",
    "Assembly": "assemble.results",
    "assemble_reads": "jobs.assemble",
    "scaffold": "jobs.scaffold",
    "Benchmark": "jobs.prepare",
    "Score": "evaluate.score",
    "Stats": "evaluate.stats",
    "prepare": "jobs.prepare",
    "read_scores": "jobs.score",
    "score": "jobs.score",
    "stats": "jobs.stats",
    "simulate_benchmark": "jobs.simulate",
    "simulate_reads": "jobs.reads",
    "train_profile": "jobs.train_profile",
}

__all__ = [
    "AssemblathonError",
    "Assembly",
    "Benchmark",
    "DataError",
    "Score",
    "Stats",
    "UsageError",
    "__version__",
    "assemble_reads",
    "prepare",
    "read_scores",
    "scaffold",
    "score",
    "simulate_benchmark",
    "simulate_reads",
    "stats",
    "train_profile",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'assemblathon' has no attribute {name!r}")
    return getattr(import_module(f"assemblathon.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
