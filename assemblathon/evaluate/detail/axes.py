"""Lay the truth and an assembly out along two axes, and join their alignment into lines."""

import numpy as np

from assemblathon.evaluate.detail.stored import Ruler
from assemblathon.evaluate.graph import AdjacencyGraph
from assemblathon.sequence.codes import Flags, Ints
from assemblathon.sequence.intervals import group_sums, lowest
from assemblathon.truth.genome import HAP1, HAP2, Genome

_MARKS = 60
_LINES = 4000
_RESOLUTION = 2000


def _ruler(names: list[str], starts: Ints, lengths: Ints) -> Ruler:
    longest = np.argsort(-lengths, kind="stable")[:_MARKS]
    longest = longest[lengths[longest] > 0]
    marks = [
        (names[n], int(starts[n]), int(starts[n] + lengths[n]))
        for n in longest[np.argsort(starts[longest])].tolist()
    ]
    return Ruler(length=int(lengths.sum()), marks=marks)


class TruthAxis:
    """Haplotype 1, then the sequences that haplotype 2 alone has, then the contamination."""

    def __init__(self, genome: Genome) -> None:
        sequences, tiles = genome.sequences, genome.tiles
        self._genome, self._paired = genome, np.flatnonzero(tiles["partner"])
        self._own = genome.sources != HAP2
        self._own |= ~np.isin(np.arange(len(sequences)), tiles["sequence"][self._paired])
        lengths = sequences.lengths * self._own
        self._starts = np.cumsum(lengths) - lengths
        self.ruler = _ruler(sequences.names, self._starts, lengths)
        self.haplotype = _ruler(sequences.names, self._starts, lengths * (genome.sources == HAP1))

    def holds(self, positions: Ints) -> Flags:
        return self._own[self._genome.sequences.record_at(positions)]

    def place(self, positions: Ints) -> Ints:
        """Truth positions on the axis. An allele of haplotype 2 goes to a shared block nearby."""
        genome, sequences = self._genome, self._genome.sequences
        positions, away = positions.copy(), ~self.holds(positions)
        starts, ends = genome.tiles["start"][self._paired], genome.tile_ends[self._paired]
        moved = positions[away]
        block = np.searchsorted(starts, moved, side="right") - 1
        block += sequences.record_at(starts[block]) != sequences.record_at(moved)
        positions[away] = np.abs(genome.partners(np.clip(moved, starts[block], ends[block] - 1)))
        sequence = sequences.record_at(positions)
        return positions - sequences.starts[sequence] + self._starts[sequence]


class DotPlot:
    """Records go in the order of their median place on the truth, and on their main strand."""

    def __init__(self, graph: AdjacencyGraph, axis: TruthAxis) -> None:
        segments, assembly = graph.segments, graph.assembly
        shown = axis.holds(np.abs(segments.column))
        record, length = segments.record[shown], segments.length[shown]
        x = axis.place(lowest(segments.column[shown], length))
        along = (segments.q[shown] > 0) == (segments.column[shown] > 0)
        self._lengths = assembly.lengths
        self._flipped = group_sums(record, np.where(along, length, -length), len(assembly)) < 0

        aligned, by_place = group_sums(record, length, len(assembly)), np.lexsort((x, record))
        halfway = np.searchsorted(np.cumsum(length[by_place]), np.cumsum(aligned) - aligned // 2)
        medians = np.where(aligned > 0, np.append(x[by_place], 0)[halfway], axis.ruler.length)
        order = np.argsort(medians, kind="stable")
        self._starts = np.empty_like(order)
        self._starts[order] = np.cumsum(self._lengths[order]) - self._lengths[order]
        self.ruler = _ruler(assembly.names, self._starts, self._lengths)

        start = lowest(segments.q[shown], length) - assembly.starts[record]
        y = np.minimum(self.place(record, start), self.place(record, start + length))
        slope = np.where(along != self._flipped[record], 1, -1)
        first = np.where(slope > 0, x, x + length)
        lines = np.column_stack([first, y, first + slope * length, y + length])
        self.lines = _joined(lines[np.argsort(y)], axis.ruler.length // _RESOLUTION)

    def place(self, record: Ints, position: Ints) -> Ints:
        """Positions within records, on the axis."""
        turned = np.where(self._flipped[record], self._lengths[record] - position, position)
        return self._starts[record] + turned


def _joined(lines: Ints, tolerance: int) -> list[tuple[int, int, int, int]]:
    """Join each line to the one before where the eye could not tell them apart."""
    if not len(lines):
        return []
    rising = lines[:, 2] > lines[:, 0]
    near = (np.abs(lines[1:, :2] - lines[:-1, 2:]) <= tolerance).all(axis=1)
    breaks = np.flatnonzero(~near | (rising[1:] != rising[:-1]))
    joined = np.hstack([lines[np.append(0, breaks + 1), :2], lines[np.append(breaks, -1), 2:]])
    longest = np.argsort(joined[:, 1] - joined[:, 3], kind="stable")[:_LINES]
    return [tuple(line) for line in joined[longest].tolist()]
