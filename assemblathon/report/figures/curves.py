"""What the figures share that draw a curve for each entry."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes

from assemblathon.report.figures.sheet import FigureRow, Sheet, mark
from assemblathon.report.figures.style import BLACK, BLUE, GREEN, ORANGE, PINK, RED, SKY, set_ticks

# Up to this many entries share a panel. More get one each. Only the first line is solid, so that
# none hides an equal one under it.
LINES: list[tuple[str, Any]] = [
    (BLUE, "-"),
    (ORANGE, (0, (5, 1.5))),
    (GREEN, (0, (1, 1))),
    (RED, (0, (5, 1.5, 1, 1.5))),
    (SKY, (0, (3, 2.5))),
    (PINK, (0, (2.5, 1))),
    (BLACK, (0, (1, 2))),
    ("#8c8c8c", (0, (8, 2))),
]


def entry_legend(sheet: Sheet, rows: Sequence[FigureRow]) -> None:
    handles = [mark(row.label, c, line=s) for row, (c, s) in zip(rows, LINES, strict=False)]
    sheet.legend(handles, 0.8, columns=3)


def legend_height(rows: Sequence[FigureRow]) -> float:
    return 0.05 + 0.18 * ((len(rows) + 2) // 3)


def outer_ticks(panels: list[Axes], columns: int, x: tuple, y: tuple) -> None:
    """Ticks for all panels, and their labels for the outer ones."""
    for number, axes in enumerate(panels):
        set_ticks(axes.xaxis, x[0], x[1] if number >= len(panels) - columns else None)
        set_ticks(axes.yaxis, y[0], y[1] if number % columns == 0 else None)
        axes.grid()


def grid_columns(rows: Sequence[FigureRow]) -> int:
    return 4 if len(rows) <= 24 else 6
