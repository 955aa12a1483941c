"""Where a de novo contig leaves the guide and a backbone does not, let the reads decide.

Such a *breakpoint* is a true difference if some molecule spans it, and a misjoin if none does.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from assemblathon.assemble.guided.backbones import Backbones
from assemblathon.assemble.guided.chains import Chain
from assemblathon.assemble.guided.piled import READ_FLANK, PiledReads, within_a_read
from assemblathon.sequence.intervals import merged

# Tuned on our own simulator.
_BLIND = 200  # pairs cannot tell an indel shorter than this
_MIN_PIECE = 100  # a shorter piece of a cut contig could not be laid along the guide


def _breakpoints(chains: list[Chain], backbones: Backbones) -> Iterator[tuple[int, int, bool]]:
    """Where the contig leaves the guide, where it returns, and whether it goes far.

    It returns before it leaves if the junction lies in a repeat.
    """
    anchored = [chain for chain in chains if chain.unique]
    for chain in anchored:
        for (at, guide, length), (returns, guide_returns, _) in pairwise(chain.runs()):
            end, guide_end = at + length, guide + length
            shift = guide_returns - guide_end - (returns - end)
            if shift and backbones.pass_over(guide_end, guide_returns):
                yield end, returns, abs(shift) >= _BLIND
    for one, other in pairwise(anchored):
        if any(backbones.pass_over(at, at) for at in (one.guide_end, other.guide_start)):
            yield one.end, other.start, True


@dataclass(frozen=True, eq=False)
class BreakpointCheck:
    """The reads, piled on the de novo assembly."""

    pile: PiledReads
    paired: bool
    read_length: int

    def _doubts(self, leaves: int, returns: int, far: bool) -> bool:
        pile = self.pile
        if returns > leaves + READ_FLANK:  # two junctions, around bases that the guide lacks
            return not all(
                pile.read_spans(at, at) or (far and pile.pair_spans(at, at))
                for at in (leaves, returns)
            )
        start, end = sorted([leaves, returns])
        if far:
            return not (pile.pair_spans if self.paired else pile.read_spans)(start, end)
        return within_a_read(start, end, self.read_length) and not pile.read_spans(start, end)

    def proven_pieces(
        self, chains: list[Chain], span: slice, backbones: Backbones
    ) -> list[tuple[int, int]]:
        """The contig at a `span` of the pile, less each breakpoint that no molecule spans."""
        doubted = merged(
            (min(leaves, returns) - 1, max(leaves, returns) + 1)
            for leaves, returns, far in _breakpoints(chains, backbones)
            if self._doubts(span.start + leaves, span.start + returns, far)
        )
        edges = [0, *(edge for interval in doubted for edge in interval), span.stop - span.start]
        pieces = zip(edges[::2], edges[1::2], strict=True)
        return [(start, end) for start, end in pieces if end - start >= _MIN_PIECE or not doubted]
