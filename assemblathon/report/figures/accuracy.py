"""Figures of base accuracy: in each region, and in homopolymers of each length."""

from collections.abc import Sequence

import numpy as np
from matplotlib.colors import to_rgba
from matplotlib.ticker import MaxNLocator

from assemblathon.evaluate.metrics.values import quality_value
from assemblathon.report.figures.curves import (
    LINES,
    entry_legend,
    grid_columns,
    legend_height,
    outer_ticks,
)
from assemblathon.report.figures.sheet import (
    MARGIN,
    WIDTH,
    FigureRow,
    Sheet,
    fitted,
    row_height,
    shortened,
)
from assemblathon.report.figures.style import BLUES, MUTED, STRIPE
from assemblathon.report.values import bases

_MOST_REGIONS = 16  # that fit across a sheet
_WORST_QV, _BEST_QV = 20, 70  # the ends of the colour scale: raw reads, and a finished genome
_LABELS = {"low_gc": "Low GC", "high_gc": "High GC", "tandem_repeats": "Tandem\nrepeats"}
_BUILT_IN = ("all", "homopolymers", "satellites", "duplications", "repeats", "genes")


def regions(sheet: Sheet, rows: Sequence[FigureRow]) -> None:
    sizes: dict[str, int] = {}
    for row in rows:
        for name, (covered, _) in row.detail.regions.items():
            sizes[name] = max(sizes.get(name, 0), covered)
    names = [name for name, size in sizes.items() if size][:_MOST_REGIONS]
    top, step = 0.62, row_height(len(rows))
    sheet.start(top + step * len(rows) + 0.15)
    left = sheet.labels([row.label for row in rows], top, step)
    width = (WIDTH - MARGIN - left) / len(names)
    size = min(8.5, 9.5 * width)

    def cell(row: FigureRow, name: str) -> tuple[tuple[float, ...], str]:
        covered, errors = row.detail.regions.get(name, (0, 0))
        if (qv := quality_value(errors, covered)) is None:
            return to_rgba(STRIPE), "–"
        shade = (qv - _WORST_QV) / (_BEST_QV - _WORST_QV) if errors else 1
        return BLUES(0.9 * min(max(shade, 0.0), 1.0)), f"{'' if errors else '>'}{qv:.1f}"

    cells = [[cell(row, name) for name in names] for row in rows]
    colours, texts = (
        [[c for c, _ in line] for line in cells],
        [[t for _, t in line] for line in cells],
    )
    sheet.cells((left, top, width * len(names), step * len(rows)), colours, texts, size)
    labels = [n.capitalize() if n in _BUILT_IN else _LABELS.get(n, shortened(n, 13)) for n in names]
    for column, (name, label) in enumerate(zip(names, labels, strict=True)):
        middle = left + width * (column + 0.5)
        sheet.text(
            middle, top - 0.22, label, ha="center", va="bottom", size=fitted([label], width, size)
        )
        sheet.text(middle, top - 0.11, bases(sizes[name]), ha="center", size=size - 1, color=MUTED)


def homopolymers(sheet: Sheet, rows: Sequence[FigureRow]) -> None:
    if len(rows) <= len(LINES):
        columns, panels = 1, sheet.panels([""], 1, 0.36, legend_height(rows) - 0.2)
        homes, lines = panels * len(rows), LINES
        entry_legend(sheet, rows)
    else:
        columns = grid_columns(rows)
        homes = panels = sheet.panels([row.label for row in rows], columns, 0.6, 0)
        lines = LINES[:1] * len(rows)
    lowest, longest = 1.0, 0
    for axes, row, (colour, style) in zip(homes, rows, lines, strict=False):
        length, runs, errors = np.array([each for each in row.detail.homopolymers if each[1]]).T
        right = (1 - errors / runs).clip(0)
        axes.plot(length, right, color=colour, linestyle=style, linewidth=1.5)
        axes.scatter(length, right, (4 + 7 * np.log10(runs)) / columns, colour, zorder=3)
        lowest, longest = min(lowest, right.min()), max(longest, int(length[-1]))
    first, last = rows[0].detail.homopolymers[0][0], rows[0].detail.homopolymers[-1][0]
    floor = min(lowest, 0.99)
    for axes in panels:
        axes.set(
            xlim=(first - 0.5, longest + 0.5),
            ylim=(floor - 0.06 * (1 - floor), 1 + 0.06 * (1 - floor)),
        )
    across = range(first, longest + 1, 1 if columns == 1 else 5)
    up = [
        t
        for t in MaxNLocator(5 if columns == 1 else 3).tick_values(floor, 1)
        if floor - 1e-9 <= t <= 1
    ]
    outer_ticks(
        panels,
        columns,
        (across, lambda length: f"{length:.0f}{'+' * int(length == last)}"),
        (up, lambda share: f"{100 * share:.4g}%"),
    )
    sheet.x_label("Length of the run in the truth")
