"""The data behind each entry's panel of a page."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from assemblathon.leaderboard.keys import METRICS
from assemblathon.leaderboard.standings import RankedEntry
from assemblathon.report.tables import bound_mark, shown
from assemblathon.report.values import brief

if TYPE_CHECKING:
    import pandas as pd

# A page's share for each entry shrinks as entries grow in number, so that it still opens at once.
_ERRORS_IN_PAGE, _ERRORS_IN_PANEL = 100_000, 20_000
_LINES_IN_PAGE = 100_000
_LOG_BYTES = 4000
_COLUMNS = [
    "class",
    "size",
    "change",
    "record",
    "start",
    "end",
    *(
        f"{side}_{part}"
        for side in ("left", "right")
        for part in ("source", "sequence", "position")
    ),
    "x",
    "y",
]


def exact(key: str, value: float | None) -> str:
    metric = METRICS[key]
    in_short = metric.group == "Cost" or (metric.kind == "count" and (value or 0) < 100)
    return brief(key, value).removesuffix(" bp") if in_short else shown(value, metric.kind)


def _listed(errors: "pd.DataFrame", counts: dict[str, int], room: int) -> "pd.DataFrame":
    """The errors that fit: the largest of each class, with rare classes kept whole."""
    if len(errors) <= room:
        return errors
    for done, count in enumerate(sorted(counts.values())):
        quota = room // (len(counts) - done)
        if count > quota:
            break
        room -= count
    largest = errors.sort_values("size", ascending=False, na_position="first", kind="stable")
    return largest.groupby("class").head(quota).sort_index()


def _log_tail(log: Path | None) -> str:
    return log.read_bytes()[-_LOG_BYTES:].decode(errors="replace") if log and log.is_file() else ""


def panel_data(placed: RankedEntry, entries: int) -> dict[str, Any]:
    entry = placed.entry
    data: dict[str, Any] = {
        "values": {
            key: bound_mark(key, entry.values) + exact(key, v)
            for key, v in entry.values.items()
            if v is not None
        },
        "tiles": {key: brief(key, entry.values.get(key)) for key in placed.standing.ranks},
        "ranks": placed.standing.ranks,
    }
    if entry.failure:
        return {"failure": entry.failure, "log": _log_tail(entry.log)}
    if (detail := entry.detail) and (errors := entry.errors()) is not None:
        counts = {str(name): int(n) for name, n in errors["class"].value_counts().items()}
        errors = errors.assign(x=errors["plot_x"])
        listed = _listed(errors, counts, min(_ERRORS_IN_PANEL, max(40, _ERRORS_IN_PAGE // entries)))
        data |= {
            "counts": counts,
            "errors": {
                name: listed[name].to_numpy(dtype=object, na_value=None).tolist()
                for name in _COLUMNS
            },
            "truth": detail.plot_axis.model_dump(),
            "records": detail.records.model_dump(),
            "lines": detail.lines[: max(100, _LINES_IN_PAGE // entries)],
        }
    return data
