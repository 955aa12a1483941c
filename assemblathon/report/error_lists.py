"""Each entry's errors as a page holds them: as many as fit, the worst first."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd

from assemblathon.evaluate.detail.stored import EXCERPT, Detail, count_errors
from assemblathon.leaderboard.sources import ScoredEntry
from assemblathon.report.packing import as_codes, as_steps, packed
from assemblathon.report.pairs import ListedEntry, for_matching, match_crowded, read_held
from assemblathon.support.progress import stage

ERRORS_IN_PAGE = 100_000
"""So many keep a page under 15 MB. Entries with few errors leave their share to the others."""
_LEAST_LISTED = 40  # for an entry, however many entries there are
_EXCERPT_LETTERS = 400  # for each listed error, on average; a small one of two haplotypes takes 320
_SPARE_LETTERS = 3_000_000  # in a page, for the longer excerpts of joins
_LINES_IN_PAGE, _LEAST_LINES = 100_000, 100
_RUNS_IN_PAGE = 200_000  # of the truth that entries hold, at about 5 bytes each
_SHORT_ALLELE = 6  # bases that a row of the list has room for

_SEVERITIES = ["misassembly", "local_misassembly", "phasing", "base_error", "other"]
_FACETS = ("class", "severity", "context")
_NUMBERS = ("start", "left_position", "right_position", "plot_x", "y")
_RECURRING = (
    *_FACETS,
    *("size", "length", "record", "gene", "kind", "change"),
    *("repeat_length", "repeat_identity", "repeat_before"),
    *(f"{side}_{part}" for side in ("left", "right") for part in ("source", "sequence", "strand")),
)


def fair_quota(counts: Collection[int], room: int) -> int:
    """The most that each may have, such that all fit. Small ones leave their room to the rest."""
    for done, count in enumerate(sorted(counts)):
        if count > (quota := room // (len(counts) - done)):
            return quota
        room -= count
    return max(counts, default=0)


def listed(errors: pd.DataFrame, room: int) -> pd.DataFrame:
    """The errors that fit: the largest of each class, with rare classes kept whole."""
    if len(errors) <= room:
        return errors
    quota = fair_quota(errors["class"].value_counts().tolist(), room)
    largest = errors.sort_values("size", ascending=False, na_position="first", kind="stable")
    return errors[errors.index.isin(largest.groupby("class").head(quota).index)]


def _prepared(errors: pd.DataFrame) -> pd.DataFrame:
    """The worst first. An id's second and later rows get `.2` and so on, so that each has an
    address. Release 0.1.0 stored no id, nor any severity."""
    if "id" not in errors:
        return errors.assign(id=[f"row{number + 1}" for number in range(len(errors))])
    again = errors.groupby("id", sort=False).cumcount()
    ids = errors["id"].copy()
    ids[again > 0] += "." + (again[again > 0] + 1).astype("string")
    severity = errors["severity"].mask(errors["class"] == "switch", "phasing").fillna("other")
    order = np.argsort(pd.Categorical(severity, _SEVERITIES).codes, kind="stable")
    return errors.assign(id=ids, severity=severity).iloc[order]


def _columns(errors: pd.DataFrame) -> dict[str, Any]:
    errors = errors.assign(length=errors["end"] - errors["start"])
    if "true_allele" in errors:
        change = errors["true_allele"] + ">" + errors["assembly_allele"]
        is_short = (change.str.len() <= _SHORT_ALLELE + 2).fillna(False)
        errors = errors.assign(change=change.where(is_short))
    columns: dict[str, Any] = {"id": errors["id"].tolist()}
    columns |= {name: as_steps(errors[name]) for name in _NUMBERS}
    columns |= {name: as_codes(errors[name]) for name in _RECURRING if name in errors}
    if "plot_other_x" in errors:
        columns["to_other_x"] = as_codes(errors["plot_other_x"] - errors["plot_x"])
    return columns


def _excerpts(errors: pd.DataFrame, spare: int) -> list[str]:
    """Of the first errors, for as long as there is room; empty where none was stored."""
    texts = errors[EXCERPT].fillna("")
    return texts[texts.str.len().cumsum() <= _EXCERPT_LETTERS * len(errors) + spare].tolist()


def _plot(detail: Detail, room: int) -> dict[str, Any]:
    is_fine = 0 < len(detail.fine_lines) <= room
    return {
        "truth": detail.plot_axis.model_dump(),
        "records": detail.records.model_dump(),
        "lines": detail.fine_lines if is_fine else detail.lines[:room],
        "tolerance": detail.fine_tolerance if is_fine else None,
    }


def _list_of(entry: ScoredEntry, room: int, entries: int) -> tuple[dict[str, Any], np.ndarray]:
    """An entry's data, and the rows of its stored errors that are listed."""
    if not entry.detail or (stored := entry.errors(with_excerpts=True)) is None:
        return {}, np.zeros(0)
    errors = _prepared(stored)
    shown, plot = (
        listed(errors, room),
        _plot(entry.detail, max(_LEAST_LINES, _LINES_IN_PAGE // entries)),
    )
    data = {
        "total": len(errors),
        "hasIds": "id" in stored,
        "tallies": {
            name: errors[name].value_counts().to_dict() for name in _FACETS if name in errors
        },
        "contexts": entry.detail.contexts,
        "list": packed({"columns": _columns(shown), "plot": plot}),
    }
    if EXCERPT in shown:
        data["excerpts"] = packed(_excerpts(shown, _SPARE_LETTERS // entries))
    if entries > 1 and "cluster" in shown and (held := read_held(entry)):
        data |= for_matching(shown, held, _RUNS_IN_PAGE // entries)
    return data, shown.index.to_numpy()


def error_lists(entries: Sequence[ScoredEntry]) -> list[dict[str, Any]]:
    """For each entry, what `scripts/entries.js` reads of its errors; nothing if it has no list."""
    counts = [count_errors(each.folder) if each.folder else 0 for each in entries]
    room, found = max(_LEAST_LISTED, fair_quota(counts, ERRORS_IN_PAGE)), []
    with stage("Listing errors", len(entries)) as progress:
        for number, entry in enumerate(entries):
            data, rows = _list_of(entry, room, len(entries))
            found.append(ListedEntry(entry, data, number, rows))
            progress.advance()
        match_crowded([each for each in found if "matching" in each.data])
    return [each.data for each in found]
