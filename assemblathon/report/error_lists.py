"""Each entry's errors as a page holds them: as many as fit, the worst first."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from assemblathon.evaluate.detail.stored import EXCERPT, Detail, count_errors
from assemblathon.leaderboard.sources import ScoredEntry
from assemblathon.report.packing import as_codes, as_steps, packed
from assemblathon.report.pairs import ListedEntry, for_matching, match_crowded, read_held
from assemblathon.support.progress import stage

ERRORS_IN_PAGE = 100_000
"""So many keep a page of a few entries under 15 MB. Those with few errors leave their share to
the others."""
_LEAST_LISTED = 40  # for an entry, however many entries there are
_EXCERPT_LETTERS = 400  # for each listed error, on average; a small one of two haplotypes takes 320
_SPARE_LETTERS = 3_000_000  # in a page, for the longer excerpts of joins
_LINES_IN_PAGE, _LEAST_LINES = 100_000, 100
_RUNS_IN_PAGE = 200_000  # of the truth that entries hold, at about 5 bytes each
_SHORT_ALLELES = 7  # letters that a row of the list has room for

_SEVERITIES = ["misassembly", "local_misassembly", "phasing", "base_error", "other"]
_FACETS = ("class", "severity", "context")
_PLACES = ("start", "left_position", "right_position", "plot_x", "y")
_RECURRING = (
    *_FACETS,
    *("size", "length", "record", "gene", "kind", "change", "to_other_x"),
    *("repeat_length", "repeat_identity", "repeat_before"),
    *(f"{side}_{part}" for side in ("left", "right") for part in ("source", "sequence", "strand")),
)

Lists = dict[str, list]
"""Plain lists, with None for what is missing. pandas is slow at a thousand small tables."""


def fair_quota(counts: Collection[int], room: int) -> int:
    """The most that each may have, such that all fit. Small ones leave their room to the rest."""
    for done, count in enumerate(sorted(counts)):
        if count > (quota := room // (len(counts) - done)):
            return quota
        room -= count
    return max(counts, default=0)


def listed(classes: Sequence[str], sizes: Sequence[int | None], room: int) -> np.ndarray:
    """Which errors fit: the largest of each class, with rare classes kept whole."""
    counts = Counter(classes)
    quota, kept = fair_quota(counts.values(), room), np.zeros(len(classes), dtype=np.bool_)
    # A join between two sequences has no size, and counts as the largest.
    largest = np.argsort([-np.inf if size is None else -size for size in sizes], kind="stable")
    their_classes = np.array(classes, dtype=object)[largest]
    for name in counts:
        kept[largest[their_classes == name][:quota]] = True
    return kept


def _lists(errors: pd.DataFrame, names: Iterable[str]) -> Lists:
    return {
        n: errors[n].to_numpy(dtype=object, na_value=None).tolist() for n in names if n in errors
    }


def _addresses(ids: Iterable[str]) -> Iterator[str]:
    """An id's second and later errors get `.2` and so on."""
    seen = Counter[str]()
    for each in ids:
        seen[each] += 1
        yield f"{each}.{seen[each]}" if seen[each] > 1 else each


def _in_brief(errors: pd.DataFrame) -> tuple[Lists, np.ndarray]:
    """What is needed of every error to count them and to choose some; and the worst first."""
    every = _lists(errors, ("id", "size", *_FACETS))
    if "id" not in every:  # release 0.1.0 stored none, nor any severity
        return every | {"id": [f"row{n + 1}" for n in range(len(errors))]}, np.arange(len(errors))
    every["id"] = list(_addresses(every["id"]))
    every["severity"] = [
        "phasing" if kind == "switch" else severity or "other"
        for kind, severity in zip(every["class"], every["severity"], strict=True)
    ]
    return every, np.argsort([_SEVERITIES.index(each) for each in every["severity"]], kind="stable")


def _packed_columns(shown: Lists) -> dict[str, Any]:
    def differences(name: str, less: str) -> list[int]:
        return np.subtract(shown[name], shown[less]).tolist()

    shown = shown | {"length": differences("end", "start")}
    if "true_allele" in shown:
        shown["to_other_x"] = differences("plot_other_x", "plot_x")
        shown["change"] = [
            f"{true}>{own}" if true and len(true + own) <= _SHORT_ALLELES else None
            for true, own in zip(shown["true_allele"], shown["assembly_allele"], strict=True)
        ]
    columns: dict[str, Any] = {"id": shown["id"]}
    columns |= {name: as_steps(shown[name]) for name in _PLACES}
    return columns | {name: as_codes(shown[name]) for name in _RECURRING if name in shown}


def _excerpts(texts: list[str | None], spare: int) -> list[str | None]:
    """Those of the first errors, for as long as there is room."""
    letters = np.cumsum([len(text or "") for text in texts])
    return texts[: np.searchsorted(letters, _EXCERPT_LETTERS * len(texts) + spare, side="right")]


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
    every, order = _in_brief(stored)
    rows = order[listed(every["class"], every["size"], room)[order]]
    shown = _lists(stored.iloc[rows], stored.columns.difference(list(every)))
    shown |= {name: [values[row] for row in rows.tolist()] for name, values in every.items()}
    plot = _plot(entry.detail, max(_LEAST_LINES, _LINES_IN_PAGE // entries))
    data = {
        "total": len(stored),
        "hasIds": "id" in stored,
        "tallies": {name: Counter(every[name]) for name in _FACETS if name in every},
        "contexts": entry.detail.contexts,
        "list": packed({"columns": _packed_columns(shown), "plot": plot}),
    }
    if EXCERPT in shown:
        data["excerpts"] = packed(_excerpts(shown[EXCERPT], _SPARE_LETTERS // entries))
    if entries > 1 and "cluster" in shown and (held := read_held(entry)):
        data |= for_matching(shown["cluster"], held, _RUNS_IN_PAGE // entries)
    return data, rows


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
