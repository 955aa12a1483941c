"""Place each record that fits several repeat copies equally well."""

import numpy as np

from assemblathon.align.genome import Genome
from assemblathon.sequence.codes import Bases, Flags, Ints
from assemblathon.sequence.intervals import lowest
from assemblathon.sequence.sequences import Sequences
from assemblathon.sequence.words import base_at
from assemblathon.support.jit import lean_kernel


@lean_kernel
def _hash_records(bases: Bases, begins: Ints, lengths: Ints, hashes: Ints) -> None:
    for record in range(len(begins)):
        value = 0
        for q in range(begins[record], begins[record] + lengths[record]):
            value = (value ^ base_at(bases, q)) * 0x100000001B3 + (value >> 32)
        hashes[record] = value


@lean_kernel
def _choose(
    records: Ints, options: Ints, parts: Ints, cells: tuple, cover: Ints, taken: Flags
) -> None:
    """Take records in turn, each to its least covered option; the first of equals wins.

    `options` gives each record's range of options, and `parts` each option's range of `cells`.
    `cover` is the assembly bases that each cell holds.
    """
    firsts, lasts, edges = cells
    for record in records:
        best, least = 0, np.inf
        for option in range(options[record], options[record + 1]):
            covered = 0
            for part in range(parts[option], parts[option + 1]):
                for cell in range(firsts[part], lasts[part]):
                    covered += cover[cell]
            if covered < least:
                best, least = option, covered
            if covered == 0:
                break
        taken[best] = True
        for part in range(parts[best], parts[best + 1]):
            for cell in range(firsts[part], lasts[part]):
                cover[cell] += edges[cell + 1] - edges[cell]


def _bases_before(starts: Ints, edges: Ints) -> Ints:
    """The total distance to each edge from the starts that lie before it."""
    starts = np.sort(starts)
    count = np.searchsorted(starts, edges)
    return count * edges - np.r_[0, np.cumsum(starts)][count]


def choose_copies(query: Sequences, begins: Ints, segments: np.ndarray, genome: Genome) -> Flags:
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

    # An option is one thread of one record. Sort each record's options by where they lie.
    rows = np.flatnonzero(~fixed)
    record, choice = segments["record"][owner[rows]], segments["choice"][owner[rows]]
    is_new = (np.diff(record, prepend=-1) != 0) | (np.diff(choice, prepend=-1) != 0)
    option, heads = np.cumsum(is_new) - 1, np.flatnonzero(is_new)
    place = np.minimum.reduceat(starts[rows], heads)
    rank = np.argsort(np.lexsort((columns[rows[heads]] < 0, place, record[heads])))
    rows, option = rows[np.argsort(rank[option], kind="stable")], np.sort(rank[option])

    # Only the columns that some option holds are cut into cells.
    bounds = np.concatenate([starts[rows], ends[rows]])
    edges, cell = np.unique(bounds, return_inverse=True)
    cover = np.diff(_bases_before(starts[fixed], edges) - _bases_before(ends[fixed], edges))
    cells = cell[: len(rows)], cell[len(rows) :], edges

    records = np.flatnonzero(torn)
    hashes, lengths = np.empty_like(records), query.lengths[records]
    _hash_records(query.bases, begins[records], lengths, hashes)
    options = np.append(np.searchsorted(record[heads], records), len(heads))
    parts = np.searchsorted(option, np.arange(len(heads) + 1))
    taken = np.zeros(len(heads), dtype=np.bool_)
    _choose(np.lexsort((hashes, -lengths)), options, parts, cells, cover, taken)
    keep[owner[rows[taken[option]]]] = True
    return keep
