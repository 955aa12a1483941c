"""Where a de novo contig leaves the guide and a track does not, let the reads decide."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from assemblathon.assemble.guided.chains import AT, GUIDE, LENGTH, Chain
from assemblathon.assemble.guided.pileup import FLANK, Pileup, within_a_read
from assemblathon.assemble.guided.tracks import Tracks
from assemblathon.sequence.intervals import merged

_BLIND = 200  # pairs cannot tell an indel shorter than this
_MIN_PIECE = 100


def _departures(chains: list[Chain], tracks: Tracks) -> Iterator[tuple[int, int, bool]]:
    """Where the contig leaves the guide, where it returns, and whether it goes far.

    It returns before it leaves if the junction lies in a repeat.
    """
    anchored = [chain for chain in chains if chain.unique]
    for chain in anchored:
        for left, right in pairwise(chain.segments.tolist()):
            end, guide_end = left[AT] + left[LENGTH], left[GUIDE] + left[LENGTH]
            shift = right[GUIDE] - guide_end - (right[AT] - end)
            if shift and tracks.pass_over(guide_end, right[GUIDE]):
                yield end, right[AT], abs(shift) >= _BLIND
    for one, other in pairwise(anchored):
        if any(tracks.pass_over(at, at) for at in (one.guide_end, other.guide_start)):
            yield one.end, other.start, True


@dataclass(frozen=True, eq=False)
class Witness:
    """The reads, piled on the de novo assembly."""

    pile: Pileup
    paired: bool
    read_length: int

    def _doubts(self, leaves: int, returns: int, far: bool) -> bool:
        pile = self.pile
        if returns > leaves + FLANK:  # two junctions, around bases that the guide lacks
            return not all(
                pile.read_spans(at, at) or (far and pile.pair_spans(at, at))
                for at in (leaves, returns)
            )
        start, end = sorted([leaves, returns])
        if far:
            return not (pile.pair_spans if self.paired else pile.read_spans)(start, end)
        return within_a_read(start, end, self.read_length) and not pile.read_spans(start, end)

    def proven_pieces(
        self, chains: list[Chain], span: slice, tracks: Tracks
    ) -> list[tuple[int, int]]:
        """The contig at a `span` of the pile, less each departure that no molecule spans."""
        doubted = merged(
            (min(leaves, returns) - 1, max(leaves, returns) + 1)
            for leaves, returns, far in _departures(chains, tracks)
            if self._doubts(span.start + leaves, span.start + returns, far)
        )
        edges = [0, *(edge for interval in doubted for edge in interval), span.stop - span.start]
        pieces = zip(edges[::2], edges[1::2], strict=True)
        return [(start, end) for start, end in pieces if end - start >= _MIN_PIECE or not doubted]
