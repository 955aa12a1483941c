"""Sequences kept as walks through a graph: corrected reads, filled fragments, and new edges."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from assemblathon.assemble.strands import Ids, Strands, blank_text, mirror
from assemblathon.sequence.codes import Bases, Ints
from assemblathon.sequence.intervals import ranges
from assemblathon.sequence.sequences import MARGIN
from assemblathon.support.jit import lean_kernel, signed
from assemblathon.support.machine import prefetch


class Paths(NamedTuple):
    """Path `i` follows `edges[bounds[i]:bounds[i + 1]]`. One with no edges has length 0."""

    edges: Ids
    bounds: Ints
    offsets: Ids
    """Where each starts in its first edge."""
    lengths: Ids
    """In bases."""

    def take(self, chosen: Ints) -> "Paths":
        starts, sizes = self.bounds[chosen], self.bounds[chosen + 1] - self.bounds[chosen]
        edges = self.edges[ranges(starts, sizes)]
        return Paths(edges, bounds_of(sizes), self.offsets[chosen], self.lengths[chosen])


def bounds_of(sizes: np.ndarray) -> Ints:
    bounds = np.zeros(len(sizes) + 1, dtype=np.int64)
    np.cumsum(sizes, out=bounds[1:])
    return bounds


def blank_paths(count: int, room: int) -> Paths:
    """Paths for a kernel to fill, with room for so many edges; `trimmed` drops the rest."""
    offsets, lengths = np.zeros((2, count), dtype=np.int32)
    return Paths(np.empty(room, np.int32), np.zeros(count + 1, np.int64), offsets, lengths)


def trimmed(paths: Paths) -> Paths:
    return paths._replace(edges=paths.edges[: paths.bounds[-1]].copy())


def concatenate(parts: Sequence[Paths]) -> Paths:
    return Paths(
        np.concatenate([part.edges for part in parts]),
        bounds_of(np.concatenate([np.diff(part.bounds) for part in parts])),
        np.concatenate([part.offsets for part in parts]),
        np.concatenate([part.lengths for part in parts]),
    )


@lean_kernel
def _spell(strands: Strands, k: int, paths: Paths, grade: int, out: Bases) -> None:
    filled, count = MARGIN, len(paths.lengths)
    for path in range(count):
        soon = min(path + 8, count - 1)
        if paths.lengths[soon]:
            start = strands.starts[paths.edges[paths.bounds[soon]]] + paths.offsets[soon]
            for line in range(0, min(paths.lengths[soon], 256), 64):
                prefetch(strands.text, start + line)
        end, skip = filled + paths.lengths[path], signed(paths.offsets[path])
        for step in range(paths.bounds[path], paths.bounds[path + 1]):
            start = strands.starts[paths.edges[step]] + skip
            size = min(strands.ends[paths.edges[step]] - start, end - filled)
            for at in range(size):
                out[np.uint64(filled + at)] = strands.text[np.uint64(start + at)] | np.uint8(grade)
            filled, skip = filled + size, k - 1


def spell(strands: Strands, k: int, paths: Paths, grade: int = 0) -> tuple[Bases, Ints]:
    """The paths' bases as a mirrored text, and their bounds in it."""
    bounds = MARGIN + bounds_of(paths.lengths)
    text = blank_text(int(bounds[-1]) - MARGIN)
    _spell(strands, k, paths, grade, text)
    return mirror(text), bounds
