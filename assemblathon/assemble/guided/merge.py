"""Merge the de novo contigs and the backbones into supercontigs, by their places on the guide.

A contig keeps its own way wherever it has one. Backbones join contigs' ends, carry them on, and
supply what no contig has.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from assemblathon.assemble.common.layout import End
from assemblathon.assemble.guided.backbones import BEYOND, Backbones
from assemblathon.assemble.guided.chains import Chain
from assemblathon.assemble.scaffolding.leftovers import MIN_CONTIG
from assemblathon.assemble.scaffolding.patch import NO_BASES
from assemblathon.sequence.encodings import TwoBit, other_strand

# Tuned on our own simulator.
_WORD = 24  # bases that a contig and a backbone must share at a handover
# Of that word from a chain's end, in the order tried. A contig's last bases are its least sure, but
# the further in the word is, the more of the contig gives way to the backbone.
_INSETS = (100, 60, 140, 200, 30, 300, 450, 12, 700, 1000, 0)
_NEAR = 300  # a word must lie just once within so many bases, or it is in a tandem repeat
_MEETING_REACH, _MEETING_STEP = 500, 16  # of the search for a later word that both share
_LOOSE_END = 10  # so many bases may be unaligned by chance
_MAX_OVERHANG = 1500  # a longer unaligned end is sequence of its own, and is never given up
_LONG_CHAIN = 10_000  # longer than the mobile elements that a contig may hold a copy of


class _Fate(NamedTuple):
    """What becomes of a contig's end."""

    trim: int = 0
    added: TwoBit = NO_BASES
    """The backbone's bases that follow, as read outwards."""
    partner: End | None = None
    """The end that they lead to."""


class Handover(NamedTuple):
    """A place that a contig and a backbone share, near one end of the contig."""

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
    bases: TwoBit
    reverse: bool
    opens: bool
    closes: bool
    """Whether it is its contig's last chain, as `opens` is for the first."""

    def handover(self, backbones: Backbones, at_end: bool) -> Handover | None:
        chain, segments = self.chain, self.chain.segments
        overhang = len(self.bases) - chain.end if at_end else chain.start
        if not (self.closes if at_end else self.opens) or overhang > _MAX_OVERHANG:
            return None
        edge = chain.guide_end if at_end else chain.guide_start
        for inset in _INSETS:
            if inset + _WORD > chain.length // 2:
                continue
            at = chain.end - inset - _WORD if at_end else chain.start + inset
            segment = segments[segments["at"].searchsorted(at, side="right") - 1]
            place = int(segment["guide"] + at - segment["at"])
            word = self.bases[at : at + _WORD].tobytes()
            near = self.bases[max(at - _NEAR, 0) : at + _NEAR].tobytes()
            if (
                at + _WORD <= segment["at"] + segment["length"]
                and word == backbones.bases[place : place + _WORD].tobytes()
                and near.find(word) == near.rfind(word)
            ):
                # An overhang is the contig's word against the guide, so the backbone must outrun
                # it.
                beyond = edge + (BEYOND if overhang > _LOOSE_END else 0) * (1 if at_end else -1)
                if not backbones.cross(place, beyond):
                    continue
                middle = at + _WORD // 2
                trim = len(self.bases) - middle if at_end else middle
                end = End(self.contig, start=at_end == self.reverse)
                return Handover(end, trim, place + _WORD // 2, overhang)
        return None


def _rooted(chains: list[Chain], backbones: Backbones) -> list[Chain]:
    """The chains that show where a contig belongs, and not just a copy of what lies elsewhere."""
    chains = [chain for chain in chains if chain.unique]
    main = max(chains, key=lambda chain: chain.length, default=None)

    def rooted(chain: Chain) -> bool:
        inner = chain.guide_start if main and chain.start > main.start else chain.guide_end
        return chain.length >= _LONG_CHAIN or not backbones.pass_over(inner, inner)

    return [chain for chain in chains if chain is main or rooted(chain)]


def _claims(
    contig: int, bases: TwoBit, chains: list[Chain], backbones: Backbones
) -> Iterator[_Claim]:
    half, chains = len(backbones.bases), _rooted(chains, backbones)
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


class _Fates:
    """The fate of each contig end that has one."""

    def __init__(self, backbones: Backbones) -> None:
        self.backbones = backbones
        self.ends: dict[End, _Fate] = {}
        self.loose: list[TwoBit] = []
        """Backbones that touch no contig."""

    def join(self, left: Handover, right: Handover, before: _Claim, after: _Claim) -> bool:
        if not self.backbones.cross(left.place, right.place):
            return False
        trim = right.trim
        if right.place < left.place:
            # They overlap, so the second gives up its bases as far as the first's handover.
            at = len(before.bases) - left.trim
            word = before.bases[at - _WORD // 2 : at + _WORD // 2].tobytes()
            near = trim + left.place - right.place
            low = max(near - _NEAR, 0)
            text = after.bases[low : near + _NEAR].tobytes()
            if (found := text.find(word)) >= 0 and found == text.rfind(word):
                right = right._replace(trim=low + found + _WORD // 2, place=left.place)
            elif meeting := self._meeting(after, left.place):
                trim, place = meeting
                right = right._replace(trim=trim, place=place)
            else:
                return False
        bases = self.backbones.spell(left.place, right.place)
        self.ends[left.end] = _Fate(left.trim, bases, right.end)
        self.ends[right.end] = _Fate(right.trim, other_strand(bases), left.end)
        return True

    def _meeting(self, claim: _Claim, after: int) -> tuple[int, int] | None:
        """The first place past `after` that a contig shares with the backbone there."""
        for at, guide, length in claim.chain.runs():
            last = min(guide + length - _WORD, after + _MEETING_REACH)
            for place in range(max(guide, after), last, _MEETING_STEP):
                own = claim.bases[at + place - guide :][:_WORD]
                same = np.array_equal(own, self.backbones.bases[place : place + _WORD])
                if same and self.backbones.cross(after, place):
                    return at + place - guide + _WORD // 2, place + _WORD // 2
        return None

    def fill(self, before: _Claim | None, after: _Claim | None) -> None:
        """Deal with the guide between two neighbours."""
        backbones = self.backbones
        low = before.chain.guide_end if before else 0
        high = after.chain.guide_start if after else len(backbones.bases)
        left = before.handover(backbones, at_end=True) if before else None
        right = after.handover(backbones, at_end=False) if after else None
        if before and after and left and right and self.join(left, right, before, after):
            return
        if left:
            end = self._outside(min(backbones.around(left.place)[1], high), -1)
            if end > low + left.overhang:
                self.ends[left.end] = _Fate(left.trim, backbones.spell(left.place, end))
                low = end
        if right:
            start = self._outside(max(backbones.around(right.place)[0], low), 1)
            if start < high - right.overhang:
                bases = other_strand(backbones.spell(start, right.place))
                self.ends[right.end] = _Fate(right.trim, bases)
                high = start
        for backbone in range(
            bisect_right(backbones.ends, low), bisect_left(backbones.starts, high)
        ):
            start = self._outside(max(backbones.starts[backbone], low), 1)
            end = self._outside(min(backbones.ends[backbone], high), -1)
            if end - start >= MIN_CONTIG:
                self.loose.append(backbones.spell(start, end))

    def _outside(self, place: int, way: int) -> int:
        """A place, moved out of any crossing that it lies in."""
        crossings = self.backbones.crossings
        at = bisect_left(crossings, place, key=lambda crossing: crossing.start) - 1
        if at >= 0 and place < crossings[at].end:
            return crossings[at].end if way > 0 else crossings[at].start
        return place

    def spell(self, contigs: list[TwoBit], entry: End, done: set[int]) -> TwoBit:
        """The supercontig that is entered at an end. Its contigs are added to `done`."""
        trim, lead, ring = self.ends.get(entry, _Fate())
        parts = [] if ring else [other_strand(lead)]
        following: End | None = entry
        while following and following.scaffold not in done:
            contig, start = following
            done.add(contig)
            bases = contigs[contig] if start else other_strand(contigs[contig])
            tail, between, following = self.ends.get(following.opposite(), _Fate())
            if trim + tail > len(bases):  # its neighbours overlap each other
                parts = [np.concatenate(parts or [bases])[: len(bases) - trim - tail]]
            parts += [bases[trim : len(bases) - tail], between]
            trim = self.ends[following].trim if following else 0
        return np.concatenate(parts)


def merge(
    contigs: list[TwoBit], chains: list[list[Chain]], backbones: Backbones
) -> tuple[list[TwoBit], list[TwoBit]]:
    """The supercontigs; and the contigs and backbones that joined none, which may repeat them."""
    claims = _uncontested(
        [
            claim
            for number, (bases, own) in enumerate(zip(contigs, chains, strict=True))
            for claim in _claims(number, bases, own, backbones)
        ]
    )
    fates = _Fates(backbones)
    for before, after in zip([None, *claims], [*claims, None], strict=True):
        fates.fill(before, after)
    placed, done = {claim.contig for claim in claims}, set[int]()
    entries = [End(contig, start) for contig in sorted(placed) for start in (True, False)]
    # Runs of joined contigs are entered at a free end. What is left after those are rings.
    entries.sort(key=lambda end: end in fates.ends and fates.ends[end].partner is not None)
    supercontigs = [fates.spell(contigs, end, done) for end in entries if end.scaffold not in done]
    return supercontigs, fates.loose + [c for n, c in enumerate(contigs) if n not in placed]
