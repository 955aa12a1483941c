"""How the metrics go together: a scatter matrix, and a heat map of more of them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import MaxNLocator

from assemblathon.leaderboard.correlation import Correlation, Floats, Rows, correlation, logarithms
from assemblathon.leaderboard.keys import METRICS
from assemblathon.leaderboard.rankings import CATEGORIES
from assemblathon.report.figures.sheet import (
    MARGIN,
    WIDTH,
    FigureRow,
    Sheet,
    fitted,
    ink_on,
    shortened,
    text_width,
)
from assemblathon.report.figures.style import (
    BLUE,
    BLUES,
    MUTED,
    ORANGES,
    STRIPE,
    log_ticks,
    set_ticks,
)
from assemblathon.report.values import brief, narrow_heading

_SIZES = ("contig_n50", "scaffold_n50")
_MORE = (
    "qv",
    "nga50",
    "misassemblies",
    "block_ng50",
    "total_length",
    "scaffolds",
    "n_bases",
    "unaligned_bases",
    "perfect_transcript",
    "perfect_repeat",
    "switch_error_rate",
    "misjoined_10kb",
    "seconds",
    "peak_memory",
)


def _present(rows: Sequence[FigureRow], keys: Sequence[str]) -> list[str]:
    return [k for k in keys if any(row.standing.values.get(k) is not None for row in rows)]


def _ranked(rows: Sequence[FigureRow]) -> tuple[str, ...]:
    return tuple(rows[0].standing.ranks) or CATEGORIES


def _shade(pair: Correlation, strength: float | None) -> Any:
    if strength is None or pair.spearman is None:
        return (0.96, 0.96, 0.96, 1.0)
    return (BLUES if pair.spearman >= 0 else ORANGES)(0.9 * abs(strength))


def _signed(value: float | None) -> str:
    return "–" if value is None else f"{value:.2f}".replace("-", "−")


def _label_points(axes: Axes, x: Floats, y: Floats, rows: Sequence[FigureRow], size: float) -> None:
    """Each name takes the free line nearest its dot, on the side with more room, and is tied to it.

    Names that find no free line are left out. Places are shares of the panel.
    """
    inches = axes.get_position().width * WIDTH
    lines = max(1, int(inches * 72 / (1.25 * size)))
    points = axes.transLimits.transform(np.column_stack([x, y]))
    points, labels = (
        points[np.isfinite(x + y)],
        np.array([r.label for r in rows])[np.isfinite(x + y)],
    )
    taken: list[list[tuple[float, float]]] = [[] for _ in range(lines)]
    for across, up in points:  # so that no name covers a dot
        for line in {int((up + edge / lines) * lines) for edge in (-0.3, 0.3)} & {*range(lines)}:
            taken[line].append((across - 0.015, across + 0.015))
    for (across, up), label in zip(points, labels, strict=True):
        name = shortened(str(label), 18)
        width = text_width(name, size) / inches
        start = across - 0.05 - width if across > 0.5 else across + 0.05
        free = [n for n in range(lines) if all(b < start or start + width < a for a, b in taken[n])]
        if not free:
            continue
        line = min(free, key=lambda n: abs((n + 0.5) / lines - up))
        taken[line].append((start, start + width))
        height, near = (line + 0.5) / lines, start + width * (across > 0.5)
        on_panel: dict[str, Any] = {"transform": axes.transAxes}
        axes.plot([across, near], [up, height], color=MUTED, linewidth=0.4, **on_panel)
        axes.text(start, height, name, va="center", size=size, **on_panel)


def _scale(axis: Axis, key: str, values: Rows, labelled: bool) -> tuple[float, float]:
    """Put round ticks on an axis of logarithms, and give its limits. A 0 is labelled as 0."""
    logs = logarithms(values, key)
    zeros = logs[[row.get(key) == 0 for row in values]][:1].tolist()
    pad = 0.1 * (np.nanmax(logs) - np.nanmin(logs)) or 0.002
    low, high = np.nanmin(logs) - pad, np.nanmax(logs) + pad
    ticks = log_ticks(10**low, 10**high, 3)
    if len(ticks) < 2:
        even = MaxNLocator(4, steps=[1, 2, 5], integer=METRICS[key].kind == "count").tick_values(
            10**low, 10**high
        )
        ticks = [tick for tick in even if 10**low <= tick <= 10**high]

    def label(log: float) -> str:
        value = float(f"{10**log:.6g}")
        text = f"{100 * value:g}%" if METRICS[key].kind == "share" else brief(key, value)
        return text.replace(".00e", "e").replace("e-0", "e-").removesuffix("e+00")

    places = np.log10(ticks).tolist()
    if zeros:  # no tick may crowd the zero's, and a metric that is always 0 has no other
        places = zeros + [each for each in places if each > zeros[0] + 2 * pad]
    set_ticks(axis, places if labelled else [], lambda log: "0" if log in zeros else label(log))
    return low, high


def scatter_matrix(sheet: Sheet, rows: Sequence[FigureRow]) -> None:
    keys = _present(rows, sheet.options.metrics or list(dict.fromkeys((*_ranked(rows), *_SIZES))))
    values = [row.standing.values for row in rows]
    left, gap = 0.75, 0.05
    step = min(3.6 if sheet.options.label_points else 2.2, (WIDTH - MARGIN - left) / len(keys))
    sheet.start(step * len(keys) + 0.75)
    logs, size = [logarithms(values, key) for key in keys], min(10, 9 * step)
    for y, first in enumerate(keys):
        for x, second in enumerate(keys):
            middle = left + step * (x + 0.5) - gap / 2, 0.1 + step * (y + 0.5) - gap / 2
            box = left + step * x, 0.1 + step * y, step - gap, step - gap
            if x == y:
                name = narrow_heading(first)
                own_size = fitted([name], 0.85 * step, size - 0.8)  # bold type is wider
                sheet.text(*middle, name, ha="center", size=own_size, weight="bold")
            elif x > y:
                pair = correlation(values, first, second)
                colour = _shade(pair, pair.r_squared)
                sheet.tile(box, colour)
                words = f"R² {_signed(pair.r_squared)}\nρ {_signed(pair.spearman)}"
                sheet.text(
                    *middle, words, ha="center", size=size, color=ink_on(colour), linespacing=1.5
                )
            else:
                axes = sheet.axes(*box)
                axes.set_facecolor(STRIPE)
                axes.spines[:].set_visible(False)
                axes.plot(
                    logs[x],
                    logs[y],
                    "o",
                    color=BLUE,
                    alpha=0.75,
                    markeredgewidth=0,
                    markersize=5 if len(rows) <= 12 else 3.6,
                    rasterized=len(rows) > 200,
                )
                axes.set_xlim(_scale(axes.xaxis, second, values, y == len(keys) - 1))
                axes.set_ylim(_scale(axes.yaxis, first, values, x == 0))
                if sheet.options.label_points:
                    _label_points(axes, logs[x], logs[y], rows, min(8, 4 * step))
                axes.tick_params(labelsize=7)
                axes.tick_params(axis="x", labelrotation=90)


def heat_map(sheet: Sheet, rows: Sequence[FigureRow]) -> None:
    values = [row.standing.values for row in rows]
    more = [k for k in (*_SIZES, *_MORE) if len({each.get(k) for each in values}) > 1]
    keys = _present(rows, sheet.options.metrics or list(dict.fromkeys((*_ranked(rows), *more))))
    labels = [f"{METRICS[key].label}  ({number})" for number, key in enumerate(keys, 1)]
    top, step = 0.3, 0.45 if len(keys) <= 10 else 0.32
    sheet.start(top + step * len(keys) + 0.15)
    left = sheet.labels(labels, top, step)
    width = WIDTH - MARGIN - left
    colours: list[list[Any]] = [[(1.0,) * 4] * len(keys) for _ in keys]
    texts = [[""] * len(keys) for _ in keys]
    for y, first in enumerate(keys):
        sheet.text(
            left + width * (y + 0.5) / len(keys), top - 0.12, f"({y + 1})", ha="center", size=8
        )
        for x, second in enumerate(keys[:y]):
            pair = correlation(values, first, second)
            colours[y][x], texts[y][x] = _shade(pair, pair.r_squared), _signed(pair.r_squared)
            colours[x][y], texts[x][y] = _shade(pair, pair.spearman), _signed(pair.spearman)
    sheet.cells((left, top, width, step * len(keys)), colours, texts, 9 if len(keys) <= 12 else 7)
