"""Take out of a thread what is too rough to be called an alignment.

The cheapest thread aligns whatever saves a little cost, chance matches too. These rules decide
what stands: a stretch under 80% identity is one replacement, and a piece ends on a solid match.
"""

from assemblathon.align import rules
from assemblathon.align.tables import (
    DROPPED,
    INDEL,
    JUNCTION,
    SUBSTITUTION,
    SWITCH,
    Record,
    Row,
    Rows,
)
from assemblathon.sequence.words import match_run
from assemblathon.support.jit import helper
from assemblathon.truth.genome import Target

# Tuned on real human sequence and generated repeats.
_FLANK = 64
"""Identity is measured between matches this long. Uncorrected long reads have almost none, so their
bursts of errors are averaged out, and do not count as replacements."""
_LONG_INDEL = 8  # bases; nearly all indels of long reads are shorter


@helper
def drop(thread: Rows, first: int, end: int) -> None:
    for number in range(first, end):
        thread[number].link = DROPPED


@helper
def close_up(thread: Rows) -> int:
    """Remove the dropped runs, and let their neighbours take all their matches. Counts the rest."""
    count, after_drop = 0, False
    for number in range(len(thread)):
        if thread[number].link == DROPPED:
            if count and not after_drop:
                thread[count - 1].hi = thread[count - 1].wide_hi
            after_drop = True
            continue
        thread[count] = thread[number]
        run = thread[count]
        if after_drop:
            run.link, run.lo = JUNCTION, run.wide_lo
            if count:  # the two whole matches may overlap, and the later must keep a base
                before = thread[count - 1]
                before.hi = min(before.hi, max(run.hi - 1, before.lo))
                run.lo = max(run.lo, before.hi)
        count, after_drop = count + 1, False
    return count


@helper
def _match_from(thread: Rows, first: int) -> tuple[int, int]:
    """A change of haplotype does not break a match. Returns the end of the runs that make up the
    match that begins with run `first`, and its length in bases."""
    end = first + 1
    while end < len(thread) and thread[end].link == SWITCH:
        end += 1
    return end, thread[end - 1].wide_hi - thread[first].wide_lo


@helper
def _is_alike(thread: Rows, first: int, last: int) -> bool:
    """Whether the links into runs `first` to `last`, and the runs between, are alike enough.

    An indel is one difference, as in gap-compressed identity. But an insertion and a deletion that
    are long, or close together, only hide unlike bases, and count in full. SOLID bases of each
    flank count as matches.
    """
    span = thread[last].lo - thread[first - 1].hi
    matches, inserted, deleted, edits = 2 * rules.SOLID, 0, 0, 0
    for number in range(first, last + 1):
        run, before = thread[number], thread[number - 1]
        matches += run.hi - run.lo if number < last else 0
        edits += run.link in (SUBSTITUTION, INDEL)
        shift = run.diagonal - before.diagonal
        if run.link == INDEL and (abs(shift) >= _LONG_INDEL or span < _FLANK):
            inserted, deleted = inserted + max(-shift, 0), deleted + max(shift, 0)
    if inserted == deleted > 0 and span <= rules.FREE_STRETCH:
        return False  # it will stay in its block, as substitutions
    differences = edits + 2 * min(inserted, deleted)
    return edits < 2 or 100 * matches >= rules.IN_PLACE_PERCENT * (matches + differences)


@helper
def _drop_rough_patches(thread: Rows, first: int, last: int) -> None:
    """Between two flanks, drop from the first rough patch to the last.

    A patch lies between two solid matches. The runs from `first` to before `last` may go.
    """
    patch, rough_from, rough_to, number = first, last, first, first
    while number <= last:
        end, length = _match_from(thread, number)
        if length >= rules.SOLID or number == last:
            if not _is_alike(thread, patch, number):
                rough_from, rough_to = min(rough_from, patch), number
            patch = end
        number = end
    drop(thread, rough_from, rough_to)


@helper
def _is_inverted(record: Record, target: Target, before: Row, after: Row) -> bool:
    """Whether what lies between two flanks is just the truth's other strand there."""
    lo, hi = before.wide_hi, after.wide_lo
    if before.diagonal != after.diagonal or hi - lo <= rules.FREE_STRETCH:
        return False
    other_strand = 1 - hi - after.diagonal
    return bool(match_run(record.bases, lo, target.bases, other_strand, hi - lo) == hi - lo)


@helper
def drop_unlike(record: Record, target: Target, thread: Rows) -> int:
    """Make each stretch that is too unlike the truth one replacement. Counts the runs left."""
    flank_end, _ = _match_from(thread, 0)
    number = flank_end
    while number < len(thread):
        end, length = _match_from(thread, number)
        if length >= _FLANK or end == len(thread):
            if _is_inverted(record, target, thread[flank_end - 1], thread[number]):
                drop(thread, flank_end, number)
            elif not _is_alike(thread, flank_end, number):
                _drop_rough_patches(thread, flank_end, number)
            flank_end = end
        number = end
    return close_up(thread)


@helper
def _trim_piece(record: Record, piece: Rows) -> None:
    """Mark what lies outside the solid matches of the runs from one junction to the next."""
    number, solid_from, solid_to = 0, -1, 0
    while number < len(piece):
        end, length = _match_from(piece, number)
        if length >= min(rules.SOLID, record.end - record.begin):
            solid_from, solid_to = number if solid_from < 0 else solid_from, end
        number = end
    if solid_from < 0:
        drop(piece, 0, len(piece))
        return
    # A record's own end is a flank too, however few bases match before it.
    near_end = record.end - piece[-1].hi <= rules.FREE_STRETCH
    if not (near_end and _is_alike(piece, solid_to, len(piece) - 1)):
        drop(piece, solid_to, len(piece))
    near_start = piece[0].lo - record.begin <= rules.FREE_STRETCH
    if not (near_start and _is_alike(piece, 1, solid_from)):
        drop(piece, 0, solid_from)


@helper
def trim(record: Record, thread: Rows) -> int:
    """End each piece on a solid match. Counts the runs left."""
    first = 0
    for end in range(1, len(thread) + 1):
        if end == len(thread) or thread[end].link == JUNCTION:
            _trim_piece(record, thread[first:end])
            first = end
    return close_up(thread)
