"""Where a de novo contig leaves the guide and a track does not, let the reads decide."""

from collections.abc import Iterator
from itertools import pairwise

from assemblathon.assemble.guided.chains import AT, GUIDE, LENGTH, Chain
from assemblathon.assemble.guided.pileup import Pileup
from assemblathon.assemble.guided.tracks import Tracks
from assemblathon.sequence.intervals import merged

BEYOND = 40
"""A track that goes on so far past a place shows that the sample follows the guide there."""
_BLIND = 200  # pairs cannot tell an indel shorter than this
_MIN_PIECE = 100


def crossed(tracks: Tracks, start: int, end: int, size: int) -> bool:
    """Whether a track passes over an interval of either strand of a text of `size`."""
    start, end = (start, end) if start < size // 2 else (size - start, size - end)
    return tracks.cross(min(start, end) - BEYOND, max(start, end) + BEYOND)


def _departures(chains: list[Chain], tracks: Tracks, size: int) -> Iterator[tuple[int, int, bool]]:
    """The stretch that a molecule must span to prove each, and whether it is for pairs to."""
    for chain in chains:
        for left, right in pairwise(chain.segments.tolist() if chain.unique else ()):
            end, guide_end = left[AT] + left[LENGTH], left[GUIDE] + left[LENGTH]
            shift = right[GUIDE] - guide_end - (right[AT] - end)
            if shift and crossed(tracks, guide_end, right[GUIDE], size):
                yield min(end, right[AT]), max(end, right[AT]), abs(shift) >= _BLIND
    anchored = [chain for chain in chains if chain.unique]
    for one, other in pairwise(anchored):
        ends = one.guide_end, other.guide_start
        if any(crossed(tracks, at, at, size) for at in ends):
            if other.start - one.end < _BLIND:
                yield min(one.end, other.start), max(one.end, other.start), True
            else:
                yield from ((one.end, one.end, True), (other.start, other.start, True))


def proven_pieces(
    chains: list[Chain], length: int, offset: int, pile: Pileup, tracks: Tracks, paired: bool
) -> list[tuple[int, int]]:
    """A contig that starts at `offset` of `pile`, less each departure that no molecule spans."""
    doubted = merged(
        (start - 1, end + 1)
        for start, end, large in _departures(chains, tracks, 2 * len(tracks.bases))
        if not (pile.pair_spans if large and paired else pile.read_spans)(
            offset + start, offset + end
        )
    )
    if not doubted:
        return [(0, length)]
    edges = [0, *(edge for interval in doubted for edge in interval), length]
    pieces = zip(edges[::2], edges[1::2], strict=True)
    return [(start, end) for start, end in pieces if end - start >= _MIN_PIECE]
