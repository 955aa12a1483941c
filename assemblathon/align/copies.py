"""Place each record that fits several repeat copies equally well."""

import numpy as np

from assemblathon.align.genome import Genome
from assemblathon.sequence.codes import Bases, Flags, Ints
from assemblathon.sequence.intervals import lowest
from assemblathon.sequence.sequences import Sequences
from assemblathon.sequence.words import base_at
from assemblathon.support.jit import lean_kernel
from assemblathon.support.threads import run_all


@lean_kernel
def _hash_records(bases: Bases, begins: Ints, lengths: Ints, hashes: Ints) -> None:
    for record in range(len(begins)):
        value = 0
        for q in range(begins[record], begins[record] + lengths[record]):
            value = (value ^ base_at(bases, q)) * 0x100000001B3 + (value >> 32)
        hashes[record] = value


@lean_kernel
def _choose(
    records: Ints, options: tuple, parts: Ints, cells: tuple, cover: Ints, taken: Flags
) -> None:
    """Take records in turn, each to its least covered option; the first in the truth wins a tie.

    `options` gives each record's range of options, and each option's place. `parts` gives each
    option's range of `cells`, and `cover` the assembly bases that each cell holds.
    """
    (ranges, places), (firsts, lasts, edges) = options, cells
    for record in records:
        best, least = 0, np.inf
        for option in range(ranges[record], ranges[record + 1]):
            if least == 0 and places[option] >= places[best]:
                continue
            covered = 0
            for part in range(parts[option], parts[option + 1]):
                for cell in range(firsts[part], lasts[part]):
                    covered += cover[cell]
            if covered < least or (covered == least and places[option] < places[best]):
                best, least = option, covered
        taken[best] = True
        for part in range(parts[best], parts[best + 1]):
            for cell in range(firsts[part], lasts[part]):
                cover[cell] += edges[cell + 1] - edges[cell]


def _bases_before(starts: Ints, edges: Ints) -> Ints:
    """The total distance to each edge from the starts that lie before it."""
    starts = np.sort(starts)
    count = np.searchsorted(starts, edges)
    return count * edges - np.r_[0, np.cumsum(starts)][count]


def choose_copies(
    query: Sequences, begins: Ints, segments: np.ndarray, genome: Genome, threads: int
) -> Flags:
    """Which segments to keep: one thread a record, on the least covered copy and then the first.

    Records choose from the longest down, and then in an order set by their bases alone.
    """
    torn = np.zeros(len(query), dtype=np.bool_)
    torn[segments["record"][segments["choice"] > 0]] = True
    keep = ~torn[segments["record"]]
    if keep.all():
        return keep
    owner, _, length, columns, _ = genome.split(segments["p"], segments["length"])
    starts, fixed = lowest(columns, length), keep[owner]
    ends = starts + length

    # An option is one thread of one record.
    rows = np.flatnonzero(~fixed)
    record, choice = segments["record"][owner[rows]], segments["choice"][owner[rows]]
    is_new = (np.diff(record, prepend=-1) != 0) | (np.diff(choice, prepend=-1) != 0)
    heads = np.flatnonzero(is_new)
    parts = np.append(heads, len(rows))
    places = 2 * np.minimum.reduceat(starts[rows], heads) + (columns[rows[heads]] < 0)

    # Only the columns that some option holds are cut into cells.
    edges, cell = np.unique(np.concatenate([starts[rows], ends[rows]]), return_inverse=True)
    sides = run_all(lambda side: _bases_before(side[fixed], edges), (starts, ends), threads)
    cells = cell[: len(rows)], cell[len(rows) :], edges

    records = np.flatnonzero(torn)
    hashes, lengths = np.empty_like(records), query.lengths[records]
    _hash_records(query.bases, begins[records], lengths, hashes)
    options = np.append(np.searchsorted(record[heads], records), len(heads))
    taken = np.zeros(len(heads), dtype=np.bool_)
    cover = np.diff(sides[0] - sides[1])
    _choose(np.lexsort((hashes, -lengths)), (options, places), parts, cells, cover, taken)
    keep[owner[rows[np.repeat(taken, np.diff(parts))]]] = True
    return keep
