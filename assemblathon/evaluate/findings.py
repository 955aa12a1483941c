"""All that is known of one assembly once it is threaded, which is what metrics are taken from."""

import functools
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from assemblathon.benchmark.truth import Truth
from assemblathon.evaluate.graph import AdjacencyGraph
from assemblathon.evaluate.junctions import Junctions
from assemblathon.evaluate.paths import Paths
from assemblathon.evaluate.pieces import Pieces
from assemblathon.evaluate.sites import Sites
from assemblathon.sequence.assembly_files import AssemblyFiles

Result = TypeVar("Result")


@dataclass(frozen=True, eq=False, kw_only=True)
class Findings:
    files: AssemblyFiles
    truth: Truth
    graph: AdjacencyGraph
    junctions: Junctions
    contig_paths: Paths
    scaffold_paths: Paths
    sites: Sites
    pieces: Pieces
    workers: int
    derived: dict[object, dict[str, Any]] = field(default_factory=dict)
    """What each function marked `once` has returned."""


def once(derive: Callable[[Findings], Result]) -> Callable[[Findings], Result]:
    """Derive something from the findings only the first time that it is asked for.

    Metrics, tables and figures can then all start from the same counts and masks. Families of
    metrics run on several workers, so a second caller waits for the first.
    """

    @functools.wraps(derive)
    def remembered(findings: Findings) -> Result:
        slot = findings.derived.setdefault(derive, {"lock": threading.Lock()})
        with slot["lock"]:
            if "result" not in slot:
                slot["result"] = derive(findings)
        return slot["result"]

    return remembered
