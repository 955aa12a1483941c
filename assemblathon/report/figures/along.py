"""Figures along the genome: coverage under annotation tracks, errors' places, and dot plots."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb
from matplotlib.ticker import MaxNLocator

from assemblathon.evaluate.detail.stored import Ruler
from assemblathon.report.figures.sheet import (
    MARGIN,
    WIDTH,
    FigureRow,
    Sheet,
    mark,
    name_sequences,
    row_height,
    swatch,
)
from assemblathon.report.figures.style import (
    BLACK,
    BLUE,
    GREEN,
    MUTED,
    ORANGE,
    PINK,
    RED,
    RULE,
    set_ticks,
)
from assemblathon.report.values import bases

_TRACKS = {
    "cds": "Coding",
    "utr": "UTR",
    "conserved": "Conserved",
    "cpg_island": "CpG islands",
    "repeat": "Repeats",
}
_LEVELS = 25  # pixels in the height of a row
_MISSING = "#ffffff"
_MARKS = [
    ("Wrong join", RED, "v", ("intra_join", "inter_join", "contamination_join")),
    ("Indel", BLUE, "|", ("insertion", "deletion", "insertion_deletion", "hanging_insert")),
    ("Substitution", GREEN, ".", ("substitution",)),
    ("Haplotype switch", PINK, "D", ("switch",)),
]


def _position_axis(axes: Axes, length: int, most: int = 9, labelled: bool = True) -> None:
    axes.set_xlim(0, length)
    ticks = [
        tick
        for tick in MaxNLocator(most, steps=[1, 2, 2.5, 5]).tick_values(0, length)
        if tick <= length
    ]
    set_ticks(axes.xaxis, ticks, (lambda tick: bases(tick) if tick else "0") if labelled else None)


def _edges(ruler: Ruler) -> list[int]:
    wide = [(s, e) for _, s, e in ruler.marks if e - s > ruler.length / 100]
    return sorted({edge for span in wide for edge in span} - {0, ruler.length})


def _stacks(layers: Sequence[np.ndarray], colours: np.ndarray) -> np.ndarray:
    """One row's pixels. Each layer holds shares, and is painted over the one before."""
    heights = (np.arange(_LEVELS)[::-1, None] + 0.5) / _LEVELS
    pixels = np.full((_LEVELS, len(layers[0]), 3), to_rgb(_MISSING))
    for layer, colour in zip(layers, colours, strict=True):
        pixels[heights < layer] = colour[:3]
    return np.vstack([np.ones_like(pixels[:4]), pixels])


def _covered(row: FigureRow, colours: np.ndarray) -> np.ndarray:
    """What is held too often hangs from the top of the row, at least a pixel deep."""
    detail = row.detail
    pixels = _stacks(list(np.array(detail.coverage) / 100), colours[: len(detail.coverage)])
    if detail.doubled:
        depth = np.ceil(np.array(detail.doubled) / 100 * _LEVELS / 2)
        pixels[-_LEVELS:][np.arange(_LEVELS)[:, None] < depth] = to_rgb(RED)
    return pixels


def coverage(sheet: Sheet, rows: Sequence[FigureRow]) -> None:
    rows = sorted(rows, key=lambda row: -np.sum(row.detail.coverage))
    first, step = rows[0].detail, row_height(len(rows))
    tracks = {label: first.tracks[key] for key, label in _TRACKS.items() if key in first.tracks}
    top = 0.55 + 0.21 * len(tracks) + 0.1 * bool(tracks)
    sheet.start(top + step * len(rows) + 0.4)
    left = sheet.room_for([*tracks, *(row.label for row in rows)])
    width, ruler = WIDTH - MARGIN - 0.15 - left, first.haplotype
    colours = colormaps["viridis_r"](np.linspace(0.02, 0.92, max(2, len(first.path_edges))))
    grey = np.array([to_rgb("#7d8894")])
    parts = [
        (
            list(tracks),
            0.55,
            0.21,
            [_stacks([np.array(t) / max(1, *t)], grey) for t in tracks.values()],
        ),
        (
            [row.label for row in rows],
            top,
            step,
            [_covered(row, colours) for row in rows],
        ),
    ]
    drawn = []
    for labels, start, each, images in parts:
        if labels:
            sheet.labels(labels, start, each, left)
            axes = sheet.axes(left, start, width, each * len(labels))
            axes.imshow(np.vstack(images), aspect="auto", extent=(0, ruler.length, 0, 1))
            axes.vlines(_edges(ruler), 0, 1, color=BLACK, linewidth=0.8)
            axes.set(xticks=[], yticks=[])
            axes.spines[:].set_visible(False)
            drawn.append(axes)
    name_sequences(drawn[0], ruler, width, 1.01, "bottom")
    _position_axis(drawn[-1], ruler.length)
    names = ["Shorter", *(f"≥ {bases(edge)}" for edge in first.path_edges[1:])]
    handles = [swatch("Not covered", _MISSING), *map(swatch, names, colours)]
    handles += [swatch("Doubled", RED)] * any(any(row.detail.doubled) for row in rows)
    sheet.legend(handles, min(left, 0.8))


def _places(ruler: Ruler, classes: Sequence[str], errors: dict) -> np.ndarray:
    """Distinct places on the dot plot, at a resolution past which marks would only overlap."""
    points = np.vstack([np.zeros((0, 2)), *(errors[c] for c in classes if c in errors)])
    grain = max(1, ruler.length // 800)
    return np.unique(points // grain, axis=0) * grain + grain / 2


def _by_class(row: FigureRow, x: str) -> dict:
    errors = row.entry.errors()
    groups = [] if errors is None else errors.groupby("class")
    return {name: group[[x, "y"]].to_numpy() for name, group in groups}


def positions(sheet: Sheet, rows: Sequence[FigureRow]) -> None:
    step = max(0.28, row_height(len(rows)))
    (axes,) = sheet.strips(rows, [""], 0.55, step)
    axes.tick_params(top=False, labeltop=False)
    errors, ruler = [_by_class(row, "x") for row in rows], rows[0].detail.truth
    kinds = _MARKS if any("switch" in each for each in errors) else _MARKS[:-1]
    for lane, (_, colour, marker, classes) in enumerate(kinds):
        places = [np.unique(_places(ruler, classes, each)[:, 0]) for each in errors]
        shift = 0.8 * ((lane + 0.5) / len(kinds) - 0.5)
        y = np.repeat(np.arange(len(rows)) + shift, [len(each) for each in places])
        size = step * (11 if marker == "D" else 16)
        axes.plot(
            np.concatenate(places),
            y,
            marker,
            color=colour,
            markersize=size,
            markeredgewidth=0.9 * (marker == "|"),
            rasterized=len(y) > 2000,
        )
    axes.grid(False)
    axes.vlines(_edges(ruler), -0.5, len(rows), color=MUTED, linewidth=0.8)
    _position_axis(axes, ruler.length)
    name_sequences(axes, ruler, axes.get_position().width * WIDTH, 1.01, "bottom")
    sheet.legend([mark(*kind[:3]) for kind in kinds], axes.get_position().x0 * WIDTH)


def dotplot(sheet: Sheet, rows: Sequence[FigureRow]) -> None:
    columns = min(6, math.ceil(math.sqrt(len(rows))))
    panels = sheet.panels([row.label for row in rows], columns, 0.6 if columns == 1 else 0.85, 0.25)
    height, switched = max(row.detail.records.length for row in rows), False
    for number, (axes, row) in enumerate(zip(panels, rows, strict=True)):
        detail, errors = row.detail, _by_class(row, "plot_x")
        axes.vlines(_edges(detail.plot_axis), 0, height, color=RULE, linewidth=0.8)
        axes.hlines(
            _edges(detail.records), 0, detail.plot_axis.length, color="#eef1f4", linewidth=0.6
        )
        lines = np.array(detail.lines, dtype=np.int64).reshape(-1, 2, 2)
        colours = np.where(lines[:, 1, 0] > lines[:, 0, 0], BLUE, ORANGE)
        drawn = LineCollection(list(lines), colors=list(colours), linewidths=1.6, capstyle="round")
        axes.add_collection(drawn).set_rasterized(len(lines) > 500)
        for _, colour, marker, classes in (_MARKS[-1], _MARKS[0]):  # joins on top
            points = _places(detail.plot_axis, classes, errors)
            axes.plot(
                *points.T,
                marker,
                color=colour,
                markersize=(7 - columns * 0.6) * (0.6 if marker == "D" else 1),
                markeredgewidth=0,
                rasterized=len(points) > 500,
            )
        switched |= "switch" in errors
        most = max(2, 9 // columns + 1)
        _position_axis(axes, detail.plot_axis.length, most, number >= len(rows) - columns)
        axes.set_ylim(0, height)
        ticks = [
            tick
            for tick in MaxNLocator(most, steps=[1, 2, 2.5, 5]).tick_values(0, height)
            if 0 < tick <= height
        ]
        set_ticks(axes.yaxis, ticks, None if number % columns else bases)
        if columns <= 3:
            name_sequences(
                axes, detail.plot_axis, axes.get_position().width * WIDTH, 0.01, "bottom"
            )
    handles = [mark("Main strand", BLUE, line="-"), mark("Other strand", ORANGE, line="-")]
    sheet.legend([*handles, *(mark(*m[:3]) for m in [_MARKS[0], *_MARKS[-1:] * switched])], 0.8)
    sheet.x_label("Truth across, assembly up")
