"""Extend the graph's dead ends with reads that it left out, and join those that then meet.

The graph needs k bases of overlap and two reads for each k-mer, so it breaks where reads are thin.
`extend` needs less, and only has the few reads that belong there to choose from.
"""

from collections import defaultdict
from typing import NamedTuple

from assemblathon.assemble.common.layout import End, Layout, Part, Scaffold, turned
from assemblathon.assemble.scaffolding.close import (
    DEAD_END_REACH,
    Closer,
    Opening,
    ends_its_contig,
    last_bases,
    oriented,
)
from assemblathon.assemble.scaffolding.extend import Extension, extend
from assemblathon.assemble.scaffolding.patch import FLANK, Patch, as_patch, splice
from assemblathon.assemble.scaffolding.pools import Pools
from assemblathon.assemble.short.graph import Graph
from assemblathon.sequence.encodings import TwoBit, other_strand
from assemblathon.support.progress import stage

# Tuned on our own simulator.
_WORD = 28  # bases by which an extension is seen to reach another end; too many for chance
_INSETS = (0, _WORD // 2)  # of that word in the other end, whose very last bases may be wrong


class _Meeting(NamedTuple):
    other: End
    patch: Patch


def _outward(scaffold: Scaffold, start: bool) -> Part:
    """The part at one end of a scaffold, turned to point out of it."""
    return scaffold[0].flipped() if start else scaffold[-1]


def find_dead_ends(layout: Layout, graph: Graph) -> set[End]:
    """The scaffold ends where the graph stops."""
    return {
        End(number, start)
        for number, scaffold in enumerate(layout)
        for start in (True, False)
        if ends_its_contig(part := _outward(scaffold, start), graph.strands)
        and not graph.after(oriented(part, graph.strands))
    }


def _partners(
    flanks: dict[End, TwoBit], extensions: dict[End, Extension]
) -> dict[End, dict[End, int | None]]:
    """For each end, those that its extension first runs into, and where in it each one starts. The
    ends that run into it are listed too, with None."""
    entrances = defaultdict(list)
    for end, flank in flanks.items():
        for inset in _INSETS:
            entrances[other_strand(flank)[inset : inset + _WORD].tobytes()].append((end, inset))
    partners: dict[End, dict[End, int | None]] = defaultdict(dict)
    for end, extension in extensions.items():
        text = extension.bases.tobytes()
        # The search starts inside the flank, as the two ends may overlap by less than k.
        for at in range(max(len(flanks[end]) - 2 * _WORD, 0), len(text) - _WORD + 1):
            if met := entrances.get(text[at : at + _WORD]):
                for other, inset in met:
                    partners[end][other] = at - inset
                    partners[other].setdefault(end, None)
                break
    return partners


def _meetings(flanks: dict[End, TwoBit], extensions: dict[End, Extension]) -> dict[End, _Meeting]:
    """The ends whose extensions reach one end of another scaffold, which no third reaches."""
    partners, found = _partners(flanks, extensions), {}
    for end, met in partners.items():
        other, offset = next(iter(met.items()))
        alone = len(met) == len(partners[other]) == 1
        if not alone or offset is None or other.scaffold == end.scaffold or end in found:
            continue
        left, right = flanks[end], other_strand(flanks[other])
        joined = splice(extensions[end].bases[: offset + len(right)], right, offset, _WORD)
        if joined is not None:
            found[end] = _Meeting(other, as_patch(left, right, joined))
            found[other] = _Meeting(end, as_patch(*map(other_strand, (right, left, joined))))
    return found


def extend_dead_ends(
    closer: Closer, layout: Layout, openings: list[Opening], pools: Pools
) -> Layout:
    """`openings` and `pools` date from before the layout's gaps were closed, which moved no end."""
    flanks, extensions = {}, {}
    with stage("Extending dead ends", len(openings)) as progress:
        for number, opening in enumerate(openings):
            if not opening.is_gap:
                end = End(opening.scaffold, start=opening.part < 0)
                part = _outward(layout[end.scaffold], end.start)
                flanks[end] = last_bases(part, closer.strands, FLANK)
                pool, at = pools[number], opening.at
                if end.start:
                    pool, at = pool.turned(), -(at + DEAD_END_REACH)
                extensions[end] = extend(pool, flanks[end], at, DEAD_END_REACH)
            progress.advance()
    meetings = _meetings(flanks, extensions)

    def lengthened(parts: Scaffold, end: End) -> Scaffold:
        """Parts that run out at an end, with its firm bases if it meets no other."""
        if end not in extensions or end in meetings:
            return parts
        added = extensions[end].bases[len(flanks[end]) :]
        return parts + closer.new_part(added[: extensions[end].firm])

    def entered_at(end: End) -> Scaffold:
        return layout[end.scaffold] if end.start else turned(layout[end.scaffold])

    ends = [End(number, start) for number in range(len(layout)) for start in (True, False)]
    joined, done = [], set()
    # Runs of joined scaffolds are entered at a free end. What is left after those are rings.
    for way_in in sorted(ends, key=lambda end: end in meetings):
        if way_in.scaffold in done:
            continue
        done.add(way_in.scaffold)
        way_out = way_in.opposite()
        parts = turned(lengthened(entered_at(way_out), way_in))
        while (meeting := meetings.get(way_out)) and meeting.other.scaffold not in done:
            following = entered_at(meeting.other)
            if not closer.apply(parts, following[0], meeting.patch):
                break
            parts += following[1:]
            way_out = meeting.other.opposite()
            done.add(way_out.scaffold)
        joined.append(lengthened(parts, way_out))
    return joined
