"""The bounded slow path: cross a patch of edits too dense for the walk, with the gapped aligner.

`cross_rough` extends an alignment from its end, until the sequences match cleanly again.
`fill_between` aligns what a finished thread still leaves between two flanks, from one to the other.
"""

from assemblathon.align import gapped
from assemblathon.align.rules import FREE_STRETCH
from assemblathon.align.skips import locate
from assemblathon.align.tables import (
    INDEL,
    JUNCTION,
    RESERVE,
    SUBSTITUTION,
    SWITCH,
    Record,
    Row,
    Rows,
)
from assemblathon.align.threading.costs import is_scaffold_gap
from assemblathon.sequence.words import WORD_BASES, base_at, match_run, word_at
from assemblathon.support.jit import helper
from assemblathon.truth.genome import Target, strand_range

# Tuned on real human sequence and generated repeats.
_X_DROP = 64  # lets an indel of 28 bases through, and not a gap of 25 Ns
_CLEAN = 16  # after this many matching bases in a row, the walk takes over again
_LEAST_SCORE = 15  # unrelated sequence often begins with a few matches
_GLANCE = 64  # bases; twice the longest indel that the X-drop lets through, and a word
_WELL_GROWN = 4 * _CLEAN
"""Between flanks with matches this long, growth would have crossed a longer stretch that is
akin."""
_LONGEST_BETWEEN = 600  # bases; a longer stretch that is worth aligning has a seed
_NOISY_RUNS = 30
"""Where so many runs average under _CLEAN bases, the record is an uncorrected read's, and a stretch
of about the right length is a burst of its errors however unlike it is."""


@helper
def append_run(pool: Rows, count: int, link: int, diagonal: int, lo: int, hi: int) -> int:
    run = pool[count]
    run.link, run.diagonal, run.lo, run.hi = link, diagonal, lo, hi
    return count + 1


@helper
def _append_segments(
    record: Record, target: Target, segments: Rows, q: int, p: int, pool: Rows, count: int
) -> int:
    """Append gapless segments, which come last first, as exact runs."""
    for number in range(len(segments) - 1, -1, -1):
        row, column, length = segments[number].row, segments[number].column, segments[number].length
        at, end, diagonal = q + row, q + row + length, p + column - q - row
        # A segment in the table's corner goes on from the last run with no edit.
        link = INDEL if row or column else SWITCH
        while at <= end:
            hi = at + match_run(record.bases, at, target.bases, at + diagonal, end - at)
            if link != SWITCH or hi > at or diagonal != pool[count - 1].diagonal:
                count = append_run(pool, count, link, diagonal, at, hi)
            at, link = hi + 1, SUBSTITUTION
    return count


@helper
def _may_go_on(record: Record, target: Target, q: int, p: int) -> bool:
    """Whether a glance shows any likeness: half the bases on the diagonal, or a word near it.

    A long match that ends abruptly has mostly met a junction, and this spares the table.
    """
    _, end = strand_range(target, p - 1)
    if min(record.end - q, end - p) < _GLANCE:
        return True
    alike = 0
    for step in range(_GLANCE // 2):
        alike += base_at(record.bases, q + step) & base_at(target.bases, p + step) != 0
    for row in range(0, _GLANCE - WORD_BASES, 2):
        word = word_at(record.bases, q + row)
        for column in range(
            max(row - _GLANCE // 2, 0), min(row + _GLANCE // 2, _GLANCE - WORD_BASES)
        ):
            if word == word_at(target.bases, p + column):
                return True
    return 2 * alike >= _GLANCE // 2


@helper
def cross_rough(
    record: Record, target: Target, table: gapped.GappedTable, pool: Rows, count: int
) -> int:
    """Go on from the pool's last run, on whichever haplotype fits better. Returns the new count."""
    q, diagonal, start = pool[count - 1].hi, pool[count - 1].diagonal, count
    is_abrupt = q - pool[count - 1].lo >= _GLANCE
    rows, best = min(record.end - q, gapped.MAX_ROWS), 0
    seen = 0  # the bases of the first haplotype that were read
    for last, _ in locate(target, q - 1 + diagonal):
        p, columns = last + 1, gapped.MAX_COLUMNS
        if last == 0:
            continue
        if seen and match_run(target.bases, q + diagonal, target.bases, p, seen) == seen:
            continue  # the second haplotype would give the same table
        if is_abrupt and not _may_go_on(record, target, q, p):
            continue
        cell = gapped.fill(record.bases, q, rows, target.bases, p, columns, _X_DROP, _CLEAN, table)
        _, end = strand_range(target, last)
        seen = min(cell.column + _X_DROP, end - p)
        # To get to clean sequence is worth more than any score, and then the least loss wins.
        merit = cell.score
        if cell.stopped or q + cell.row == record.end:
            merit = gapped.NO_DROP + cell.score - gapped.MATCH * cell.row
        if cell.score >= _LEAST_SCORE and merit > best:
            best, count = merit, start
            if p - q != diagonal:
                count = append_run(pool, count, SWITCH, p - q, q, q)
            segments = table.segments[: gapped.trace_back(table, cell.row, cell.column)]
            count = _append_segments(record, target, segments, q, p, pool, count)
    return count


@helper
def _cross_between(
    record: Record, target: Target, table: gapped.GappedTable, after: Row, pool: Rows, count: int
) -> int:
    """Align from the pool's last run to the first base of another, if what lies between is akin."""
    before = pool[count - 1]
    q, rows = before.hi, after.lo - before.hi
    is_noisy = count > _NOISY_RUNS and q - pool[count - _NOISY_RUNS].lo < _NOISY_RUNS * _CLEAN
    if min(before.wide_hi - before.wide_lo, after.wide_hi - after.wide_lo, rows) >= _WELL_GROWN:
        return count
    for last, sequence in locate(target, q - 1 + before.diagonal):
        for first, other_sequence in locate(target, after.lo + after.diagonal):
            if last == 0 or first == 0 or sequence != other_sequence:
                continue
            p, columns = last + 1, first - last - 1
            shorter, longer = min(rows, columns), max(rows, columns)
            if shorter <= FREE_STRETCH or longer >= _LONGEST_BETWEEN:
                continue
            x_drop, stop = gapped.NO_DROP, gapped.NO_STOP
            gapped.fill(record.bases, q, rows, target.bases, p, columns, x_drop, stop, table)
            # About the right length: with a flank's base, the longer is at most half as long again.
            is_burst = is_noisy and 2 * (longer + 1) <= 3 * (shorter + 1)
            if table.scores[columns] < 0 and not is_burst:
                continue
            # An empty run at each end puts the alignment on this haplotype, and closes a last
            # indel.
            start = count = append_run(pool, count, SWITCH, p - q, q, q)
            segments = table.segments[: gapped.trace_back(table, rows, columns)]
            count = _append_segments(record, target, segments, q, p, pool, count)
            if pool[count - 1].hi < after.lo or pool[count - 1].diagonal != first - after.lo:
                count = append_run(pool, count, INDEL, first - after.lo, after.lo, after.lo)
            for run in pool[start - 1 : count]:
                run.wide_lo, run.wide_hi = run.lo, run.hi
            return count
    return count


@helper
def fill_between(
    record: Record, target: Target, table: gapped.GappedTable, thread: Rows, pool: Rows
) -> int:
    """Copy a thread into the pool, with each short replacement aligned from flank to flank.

    A burst of errors ends an extension, and costs more aligned than not. Whether it stands is left
    to the identity of the whole stretch round it. Returns the count of runs, or 0 for lack of room.
    """
    count = 0
    for number in range(len(thread)):
        if count > len(pool) - RESERVE:
            return 0
        run, before = thread[number], count
        is_junction = number > 0 and run.link == JUNCTION
        if is_junction and not is_scaffold_gap(record, pool[count - 1].hi, run.lo):
            count = _cross_between(record, target, table, run, pool, count)
        pool[count] = run
        pool[count].link = SWITCH if count > before else run.link
        count += 1
    return count
