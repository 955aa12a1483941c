"""The one gapped aligner: Gotoh's affine-gap table, in a band that an X-drop keeps narrow.

The table's rows are bases of the query, and its columns bases of the truth. Only the living cells
of each row are stored, in an array of fixed size, so memory does not depend on how many diagonals
fit. `fill` scores the table, and `trace_back` reads an alignment out of it:

    query  ACGTAC--GTTA      segments, the last first:  row 6, column 8, length 4
    truth  ACGTACTTGTCA                                 row 0, column 0, length 6

Where ways into a cell tie, a pair of bases wins, then an insertion, then a deletion.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from assemblathon.sequence.codes import SEPARATOR, Bases, Ints, N
from assemblathon.sequence.words import base_at
from assemblathon.support.jit import helper
from assemblathon.truth.genome import integer_fields

# A gap of one base costs less than two mismatches, and two gaps more than three. Sequence of 80%
# identity gains score under these, and unrelated sequence loses it. Tuned on real human sequence.
MATCH, MISMATCH, GAP_OPEN, GAP_EXTEND = 3, 4, 8, 2

# These bound one fill's time, and keep its table to about 1 MB. A longer patch takes several fills.
MAX_ROWS = 1024
MAX_COLUMNS = 8192
MAX_CELLS = 1 << 20
NO_DROP = 1 << 24
"""An X-drop that gives up on no cell."""
NO_STOP = MAX_ROWS + 1
"""A `stop_after` that is never reached."""

_DEAD = -(1 << 28)  # below any score, with room to subtract from it in 32 bits
# A cell's move has in its low two bits where its best score came from. Two more bits say whether
# the best insertion, and the best deletion, that end there were open already.
_PAIRED, _INSERTED, _DELETED = 0, 1, 2
_CAME_FROM, _LONGER_INSERTION, _LONGER_DELETION = 3, 4, 8

_SEGMENT = integer_fields("row", "column", "length")


class BestCell(NamedTuple):
    score: int
    row: int
    column: int
    stopped: bool
    """Whether the fill stopped because the sequences match exactly again."""


class GappedTable(NamedTuple):
    scores: NDArray[np.int32]
    inserting: NDArray[np.int32]
    """For each column of the current row: the best score, and the best that ends inserting."""
    codes: Bases
    """Each column's base, or 0 for an N, which matches nothing."""
    moves: NDArray[np.uint8]
    offsets: Ints
    """Cell (row, column) is `moves[offsets[row] + column]`."""
    segments: np.ndarray
    """What `trace_back` finds: the `row`, `column` and `length` of each gapless segment."""


def gapped_table() -> GappedTable:
    return GappedTable(
        scores=np.empty(MAX_COLUMNS + 1, np.int32),
        inserting=np.empty(MAX_COLUMNS + 1, np.int32),
        codes=np.empty(MAX_COLUMNS + 1, np.uint8),
        moves=np.empty(MAX_CELLS + MAX_COLUMNS + 1, np.uint8),
        offsets=np.empty(MAX_ROWS + 1, np.int64),
        segments=np.empty(MAX_ROWS, _SEGMENT),
    )


@helper
def fill(
    query: Bases,
    q: int,
    rows: int,
    truth: Bases,
    p: int,
    columns: int,
    x_drop: int,
    stop_after: int,
    table: GappedTable,
) -> BestCell:
    """Align up to `rows` bases from `q` on, against up to `columns` from `p` on.

    Cells that fall `x_drop` below the best are given up. The fill stops once the best score has
    risen in `stop_after` rows in a row, for then the two sequences match exactly again.
    """
    scores, inserting, moves, codes = table.scores, table.inserting, table.moves, table.codes
    best = best_row = best_column = rising = cells = 0
    first, end = 0, 0  # the living columns of the row above
    loaded, codes[0] = 1, SEPARATOR
    for row in range(rows + 1):
        # No cell lives more than one gap's length beyond the row above.
        while loaded <= min(end + x_drop // GAP_EXTEND, columns):
            code = base_at(truth, p + loaded - 1)
            if code == SEPARATOR:
                columns = loaded - 1
            codes[loaded], loaded = 0 if code == N else code, loaded + 1
        ours = base_at(query, q + row - 1) if row else 0
        ours = 0 if ours == N else ours
        offset = table.offsets[row] = cells - first
        # The corner is scored as a mismatch like any pair, so it starts that much above 0.
        above_left, left, deleting = _DEAD if row else MISMATCH, _DEAD, _DEAD
        least, best_before = best - x_drop, best
        for column in range(first, end):
            above, longer = scores[column], inserting[column]
            move = _LONGER_INSERTION * (longer >= above - GAP_OPEN)
            move |= _LONGER_DELETION * (deleting >= left - GAP_OPEN)
            inserted = max(longer, above - GAP_OPEN) - GAP_EXTEND
            deleting = max(deleting, left - GAP_OPEN) - GAP_EXTEND
            # Products stand in for branches here, which the processor could not predict.
            paired = above_left - MISMATCH + (MATCH + MISMATCH) * (ours & codes[column] != 0)
            left = max(paired, inserted, deleting)
            moves[offset + column] = move | (left != paired) * (_INSERTED + (left != inserted))
            scores[column], inserting[column], above_left = left, inserted, above
            if left > best:
                best, best_row, best_column = left, row, column
        # Beyond the row above there is one more pair, and then only a deletion.
        while end <= columns:
            move = _LONGER_DELETION * (deleting >= left - GAP_OPEN)
            deleting = max(deleting, left - GAP_OPEN) - GAP_EXTEND
            paired = above_left - MISMATCH + (MATCH + MISMATCH) * (ours & codes[end] != 0)
            left, above_left = max(paired, deleting), _DEAD
            if left < least:
                break
            moves[offset + end] = move | (left != paired) * _DELETED
            scores[end], inserting[end] = left, _DEAD
            if left > best:
                best, best_row, best_column = left, row, end
            end += 1
        cells = offset + end
        # The X-drop: trim the band at both ends.
        while first < end and scores[first] < best - x_drop:
            first += 1
        while first < end and scores[end - 1] < best - x_drop:
            end -= 1
        rising = rising + 1 if best > best_before else 0
        if first == end or rising == stop_after or cells > MAX_CELLS:
            break
    return BestCell(best, best_row, best_column, rising == stop_after)


@helper
def trace_back(table: GappedTable, row: int, column: int) -> int:
    """List the gapless segments that lead to a cell, the last first. Returns their count."""
    count, state, in_segment = 0, _PAIRED, False
    while row > 0 and column > 0:
        move = table.moves[table.offsets[row] + column]
        if state == _PAIRED:
            state = move & _CAME_FROM
        if state == _PAIRED:
            row, column = row - 1, column - 1
            if not in_segment:
                table.segments[count].length = 0
                count, in_segment = count + 1, True
            segment = table.segments[count - 1]
            segment.row, segment.column, segment.length = row, column, segment.length + 1
        elif state == _INSERTED:
            row, in_segment = row - 1, False
            state = _INSERTED if move & _LONGER_INSERTION else _PAIRED
        else:
            column, in_segment = column - 1, False
            state = _DELETED if move & _LONGER_DELETION else _PAIRED
    return count
