"""Lay the truth and an assembly out along two axes, and join their alignment into lines."""

import numpy as np

from assemblathon.evaluate.columns import plain_names
from assemblathon.evaluate.detail.stored import Ruler
from assemblathon.evaluate.findings import Findings
from assemblathon.evaluate.phases import votes
from assemblathon.sequence.codes import Flags, Ints
from assemblathon.sequence.intervals import group_sums, lowest
from assemblathon.truth.genome import HAP1, HAP2, Genome
from assemblathon.truth.homologs import NO_HOMOLOG, homologs

Lines = list[tuple[int, int, int, int]]

_MARKS = 60  # sequences that an axis has room to mark
_LINES = 4000  # more would only overlap
_RESOLUTION = 2000  # steps across a plot, finer than a screen shows
_FINEST = 8  # bases; a plot zooms no further than a few hundred, where the error view takes over
_KEEPS_TO = 0.9  # of its alleles; a mosaic that switches freely has about half


def _ruler(names: list[str], starts: Ints, lengths: Ints) -> Ruler:
    longest = np.argsort(-lengths, kind="stable")[:_MARKS]
    longest = longest[lengths[longest] > 0]
    marks = [
        (names[n], int(starts[n]), int(starts[n] + lengths[n]))
        for n in longest[np.argsort(starts[longest])].tolist()
    ]
    return Ruler(length=int(lengths.sum()), marks=marks)


def across(genome: Genome, positions: Ints) -> Ints:
    """Plain positions on the other haplotype. An allele goes to a shared block nearby."""
    sequences, paired = genome.sequences, np.flatnonzero(genome.tiles["partner"])
    if not len(paired):
        return positions
    starts, ends = genome.tiles["start"][paired], genome.tile_ends[paired]
    sequence = sequences.record_at(positions)
    block = np.searchsorted(starts, positions, side="right") - 1
    block = np.minimum(block + (sequences.record_at(starts[block]) != sequence), len(paired) - 1)
    moved = np.abs(genome.partners(np.clip(positions, starts[block], ends[block] - 1)))
    return np.where(sequences.record_at(starts[block]) == sequence, moved, positions)


class TruthAxis:
    """Some of the truth's sequences, end to end."""

    def __init__(self, genome: Genome, order: Ints | None = None) -> None:
        """By default: haplotype 1, the sequences that haplotype 2 alone has, the contamination."""
        sequences, self._genome = genome.sequences, genome
        if order is None:
            order = np.flatnonzero((genome.sources != HAP2) | (homologs(genome).main == NO_HOMOLOG))
        self.order, lengths = order, np.zeros_like(sequences.lengths)
        lengths[order] = sequences.lengths[order]
        self._own, self._starts = lengths > 0, np.zeros_like(lengths)
        self._starts[order] = np.cumsum(lengths[order]) - lengths[order]
        self.ruler = _ruler(plain_names(genome), self._starts, lengths)
        self.haplotype = _ruler(sequences.names, self._starts, lengths * (genome.sources == HAP1))

    def holds(self, positions: Ints) -> Flags:
        return (positions != 0) & self._own[self._genome.sequences.record_at(np.abs(positions))]

    def place(self, positions: Ints) -> Ints:
        """Plain positions on the axis, by way of the other haplotype if need be."""
        sequences, positions, away = (
            self._genome.sequences,
            positions.copy(),
            ~self.holds(positions),
        )
        positions[away] = across(self._genome, positions[away])
        sequence = sequences.record_at(positions)
        return positions - sequences.starts[sequence] + self._starts[sequence]


def _plot_axis(findings: Findings) -> TruthAxis:
    """Both haplotypes for an assembly of both. For a mosaic, haplotype 2 stands in for 1 on each
    chromosome where it keeps to that, so that a true inversion does not look like an error."""
    genome, segments = findings.graph.genome, findings.graph.segments
    if findings.graph.diploid:
        return TruthAxis(genome, np.arange(len(genome.sequences)))
    order, homolog = TruthAxis(genome).order, homologs(genome).mutual
    sequence = genome.sequences.record_at(np.abs(segments.column))
    first, second = votes(findings, sequence, len(genome.sequences)).T
    keeps_to_second = (second > _KEEPS_TO * (first + second)) & (homolog != NO_HOMOLOG)
    return TruthAxis(genome, np.where(keeps_to_second[order], homolog[order], order))


class DotPlot:
    """Records go in the order of their median place on the truth, and on their main strand."""

    def __init__(self, findings: Findings) -> None:
        graph, segments, assembly = findings.graph, findings.graph.segments, findings.graph.assembly
        self._genome, self.axis = graph.genome, (axis := _plot_axis(findings))
        first, second = votes(findings, segments.record, len(assembly)).T
        self._on_second = (second > first) & graph.diploid
        wants_second = self._on_second[segments.record] | ~axis.holds(segments.column)
        position = np.where(
            wants_second & segments.in_haplotype, segments.on(HAP2), segments.column
        )
        # An allele of the other haplotype would be drawn far from the rest of its record.
        strays = graph.diploid & (segments.source == HAP2) & ~self._on_second[segments.record]
        shown = axis.holds(position) & ~strays
        record, length = segments.record[shown], segments.length[shown]
        x = axis.place(lowest(position[shown], length))
        along = (segments.q[shown] > 0) == (position[shown] > 0)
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
        lines, tolerance = lines[np.argsort(y)], axis.ruler.length // _RESOLUTION
        self.lines = _longest(_joined(lines, tolerance))
        self.fine_lines, self.fine_tolerance = _finest(lines, tolerance)

    def place_on_truth(self, record: Ints, positions: Ints) -> Ints:
        """Plain positions on the x axis, on the haplotype that each record is drawn against."""
        source = self._genome.sources[self._genome.sequences.record_at(positions)]
        is_other = (source == HAP2) != self._on_second[record]
        moved = across(self._genome, positions)
        return self.axis.place(np.where(is_other & self.axis.holds(moved), moved, positions))

    def place(self, record: Ints, position: Ints) -> Ints:
        """Positions within records, on the axis."""
        turned = np.where(self._flipped[record], self._lengths[record] - position, position)
        return self._starts[record] + turned


def _joined(lines: Ints, tolerance: int, is_strict: bool = False) -> Ints:
    """Join each line to the one before where the eye could not tell them apart.

    Many small steps can add up. If `is_strict`, a joined line keeps to one band of diagonals.
    """
    if not len(lines):
        return lines
    slope = np.where(lines[:, 2] > lines[:, 0], 1, -1)
    near = (np.abs(lines[1:, :2] - lines[:-1, 2:]) <= tolerance).all(axis=1)
    if is_strict:
        near &= np.diff((lines[:, 1] - slope * lines[:, 0]) // tolerance) == 0
    breaks = np.flatnonzero(~near | (slope[1:] != slope[:-1]))
    return np.hstack([lines[np.append(0, breaks + 1), :2], lines[np.append(breaks, -1), 2:]])


def _longest(lines: Ints) -> Lines:
    longest = np.argsort(lines[:, 1] - lines[:, 3], kind="stable")[:_LINES]
    return [tuple(line) for line in lines[longest].tolist()]


def _finest(lines: Ints, coarse: int) -> tuple[Lines, int]:
    """The lines at the least tolerance that leaves few enough, if any below `coarse` does."""
    tolerance = _FINEST
    while tolerance < coarse:
        if len(joined := _joined(lines, tolerance, is_strict=True)) <= _LINES:
            return _longest(joined), tolerance
        tolerance *= 4
    return [], 0
