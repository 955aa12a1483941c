"""Figures of errors: their classes, sizes and rates, and what the gaps hold."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from assemblathon.evaluate.detail.stored import INDEL_EDGES
from assemblathon.leaderboard.keys import METRICS
from assemblathon.report.figures.sheet import (
    MARGIN,
    WIDTH,
    FigureRow,
    Sheet,
    mark,
    row_height,
    swatch,
)
from assemblathon.report.figures.style import (
    BLACK,
    BLUE,
    BLUES,
    GREEN,
    INK,
    MUTED,
    ORANGE,
    ORANGES,
    PINK,
    RED,
    SKY,
    YELLOW,
    log_ticks,
    set_ticks,
)
from assemblathon.report.values import brief

CLASSES = {
    "intra_joins": ("Join within a chromosome", RED),
    "inter_joins": ("Join between chromosomes", ORANGE),
    "contamination_joins": ("Join to contamination", BLACK),
    "insertions": ("Insertion", SKY),
    "deletions": ("Deletion", BLUE),
    "insertion_deletions": ("Insertion with deletion", YELLOW),
    "hanging_inserts": ("Hanging insert", GREEN),
}
_CONTENT = (("Repeat", PINK), ("Coding", BLUE), ("Other", "#c5ccd3"))


def _count(count: float) -> str:
    return f"{count:.0f}" if count < 999.5 else f"{count / 1000:.{count < 9950:d}f}k"


def _stack(axes: Axes, table: np.ndarray, colours: Sequence[str]) -> None:
    starts = np.cumsum(table, axis=1) - table
    for column, colour in enumerate(colours):
        rows = np.flatnonzero(table[:, column])
        axes.barh(
            rows,
            table[rows, column],
            0.66,
            starts[rows, column],
            color=colour,
            edgecolor="white",
            linewidth=0.5,
        )


def _beside(axes: Axes, x: float, row: int, text: str) -> None:
    axes.annotate(
        text, (x, row), (4, 0), textcoords="offset points", va="center", size=8, color=MUTED
    )


def classes(sheet: Sheet, rows: Sequence[FigureRow]) -> None:
    rows = sorted(rows, key=lambda row: row.standing.values.get("structural_errors") or 0)
    table = np.array([[row.standing.values.get(key) or 0 for key in CLASSES] for row in rows])
    (axes,) = sheet.strips(rows, [""], top=0.55)
    _stack(axes, table, [colour for _, colour in CLASSES.values()])
    totals = table.sum(axis=1)
    for row, total in enumerate(totals):
        _beside(axes, total, row, f"{round(total, 1):,.10g}")
    axes.set_xlim(0, 1.1 * max(1, *totals))
    set_ticks(
        axes.xaxis,
        list(MaxNLocator(8, steps=[1, 2, 5], integer=True).tick_values(0, max(1, *totals))),
        _count,
    )
    sheet.legend([swatch(*each) for each in CLASSES.values()], 1.4, columns=4)


def phasing(sheet: Sheet, rows: Sequence[FigureRow]) -> None:
    rows = sorted(rows, key=lambda row: row.standing.values["switch_errors"] or 0)
    colours = {"switch_errors": PINK, "hamming_error_rate": ORANGE, "phase_block_ng50": BLUE}
    panels = sheet.strips(rows, [METRICS[key].label for key in colours], top=0.35)
    for axes, (key, colour) in zip(panels, colours.items(), strict=True):
        values = [row.standing.values.get(key) for row in rows]
        table = np.array([[value or 0] for value in values])
        _stack(axes, table, [colour])
        for row, value in enumerate(values):
            _beside(axes, value or 0, row, brief(key, value))
        axes.set(xlim=(0, 1.35 * (table.max() or 1)), xticks=[])


def indels(sheet: Sheet, rows: Sequence[FigureRow]) -> None:
    top, step = 0.5, row_height(len(rows))
    sheet.start(top + step * len(rows) + 0.15)
    left = sheet.labels([row.label for row in rows], top, step)
    width = (WIDTH - MARGIN - left - 0.2) / 2
    most = math.log1p(max(1, *(n for r in rows for each in r.detail.indels.values() for n in each)))
    for side, (kind, shades) in enumerate((("deletion", BLUES), ("insertion", ORANGES))):
        start, table = left + side * (width + 0.2), [row.detail.indels[kind] for row in rows]
        colours = [[shades(0.9 * math.log1p(n) / most) for n in line] for line in table]
        texts = [[_count(n) if n else "" for n in line] for line in table]
        size = min(8, 2.2 * width)
        sheet.cells((start, top, width, step * len(rows)), colours, texts, size)
        sheet.text(start, 0.13, f"{kind.capitalize()}s, by size in bases", weight="bold")
        for column, edge in enumerate(INDEL_EDGES):
            label = _count(edge).replace(".0", "") + "+" * (edge + 1 not in INDEL_EDGES)
            middle = start + width * (column + 0.5) / len(INDEL_EDGES)
            sheet.text(middle, top - 0.1, label, ha="center", size=size - 0.5, color=MUTED)


def _two_rates(
    sheet: Sheet,
    rows: Sequence[FigureRow],
    titles: dict[str, str],
    names: tuple[str, str],
    percent: bool,
) -> None:
    """Two rates, which have these `names`, on one log scale, with 0 set apart at its left."""
    whole = next(iter(titles))
    rows = sorted(rows, key=lambda row: row.detail.bounds[whole][::-1])
    titles = {key: title for key, title in titles.items() if key in rows[0].detail.bounds}
    panels = sheet.strips(rows, list(titles.values()), top=0.6)
    seen = [rate for row in rows for key in titles for rate in row.detail.bounds[key] if rate]
    low, high = min(seen, default=1e-6) / 2, max(seen, default=1e-3) * 2
    zero = low / (high / low) ** 0.17

    def label(rate: float) -> str:
        text = f"{100 * rate:g}%" if percent else f"{rate:.0e}"
        return "0" if rate == zero else text.replace("e-0", "e-")

    for axes, key in zip(panels, titles, strict=True):
        strict, overall = np.maximum([row.detail.bounds[key] for row in rows], zero).T
        y = np.arange(len(rows))
        axes.set(xscale="log", xlim=(zero / (high / low) ** 0.06, high))
        axes.hlines(y, strict, overall, color=SKY, linewidth=3)
        axes.plot(overall, y, "|", color=INK, markersize=9, markeredgewidth=1.6)
        axes.plot(strict, y, "o", color=BLUE, markersize=5)
        set_ticks(axes.xaxis, [zero, *log_ticks(low, high, 9 // len(titles))], label)
    handles = [mark(names[0], BLUE, "o"), mark(names[1], INK, "|")]
    sheet.legend(handles, panels[0].get_position().x0 * WIDTH)


def substitutions(sheet: Sheet, rows: Sequence[FigureRow]) -> None:
    titles = {
        "substitutions": "All columns",
        "homozygous": "Homozygous",
        "heterozygous": "Heterozygous",
    }
    names = "In long blocks of high identity", "In all valid columns"
    _two_rates(sheet, rows, titles, names, percent=False)


def copy_number(sheet: Sheet, rows: Sequence[FigureRow]) -> None:
    titles = {"copy_number": "All errors", "excess": "Excess or foreign", "deficiency": "Missing"}
    names = "In runs of 1,000 or more", "In runs of any length"
    _two_rates(sheet, rows, titles, names, percent=True)


def gaps(sheet: Sheet, rows: Sequence[FigureRow]) -> None:
    titles = {
        "missing": "Bases missing from the assembly",
        "ends": "Places where a contig path stops",
    }
    genome = rows[0].detail.gaps["genome"]
    panels = sheet.strips(rows, list(titles.values()), top=0.6)
    for axes, key in zip(panels, titles, strict=True):
        table = np.array([row.detail.gaps[key] for row in rows])
        totals = table.sum(axis=1)
        _stack(axes, table / np.maximum(totals, 1)[:, None], [colour for _, colour in _CONTENT])
        axes.axvline(genome[0] / sum(genome), color=INK, linestyle="--", linewidth=1.2)
        for row, total in enumerate(totals):
            _beside(axes, float(total > 0), row, f"{total:,}" if total else "none")
        axes.set_xlim(0, 1.26)
        set_ticks(axes.xaxis, [0, 0.25, 0.5, 0.75, 1], "{:.0%}".format)
    handles = [*(swatch(*each) for each in _CONTENT), mark("Repeats in the genome", INK, line="--")]
    sheet.legend(handles, panels[0].get_position().x0 * WIDTH)
