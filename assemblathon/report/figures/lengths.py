"""Figures of contiguity: the N50 family, NGx curves and correct contiguity."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from assemblathon.report.figures.curves import (
    LINES,
    entry_legend,
    grid_columns,
    legend_height,
    outer_ticks,
)
from assemblathon.report.figures.sheet import FigureRow, Sheet, mark
from assemblathon.report.figures.style import (
    BLACK,
    BLUE,
    GREEN,
    MUTED,
    ORANGE,
    RED,
    RULE,
    SKY,
    log_ticks,
    set_ticks,
)
from assemblathon.report.values import bases

FAMILY = {
    "block_ng50": ("Block NG50", BLACK, "x"),
    "contig_path_ng50": ("Contig path NG50", RED, "o"),
    "contig_ng50": ("Contig NG50", ORANGE, "s"),
    "contig_n50": ("Contig N50", ORANGE, "+"),
    "scaffold_path_ng50": ("Scaffold path NG50", BLUE, "D"),
    "scaffold_ng50": ("Scaffold NG50", SKY, "^"),
    "scaffold_n50": ("Scaffold N50", SKY, "1"),
    "cc50": ("CC50", GREEN, "*"),
}
_PIECES = {
    "contig": ("Contigs", ORANGE, "--"),
    "scaffold": ("Scaffolds", SKY, "--"),
    "contig_path": ("Contig paths", RED, "-"),
    "scaffold_path": ("Scaffold paths", BLUE, "-"),
}
_ALIGNED_PIECES = {
    "aligned_contig": ("Contigs", RED, "-"),
    "aligned_scaffold": ("Scaffolds", BLUE, "--"),
}


def _percent(share: float) -> str:
    return f"{share:.0%}"


def _short(length: float) -> str:
    return bases(length).replace(" bp", "").replace(" ", "").removesuffix("b")


def _look(marker: str) -> dict[str, Any]:
    """Contigs' marks are open, so that they still show round an equal scaffold's."""
    if marker in "os":
        return {"markersize": 8, "markerfacecolor": "none", "markeredgewidth": 1.3}
    return {"markersize": 7 if marker in "*1+" else 4.5}


def n50(sheet: Sheet, rows: Sequence[FigureRow]) -> None:
    rows = sorted(rows, key=lambda row: -(row.standing.values.get("scaffold_path_ng50") or 0))
    keys = [key for key in FAMILY if any(row.standing.values.get(key) for row in rows)]
    (axes,) = sheet.strips(rows, [""], top=0.55 if len(keys) > 4 else 0.35)
    lengths = np.array([[r.standing.values.get(k) or np.nan for k in keys] for r in rows])
    axes.set_xscale("log")
    for column, key in enumerate(keys):
        _, colour, marker = FAMILY[key]
        y = np.arange(len(rows)) + 0.5 * ((column + 0.5) / len(keys) - 0.5)  # so that ties show
        axes.plot(lengths[:, column], y, marker, color=colour, **_look(marker))
    low, high = np.nanmin(lengths) / 1.5, np.nanmax(lengths) * 1.5
    axes.set_xlim(low, high)
    set_ticks(axes.xaxis, log_ticks(low, high, 10), bases)
    handles = [mark(*FAMILY[key]) for key in keys]
    for handle, key in zip(handles, keys, strict=True):
        handle.set(**_look(FAMILY[key][2]))
    sheet.legend(handles, 2.2, columns=4)


def ngx(sheet: Sheet, rows: Sequence[FigureRow]) -> None:
    _curves(sheet, rows, _PIECES)


def ngax(sheet: Sheet, rows: Sequence[FigureRow]) -> None:
    _curves(sheet, rows, _ALIGNED_PIECES)


def _curves(
    sheet: Sheet, rows: Sequence[FigureRow], pieces: dict[str, tuple[str, str, str]]
) -> None:
    def draw(axes: Axes, row: FigureRow, kind: str, colour: str, style: Any, width: float) -> None:
        lengths = np.maximum([row.detail.ngx[kind][0], *row.detail.ngx[kind]], 0.01)
        axes.plot(lengths, color=colour, linestyle=style, linewidth=width, drawstyle="steps-pre")

    if len(rows) <= len(LINES):
        columns = 2
        panels = sheet.panels([p[0] for p in pieces.values()], 2, 0.45, legend_height(rows))
        for axes, kind in zip(panels, pieces, strict=True):
            for row, line in zip(rows, LINES, strict=False):
                draw(axes, row, kind, *line, 1.6)
        entry_legend(sheet, rows)
    else:
        columns = grid_columns(rows)
        panels = sheet.panels([row.label for row in rows], columns, 0.6, 0.25)
        for axes, row in zip(panels, rows, strict=True):
            for kind, (_, colour, style) in pieces.items():
                draw(axes, row, kind, colour, style, 1.2)
        sheet.legend([mark(label, c, line=s) for label, c, s in pieces.values()], 0.8)
    seen = [n for row in rows for kind in pieces for n in row.detail.ngx[kind][:95] if n] or [1]
    low, high = min(seen) / 2, max(seen) * 2
    for axes in panels:
        axes.set(yscale="log", xlim=(0, 100), ylim=(low, high))
    across = (0, 25, 50, 75, 100) if columns == 2 else (25, 50, 75)
    outer_ticks(
        panels, columns, (across, "{:.0f}".format), (log_ticks(low, high, 8 - columns), bases)
    )
    sheet.x_label("x, as a percentage of the genome")


def contiguity(sheet: Sheet, rows: Sequence[FigureRow]) -> None:
    curves = [np.array(row.detail.contiguity or [(1, 0)], dtype=np.float64) for row in rows]
    curves = [np.vstack([curve, [curve[-1, 0], 0]]) for curve in curves]
    if len(rows) <= len(LINES):
        columns, panels = 1, sheet.panels([""], 1, 0.36, legend_height(rows) - 0.2)
        homes, lines = panels * len(rows), LINES
        entry_legend(sheet, rows)
    else:
        columns = grid_columns(rows)
        homes = panels = sheet.panels([row.label for row in rows], columns, 0.6, 0)
        lines = LINES[:1] * len(rows)
        for axes in panels:
            others = curves[:: 1 + len(curves) // 12]
            axes.add_collection(LineCollection(others, colors=RULE, linewidths=0.6, zorder=1))
    for axes, row, curve, (colour, style) in zip(homes, rows, curves, lines, strict=False):
        axes.plot(*curve.T, color=colour, linestyle=style, linewidth=1.7)
        if cc50 := row.entry.values.get("cc50"):
            axes.plot(cc50, 0.5, "o", color=colour, markersize=5, zorder=3)
    high = 1.5 * max(100, *(curve[-1, 0] for curve in curves))
    for axes in panels:
        axes.set(xscale="log", xlim=(10, high), ylim=(0, 1.03))
        axes.axhline(0.5, color=MUTED, linewidth=0.6)
    across = (log_ticks(10, high, 9), bases) if columns == 1 else (log_ticks(50, high, 3), _short)
    outer_ticks(panels, columns, across, (np.linspace(0, 1, 5 if columns == 1 else 3), _percent))
    sheet.x_label("Separation of the two positions")
