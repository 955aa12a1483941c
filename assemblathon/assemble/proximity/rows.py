"""Scaffolds while they are built: rows of nodes, and the graph of pieces that they come from."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from assemblathon.assemble.proximity.likelihood import Evidence, pair_scores
from assemblathon.assemble.strands import Floats
from assemblathon.sequence.codes import Flags, Ints

JOIN = 15.0
"""The log likelihood ratio that a join needs."""


class Row(NamedTuple):
    """`gaps[i]` follows `nodes[i]`. The last has no meaning."""

    nodes: Ints
    gaps: Ints

    @classmethod
    def of(cls, nodes: Iterable[int]) -> "Row":
        array = np.array(list(nodes), dtype=np.int64)
        return cls(array, np.zeros_like(array))

    def turned(self) -> "Row":
        return Row(self.nodes[::-1] ^ 1, np.concatenate([self.gaps[-2::-1], self.gaps[-1:]]))

    def part(self, low: int, high: int) -> "Row":
        return Row(self.nodes[max(low, 0) : high].copy(), self.gaps[max(low, 0) : high].copy())


def chained(*rows: Row) -> Row:
    return Row(*map(np.concatenate, zip(*rows, strict=True)))


class Joins:
    """The same rows as ties between the ends of pieces, which are quick to change."""

    def __init__(self, rows: list[Row]) -> None:
        self._pieces = sorted(node >> 1 for row in rows for node in row.nodes.tolist())
        self._ties: dict[int, tuple[int, int]] = {}
        for row in rows:
            nodes = row.nodes.tolist()
            for left, right, gap in zip(nodes, nodes[1:], row.gaps.tolist(), strict=False):
                self.tie(left, right, gap)

    def tie(self, left: int, right: int, gap: int) -> None:
        self._ties[left ^ 1], self._ties[right] = (right, gap), (left ^ 1, gap)

    def rows(self) -> list[Row]:
        """Each row starts from the lesser of its two free ends."""
        rows, finished = [], set()
        for node in (2 * piece + end for piece in self._pieces for end in (0, 1)):
            if node not in self._ties and node not in finished:
                nodes, gaps = [node], []
                while nodes[-1] ^ 1 in self._ties:
                    following, gap = self._ties[nodes[-1] ^ 1]
                    nodes.append(following)
                    gaps.append(gap)
                finished.add(nodes[-1] ^ 1)
                rows.append(Row(np.array(nodes), np.array([*gaps, 0])))
        return rows


class Edges(NamedTuple):
    """Pairs of pieces that the links show to be near each other."""

    first: Ints
    second: Ints
    scores: Floats


def find_edges(evidence: Evidence, usable: Flags) -> Edges:
    """Each is scored on its best strands, at the best of a few gaps."""
    first = np.repeat(np.arange(len(usable)), np.diff(evidence.firsts))
    kept = usable[first] & usable[evidence.others] & (np.diff(evidence.bounds) > 1)
    first, second = first[kept], evidence.others[kept]
    scores = np.zeros(len(first))
    for gap in [0, *evidence.sizes[:20:-7]]:
        scores = np.maximum(scores, pair_scores(evidence, first, second, gap).max(axis=(0, 1)))
    near = scores > JOIN / 3
    return Edges(first[near], second[near], scores[near])
