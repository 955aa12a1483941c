"""Place what fits several places equally, so as to leave the fewest excess and missing columns.

A *unit*, which is a record or one end of a record, has several *options*. The exact problem is bin
packing, but an assembly is nearly a tiling of its truth. So units that abut something placed go
first, each making an end for the next to abut. The rest go where they do the most good, from the
longest down, and then each may move once more.
"""

from typing import NamedTuple

import numpy as np

from assemblathon.sequence.codes import Flags, Ints
from assemblathon.sequence.intervals import contained, lowest, sorted_distinct
from assemblathon.support.jit import helper, lean_kernel
from assemblathon.support.workers import run_all
from assemblathon.truth.genome import Genome

_UNPLACED = -1


class Runs(NamedTuple):
    """Gapless runs of signed truth positions, in groups that each lie along one record."""

    group: Ints
    p: Ints
    length: Ints


class _Options(NamedTuple):
    unit: Ints
    firsts: Ints
    """Unit `u` has the options `firsts[u]` to `firsts[u + 1]`, and likewise `parts` for options."""
    parts: Ints
    place: Ints
    ends: Ints
    """Each option's two ends, numbered so that ends `2n` and `2n + 1` abut."""


class _Cells(NamedTuple):
    """Runs of columns that no part begins or ends within. Part `n` holds `lo[n]` to `hi[n]`."""

    lo: Ints
    hi: Ints
    width: Ints
    held: Ints
    """Assembly bases in each cell; `fewest` and `most` are the right numbers."""
    fewest: Ints
    most: Ints


@helper
def _harm(options: _Options, cells: _Cells, option: int) -> tuple[int, int, int]:
    """The excess bases that an option would add, less the missing ones it would give; the excess
    alone; and the bases that its columns hold now."""
    excess = mended = crowd = 0
    for part in range(options.parts[option], options.parts[option + 1]):
        for cell in range(cells.lo[part], cells.hi[part]):
            held, width = cells.held[cell], cells.width[cell]
            excess += min(max(held + width - cells.most[cell], 0), width)
            mended += min(max(cells.fewest[cell] - held, 0), width)
            crowd += held
            cells.held[cell] += width  # an option may pass a column twice
    _add(options, cells, option, -1)
    return excess - mended, excess, crowd


@helper
def _add(options: _Options, cells: _Cells, option: int, times: int) -> None:
    for part in range(options.parts[option], options.parts[option + 1]):
        for cell in range(cells.lo[part], cells.hi[part]):
            cells.held[cell] += times * cells.width[cell]


@lean_kernel
def _tile(
    options: _Options,
    cells: _Cells,
    by_end: tuple[Ints, Ints],
    loose: Ints,
    stack: Ints,
    taken: Ints,
) -> None:
    """Place the units that abut a loose end and add no excess.

    `loose` counts the placed ends that nothing abuts. `by_end` lists each end's options.
    """
    firsts, listed = by_end
    for first_end in range(len(loose)):
        stack[0], depth = first_end, 1
        while depth:
            end, best, snuggest = stack[depth - 1], _UNPLACED, 0
            for option in listed[firsts[end ^ 1] : firsts[(end ^ 1) + 1] if loose[end] > 0 else 0]:
                snug = 1 + (
                    loose[options.ends[option, 0] ^ 1] > 0 < loose[options.ends[option, 1] ^ 1]
                )
                is_free = taken[options.unit[option]] == _UNPLACED
                if is_free and snug > snuggest and _harm(options, cells, option)[1] == 0:
                    best, snuggest = option, snug
            if best == _UNPLACED:
                depth -= 1
                continue
            taken[options.unit[best]] = best
            _add(options, cells, best, 1)
            for own in options.ends[best]:
                if loose[own ^ 1] > 0:
                    loose[own ^ 1] -= 1
                else:
                    loose[own] += 1
                    stack[depth], depth = own, depth + 1


@lean_kernel
def _place(options: _Options, cells: _Cells, units: Ints, taken: Ints) -> None:
    """Put units in turn where they do least harm: of equals the least covered, then the first."""
    for unit in units:
        best, least, least_crowd = taken[unit], 0, 0
        if best != _UNPLACED:
            _add(options, cells, best, -1)
            least, excess, _ = _harm(options, cells, best)
            least_crowd = -1  # a unit moves only for a gain
            if excess == 0 and least < 0:
                _add(options, cells, best, 1)
                continue
        for option in range(options.firsts[unit], options.firsts[unit + 1]):
            harm, _, crowd = _harm(options, cells, option)
            is_first = best == _UNPLACED
            if is_first or (harm, crowd, options.place[option]) < (
                least,
                least_crowd,
                options.place[best],
            ):
                best, least, least_crowd = option, harm, crowd
        taken[unit] = best
        _add(options, cells, best, 1)


def _bases_before(starts: Ints, edges: Ints) -> Ints:
    """The total distance to each edge from the starts that lie before it."""
    starts = np.sort(starts)
    count = np.searchsorted(starts, edges)
    return count * edges - np.r_[0, np.cumsum(starts)][count]


def _ends(group: Ints, columns: Ints, length: Ints) -> Ints:
    """Each group's two ends: twice the boundary between columns, plus 1 if the group lies after."""
    heads = np.flatnonzero(np.diff(group, prepend=-1))
    tails = np.append(heads[1:], len(group))[: len(heads)] - 1
    outward = np.column_stack([-columns[heads], (columns + length - 1)[tails]])
    return np.where(outward > 0, 2 * (outward + 1), 1 - 2 * outward)


def choose_options(
    genome: Genome, fixed: Runs, offered: Runs, unit: Ints, order: Ints, diploid: bool, workers: int
) -> Flags:
    """Which options to take, one for each unit.

    `offered` is grouped by option, numbered from 0, and `unit` gives each option's unit, ascending.
    Units choose in `order`, which must depend on their bases alone.
    """
    placed, parts = genome.split(fixed.p, fixed.length), genome.split(offered.p, offered.length)
    option, starts = offered.group[parts.run], lowest(parts.column, parts.length)
    firsts = np.searchsorted(option, np.arange(len(unit) + 1))
    place = 2 * np.minimum.reduceat(starts, firsts[:-1]) + (parts.column[firsts[:-1]] < 0)

    # Only the columns that some option holds are cut into cells.
    own, low = np.concatenate([starts, starts + parts.length]), lowest(placed.column, placed.length)
    cuts = np.concatenate([low, low + placed.length])
    edges = sorted_distinct(np.append(own, cuts[contained(cuts, cuts + 1, *np.split(own, 2))]))
    sides = run_all(lambda side: _bases_before(side, edges), (low, low + placed.length), workers)
    width, (fewest, most) = np.diff(edges), genome.right_depths(edges[:-1], diploid)
    lo, hi = np.split(np.searchsorted(edges, own), 2)
    cells = _Cells(lo, hi, width, np.diff(sides[0] - sides[1]), fewest * width, most * width)

    ends = _ends(option, parts.column, parts.length)
    boundaries, number = np.unique(ends >> 1, return_inverse=True)
    ends = 2 * number.reshape(ends.shape) + (ends & 1)
    unit_firsts = np.searchsorted(unit, np.arange(len(order) + 1))
    options = _Options(unit, unit_firsts, firsts, place, ends)

    # A sequence's own ends are loose too, as if something lay beyond them.
    sequences = genome.sequences
    beyond = np.concatenate([2 * sequences.starts, 2 * sequences.ends + 1])
    others = np.append(_ends(fixed.group[placed.run], placed.column, placed.length), beyond)
    at = np.minimum(np.searchsorted(boundaries, others >> 1), len(boundaries) - 1)
    known = (2 * at + (others & 1))[boundaries[at] == others >> 1]
    loose = np.bincount(known, minlength=2 * len(boundaries)).reshape(-1, 2)
    loose = (loose - loose.min(axis=1, keepdims=True)).ravel()

    turn = np.argsort(order)[unit]
    listed = np.lexsort((np.repeat(place, 2), np.repeat(turn, 2), ends.ravel()))
    by_end = np.searchsorted(ends.ravel()[listed], np.arange(len(loose) + 1)), listed // 2
    taken = np.full(len(order), _UNPLACED)
    _tile(options, cells, by_end, loose, np.empty(2 * len(order) + 1, dtype=np.int64), taken)
    _place(options, cells, order[taken[order] == _UNPLACED], taken)
    _place(options, cells, order, taken)
    chosen = np.zeros(len(unit), dtype=np.bool_)
    chosen[taken] = True
    return chosen
