"""Grow seeds into tracks, and follow tracks over bridges to the other haplotype."""

from assemblathon.align.genome import PAGE_BITS, Target, tile_of
from assemblathon.align.growth import ALLOWANCE, grow
from assemblathon.align.rules import SOLID
from assemblathon.align.workspace import CLOSED, LINKS, OVERFLOW, TRACKS, Candidates, Record, claim
from assemblathon.sequence.codes import SEPARATOR
from assemblathon.sequence.words import base_at, compatible_run
from assemblathon.support.jit import helper

NO_RANK = 1 << 62
_PADDING = 12
_CONTINUES = 4096


@helper
def _slot(found: Candidates, diagonal: int) -> int:
    return (diagonal * 0x2545F4914F6CDD1D >> 24) & (len(found.heads) - 1)


@helper
def forget_tracks(found: Candidates) -> None:
    for index in range(found.counts[TRACKS]):
        found.heads[_slot(found, found.tracks[index].diagonal)] = -1
    for kind in range(len(found.counts)):
        found.counts[kind] = 0


@helper
def find_track(found: Candidates, diagonal: int, lo: int, hi: int) -> int:
    """A track whose core holds `[lo, hi)`, or -1."""
    index = found.heads[_slot(found, diagonal)]
    while index >= 0:
        track = found.tracks[index]
        if track.diagonal == diagonal and track.core_lo <= lo and hi <= track.core_hi:
            break
        index = track.chain
    return index


@helper
def _grow(
    record: Record, target: Target, diagonal: int, lo: int, hi: int, allowance: int
) -> tuple[int, int, bool]:
    """A core's new ends, and whether either spent its allowance."""
    query = record.bases
    left, spent = grow(query, 1 - lo, target, 1 - lo - diagonal, lo - record.begin, allowance)
    right, also = grow(query, hi, target, hi + diagonal, record.end - hi, allowance)
    return lo - left, hi + right, spent or also


@helper
def _allowance(found: Candidates, diagonal: int, q: int) -> int:
    """Doubled for each track that continues the last, so that a diverged diagonal has few."""
    index = found.heads[_slot(found, diagonal)]
    while index >= 0 and found.tracks[index].diagonal != diagonal:
        index = found.tracks[index].chain
    if index < 0 or abs(found.tracks[index].core_hi - q) > _CONTINUES:
        return ALLOWANCE
    return min(2 * found.tracks[index].allowance, 1 << 30)


@helper
def _store(
    record: Record, target: Target, found: Candidates, diagonal: int, lo: int, hi: int, spawns: bool
) -> int:
    index = claim(found.counts, TRACKS, len(found.tracks))
    if found.counts[OVERFLOW]:
        return index
    track, slot = found.tracks[index], _slot(found, diagonal)
    track.diagonal, track.core_lo, track.core_hi, track.spawns = diagonal, lo, hi, spawns
    track.allowance, track.chain = ALLOWANCE, found.heads[slot]
    found.heads[slot] = index
    first, last = max(lo - _PADDING, record.begin), min(hi + _PADDING, record.end)
    while lo > first and base_at(target.bases, lo - 1 + diagonal) != SEPARATOR:
        lo -= 1
    while hi < last and base_at(target.bases, hi + diagonal) != SEPARATOR:
        hi += 1
    track.lo, track.hi = lo, hi
    return index


@helper
def add_seed(record: Record, target: Target, found: Candidates, q: int, p: int, length: int) -> int:
    """The track that holds a gapless seed, which is made if it is new."""
    index = find_track(found, p - q, q, q + length)
    if index >= 0:
        return index
    allowance = _allowance(found, p - q, q)
    lo, hi, _ = _grow(record, target, p - q, q, q + length, allowance)
    index = _store(record, target, found, p - q, lo, hi, length > 0)
    found.tracks[index].allowance = allowance
    return index


@helper
def _link_back(
    found: Candidates, index: int, diagonal: int, span: tuple[int, int, int, int], ranks: tuple
) -> None:
    """Link a track to the older ones on a diagonal. Newer ones will link to it in their turn."""
    other = found.heads[_slot(found, diagonal)]
    while other >= 0:
        track = found.tracks[other]
        lo, hi = max(span[0], track.lo), min(span[1], track.hi)
        if other < index and track.diagonal == diagonal and lo <= hi:
            link = found.links[claim(found.counts, LINKS, len(found.links))]
            link.first, link.second, link.lo, link.hi = index, other, lo, hi
            link.block_lo, link.block_hi = span[2:]
            link.first_rank, link.second_rank = ranks
        other = track.chain


@helper
def _spawn(
    record: Record, target: Target, found: Candidates, index: int, diagonal: int, lo: int, hi: int
) -> None:
    """Add the track across a bridge at `[lo, hi)`, if it explains a base that this one does not."""
    track = found.tracks[index]
    lo, hi = min(max(track.core_lo, lo), hi), max(min(track.core_hi, hi), lo)
    if find_track(found, diagonal, lo, hi) >= 0:
        return
    in_padding = hi < track.core_lo or lo > track.core_hi
    lo, hi, spent = _grow(record, target, diagonal, lo, hi, ALLOWANCE)
    if in_padding and hi - lo < SOLID:
        return
    # Only a track that fits further may spawn; else a satellite would yield every diagonal.
    further = lo < track.core_lo or hi > track.core_hi
    if further or hi > lo + compatible_run(
        record.bases, lo, target.bases, lo + track.diagonal, hi - lo
    ):
        _store(record, target, found, diagonal, lo, hi, further and not spent)


@helper
def _cross_bridges(record: Record, target: Target, found: Candidates, index: int) -> None:
    track, bridges = found.tracks[index], target.bridges
    lo, hi = track.lo + track.diagonal, track.hi + track.diagonal
    forward = lo > 0
    left, right = (lo, hi) if forward else (1 - hi, 1 - lo)
    low, high = target.pages[left >> PAGE_BITS, 1], target.pages[(left >> PAGE_BITS) + 1, 1]
    while low < high:
        middle = (low + high) >> 1
        if bridges[middle].reach <= left:
            low = middle + 1
        else:
            high = middle
    for number in range(low, len(bridges)):
        bridge = bridges[number]
        if bridge.lo >= right:
            break
        if bridge.hi <= left:
            continue
        first, last, start, end = bridge.lo, bridge.hi, bridge.start, bridge.end
        shift = bridge.shift
        if not forward:
            first, last, start, end, shift = 1 - last, 1 - first, 1 - end, 1 - start, -shift
        own = track.diagonal
        span = max(first, lo) - own, min(last, hi) - own, start - own, end - own
        _link_back(found, index, own + shift, span, (start, start + shift))
        if track.spawns:
            _spawn(record, target, found, index, own + shift, span[0], span[1])


@helper
def _cross_origin(record: Record, target: Target, found: Candidates, index: int) -> None:
    """Go on round a circular sequence from either end that a track touches."""
    track = found.tracks[index]
    sequence = target.tiles[tile_of(target, track.lo + track.diagonal)].sequence
    length = target.ends[sequence] - target.starts[sequence]
    for q, beyond, turn in ((track.hi, track.hi, -1), (track.lo, track.lo - 1, 1)):
        if not record.begin <= beyond < record.end:
            continue
        if base_at(target.bases, beyond + track.diagonal) != SEPARATOR:
            continue
        diagonal = track.diagonal + turn * length
        _link_back(found, index, diagonal, (q, q, q, q), (-turn * NO_RANK, turn * NO_RANK))
        if track.spawns and find_track(found, diagonal, q, q) < 0:
            lo, hi, _ = _grow(record, target, diagonal, q, q, ALLOWANCE)
            _store(record, target, found, diagonal, lo, hi, hi - lo >= SOLID)


@helper
def _link_overlaps(found: Candidates, index: int) -> None:
    """Let a thread go on from a track that stopped short, to another on its diagonal."""
    other = found.tracks[index].chain
    while other >= 0:
        first, second = (
            (index, other) if found.tracks[index].hi < found.tracks[other].hi else (other, index)
        )
        before, after = found.tracks[first], found.tracks[second]
        if before.diagonal == after.diagonal and after.lo <= before.hi < after.hi:
            link = found.links[claim(found.counts, LINKS, len(found.links))]
            link.first, link.first_rank, link.second, link.second_rank = (
                first,
                NO_RANK,
                second,
                -NO_RANK,
            )
            link.lo = link.hi = link.block_lo = link.block_hi = before.hi
        other = found.tracks[other].chain


@helper
def close_tracks(record: Record, target: Target, found: Candidates) -> int:
    """Add and link all that the new tracks lead to. Returns how far into the record they reach."""
    reach = record.begin
    while found.counts[CLOSED] < found.counts[TRACKS] and not found.counts[OVERFLOW]:
        index = found.counts[CLOSED]
        found.counts[CLOSED] += 1
        track = found.tracks[index]
        reach = max(reach, track.core_hi)
        if track.lo < track.hi:
            _link_overlaps(found, index)
            _cross_bridges(record, target, found, index)
            if target.circular:
                _cross_origin(record, target, found, index)
    return reach
