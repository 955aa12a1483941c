"""The bounded slow path: cross a patch of edits too dense for the walk, with the gapped aligner."""

from assemblathon.align import gapped
from assemblathon.align.genome import Target
from assemblathon.align.homology import locate
from assemblathon.align.tables import INDEL, SUBSTITUTION, SWITCH, Record, Rows
from assemblathon.sequence.words import match_run
from assemblathon.support.jit import helper

_X_DROP = 48  # lets an indel of 39 bases through, and not a gap of 25 Ns
_CLEAN = 16  # after this many matching bases in a row, the walk takes over again
_LEAST_SCORE = 8  # unrelated sequence often begins with a few matches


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
def cross_rough(
    record: Record, target: Target, table: gapped.GappedTable, pool: Rows, count: int
) -> int:
    """Go on from the pool's last run, on whichever haplotype fits better. Returns the new count."""
    q, diagonal, start = pool[count - 1].hi, pool[count - 1].diagonal, count
    rows, best = min(record.end - q, gapped.MAX_ROWS), 0
    for last, _ in locate(target, q - 1 + diagonal):
        if last == 0:
            continue
        p, columns = last + 1, gapped.MAX_COLUMNS
        score, row, column, clean = gapped.fill(
            record.bases, q, rows, target.bases, p, columns, _X_DROP, _CLEAN, table
        )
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
