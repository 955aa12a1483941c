"""Place a short record that the truth holds exactly, with no search for its cheapest thread."""

import numpy as np

from assemblathon.align.seeds.index import STRIDE, SURE_MATCH, Index, entry_position
from assemblathon.align.seeds.lookup import EQUAL_COPIES, NOWHERE, RARE, look_up
from assemblathon.align.skips import column_of
from assemblathon.align.tables import Record, Seeds
from assemblathon.sequence.words import match_run
from assemblathon.support.jit import helper
from assemblathon.truth.genome import Target, tile_of

_TOO_MANY_HITS = 2 * EQUAL_COPIES  # a copy that both haplotypes have gives two hits


@helper
def _look_up_rarest(record: Record, index: Index, seeds: Seeds) -> int:
    """Look up a window with few hits. Returns where it is, or NOWHERE if each has too many."""
    rarest, fewest = NOWHERE, _TOO_MANY_HITS
    for q in range(record.begin, record.end - SURE_MATCH + 1, SURE_MATCH):
        total = look_up(record, index, seeds, q)
        if total <= RARE:
            return q
        if total < fewest:
            rarest, fewest = q, total
    if rarest != NOWHERE:
        look_up(record, index, seeds, rarest)
    return rarest


@helper
def _fits_whole(record: Record, target: Target, q: int, p: int) -> bool:
    """Whether all the record matches, with its base `q` at `p`.

    It is compared outwards from there, since its start might fall outside the truth's array.
    """
    before, after = q - record.begin, record.end - q
    if match_run(record.bases, q, target.bases, p, after) < after:
        return False
    return match_run(record.bases, 1 - q, target.bases, 1 - p, before) == before


@helper
def place_exactly(
    record: Record, target: Target, index: Index, seeds: Seeds, out: np.ndarray
) -> int:
    """Write a segment for each exact copy, and count them; 0 leaves the record to the search.

    Every copy has a k-mer of every window in the index, so one window finds them all. A copy that
    crosses the edge of a block may have other threads as cheap, and so needs the search.
    """
    window, length, count = _look_up_rarest(record, index, seeds), record.end - record.begin, 0
    if window == NOWHERE:
        return 0
    for offset in range(STRIDE):
        kmer, q = seeds.window[offset], window + offset
        for entry in range(kmer.first, kmer.end):
            at = entry_position(index.entries[entry], kmer.key)
            if not _fits_whole(record, target, q, at):
                continue
            p = at - (q - record.begin)
            if tile_of(target, p) != tile_of(target, p + length - 1) or count + 1 >= len(out):
                return 0
            column = column_of(target, p)
            if column != p and _fits_whole(record, target, record.begin, column):
                continue  # the same place on haplotype 1 is a copy too, and stands for both
            segment = out[count]
            segment.choice, segment.linked = count, False
            segment.q, segment.p, segment.length = record.begin, p, length
            count += 1
    return count
