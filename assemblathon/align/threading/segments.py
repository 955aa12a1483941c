"""Write a thread as gapless segments, and settle what each junction is on the way.

Runs that only substitutions or Ns part become one segment. So do a short tail, and a stretch that
replaces as many bases of the truth, if they are alike enough to be read as substitutions. Bases
that only go over the truth a second time are left out, which makes them an insertion.
"""

from assemblathon.align import rules
from assemblathon.align.skips import direct_skip, is_indel, locate, skip
from assemblathon.align.tables import INDEL, JUNCTION, SUBSTITUTION, UNCALLED, Record, Rows
from assemblathon.align.threading.costs import is_scaffold_gap
from assemblathon.align.threading.home import fits_closely
from assemblathon.sequence.codes import GAP_NS, Bases, N
from assemblathon.sequence.words import base_at, match_run
from assemblathon.support.jit import helper
from assemblathon.truth.genome import Target, strand_range

# Tuned on real human sequence and generated repeats.
_WORD = 12  # bases; chance repeats one in a thousand bases once in several thousand times
_TAIL_PERCENT = 75  # a tail has no second flank to be measured with, so it gets some slack
_BASES_PER_INVERTED_FLAW = 10  # a short inversion has no flank to prove it, so must fit at 90%


@helper
def _put(out: Rows, row: int, q: int, p: int, length: int, linked: bool) -> int:
    """Append a segment, as part of the one before if it continues it. Returns the next row."""
    if linked and out[row - 1].p - out[row - 1].q == p - q:
        out[row - 1].length += length
        return row
    out[row].q, out[row].p, out[row].length, out[row].linked = q, p, length, linked
    return row + 1


@helper
def _mismatches(record: Record, target: Target, q: int, p: int, length: int) -> tuple[int, int]:
    """The wrong bases and the Ns of a stretch on one diagonal. All are wrong if it has a gap."""
    at = wrong = uncalled = in_a_row = 0
    while in_a_row < GAP_NS:
        run = match_run(record.bases, q + at, target.bases, p + at, length - at)
        at += run
        if at == length:
            return wrong, uncalled
        is_n = base_at(record.bases, q + at) == N or base_at(target.bases, p + at) == N
        wrong, uncalled = wrong + (not is_n), uncalled + is_n
        in_a_row = (1 if run else in_a_row + 1) if is_n else 0  # Ns, with no match between them
        at += 1
    return length, 0


@helper
def _tail_start(record: Record, target: Target, q: int, last: int, length: int) -> int:
    """Where a record's tail at `q` starts in the truth if it stays in its block, or else 0."""
    best, fewest = 0, length + 1
    for position, _ in locate(target, last):
        if position == 0:
            continue
        _, end = strand_range(target, position)
        if 0 < length < end - position:
            # Nothing beyond a tail shows that its Ns stand for as many bases.
            wrong, uncalled = _mismatches(record, target, q, position + 1, length)
            alike = 100 * (length - wrong - uncalled) >= _TAIL_PERCENT * length
            if wrong < fewest and (alike or length <= rules.FREE_STRETCH):
                best, fewest = position + 1, wrong
    return best


@helper
def _filling(
    record: Record, target: Target, q: int, length: int, last: int, first: int
) -> tuple[int, bool]:
    """Where a stretch between two flanks lies, if it replaces as many bases of a haplotype.

    Returns its start or 0, and whether it stays in its block, as against being inverted.
    """
    for start, _ in locate(target, last):
        for end, _ in locate(target, first):
            if start == 0 or end - start - 1 != length:
                continue
            _, sequence_end = strand_range(target, start)
            if sequence_end <= end:
                continue
            wrong, uncalled = _mismatches(record, target, q, start + 1, length)
            called = length - uncalled
            with_flanks = called + 2 * rules.SOLID
            alike = 100 * (with_flanks - wrong) >= rules.IN_PLACE_PERCENT * with_flanks
            if called <= rules.FREE_STRETCH or alike:
                return start + 1, True
            wrong, uncalled = _mismatches(record, target, q, 1 - end, length)
            if _BASES_PER_INVERTED_FLAW * (wrong + uncalled) <= length - rules.SOLID:
                return 1 - end, False
    return 0, False


@helper
def _is_tandem_repeat(bases: Bases, lo: int, hi: int) -> bool:
    """Whether a word from the start, the middle or the end of a stretch comes again in it."""
    for word in (lo, (lo + hi - _WORD) // 2, hi - _WORD):
        for other in range(lo, hi - _WORD + 1):
            if other != word and match_run(bases, word, bases, other, _WORD) == _WORD:
                return True
    return False


@helper
def _ahead(target: Target, last: int, position: int) -> int:
    """Like `skip`, but a short step back on one haplotype is not hidden by a leap on the other."""
    skipped = skip(target, last, position)
    is_behind = -rules.BESIDE < position - last <= 0
    return position - last - 1 if is_behind and not is_indel(skipped) else skipped


@helper
def _first_new_base(target: Target, thread: Rows, number: int, last: int) -> tuple[int, int]:
    """Where the piece that begins with run `number` gets past `last` in the truth, and the run.

    The position is 0 if it never does.
    """
    q = thread[number].lo
    while True:
        run = thread[number]
        q = max(q, run.lo)
        if q < run.hi:
            skipped = _ahead(target, last, q + run.diagonal)
            if skipped >= 0:
                return q if is_indel(skipped) else 0, number
            q = min(q - skipped, run.hi)
            continue
        number += 1
        if number == len(thread) or thread[number].link == JUNCTION:
            return 0, number


@helper
def _insertion_end(
    record: Record, target: Target, thread: Rows, number: int, lo: int, last: int
) -> int:
    """Where the thread goes on after the junction into run `number`, which begins at `lo`.

    After a step back, the bases that only go over the truth again are an insertion. They keep their
    place, for a join, only as a close copy: a tandem duplication, and no repeat of another length.
    """
    start = thread[number].lo
    back = -_ahead(target, last, start + thread[number].diagonal)
    if not 0 < back < rules.LONG_SKIP or is_scaffold_gap(record, lo, start):
        return int(start)
    end, last_run = _first_new_base(target, thread, number, last)
    if end == 0:
        return int(start)
    if back >= rules.SMALL_INDEL and fits_closely(thread, number, last_run, min(back, end - start)):
        if back >= rules.ELSEWHERE_BASES:
            return int(start)
        # A copy with sharp ends, of sequence that is no repeat itself, can only be a duplication.
        is_sharp = start == lo and start - thread[number].wide_lo < rules.SOLID
        if is_sharp and not _is_tandem_repeat(record.bases, start, end):
            return int(start)
    return end


@helper
def write_segments(record: Record, target: Target, thread: Rows, out: Rows, row: int) -> int:
    """Append a thread, for which `out` must have two rows a run and two more. Returns the next."""
    start, last, linked = row, 0, False
    done = thread[0].lo  # segments cover the record up to here, and end at the truth's `last`
    inserted_to = record.begin  # bases before here go over the truth again, and get no segment
    # What comes before the first run is a tail of the record's other strand.
    head = done - record.begin
    p = _tail_start(record, target, 1 - done, -(done + thread[0].diagonal), head)
    if p:
        row, linked = _put(out, row, record.begin, 1 - p - head, head, False), True
    for number in range(len(thread)):
        run = thread[number]
        lo = thread[number - 1].hi if run.link in (SUBSTITUTION, UNCALLED) else run.lo
        if number and run.link in (INDEL, JUNCTION):
            linked = False
            if run.link == JUNCTION and row > start:
                inserted_to = _insertion_end(record, target, thread, number, done, last)
        lo = max(lo, inserted_to)
        if lo >= run.hi:
            continue
        if row > start and not linked:  # what is an indel on one haplotype may be none on the other
            first = lo + run.diagonal
            if lo == done:
                linked = direct_skip(target, last, first) == 0
            elif is_indel(skip(target, last, first)):
                p, linked = _filling(record, target, done, lo - done, last, first)
                row = _put(out, row, done, p, lo - done, linked) if p else row
        row = _put(out, row, lo, lo + run.diagonal, run.hi - lo, linked)
        done, last, linked = run.hi, run.hi - 1 + run.diagonal, True
    p = _tail_start(record, target, done, last, record.end - done) if row > start else 0
    return _put(out, row, done, p, record.end - done, True) if p else row
