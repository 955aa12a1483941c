"""The bounded slow path: cross a patch of edits too dense for the walk, with the gapped aligner."""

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
from assemblathon.sequence.words import base_at, match_run, word_at
from assemblathon.support.jit import helper
from assemblathon.truth.genome import Target, strand_range

_X_DROP = 64  # lets an indel of 28 bases through, and not a gap of 25 Ns
_CLEAN = 16  # after this many matching bases in a row, the walk takes over again
_LONGEST_BETWEEN = 600  # bases; a longer stretch that is worth aligning has a seed
_NOISY_RUNS = 30
"""Where so many runs average under _CLEAN bases, the record is an uncorrected read's, and a stretch
of the right length is a burst of its errors however unlike it is."""
_GLANCE = 64  # bases; twice the longest indel that the X-drop lets through, and a word
_LEAST_SCORE = 15  # unrelated sequence often begins with a few matches


@helper
def append_run(pool: Rows, count: int, link: int, diagonal: int, lo: int, hi: int) -> int:
    run = pool[count]
    run.link, run.diagonal, run.lo, run.hi = link, diagonal, lo, hi
    return count + 1


@helper
def _append_stretches(
    record: Record, target: Target, stretches: Rows, q: int, p: int, pool: Rows, count: int
) -> int:
    """Append gapless stretches, which come last first, as exact runs."""
    for number in range(len(stretches) - 1, -1, -1):
        row, column, length = stretches[number]
        at, end, diagonal = q + row, q + row + length, p + column - q - row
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
    length = min(_GLANCE, record.end - q, strand_range(target, p - 1)[1] - p)
    if length < _GLANCE:
        return True
    alike = 0
    for step in range(_GLANCE // 2):
        alike += base_at(record.bases, q + step) & base_at(target.bases, p + step) != 0
    for row in range(0, _GLANCE - 8, 2):
        word = word_at(record.bases, q + row)
        for column in range(max(row - _GLANCE // 2, 0), min(row + _GLANCE // 2, _GLANCE - 8)):
            if word == word_at(target.bases, p + column):
                return True
    return 4 * alike >= _GLANCE


@helper
def cross_rough(
    record: Record, target: Target, table: gapped.GappedTable, pool: Rows, count: int
) -> int:
    """Go on from the pool's last run, on whichever haplotype fits better. Returns the new count."""
    q, diagonal, start = pool[count - 1].hi, pool[count - 1].diagonal, count
    is_abrupt = q - pool[count - 1].lo >= _GLANCE
    rows, best, seen = min(record.end - q, gapped.MAX_ROWS), 0, 0
    for last, _ in locate(target, q - 1 + diagonal):
        p, columns = last + 1, gapped.MAX_COLUMNS
        if last == 0 or (
            seen and match_run(target.bases, q + diagonal, target.bases, p, seen) == seen
        ):
            continue  # absent, or the same as the first haplotype as far as that was read
        if is_abrupt and not _may_go_on(record, target, q, p):
            continue
        score, row, column, clean = gapped.fill(
            record.bases, q, rows, target.bases, p, columns, _X_DROP, _CLEAN, table
        )
        seen = min(column + _X_DROP, strand_range(target, last)[1] - p)
        # To get to clean sequence is worth more than any score, and then the least loss wins.
        merit = (
            gapped.NO_DROP + score - gapped.MATCH * row if clean or q + row == record.end else score
        )
        if score >= _LEAST_SCORE and merit > best:
            best, count = merit, start
            if p - q != diagonal:
                count = append_run(pool, count, SWITCH, p - q, q, q)
            stretches = table.stretches[: gapped.trace_back(table, row, column)]
            count = _append_stretches(record, target, stretches, q, p, pool, count)
    return count


@helper
def _cross_between(
    record: Record, target: Target, table: gapped.GappedTable, after: Row, pool: Rows, count: int
) -> int:
    """Align from the pool's last run to the first base of another, if what lies between is akin."""
    q, diagonal = pool[count - 1].hi, pool[count - 1].diagonal
    rows = after.lo - q + 1
    is_noisy = count > _NOISY_RUNS and q - pool[count - _NOISY_RUNS].lo < _NOISY_RUNS * _CLEAN
    before = pool[count - 1]
    is_clean = min(before.wide_hi - before.wide_lo, after.wide_hi - after.wide_lo) >= 4 * _CLEAN
    if is_clean and rows > 4 * _CLEAN:
        return count  # growth from both flanks would have crossed a stretch that is akin
    for last, sequence in locate(target, q - 1 + diagonal):
        for first, other_sequence in locate(target, after.lo + after.diagonal):
            columns = first - last
            if last == 0 or first == 0 or sequence != other_sequence:
                continue
            if min(rows, columns) <= FREE_STRETCH + 1 or max(rows, columns) > _LONGEST_BETWEEN:
                continue
            p, x_drop, stop = last + 1, gapped.NO_DROP, gapped.NO_STOP
            gapped.fill(
                record.bases, q, rows - 1, target.bases, p, columns - 1, x_drop, stop, table
            )
            is_burst = is_noisy and 2 * max(rows, columns) <= 3 * min(rows, columns)
            if table.scores[columns - 1] < 0 and not is_burst:
                continue
            start = count = append_run(pool, count, SWITCH, p - q, q, q)
            stretches = table.stretches[: gapped.trace_back(table, rows - 1, columns - 1)]
            count = _append_stretches(record, target, stretches, q, p, pool, count)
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
        if (
            number
            and run.link == JUNCTION
            and not is_scaffold_gap(record, pool[count - 1].hi, run.lo)
        ):
            count = _cross_between(record, target, table, run, pool, count)
        pool[count] = run
        pool[count].link = SWITCH if count > before else run.link
        count += 1
    return count
