"""Every event but a substitution is an edit: a range is replaced by bases from elsewhere."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from assemblathon.sequence.codes import Bases, Flags, Ints
from assemblathon.simulate.encodings import (
    CODE_MASK,
    ROLE_SHIFT,
    Role,
    Roles,
    Site,
    SiteBytes,
    neutral_sites,
    roles_of,
)
from assemblathon.simulate.genome.genome import REPEAT, EvolvingGenome, carry_features, new_repeats
from assemblathon.simulate.genome.liftover import Liftover
from assemblathon.simulate.genome.selection import FORWARD_CODON, OPPOSITE_SITE
from assemblathon.support.jit import lean_kernel
from assemblathon.support.workers import run_all, spans


class Kind(IntEnum):
    SUBSTITUTION = 0
    DELETION = 1
    INSERTION = 2
    TANDEM_EXPANSION = 3
    TANDEM_CONTRACTION = 4
    MOBILE_ELEMENT = 5
    INVERSION = 6
    MOVE = 7
    COPY = 8
    SEGMENTAL_DUPLICATION = 9
    SATELLITE = 10
    FISSION = 11
    FUSION = 12


Edits = np.ndarray
EDIT = np.dtype(
    [
        ("start", np.int64),
        ("end", np.int64),
        ("source", np.int64),  # past the genome's last site, an offset into the new bases
        ("length", np.int64),
        ("unit", np.int32),  # the period, if the new bases are a tandem array that can slip
        ("kind", np.uint8),
        ("reverse", np.bool_),
        ("repeat", np.bool_),  # whether the new bases are annotated as a repeat
    ],
    align=True,
)

EventKinds = NDArray[np.uint8]
"""Values of `Kind`."""

NO_BASES = np.zeros(0, dtype=np.uint8)

_KEEP_ROLES = 255  # in place of a role: a piece's sites keep their own
_SITES_PER_TASK = 1 << 23  # copying is fast, so only this much is worth handing to a worker


def make_edits(kind: Kind, start: Ints, **columns: Any) -> Edits:
    """Edits that by default remove nothing and add nothing."""
    edits = np.zeros(len(start), dtype=EDIT)
    for name, values in {"kind": kind, "start": start, "end": start, **columns}.items():
        edits[name] = values
    return edits


def join(tables: Sequence[np.ndarray]) -> np.ndarray:
    """Concatenate rows of one type as raw bytes, which numpy does far faster than by field."""
    return np.concatenate([table.view(np.uint8) for table in tables]).view(tables[0].dtype)


def clear_of_others(starts: Ints, ends: Ints) -> Flags:
    """Which ranges neither overlap nor touch one that starts earlier, or is listed earlier."""
    order = np.argsort(starts, kind="stable")
    clear = np.ones(len(starts), dtype=np.bool_)
    clear[order[1:]] = starts[order[1:]] > np.maximum.accumulate(ends[order])[:-1]
    return clear


@dataclass
class NewBases:
    """Bases that edits may insert, addressed as if they followed the genome's sites."""

    size: int
    parts: list[Bases] = field(default_factory=list)

    def add(self, bases: Bases, lengths: Ints) -> Ints:
        """Take some stretches laid end to end, and return the source of each."""
        sources = self.size + np.cumsum(lengths) - lengths
        self.parts.append(bases)
        self.size += len(bases)
        return sources

    def bases(self) -> Bases:
        return np.concatenate([NO_BASES, *self.parts])


@dataclass(frozen=True, eq=False)
class Change:
    """A genome after some events."""

    genome: EvolvingGenome
    inherited: Liftover
    """From the genome before. A copy inherits nothing."""
    kinds: EventKinds
    positions: Ints
    sizes: Ints


@lean_kernel
def _copy_pieces(
    old: SiteBytes,
    fresh: SiteBytes,
    sources: Ints,
    targets: Ints,
    lengths: Ints,
    reverse: Flags,
    roles: Roles,
    new: SiteBytes,
) -> None:
    for piece in range(len(sources)):
        source, length, role = sources[piece], lengths[piece], roles[piece]
        origin = old[source:] if source < len(old) else fresh[source - len(old) :]
        copy = new[targets[piece] :]
        if reverse[piece]:
            for offset in range(length):
                copy[offset] = OPPOSITE_SITE[origin[length - 1 - offset]]
        else:
            for offset in range(length):
                copy[offset] = origin[offset]
        if role != _KEEP_ROLES:
            for offset in range(length):
                copy[offset] = copy[offset] & CODE_MASK | role << ROLE_SHIFT


def splice(
    genome: EvolvingGenome,
    fresh: Bases,
    sources: Ints,
    lengths: Ints,
    reverse: Flags,
    inherited: Flags,
    roles: Roles | None = None,
    workers: int = 1,
) -> tuple[EvolvingGenome, Liftover, Ints]:
    """The genome made of some pieces in order, its liftover from the old, and each piece's
    start."""
    targets = np.cumsum(lengths) - lengths
    sites = np.empty(int(lengths.sum()), dtype=Site)
    roles = np.full(len(sources), _KEEP_ROLES, dtype=Role) if roles is None else roles
    columns: list[np.ndarray] = [sources, targets, lengths, reverse, roles]

    def copy(span: tuple[int, int]) -> None:
        source, target, length, flip, role = (column[slice(*span)] for column in columns)
        _copy_pieces(genome.sites, neutral_sites(fresh), source, target, length, flip, role, sites)

    run_all(copy, spans(len(sources), len(sites) // _SITES_PER_TASK), workers)
    liftover = Liftover.of(sources, targets, lengths * inherited, reverse)
    features = carry_features(genome.features, liftover)
    return EvolvingGenome(sites, features, genome.transcript_names), liftover, targets


def _interleave(kept: Any, added: np.ndarray) -> np.ndarray:
    """A value for each piece: what is kept before an edit, what that adds, and so on."""
    pieces = np.empty(2 * len(added) + 1, dtype=added.dtype)
    pieces[0::2], pieces[1::2] = kept, added
    return pieces


def apply_edits(
    genome: EvolvingGenome, edits: Edits, fresh: Bases, now: float, workers: int
) -> Change:
    """Make edits that do not touch each other. The sources of copies may not overlap either."""
    edits = edits.take(np.argsort(edits["start"], kind="stable"))
    starts, ends, lengths, kinds = (edits[name] for name in ("start", "end", "length", "kind"))
    moved = (kinds == Kind.INVERSION) | (kinds == Kind.MOVE)
    # New bases take the laxer role of their two neighbours; a copy of codons keeps its own.
    roles = roles_of(np.minimum(genome.sites[starts - 1], genome.sites[ends]))
    roles[moved | (roles >= FORWARD_CODON)] = _KEEP_ROLES
    kept_starts = np.append(0, ends)
    edited, liftover, targets = splice(
        genome,
        fresh,
        _interleave(kept_starts, edits["source"]),
        _interleave(np.append(starts, len(genome.sites)) - kept_starts, lengths),
        _interleave(False, edits["reverse"]),
        _interleave(True, moved),
        _interleave(_KEEP_ROLES, roles),
        workers,
    )
    targets = targets[1::2]
    new = edits["repeat"]
    features = [edited.features]
    features.append(new_repeats(targets[new], (targets + lengths)[new], now, edits["unit"][new]))
    copied = (kinds == Kind.COPY) | (kinds == Kind.SEGMENTAL_DUPLICATION)
    if copied.any():
        copies = Liftover.of(edits["source"], targets, lengths * copied, edits["reverse"])
        repeats = genome.features.compress(genome.features["kind"] == REPEAT)
        features.append(carry_features(repeats, copies))
    # A move is two edits, and is reported where it arrives.
    shown = (kinds != Kind.MOVE) | (lengths > 0)
    sizes = np.maximum(lengths, ends - starts)
    edited = replace(edited, features=join(features))
    return Change(edited, liftover, kinds[shown], targets[shown], sizes[shown])
