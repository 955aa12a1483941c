"""The self-contained HTML page, and the static site around it."""

import base64
import hashlib
from collections.abc import Iterator, Sequence
from importlib.resources import files
from itertools import groupby
from pathlib import Path
from typing import Any

import jinja2

from assemblathon.leaderboard.keys import METRICS
from assemblathon.leaderboard.rankings import CATEGORIES
from assemblathon.leaderboard.sources import Source
from assemblathon.leaderboard.standings import Leaderboard, RankedEntry, leaderboard_of, place
from assemblathon.report.figures.catalogue import CATALOGUE, MAX_ROWS, draw, render, rows_of, usable
from assemblathon.report.panels import exact, panel_data
from assemblathon.report.standings import as_json, as_tsv
from assemblathon.report.tables import SUMMARY, bound_mark
from assemblathon.report.values import beside_ranks, brief, interval
from assemblathon.support.progress import stage
from assemblathon.support.release import RELEASE
from assemblathon.support.text import printable

MARKER = "leaderboard.jsonl"
# The table shows the ranks, and each panel its own dot plot.
_NOT_IN_PAGE = ("ranks", "dotplot")
_LEAST_TO_CORRELATE = 5
_TEMPLATES = files("assemblathon.report") / "templates"


def _figures(
    source: Source, placed: Sequence[RankedEntry], every: Sequence[RankedEntry]
) -> Iterator[dict]:
    best, pooled = rows_of(placed), rows_of(every) if len(every) >= _LEAST_TO_CORRELATE else []
    # A mosaic switches haplotype freely, so only a phased assembly is judged on that.
    left_out = _NOT_IN_PAGE if source.diploid else (*_NOT_IN_PAGE, "phasing")
    with stage("Drawing figures", len(CATALOGUE)) as progress:
        for name, kind in CATALOGUE.items():
            rows = [] if name in left_out else usable(kind, pooled if kind.pooled else best)
            if rows:
                caption, seeds = kind.caption, {row.entry.seed for row in rows}
                if len(best) > MAX_ROWS and not kind.pooled:
                    caption += f" The best {MAX_ROWS} are shown."
                if source.is_competition and kind.of_one_assembly and len(seeds) == 1:
                    caption += f" This is seed {seeds.pop()}."
                image = base64.b64encode(render(draw(kind, rows, titled=False), "svg")).decode()
                yield {"name": name, "title": kind.title, "caption": caption, "image": image}
            progress.advance()


def _views(placed: Sequence[RankedEntry], board: Leaderboard) -> dict[str, list[str]]:
    """The sets of columns that the table can show, the ranked ones first."""
    standings = [each.standing for each in placed]
    keys = [key for key in METRICS if any(s.values.get(key) is not None for s in standings)]
    groups = {name: list(each) for name, each in groupby(keys, lambda key: METRICS[key].group)}
    ranked = [key for key in (*board.categories, *beside_ranks(board)) if key in keys]
    groups = {
        "Summary": [key for key in SUMMARY if key in keys and "qv" in keys],
        "Assemblathon 1": [key for key in CATEGORIES if key in keys],
    } | groups
    return {"Ranked": ranked} | {n: each for n, each in groups.items() if set(each) - set(ranked)}


def _tint(rank: int, count: int) -> int:
    """From 0 for the last place to 4 for the first."""
    return round(4 * max(0, count - rank) / (count - 1)) if count > 1 else 0


def _digest(script: str) -> str:
    return base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()


def page(
    source: Source,
    placed: Sequence[RankedEntry],
    all_entries: bool,
    *,
    opens_on_comparison: bool = False,
) -> str:
    """With `opens_on_comparison`, it first shows the source's second entry against its first."""
    every = placed if all_entries else place(source, all_entries=True)
    tables = {"All entries" if all_entries else "Each team's best": placed}
    if source.is_competition and not all_entries:
        tables = {"Mean of all seeds": placed, "Each run": every}
    elif len(every) > len(placed):
        tables["All entries"] = every
    panels: list[dict[str, Any]] = []
    with stage("Listing errors", len(every)) as progress:
        for each in every:
            panels.append(panel_data(each, len(every)))
            progress.advance()
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters |= {"printable": printable, "interval": interval}
    script = "".join((_TEMPLATES / name).read_text("utf-8") for name in ("table.js", "panel.js"))
    board = leaderboard_of(source, placed)
    views = _views(every, board)
    return environment.from_string((_TEMPLATES / "page.html").read_text("utf-8")).render(
        source=source,
        opens_on_comparison=opens_on_comparison,
        board=board,
        tables=tables,
        every=every,
        numbers={each.entry: number for number, each in enumerate(every)},
        panels=panels,
        views=views,
        keys=list(dict.fromkeys(key for keys in views.values() for key in keys)),
        metrics=METRICS,
        groups={name: list(each) for name, each in groupby(METRICS.values(), lambda m: m.group)},
        bound_mark=bound_mark,
        figures=list(_figures(source, placed, every)),
        brief=brief,
        exact=exact,
        tint=_tint,
        style=(_TEMPLATES / "page.css").read_text("utf-8"),
        script=script,
        digest=_digest(script),
        release=RELEASE,
    )


def write_site(
    folder: Path, source: Source, placed: Sequence[RankedEntry], all_entries: bool
) -> None:
    board = leaderboard_of(source, placed)
    for name, text in {
        "index.html": page(source, placed, all_entries),
        "leaderboard.tsv": as_tsv(board),
        MARKER: as_json(board),
    }.items():
        (folder / name).write_text(text, encoding="utf-8", errors="backslashreplace")
