"""Place a short record that the truth holds exactly, with no search for its cheapest thread."""

import numpy as np

from assemblathon.align.seeds.index import STRIDE, SURE_MATCH, Index, entry_position
from assemblathon.align.seeds.lookup import ENDS, EQUAL_COPIES, FIRSTS, KEYS, RARE, look_up
from assemblathon.align.skips import column_of
from assemblathon.align.tables import Record, Seeds
from assemblathon.sequence.words import match_run
from assemblathon.support.jit import helper
from assemblathon.truth.genome import Target, tile_of


@helper
def _look_up_rarest(record: Record, index: Index, seeds: Seeds) -> int:
    """Look up a window with few hits. Returns where it is, or 0 if each has too many."""
    rarest, fewest = 0, 2 * EQUAL_COPIES
    for q in range(record.begin, record.end - SURE_MATCH + 1, SURE_MATCH):
        total = look_up(record, index, seeds, q)
        if total <= RARE:
            return q
        if total < fewest:
            rarest, fewest = q, total
    if rarest:
        look_up(record, index, seeds, rarest)
    return rarest


@helper
def place_exactly(
    record: Record, target: Target, index: Index, seeds: Seeds, out: np.ndarray
) -> int:
    """Write a segment for each exact copy, and count them; 0 leaves the record to the search.

    Every copy has a k-mer of every window in the index, so one window finds them all. A copy that
    crosses the edge of a block may have other threads as cheap, and so needs the search.
    """
    q, length = _look_up_rarest(record, index, seeds), record.end - record.begin
    words, count = seeds.words, 0
    for offset in range(STRIDE if q else 0):
        for entry in range(words[FIRSTS + offset], words[ENDS + offset]):
            at = entry_position(index.entries[entry], words[KEYS + offset])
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
