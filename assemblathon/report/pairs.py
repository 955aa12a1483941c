"""What a page needs to compare two entries' errors just as `compare` does.

There are too many pairs to work them all out beforehand, so `scripts/matching.js` matches two whole
lists in the browser. Where a page has no room for the whole of a list, the pair is matched here.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, combinations, islice
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from assemblathon.evaluate.detail.stored import HELD
from assemblathon.evaluate.errors.held import Held
from assemblathon.evaluate.errors.matching import NOT_HELD, match_by_address
from assemblathon.leaderboard.sources import ScoredEntry
from assemblathon.report.packing import as_codes, as_steps, packed
from assemblathon.support.errors import DamagedError, warn

_MOST_PAIRS = 28  # all those of eight entries; each adds to the time that a site takes
_SHARED, _ALONE, _NOT_HELD = range(3)


class ListedEntry(NamedTuple):
    entry: ScoredEntry
    data: dict[str, Any]
    """What the page has of its errors."""
    number: int
    rows: np.ndarray
    """The stored errors that the page lists, in its order."""

    @property
    def is_whole(self) -> bool:
        return len(self.rows) == self.data["total"] and self.data["hasHeld"]


def read_held(entry: ScoredEntry) -> Held | None:
    try:
        with suppress(FileNotFoundError):
            return Held.read(entry.folder / HELD) if entry.folder else None
    except DamagedError as error:
        warn(f"{error.path} is damaged, so this entry's errors are not compared; score it again")
    return None


def for_matching(clusters: list[str | None], held: Held, room: int) -> dict[str, Any]:
    """Each error's cluster; and the runs of the truth that the entry holds, if they fit."""
    runs, has_held = held.runs, len(held.runs) <= room
    columns: dict[str, Any] = {"cluster": clusters}
    if has_held:
        source, sequence, start, end = (
            runs[name].tolist() for name in ("source", "sequence", "start", "end")
        )
        columns["name"] = as_codes(map(" ".join, zip(source, sequence, strict=True)))
        columns |= {"start": as_steps(start), "end": as_steps(end)}
    return {"matching": packed(columns), "hasHeld": has_held}


def _pairs(entries: Sequence[ListedEntry]) -> Iterator[tuple[ListedEntry, ListedEntry]]:
    """Those that the browser cannot match: a team's own first, and then from the best down."""
    teams: dict[str, list[ListedEntry]] = {}
    for each in entries:
        teams.setdefault(each.entry.team, []).append(each)
    within = (pair for own in teams.values() for pair in combinations(own, 2))
    between = (
        (one, other)
        for number, other in enumerate(entries)
        for one in entries[:number]
        if one.entry.team != other.entry.team
    )
    for one, other in chain(within, between):
        if one.entry.seed == other.entry.seed and not (one.is_whole and other.is_whole):
            yield one, other


def _tell(own: ListedEntry, other: ListedEntry, alone: pd.DataFrame) -> None:
    statuses = np.full(own.data["total"], _SHARED)
    is_held = (alone["status"] != NOT_HELD).to_numpy(dtype=np.bool_)
    statuses[alone["row"].to_numpy()] = np.where(is_held, _ALONE, _NOT_HELD)
    own.data.setdefault("against", {})[other.number] = {
        "counts": np.bincount(statuses, minlength=3).tolist(),
        "statuses": packed(statuses[own.rows].tolist()),
    }


def match_crowded(entries: Sequence[ListedEntry]) -> None:
    """Add to the entries' data how their errors stand `against` each other's."""
    for one, other in islice(_pairs(entries), _MOST_PAIRS):
        first, second = one.entry.errors(), other.entry.errors()
        first_holds, second_holds = read_held(one.entry), read_held(other.entry)
        if first is None or second is None or first_holds is None or second_holds is None:
            continue  # withdrawn a moment ago
        numbered = first.assign(row=first.index), second.assign(row=second.index)
        sets = match_by_address(*numbered, first_holds, second_holds)
        _tell(one, other, sets.only_first)
        _tell(other, one, sets.only_second)
