"""Second-chance assembly: extend dead ends with reads that the graph left out, and join those that
then run into each other."""

from collections import defaultdict

from assemblathon.assemble.graph.graph import Graph
from assemblathon.assemble.layout import Layout, Part, Scaffold, turned
from assemblathon.assemble.scaffolding.close import (
    REACH,
    Closer,
    Site,
    ends_its_contig,
    flipped,
    oriented,
    tail,
)
from assemblathon.assemble.scaffolding.extend import Extension, extend
from assemblathon.assemble.scaffolding.patch import FLANK, Patch, as_patch, splice
from assemblathon.assemble.scaffolding.pools import Pools
from assemblathon.assemble.strands import other_strand
from assemblathon.sequence.codes import Bases
from assemblathon.support.progress import stage

_WORD = 28

End = tuple[int, bool]
"""A scaffold, and whether its start is meant."""


def _outward(scaffold: Scaffold, start: bool) -> Part:
    return flipped(scaffold[0]) if start else scaffold[-1]


def find_dead_ends(layout: Layout, graph: Graph) -> set[tuple[int, int]]:
    """The scaffold ends where the graph stops, in the form that `find_sites` takes."""
    return {
        (number, -1 if start else len(scaffold) - 1)
        for number, scaffold in enumerate(layout)
        for start in (True, False)
        if ends_its_contig(part := _outward(scaffold, start), graph.strands)
        and not graph.after(oriented(part, graph.strands))
    }


def _meetings(
    flanks: dict[End, Bases], walks: dict[End, Extension]
) -> dict[End, tuple[End, Patch]]:
    """The ends whose extensions reach one other end, which no third reaches."""
    entries = defaultdict(list)
    for end, flank in flanks.items():
        for depth in (0, _WORD // 2):
            entries[other_strand(flank)[depth : depth + _WORD].tobytes()].append((end, depth))
    partners: dict[End, dict[End, int | None]] = defaultdict(dict)
    for end, walk in walks.items():
        text = walk.bases.tobytes()
        for at in range(max(len(flanks[end]) - 2 * _WORD, 0), len(text) - _WORD + 1):
            if met := entries.get(text[at : at + _WORD]):
                for other, depth in met:
                    partners[end][other] = at - depth
                    partners[other].setdefault(end, None)
                break
    found = {}
    for end, ((other, offset), *more) in ((end, met.items()) for end, met in partners.items()):
        if more or len(partners[other]) > 1 or offset is None or other[0] == end[0] or end in found:
            continue
        left, right = flanks[end], other_strand(flanks[other])
        joined = splice(walks[end].bases[: offset + len(right)], right, offset, _WORD)
        if joined is not None:
            found[end] = other, as_patch(left, right, joined)
            found[other] = end, as_patch(*map(other_strand, (right, left, joined)))
    return found


def second_chance(
    closer: Closer, layout: Layout, closed: Layout, sites: list[Site], pools: Pools
) -> Layout:
    """`sites` and `pools` are those of `layout`, which became `closed` by closing its gaps."""
    flanks, walks = {}, {}
    with stage("Extending dead ends", len(sites)) as progress:
        for number, site in enumerate(sites):
            start = site.part < 0
            if start or not layout[site.scaffold][site.part].sd:
                end = site.scaffold, start
                flanks[end] = tail(_outward(closed[site.scaffold], start), closer.strands, FLANK)
                pool, at = (
                    (pools[number].turned(), -site.at - REACH)
                    if start
                    else (pools[number], site.at)
                )
                walks[end] = extend(pool, flanks[end], at, REACH)
            progress.advance()
    meetings = _meetings(flanks, walks)

    def lengthened(parts: Scaffold, end: End) -> Scaffold:
        if end not in walks or end in meetings:
            return parts
        return parts + closer.new_part(walks[end].bases[len(flanks[end]) :][: walks[end].firm])

    ends = [(number, start) for number in range(len(closed)) for start in (True, False)]
    chains, done = [], set()
    # Chains are entered at a free end. What is left after those are rings.
    for entry in sorted(ends, key=meetings.__contains__):
        if entry[0] in done:
            continue
        parts = turned(
            lengthened(turned(closed[entry[0]]) if entry[1] else closed[entry[0]], entry)
        )
        way_out = entry[0], not entry[1]
        done.add(entry[0])
        while way_out in meetings and meetings[way_out][0][0] not in done:
            (number, start), patch = meetings[way_out]
            following = closed[number] if start else turned(closed[number])
            if not closer.apply(parts, following[0], patch):
                break
            parts += following[1:]
            way_out = number, not start
            done.add(number)
        chains.append(lengthened(parts, way_out))
    return chains
