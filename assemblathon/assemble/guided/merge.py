"""Merge the de novo contigs and the tracks into supercontigs, by their places on the guide.

A contig keeps its own way wherever it has one. Tracks join contigs' ends, carry them on, and supply
what no contig has.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from assemblathon.assemble.guided.chains import AT, GUIDE, LENGTH, Chain
from assemblathon.assemble.guided.tracks import BEYOND, Tracks
from assemblathon.assemble.strands import other_strand
from assemblathon.sequence.codes import Bases

MIN_CONTIG = 200
_WORD = 24
_INSETS = (100, 60, 140, 200, 30, 300, 450, 12, 700, 1000, 0)
_LOOSE_END = 10  # so many bases may be unaligned by chance
_MAX_OVERHANG = 1500
_LONG_CHAIN = 10_000

End = tuple[int, bool]
"""A contig, and whether its start is meant."""


class Handover(NamedTuple):
    """A place that a contig and a track share, near one end of the contig."""

    end: End
    trim: int
    """How many bases of the contig lie beyond."""
    place: int
    overhang: int


@dataclass(frozen=True, eq=False)
class _Claim:
    """A chain on the guide's first strand. `bases` is its contig, turned to match."""

    contig: int
    chain: Chain
    bases: Bases
    reverse: bool
    opens: bool
    closes: bool
    """Whether it is its contig's last chain, as `opens` is for the first."""

    def handover(self, tracks: Tracks, at_end: bool) -> Handover | None:
        chain, segments = self.chain, self.chain.segments
        overhang = len(self.bases) - chain.end if at_end else chain.start
        if not (self.closes if at_end else self.opens) or overhang > _MAX_OVERHANG:
            return None
        edge = chain.guide_end if at_end else chain.guide_start
        for inset in _INSETS:
            if inset + _WORD > chain.length // 2:
                continue
            at = chain.end - inset - _WORD if at_end else chain.start + inset
            row = segments[segments[:, AT].searchsorted(at, side="right") - 1]
            place = int(row[GUIDE] + at - row[AT])
            word = self.bases[at : at + _WORD].tobytes()
            near = self.bases[max(at - 300, 0) : at + 300].tobytes()
            if (
                at + _WORD <= row[AT] + row[LENGTH]
                and word == tracks.bases[place : place + _WORD].tobytes()
                and near.find(word) == near.rfind(word)
            ):
                # An overhang is the contig's word against the guide, so the track must outrun it.
                beyond = edge + (BEYOND if overhang > _LOOSE_END else 0) * (1 if at_end else -1)
                if not tracks.cross(place, beyond):
                    continue
                middle = at + _WORD // 2
                trim = len(self.bases) - middle if at_end else middle
                end = self.contig, at_end == self.reverse
                return Handover(end, trim, place + _WORD // 2, overhang)
        return None


def _rooted(chains: list[Chain], tracks: Tracks) -> list[Chain]:
    """The chains that show where a contig belongs, and not just a copy of what lies elsewhere."""
    chains = [chain for chain in chains if chain.unique]
    main = max(chains, key=lambda chain: chain.length, default=None)

    def rooted(chain: Chain) -> bool:
        inner = chain.guide_start if main and chain.start > main.start else chain.guide_end
        return chain.length >= _LONG_CHAIN or not tracks.pass_over(inner, inner)

    return [chain for chain in chains if chain is main or rooted(chain)]


def _claims(contig: int, bases: Bases, chains: list[Chain], tracks: Tracks) -> Iterator[_Claim]:
    half, chains = len(tracks.bases), _rooted(chains, tracks)
    twin = other_strand(bases) if any(chain.guide_start >= half for chain in chains) else bases
    for chain in chains:
        first, last = chain is chains[0], chain is chains[-1]
        if chain.guide_start < half:
            yield _Claim(contig, chain, bases, False, first, last)
        else:
            yield _Claim(contig, chain.turned(len(bases), 2 * half), twin, True, last, first)


def _uncontested(claims: list[_Claim]) -> list[_Claim]:
    """In the guide's order, without those that lie inside another."""
    kept: list[_Claim] = []
    for claim in sorted(claims, key=lambda c: (c.chain.guide_start, -c.chain.guide_end)):
        if not kept or claim.chain.guide_end > kept[-1].chain.guide_end:
            kept.append(claim)
    return kept


class _Plan:
    """What becomes of each contig end: its trim, the bases that follow, and the end after those."""

    def __init__(self, tracks: Tracks) -> None:
        self.tracks = tracks
        self.ends: dict[End, tuple[int, Bases, End | None]] = {}
        self.loose: list[Bases] = []
        """Tracks that touch no contig."""

    def join(self, left: Handover, right: Handover, before: _Claim, after: _Claim) -> bool:
        if not self.tracks.cross(left.place, right.place):
            return False
        trim = right.trim
        if right.place < left.place:
            # They overlap, so the second gives up its bases as far as the first's handover.
            at = len(before.bases) - left.trim
            word = before.bases[at - _WORD // 2 : at + _WORD // 2].tobytes()
            near = trim + left.place - right.place
            low = max(near - 300, 0)
            text = after.bases[low : near + 300].tobytes()
            if (found := text.find(word)) >= 0 and found == text.rfind(word):
                right = right._replace(trim=low + found + _WORD // 2, place=left.place)
            elif meeting := self._meeting(after, left.place):
                right = right._replace(trim=meeting[0], place=meeting[1])
            else:
                return False
        bases = self.tracks.spell(left.place, right.place)
        self.ends[left.end] = left.trim, bases, right.end
        self.ends[right.end] = right.trim, other_strand(bases), left.end
        return True

    def _meeting(self, claim: _Claim, after: int) -> tuple[int, int] | None:
        """The first place past `after` that a contig shares with the track there."""
        for at, guide, length, *_ in claim.chain.segments.tolist():
            for place in range(max(guide, after), min(guide + length - _WORD, after + 500), 16):
                own = claim.bases[at + place - guide :][:_WORD]
                same = np.array_equal(own, self.tracks.bases[place : place + _WORD])
                if same and self.tracks.cross(after, place):
                    return at + place - guide + _WORD // 2, place + _WORD // 2
        return None

    def fill(self, before: _Claim | None, after: _Claim | None) -> None:
        """Deal with the guide between two neighbours."""
        tracks = self.tracks
        low = before.chain.guide_end if before else 0
        high = after.chain.guide_start if after else len(tracks.bases)
        left = before.handover(tracks, at_end=True) if before else None
        right = after.handover(tracks, at_end=False) if after else None
        if before and after and left and right and self.join(left, right, before, after):
            return
        if left:
            end = self._outside(min(tracks.around(left.place)[1], high), -1)
            if end > low + left.overhang:
                self.ends[left.end] = left.trim, tracks.spell(left.place, end), None
                low = end
        if right:
            start = self._outside(max(tracks.around(right.place)[0], low), 1)
            if start < high - right.overhang:
                bases = other_strand(tracks.spell(start, right.place))
                self.ends[right.end] = right.trim, bases, None
                high = start
        for track in range(bisect_right(tracks.ends, low), bisect_left(tracks.starts, high)):
            start = self._outside(max(tracks.starts[track], low), 1)
            end = self._outside(min(tracks.ends[track], high), -1)
            if end - start >= MIN_CONTIG:
                self.loose.append(tracks.spell(start, end))

    def _outside(self, place: int, way: int) -> int:
        """A place, moved out of any bridge that it lies in."""
        bridges = self.tracks.bridges
        at = bisect_left(bridges, place, key=lambda bridge: bridge.start) - 1
        if at >= 0 and place < bridges[at].end:
            return bridges[at].end if way > 0 else bridges[at].start
        return place

    def walk(self, contigs: list[Bases], entry: End, done: set[int]) -> Bases:
        nothing = 0, contigs[entry[0]][:0], None
        trim, lead, ring = self.ends.get(entry, nothing)
        parts = [] if ring else [other_strand(lead)]
        following: End | None = entry
        while following and following[0] not in done:
            contig, start = following
            done.add(contig)
            bases = contigs[contig] if start else other_strand(contigs[contig])
            tail, between, following = self.ends.get((contig, not start), nothing)
            if trim + tail > len(bases):  # its neighbours overlap each other
                parts = [np.concatenate(parts or [bases])[: len(bases) - trim - tail]]
            parts += [bases[trim : len(bases) - tail], between]
            trim = self.ends[following][0] if following else 0
        return np.concatenate(parts)


def merge(
    contigs: list[Bases], chains: list[list[Chain]], tracks: Tracks
) -> tuple[list[Bases], list[Bases]]:
    """The supercontigs; and the contigs and tracks that joined none, which may repeat them."""
    claims = _uncontested(
        [
            claim
            for number, (bases, own) in enumerate(zip(contigs, chains, strict=True))
            for claim in _claims(number, bases, own, tracks)
        ]
    )
    plan = _Plan(tracks)
    for before, after in zip([None, *claims], [*claims, None], strict=True):
        plan.fill(before, after)
    placed, done = {claim.contig for claim in claims}, set[int]()
    entries = [(contig, start) for contig in sorted(placed) for start in (True, False)]
    # Rows are entered at a free end. What is left after those are rings.
    entries.sort(key=lambda end: end in plan.ends and plan.ends[end][2] is not None)
    supercontigs = [plan.walk(contigs, entry, done) for entry in entries if entry[0] not in done]
    return supercontigs, plan.loose + [c for n, c in enumerate(contigs) if n not in placed]
