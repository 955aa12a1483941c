"""Place a short record that the truth holds exactly, with no search for its cheapest thread."""

import numpy as np

from assemblathon.align.anchors import COMMON, WHOLE_COPIES, look_up
from assemblathon.align.genome import Target, tile_of
from assemblathon.align.homology import column_of
from assemblathon.align.index import STRIDE, SURE_MATCH, Index, entry_position
from assemblathon.align.workspace import Candidates, Record
from assemblathon.sequence.words import match_run
from assemblathon.support.jit import helper


@helper
def _look_up_quietest(record: Record, index: Index, found: Candidates) -> int:
    """Look up a window with few hits. Returns where it is, or 0 if each has too many."""
    quietest, fewest = 0, 2 * WHOLE_COPIES
    for q in range(record.begin, record.end - SURE_MATCH + 1, SURE_MATCH):
        total, _ = look_up(record, index, found, q)
        if total <= COMMON:
            return q
        if total < fewest:
            quietest, fewest = q, total
    if quietest:
        look_up(record, index, found, quietest)
    return quietest


@helper
def place_exactly(
    record: Record, target: Target, index: Index, found: Candidates, out: np.ndarray
) -> int:
    """Write a segment for each exact copy, and count them; 0 leaves the record to the search.

    Every copy has a k-mer of every window in the index, so one window finds them all. A copy that
    crosses the edge of a block may have other threads as cheap, and so needs the search.
    """
    q, length, words = (
        _look_up_quietest(record, index, found),
        record.end - record.begin,
        found.words,
    )
    count = 0
    for offset in range(STRIDE if q else 0):
        for entry in range(words[STRIDE + offset], words[2 * STRIDE + offset]):
            at = entry_position(index.entries[entry], words[offset])
            before = q + offset - record.begin
            if (
                match_run(record.bases, q + offset, target.bases, at, length - before)
                < length - before
            ):
                continue
            if match_run(record.bases, 1 - q - offset, target.bases, 1 - at, before) < before:
                continue
            p = at - before
            if tile_of(target, p) != tile_of(target, p + length - 1) or count + 1 >= len(out):
                return 0
            column = column_of(target, p)
            if (
                column != p
                and match_run(record.bases, record.begin, target.bases, column, length) == length
            ):
                continue  # the same place on haplotype 1 is a copy too
            segment = out[count]
            segment.choice, segment.linked = count, False
            segment.q, segment.p, segment.length = record.begin, p, length
            count += 1
    return count
