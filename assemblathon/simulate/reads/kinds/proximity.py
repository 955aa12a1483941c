"""Proximity ligation: from a pair's number to two restriction sites, and the piece that joins them.

A piece is laid out as in `fragments`. Each arm ends with the filled-in overhang of its site, so
the join reads as that overhang twice: GATCGATC for MboI.
"""

import math
from typing import NamedTuple

import numpy as np

from assemblathon.sequence.codes import Bases, Ints, encode
from assemblathon.simulate.reads.draws import Stream, below, normal_length, uniform
from assemblathon.simulate.reads.fragments import (
    ARM,
    CONTACT,
    FRAGMENT,
    KIND,
    NOISE,
    ORIGINAL,
    START,
    TRIES,
    Protocol,
    is_sequenced,
    original,
)
from assemblathon.simulate.reads.libraries import ProximityLibrary
from assemblathon.simulate.reads.profile import Floats
from assemblathon.simulate.reads.sample import Stretches
from assemblathon.support.jit import helper, lean_kernel

OVERHANG = 4
_WINDOW = 1 << 22


class Ligation(NamedTuple):
    molecule: int
    longest_piece: int
    noise: float
    shares: Floats
    """The running sum of the exponentials' shares."""
    means: Floats

    @classmethod
    def of(cls, library: ProximityLibrary) -> "Ligation":
        weights, means = np.array([(each.weight, each.mean) for each in library.separations]).T
        shares = np.cumsum(weights) / weights.sum()
        noise = float(library.noise)
        return cls(library.molecule, library.longest_piece, noise, shares, means.copy())


def restriction_sites(bases: Bases, stretches: Stretches, library: ProximityLibrary) -> Ints:
    """Two rows, in order of position: where each overhang starts, and its stretch.

    A site too near its stretch's end for a whole piece is left out.
    """
    site, margin, found = encode(library.site), library.longest_piece, [np.zeros((2, 0), np.int64)]
    for number, (start, length) in enumerate(sorted(stretches.table[:2].T.tolist())):
        for low in range(start + margin, start + length - margin - len(site), _WINDOW):
            high = min(low + _WINDOW, start + length - margin - len(site))
            matches = bases[low:high] == site[0]
            for offset in range(1, len(site)):
                matches &= bases[low + offset : high + offset] == site[offset]
            places = low + np.flatnonzero(matches) + (len(site) - OVERHANG) // 2
            found.append(np.stack([places, np.full_like(places, number)]))
    return np.concatenate(found, axis=1)


@helper
def _contact(stream: Stream, ligation: Ligation, sites: Ints, first: int) -> int:
    """The site nearest to a random separation from `first`, or -1 if that is off the molecule."""
    draw, term = uniform(stream), 0
    while term < len(ligation.means) - 1 and draw >= ligation.shares[term]:
        term += 1
    separation = -ligation.means[term] * math.log(1 - uniform(stream))
    target = sites[0, first] + (separation if uniform(stream) < 0.5 else -separation)
    low, high = 0, sites.shape[1]
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if sites[0, middle] < target else (low, middle)
    if not 0 < low < sites.shape[1] or not sites[1, low - 1] == sites[1, low] == sites[1, first]:
        return -1
    nearest = low if sites[0, low] - target < target - sites[0, low - 1] else low - 1
    return nearest if abs(sites[0, nearest] - sites[0, first]) <= ligation.molecule else -1


@helper
def _ligate(
    stream: Stream, protocol: Protocol, ligation: Ligation, source: Ints, partner: Ints, piece: Ints
) -> bool:
    """Try to make a piece of the kind already in `piece`. Only noise uses `partner`."""
    size = normal_length(stream, protocol.shear, protocol.shear_sd)
    if not protocol.read_length <= size <= ligation.longest_piece:
        return False
    first = below(stream, source.shape[1])
    if piece[KIND] == NOISE:
        other, piece[FRAGMENT] = partner[0, below(stream, partner.shape[1])], 0
    else:
        second = _contact(stream, ligation, source, first)
        if second < 0:
            return False
        other, piece[FRAGMENT] = source[0, second], abs(source[0, second] - source[0, first])
    piece[ARM] = 1 + below(stream, size - 1)
    piece[ARM + 1] = size - piece[ARM]
    for mate in range(2):
        site = other if mate else source[0, first]
        end = site + OVERHANG if uniform(stream) < 0.5 else 1 - site
        piece[START + mate] = end - piece[ARM + mate]
    return piece[START] + piece[ARM] != piece[START + 1] + piece[ARM + 1]  # one end, twice


@lean_kernel
def draw_ligations(
    ligation: Ligation,
    bases: Bases,
    genome: Ints,
    contaminant: Ints,
    protocol: Protocol,
    key: np.uint64,
    first_pair: int,
    stream: Stream,
    pieces: Ints,
) -> bool:
    """Like `fragments.draw_pieces`, from tables of restriction sites."""
    for row in range(len(pieces)):
        piece = pieces[row]
        piece[ORIGINAL] = original(stream, key, protocol, first_pair + row)
        source = contaminant if uniform(stream) < protocol.contamination else genome
        partner = contaminant if uniform(stream) < protocol.contamination else genome
        piece[KIND] = NOISE if uniform(stream) < ligation.noise else CONTACT
        for _ in range(TRIES):
            if _ligate(stream, protocol, ligation, source, partner, piece) and is_sequenced(
                stream, bases, protocol, piece
            ):
                break
        else:
            return False
    return True
