"""Proximity ligation: a pair joins two restriction sites that lay near each other on one molecule.

A piece is laid out as in `pieces.py`. Each arm ends with the filled-in overhang of its site, so the
join reads as that overhang twice: GATCGATC for MboI.
"""

import math
from functools import partial
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from assemblathon.reads.libraries import Library
from assemblathon.sequence.codes import Bases, encode
from assemblathon.simulate.reads.draws import Stream, below, normal_length, uniform
from assemblathon.simulate.reads.kind import Coverage, Setup, check_keys
from assemblathon.simulate.reads.pairs import DrawPieces, Duplicates, ReadLength, ShortLibrary
from assemblathon.simulate.reads.pieces import (
    TRIES,
    Piece,
    PieceKind,
    Pieces,
    Preparation,
    is_sequenced,
    original,
)
from assemblathon.simulate.reads.profile import Floats
from assemblathon.simulate.reads.sample import Substrate
from assemblathon.simulate.units import AS_BASES, Deviation, Length, Share
from assemblathon.support.errors import UsageError
from assemblathon.support.jit import helper, lean_kernel
from assemblathon.support.search import first_at_least
from assemblathon.support.settings import Settings

_OVERHANG = 4  # the middle bases of a site, as MboI and HindIII leave them
_LONGEST_SDS = 4  # one piece in 30,000 would be longer, and is drawn again
_PIECES_IN_SPAN = 3  # room for a piece at each end, and for some sites between those
_CHUNK = 1 << 22  # bases searched at once, which bounds the memory
_OFF_MOLECULE = -1

_Cuts = np.ndarray
_CUT = np.dtype([("position", np.int64), ("span", np.int64)])
"""A restriction site: where its overhang starts, and a number for the span that it lies in."""


class _Ligation(NamedTuple):
    molecule: int
    shear: int
    shear_sd: int
    longest_piece: int
    noise: float
    shares: Floats
    """The running sum of the exponentials' shares."""
    means: Floats


class Separation(Settings):
    """One exponential of a sum."""

    weight: float = Field(gt=0, le=10**6)
    mean: Length

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, values: Any) -> Any:
        return check_keys(cls, values)


class ProximityLibrary(ShortLibrary):
    """Pairs from the ligation of two cut restriction sites on one `molecule` of input DNA."""

    coverage: Coverage
    read_length: ReadLength = 100
    duplicates: Duplicates = 0
    molecule: Annotated[int, AS_BASES] = Field(default=150_000, ge=1000, le=10**9)
    # Fitted to the physical coverage by separation of the Chicago paper's human libraries.
    separations: tuple[Separation, ...] = Field(
        default=(
            Separation(weight=0.68, mean=600),
            Separation(weight=0.19, mean=5700),
            Separation(weight=0.13, mean=16_300),
        ),
        min_length=1,
    )
    noise: Share = 0.25
    site: str = "GATC"
    shear: Length = 400
    shear_sd: Deviation = 50

    @property
    def longest_piece(self) -> int:
        return self.shear + _LONGEST_SDS * self.shear_sd

    @property
    def fragment(self) -> int:
        return _PIECES_IN_SPAN * self.longest_piece

    @property
    def reach(self) -> int:
        return self.molecule

    @field_validator("site")
    @classmethod
    def _palindrome(cls, site: str) -> str:
        site = site.upper()
        opposite = site.translate(str.maketrans("ACGT", "TGCA"))[::-1]
        if len(site) not in (4, 6, 8) or site.strip("ACGT") or site != opposite:
            raise ValueError(
                "a site is 4, 6 or 8 bases that read the same on both strands, such as GATC"
            )
        return site

    @model_validator(mode="after")
    def _possible(self) -> Self:
        self.check_at_most("read_length", "shear")
        self.check_at_most("shear_sd", "shear")
        return self

    def drawer(self, setup: Setup, preparation: Preparation) -> DrawPieces:
        genome = self._cuts(setup, setup.genome, "genome")
        contaminant = self._cuts(setup, setup.contaminant, "contaminant")
        weights = np.array([each.weight for each in self.separations], dtype=np.float64)
        ligation = _Ligation(
            molecule=self.molecule,
            shear=self.shear,
            shear_sd=self.shear_sd,
            longest_piece=self.longest_piece,
            noise=float(self.noise),
            shares=np.cumsum(weights) / weights.sum(),
            means=np.array([each.mean for each in self.separations], dtype=np.float64),
        )
        bases = setup.sample.sequences.bases
        return partial(_draw_ligations, bases, genome, contaminant, preparation, ligation)

    def _cuts(self, setup: Setup, substrate: Substrate, what: str) -> _Cuts:
        bases = setup.sample.sequences.bases
        cuts = _restriction_sites(bases, substrate, encode(self.site), self.longest_piece)
        if substrate.readable and not (np.diff(cuts["span"]) == 0).any():
            raise UsageError(
                f"library {setup.name} joins {self.site} sites, and no sequence of the {what} "
                f"has two; set another site in [reads.library.{setup.name}]"
            )
        return cuts

    def entry(self, name: str, files: tuple[str, ...]) -> Library:
        return Library(name=name, kind="proximity", files=files)


KINDS = {"proximity": ProximityLibrary}
BUILT_IN = {"chicago": ProximityLibrary(kind="proximity", coverage=15, duplicates=0.02)}


def _restriction_sites(bases: Bases, substrate: Substrate, site: Bases, margin: int) -> _Cuts:
    """In order of position. Those within `margin` of a span's end have no room for a piece."""
    spans, found = np.sort(substrate.spans, order="start"), [np.zeros(0, dtype=_CUT)]
    for number, (start, length) in enumerate(spans[["start", "length"]].tolist()):
        end = start + length - margin - len(site)
        for low in range(start + margin, end, _CHUNK):
            high = min(low + _CHUNK, end)
            matches = bases[low:high] == site[0]
            for offset in range(1, len(site)):
                matches &= bases[low + offset : high + offset] == site[offset]
            places = low + np.flatnonzero(matches) + (len(site) - _OVERHANG) // 2
            cuts = np.empty(len(places), dtype=_CUT)
            cuts["position"], cuts["span"] = places, number
            found.append(cuts)
    return np.concatenate(found)


@helper
def _contact(stream: Stream, ligation: _Ligation, cuts: _Cuts, first: int) -> int:
    """The site nearest to a random separation from the site `first`, or _OFF_MOLECULE."""
    draw, term = uniform(stream), 0
    while term < len(ligation.means) - 1 and draw >= ligation.shares[term]:
        term += 1
    separation = -ligation.means[term] * math.log(1 - uniform(stream))
    wanted = cuts[first].position + (separation if uniform(stream) < 0.5 else -separation)
    above = first_at_least(cuts["position"], 0, len(cuts), wanted)
    if not 0 < above < len(cuts):
        return _OFF_MOLECULE
    left, right = cuts[above - 1], cuts[above]
    if not left.span == right.span == cuts[first].span:
        return _OFF_MOLECULE
    nearest = above if right.position - wanted < wanted - left.position else above - 1
    is_on_molecule = abs(cuts[nearest].position - cuts[first].position) <= ligation.molecule
    return nearest if is_on_molecule else _OFF_MOLECULE


@helper
def _ligate(
    stream: Stream,
    ligation: _Ligation,
    read_length: int,
    source: _Cuts,
    partner: _Cuts,
    piece: Piece,
) -> bool:
    """Try to make a piece of the kind already in `piece`. Only noise uses `partner`."""
    size = normal_length(stream, ligation.shear, ligation.shear_sd)
    if not read_length <= size <= ligation.longest_piece:
        return False
    first = below(stream, len(source))
    one = source[first].position
    if piece.kind == PieceKind.NOISE.value:
        other, piece.fragment = partner[below(stream, len(partner))].position, 0
    else:
        second = _contact(stream, ligation, source, first)
        if second == _OFF_MOLECULE:
            return False
        other = source[second].position
        piece.fragment = abs(other - one)
    piece.arms[0] = 1 + below(stream, size - 1)
    piece.arms[1] = size - piece.arms[0]
    for mate in range(2):
        site = other if mate else one
        end = site + _OVERHANG if uniform(stream) < 0.5 else 1 - site  # either side of the cut
        piece.starts[mate] = end - piece.arms[mate]
    # One cut end cannot be joined to itself.
    return piece.starts[0] + piece.arms[0] != piece.starts[1] + piece.arms[1]


@lean_kernel
def _draw_ligations(
    bases: Bases,
    genome: _Cuts,
    contaminant: _Cuts,
    preparation: Preparation,
    ligation: _Ligation,
    key: np.uint64,
    first_pair: int,
    stream: Stream,
    pieces: Pieces,
) -> bool:
    for row in range(len(pieces)):
        piece = pieces[row]
        piece.original = original(stream, key, preparation, first_pair + row)
        source = contaminant if uniform(stream) < preparation.contamination else genome
        partner = contaminant if uniform(stream) < preparation.contamination else genome
        is_noise = uniform(stream) < ligation.noise
        piece.kind = PieceKind.NOISE.value if is_noise else PieceKind.CONTACT.value
        for _ in range(TRIES):
            is_joined = _ligate(stream, ligation, preparation.read_length, source, partner, piece)
            if is_joined and is_sequenced(stream, bases, preparation, piece):
                break
        else:
            return False
    return True
