"""The cheapest thread through a record's tracks.

This is the Viterbi algorithm with one state a track. Costs change only at mismatches and at the
ends of tracks and links, so it leaps from one such event to the next.
"""

import numpy as np

from assemblathon.align import rules
from assemblathon.align.genome import Target
from assemblathon.align.homology import distance, is_indel, skip
from assemblathon.align.tracks import NO_RANK
from assemblathon.align.workspace import (
    LINKS,
    MAX_EXITS,
    NODES,
    TRACKS,
    Candidates,
    Record,
    Trellis,
    claim,
)
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.words import compatible_run
from assemblathon.support.jit import helper

_NEVER = 1 << 62
_ROW = (1 << 31) - 1
_EXIT_MARGIN = rules.JOIN - rules.INDEL + rules.UNALIGNED  # a dearer exit can never win


@helper
def _heap_sort(keys: Ints, count: int) -> None:
    start = count // 2
    while count > 1:
        if start:
            start -= 1
        else:
            count -= 1
            keys[0], keys[count] = keys[count], keys[0]
        root = start
        while 2 * root + 1 < count:
            child = 2 * root + 1
            child += child + 1 < count and keys[child] < keys[child + 1]
            if keys[root] >= keys[child]:
                break
            keys[root], keys[child] = keys[child], keys[root]
            root = child


@helper
def _enter(
    found: Candidates, trellis: Trellis, track: int, q: int, cost: int, source: tuple[int, int, int]
) -> None:
    """Make the thread from `source` (its node, where it left, whether by a link) a track's best."""
    cell = trellis.cells[track]
    cell.cost, cell.rank = cost, -NO_RANK
    cell.node = claim(found.counts, NODES, len(trellis.nodes))
    node = trellis.nodes[cell.node]
    node.track, node.entered = track, q
    node.previous, node.left, node.linked = source


@helper
def _relax_link(found: Candidates, trellis: Trellis, number: int, q: int) -> bool:
    """Let threads change haplotype at a link. Returns whether one did."""
    link, changed = found.links[number], False
    toll = rules.SWITCH if link.block_lo <= q <= link.block_hi else rules.SWITCH_OUTSIDE_BLOCK
    for source, sink, source_rank, sink_rank in (
        (link.first, link.second, link.first_rank, link.second_rank),
        (link.second, link.first, link.second_rank, link.first_rank),
    ):
        cell = trellis.cells[source]
        # Bridges are taken in order. Going to and fro between two that overlap in a tandem
        # repeat would let a thread give it any length at all.
        if cell.old_cost + toll < trellis.cells[sink].cost and cell.old_rank <= source_rank:
            _enter(found, trellis, sink, q, cell.old_cost + toll, (cell.old_node, q, 1))
            trellis.cells[sink].rank = sink_rank
            changed = True
    return changed


@helper
def _note_exits(trellis: Trellis, live: int, count: int, q: int, offset: int) -> tuple[int, int]:
    """Keep the cheapest few ways off the tracks, one a track. Returns their count and the least."""
    exits, least = trellis.exits, _NEVER
    for number in range(count):
        least = min(least, exits[number].value)
    for number in range(live):
        track = trellis.live_tracks[number]
        cell = trellis.cells[track]
        value = cell.old_cost - offset
        if cell.old_cost == _NEVER or value > least + _EXIT_MARGIN:
            continue
        least = min(least, value)
        slot, dearest = 0, 0
        while slot < count and trellis.nodes[exits[slot].node].track != track:
            dearest = slot if exits[slot].value > exits[dearest].value else dearest
            slot += 1
        if slot == count and count < MAX_EXITS:
            count += 1
        else:
            slot = dearest if slot == count else slot
            if value >= exits[slot].value:
                continue
        exits[slot].value, exits[slot].left, exits[slot].node = value, q, cell.old_node
    for number in range(count - 1, -1, -1):
        if exits[number].value > least + _EXIT_MARGIN:
            count -= 1
            exits[number] = exits[count]
    return count, least


@helper
def _junction_cost(target: Target, last: int, first: int, inserted: int) -> int:
    skipped = skip(target, last, first, 0)
    cost, size = rules.INDEL, abs(skipped - inserted)
    if not is_indel(skipped) or skipped > inserted + rules.BESIDE:
        cost, size = rules.JOIN, distance(target, last, first)
    while size:  # of two readings, the smaller indel or the nearer copy
        cost += rules.PER_INDEL_DOUBLING
        size >>= 1
    return cost


@helper
def _relax_exits(
    target: Target, found: Candidates, trellis: Trellis, exits: int, track: int, q: int, offset: int
) -> None:
    """Let a thread reach a track by an inconsistent adjacency."""
    for number in range(exits):
        way = trellis.exits[number]
        if way.value + offset + rules.INDEL >= trellis.cells[track].cost:
            continue
        last = way.left - 1 + found.tracks[trellis.nodes[way.node].track].diagonal
        toll = _junction_cost(target, last, q + found.tracks[track].diagonal, q - way.left)
        if way.value + offset + toll < trellis.cells[track].cost:
            _enter(found, trellis, track, q, way.value + offset + toll, (way.node, way.left, 0))


@helper
def _list_finals(record: Record, trellis: Trellis, live: int, exits: int) -> int:
    """List the threads that tie for cheapest, the winner of the tie-breaks first."""
    finals, count = trellis.finals, 0
    for number in range(live):
        cell, final = trellis.cells[trellis.live_tracks[number]], finals[count]
        final.value, final.left, final.node = cell.old_cost, record.end, cell.old_node
        count += cell.old_cost < _NEVER
    for number in range(exits):
        finals[count] = trellis.exits[number]
        finals[count].value += (record.end - record.begin) * rules.UNALIGNED + rules.HANGING
        count += 1
    best = 0
    for number in range(count):
        best = number if finals[number].value < finals[best].value else best
    if count == 0:
        return 0
    finals[count] = finals[best]
    finals[best] = finals[0]
    finals[0] = finals[count]
    tied = 1
    for number in range(1, count):
        if finals[number].value - finals[0].value < rules.UNALIGNED // 2:
            finals[tied] = finals[number]
            tied += 1
    return tied


@helper
def _sort_by_start(rows: np.ndarray, count: int, begin: int, order: Ints) -> None:
    for number in range(count):
        order[number] = (rows[number].lo - begin) << 31 | number
    _heap_sort(order, count)


@helper
def find_threads(record: Record, target: Target, found: Candidates, trellis: Trellis) -> int:
    """Fill the trellis. Returns how many cheapest threads are in `trellis.finals`."""
    tracks, links, cells = found.tracks, found.links, trellis.cells
    track_count, link_count = found.counts[TRACKS], found.counts[LINKS]
    _sort_by_start(tracks, track_count, record.begin, trellis.track_order)
    _sort_by_start(links, link_count, record.begin, trellis.link_order)
    found.counts[NODES] = 0
    next_track = next_link = live = live_links = exits = 0
    q = record.begin
    while True:
        event, offset = record.end, (q - record.begin) * rules.UNALIGNED
        while next_track < track_count:
            track = trellis.track_order[next_track] & _ROW
            if tracks[track].lo > q:
                event = min(event, tracks[track].lo)
                break
            cells[track].cost, cells[track].mismatch = _NEVER, q - 1
            trellis.live_tracks[live] = track
            live += 1
            next_track += 1
        while next_link < link_count:
            link = trellis.link_order[next_link] & _ROW
            if links[link].lo > q:
                event = min(event, links[link].lo)
                break
            trellis.live_links[live_links] = link
            live_links += 1
            next_link += 1
        for number in range(live):
            cell = cells[trellis.live_tracks[number]]
            cell.old_cost, cell.old_node, cell.old_rank = cell.cost, cell.node, cell.rank
        if q == record.end:
            return _list_finals(record, trellis, live, exits)
        exits, least = _note_exits(trellis, live, exits, q, offset)

        for number in range(live_links - 1, -1, -1):
            link = trellis.live_links[number]
            if links[link].hi < q:
                live_links -= 1
                trellis.live_links[number] = trellis.live_links[live_links]
                continue
            if _relax_link(found, trellis, link, q):
                event = q + 1  # the thread may go straight on over another link
            if q < links[link].block_lo:
                event = min(event, links[link].block_lo)

        for number in range(live - 1, -1, -1):
            track = trellis.live_tracks[number]
            cell, hi = cells[track], tracks[track].hi
            if hi == q:
                live -= 1
                trellis.live_tracks[number] = trellis.live_tracks[live]
                continue
            if cell.mismatch < q:  # entering is never cheaper later in the same run of matches
                p = q + tracks[track].diagonal
                cell.mismatch = q + compatible_run(record.bases, q, target.bases, p, hi - q)
                from_start = offset + rules.HANGING if offset else 0
                if from_start < cell.cost:
                    _enter(found, trellis, track, q, from_start, (-1, q, 0))
                if cell.mismatch > q and exits and least + offset + rules.INDEL < cell.cost:
                    _relax_exits(target, found, trellis, exits, track, q, offset)
            if cell.mismatch == q:
                cell.cost += rules.MISMATCH
            event = min(event, max(cell.mismatch, q + 1))
        q = event


@helper
def trace_back(found: Candidates, trellis: Trellis, final: int, segments: np.ndarray) -> int:
    """Write one of the final threads as segments. Returns their count."""
    count, number = 0, trellis.finals[final].node
    while number >= 0:
        count += 1
        number = trellis.nodes[number].previous
    number, end = trellis.finals[final].node, trellis.finals[final].left
    for row in range(count - 1, -1, -1):
        node, segment = trellis.nodes[number], segments[row]
        segment.q, segment.p = node.entered, node.entered + found.tracks[node.track].diagonal
        segment.length, segment.linked = end - node.entered, node.linked
        number, end = node.previous, node.left
    return count
