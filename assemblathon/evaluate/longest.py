"""The lengths of an assembly's pieces, when a column counts only for its longest piece.

Plain NG50 adds up whatever it is given, so spare copies of a long contig raise it. Here the pieces
claim columns, longest first, and a column has room for only as many as should hold it.
"""

from typing import NamedTuple

import numpy as np

from assemblathon.evaluate.findings import Findings
from assemblathon.evaluate.phases import followed
from assemblathon.sequence.codes import Flags, Ints
from assemblathon.sequence.intervals import group_sums, lowest, sorted_distinct
from assemblathon.support.jit import helper, lean_kernel
from assemblathon.truth.genome import CONTAMINATION

_NOBODY = -1


class Runs(NamedTuple):
    """Segments or parts of them, in thread order, each in one of the pieces."""

    segment: Ints
    offset: Ints
    length: Ints
    piece: Ints
    """Numbered in thread order."""


@helper
def _next_with_room(following: Ints, cell: int) -> int:
    """Full cells point onward, and each search shortens the way for the next."""
    while following[cell] != cell:
        following[cell] = following[following[cell]]
        cell = following[cell]
    return cell


@lean_kernel
def _claim(runs: tuple, length: Ints, room: Ints, following: Ints, owner: Ints, won: Ints) -> None:
    """Let each run take the cells with room, from `first` to `end`, that its piece lacks."""
    first, end, piece = runs
    for run in range(len(piece)):
        cell = _next_with_room(following, first[run])
        while cell < end[run]:
            if owner[cell] != piece[run]:
                owner[cell] = piece[run]
                won[piece[run]] += length[cell]
                room[cell] -= 1
                following[cell] += room[cell] == 0
            cell = _next_with_room(following, cell + 1)


def claimed_lengths(findings: Findings, runs: Runs, both_haplotypes: bool) -> Ints:
    """The columns that each piece wins. Of pieces of one length, the leftmost comes first."""
    graph, segments, blocks = findings.graph, findings.graph.segments, findings.graph.blocks
    won = np.zeros(runs.piece.max(initial=-1) + 1, dtype=np.int64)
    runs = Runs(*(each[segments.in_haplotype[runs.segment]] for each in runs))
    starts = lowest(segments.column[runs.segment] + runs.offset, runs.length)
    ends = starts + runs.length

    # Cells are blocks, cut again wherever a run ends inside one.
    edges, block = blocks.start, np.arange(len(blocks))
    if (runs.length != segments.length[runs.segment]).any():
        edges = sorted_distinct(np.r_[edges, starts, ends])
        edges = edges[edges < (blocks.start + blocks.length)[blocks.at(edges)]]
        block = blocks.at(edges)
    length = (
        np.minimum(np.append(edges[1:], 1 << 62), (blocks.start + blocks.length)[block]) - edges
    )
    most = graph.right_depths[1] if both_haplotypes or not graph.diploid else 1
    room = (most * (blocks.source != CONTAMINATION))[block]

    leftmost = np.full(len(won), np.iinfo(np.int64).max)
    np.minimum.at(leftmost, runs.piece, starts)
    place = np.empty_like(won)
    place[np.lexsort((leftmost, -group_sums(runs.piece, runs.length, len(won))))] = np.arange(
        len(won)
    )
    order = np.argsort(place[runs.piece], kind="stable")
    table = (np.searchsorted(edges, starts)[order], np.searchsorted(edges, ends)[order])
    owner = np.full(len(edges), _NOBODY)

    def claim(chosen: Flags | slice, allowed: Ints) -> Ints:
        """Gives the room that was taken."""
        left, following = allowed.copy(), np.arange(len(edges) + 1) + np.append(allowed == 0, False)
        own = table[0][chosen], table[1][chosen], runs.piece[order][chosen]
        _claim(own, length, left, following, owner, won)
        return allowed - left

    # Where three pieces or more hold a column, each haplotype's longest comes first. Otherwise a
    # spare copy of a long contig would stand in for the other haplotype's short ones.
    if both_haplotypes and (crowded := (blocks.depth[block] > room) & (room == 2)).any():
        middles = segments.q[runs.segment] + runs.offset + runs.length // 2
        haplotype = followed(findings, runs.segment, middles)[order]
        for each in graph.haplotypes:
            room = room - claim(haplotype == each, crowded.astype(np.int64))
    claim(slice(None), room)
    return won
