"""Give each stretch of a record a home, and let it leave only on evidence.

A young mobile element fits a thousand places, and one of them a little better than its own. So the
thread's *pieces*, from one junction to the next, are put into collinear chains. What lies between
two pieces of a chain is at home between them, and a piece that is placed elsewhere stands only if
it is long and nearly exact there, or is an inversion in place.
"""

from assemblathon.align import rules
from assemblathon.align.skips import is_indel, skip
from assemblathon.align.tables import INDEL, JUNCTION, SUBSTITUTION, Record, Row, Rows
from assemblathon.align.threading.costs import is_scaffold_gap
from assemblathon.align.threading.smoothing import close_up, drop
from assemblathon.sequence.codes import Bases, Ints
from assemblathon.sequence.words import match_run
from assemblathon.support.heap import heap_sort
from assemblathon.support.jit import helper
from assemblathon.truth.genome import Target

# Tuned on real human sequence and generated repeats.
_LOOK_BACK = 256  # pieces; an insertion of 100 kb holds about a hundred mobile elements
_UNALIGNED_PER_TOLL = 64  # more unaligned bases offer more chance matches, so ask one base more
_LONGEST_UNIT = 16  # of a microsatellite, which is too short to place a window of the index
_FEWEST_UNITS = 4  # with fewer, the first unit alone is over the quarter that need not repeat
_MOST_BREAKS = 40  # a repeat with so many flaws can be told from its other copies

_NO_CHAIN = -1
_PIECE_BITS = 31  # a sort key holds a piece's score, and below that its number


@helper
def _start(thread: Rows, piece: Row) -> int:
    """The truth position of a piece's first base."""
    return int(thread[piece.first].lo + thread[piece.first].diagonal)


@helper
def _end(thread: Rows, piece: Row) -> int:
    """The truth position of a piece's last base."""
    return int(thread[piece.last].hi - 1 + thread[piece.last].diagonal)


@helper
def _list_pieces(thread: Rows, pieces: Rows) -> int:
    count = 0
    for number in range(len(thread)):
        run = thread[number]
        if run.link == JUNCTION:
            piece = pieces[count]
            piece.first, piece.aligned, piece.edits = number, run.lo - run.wide_lo, 0
            piece.chain, piece.dropped = _NO_CHAIN, False
            count += 1
        piece = pieces[count - 1]
        piece.last = number
        piece.aligned += run.hi - run.lo + (run.link == SUBSTITUTION)
        piece.edits += run.link in (SUBSTITUTION, INDEL)
    return count


@helper
def _toll(record: Record, thread: Rows, before: Row, piece: Row, skipped: int) -> int:
    """How many bases of a piece count for nothing, when it follows another in a chain.

    The further off a match lies, the likelier it is by chance. So a piece needs SOLID bases beside
    its neighbour or across a gap, and MIN_PLACED far from it. Nor do bases count that go over the
    same truth again.
    """
    lo, hi = thread[before.last].hi, thread[piece.first].lo
    repeated = max(-skipped, 0)
    if is_scaffold_gap(record, lo, hi):
        return rules.SOLID - 1 + (0 if is_indel(skipped) else repeated)
    if skipped > hi - lo + rules.BESIDE:
        return rules.MIN_PLACED - 1
    return repeated + min(rules.SOLID - 1 + (hi - lo) // _UNALIGNED_PER_TOLL, rules.MIN_PLACED - 1)


@helper
def _score_pieces(record: Record, target: Target, thread: Rows, pieces: Rows) -> None:
    """Find the best collinear chain that ends with each piece: the most bases, less the tolls."""
    for number in range(len(pieces)):
        piece = pieces[number]
        piece.score, piece.before = piece.aligned, -1
        for earlier in range(number - 1, max(number - _LOOK_BACK, 0) - 1, -1):
            before = pieces[earlier]
            if before.score + piece.aligned <= piece.score:
                continue
            skipped = skip(target, _end(thread, before), _start(thread, piece))
            # A step back over all of either side would add nothing to the chain.
            if not -min(piece.aligned, before.score) < skipped < rules.LONG_SKIP:
                continue
            toll = _toll(record, thread, before, piece, skipped)
            if toll < piece.aligned and before.score + piece.aligned - toll > piece.score:
                piece.score, piece.before = before.score + piece.aligned - toll, earlier


@helper
def _make_chains(record: Record, thread: Rows, pieces: Rows, order: Ints) -> None:
    """Put each scored piece in one chain, the best chains first, and note the chain's weight.

    That is its aligned bases, but for pieces of microsatellite, which would fit anywhere.
    """
    for number in range(len(pieces)):  # negated, so that the highest score sorts first
        order[number] = -(pieces[number].score << _PIECE_BITS | number)
    heap_sort(order[: len(pieces)])
    for key in order[: len(pieces)]:
        head = -key & ((1 << _PIECE_BITS) - 1)
        number, weight = head, 0
        while number >= 0 and pieces[number].chain == _NO_CHAIN:
            pieces[number].chain = head
            piece = pieces[number]
            if not _is_microsatellite(record.bases, thread[piece.first].lo, thread[piece.last].hi):
                weight += piece.aligned
            number = piece.before
        number = head
        while number >= 0 and pieces[number].chain == head:
            pieces[number].weight, number = weight, pieces[number].before


@helper
def fits_closely(thread: Rows, first: int, last: int, bases: int) -> bool:
    """Whether some stretch of so many bases, among some runs, has ELSEWHERE_PERCENT identity."""
    oldest, edits = first, 0  # the shortest such stretch that ends with each run starts at `oldest`
    for number in range(first, last + 1):
        edits += number > first and thread[number].link in (SUBSTITUTION, INDEL, JUNCTION)
        while oldest < number and thread[number].hi - thread[oldest + 1].lo >= bases:
            oldest += 1
            edits -= thread[oldest].link in (SUBSTITUTION, INDEL, JUNCTION)
        length = thread[number].wide_hi - thread[oldest].wide_lo
        if length >= bases and 100 * (length - edits) >= rules.ELSEWHERE_PERCENT * length:
            return True
    return False


@helper
def _is_microsatellite(bases: Bases, lo: int, hi: int) -> bool:
    """Whether three quarters of a stretch match the bases one short unit further on."""
    for unit in range(1, min(_LONGEST_UNIT, (hi - lo) // _FEWEST_UNITS) + 1):
        repeated, q = 0, lo
        while q + unit < hi and q - lo - repeated < min((hi - lo) // 4, _MOST_BREAKS):
            run = match_run(bases, q, bases, q + unit, hi - q - unit)
            repeated, q = repeated + run, q + run + 1
        if 4 * repeated >= 3 * (hi - lo):
            return True
    return False


@helper
def _lies_inverted(target: Target, thread: Rows, before: Row, piece: Row, after: Row) -> bool:
    """Whether a piece lies between two flanks, on the other strand."""
    slack = min(piece.aligned // 2, rules.BESIDE)  # inversions begin and end in inverted repeats
    into = skip(target, _end(thread, before), -_end(thread, piece))
    out = skip(target, -_start(thread, piece), _start(thread, after))
    return -slack < into < rules.LONG_SKIP and -slack < out < rules.LONG_SKIP


@helper
def _call_home(
    record: Record, target: Target, thread: Rows, pieces: Rows, earlier: int, later: int
) -> None:
    """Drop the pieces between two of one chain that have no good claim to another place.

    A piece stands if its own chain is the heavier, if it is part of an inversion in place, or if
    some piece of its chain here is a long, close copy.
    """
    before, after, inverted = pieces[earlier], pieces[later], 0
    for piece in pieces[earlier + 1 : later]:
        inverted += piece.aligned * _lies_inverted(target, thread, before, piece, after)
    # Inverted pieces must fill half of the room, unless a gap hides how much that is.
    is_inversion = 2 * inverted >= thread[after.first].lo - thread[before.last].hi
    is_inversion |= is_scaffold_gap(record, thread[before.last].hi, thread[after.first].lo)
    for number in range(earlier + 1, later):
        piece = pieces[number]
        if piece.weight > after.weight or piece.dropped:
            continue
        stands = is_inversion and _lies_inverted(target, thread, before, piece, after)
        for other in pieces[earlier + 1 : later]:
            if not stands and other.chain == piece.chain and other.aligned >= rules.ELSEWHERE_BASES:
                stands = fits_closely(thread, other.first, other.last, rules.ELSEWHERE_BASES)
        piece.dropped = not stands


@helper
def _is_stray(record: Record, thread: Rows, piece: Row, heaviest: int) -> bool:
    """Whether a piece's chain is too slight to stand by itself.

    It needs MIN_PLACED bases, or the whole record. A short tail will stay with it, so counts too.
    Unless it is the record's heaviest, it must also be long, or else a close copy.
    """
    head, tail = thread[piece.first].wide_lo - record.begin, record.end - thread[piece.last].hi
    weight = (
        piece.weight + head * (head <= rules.FREE_STRETCH) + tail * (tail <= rules.FREE_STRETCH)
    )
    if weight < min(rules.MIN_PLACED, record.end - record.begin):
        return True
    if piece.chain == heaviest:
        return False
    is_close = 100 * (piece.aligned - piece.edits) >= rules.ELSEWHERE_PERCENT * piece.aligned
    return piece.weight < rules.ELSEWHERE_BASES and not is_close


@helper
def keep_home(record: Record, target: Target, thread: Rows, room: Rows, order: Ints) -> int:
    """Drop the pieces that have no claim to their place. Returns the count of runs that stand."""
    pieces = room[: _list_pieces(thread, room)]
    _score_pieces(record, target, thread, pieces)
    _make_chains(record, thread, pieces, order)
    heaviest = 0
    for number in range(len(pieces)):
        one, best = pieces[number], pieces[heaviest]
        heaviest = number if (one.weight, one.aligned) > (best.weight, best.aligned) else heaviest
    if pieces[heaviest].weight == 0:  # nothing but microsatellite, of which one piece may stand
        pieces[heaviest].weight = pieces[heaviest].aligned
    for number in range(len(pieces)):
        piece = pieces[number]
        passes_others = 0 <= piece.before < number - 1
        if passes_others and pieces[piece.before].chain == piece.chain:
            _call_home(record, target, thread, pieces, piece.before, number)
    for piece in pieces:
        if piece.dropped or _is_stray(record, thread, piece, pieces[heaviest].chain):
            drop(thread, piece.first, piece.last + 1)
    return close_up(thread)
