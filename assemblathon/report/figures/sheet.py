"""What the figures share: a sheet laid out in inches from its top left corner.

matplotlib's own layout engines draw a figure twice, which would double the time of a page.
"""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle
from matplotlib.textpath import text_to_path

from assemblathon.evaluate.detail.stored import Detail, Ruler
from assemblathon.leaderboard.sources import ScoredEntry
from assemblathon.leaderboard.standings import Standing
from assemblathon.report.figures.style import INK, MUTED, RULE, STRIPE
from assemblathon.support.text import printable

WIDTH, MARGIN = 10.0, 0.2
_TALL = 20  # rows


@dataclass(frozen=True, eq=False)
class FigureRow:
    """An entry in a figure."""

    label: str
    standing: Standing
    entry: ScoredEntry

    @property
    def detail(self) -> Detail:
        assert self.entry.detail is not None
        return self.entry.detail


@dataclass(frozen=True)
class PlotOptions:
    """What a user may choose of the figures that set metrics against each other."""

    metrics: tuple[str, ...] = ()
    label_points: bool = False


def shortened(text: str, limit: int) -> str:
    """Cut in the middle: file names often differ only at their ends."""
    text = printable(text)
    return text if len(text) <= limit else f"{text[: limit // 2 - 1]}…{text[-(limit // 2) :]}"


def text_width(text: str, size: float = 9) -> float:
    font = FontProperties(size=size)
    return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0] / 72


def fitted(texts: Sequence[str], width: float, most: float) -> float:
    """The size of type, up to `most`, at which each line of the texts fits in a column."""
    widest = max(text_width(line, most) for text in texts for line in text.split("\n") if line)
    return most * min(1, 0.92 * width / widest)


def ink_on(colour: Sequence[float]) -> str:
    return "white" if 0.3 * colour[0] + 0.59 * colour[1] + 0.11 * colour[2] < 0.52 else INK


def row_height(count: int) -> float:
    return 0.4 if count <= 4 else 0.3 if count <= 12 else 0.23 if count <= 30 else 0.19


def mark(label: str, colour: str, marker: str = "", line: Any = "") -> Line2D:
    return Line2D([], [], label=label, color=colour, marker=marker, linestyle=line, linewidth=2)


def swatch(label: str, colour: Any) -> Patch:
    return Patch(label=label, facecolor=colour, edgecolor=RULE, linewidth=0.5)


def name_sequences(axes: Axes, ruler: Ruler, inches: float, y: float, va: str) -> None:
    """Name each sequence on the x axis that has room for it."""
    for name, start, end in ruler.marks:
        name, across = shortened(name, 24), axes.get_xaxis_transform()
        if text_width(name, 8) + 0.05 < inches * (end - start) / ruler.length:
            style: dict[str, Any] = {"ha": "center", "va": va, "size": 8, "color": MUTED}
            axes.text((start + end) / 2, y, name, transform=across, **style)


class Sheet:
    def __init__(self, title: str, caption: str, options: PlotOptions) -> None:
        self.figure, self.options = Figure(), options
        self._title, self._caption = title, textwrap.wrap(caption, 145)
        self._top = 0.5 + 0.17 * len(self._caption) if title else 0.05
        self._height = 0.0

    def start(self, height: float) -> None:
        """Set the height below the title. It comes before all else."""
        self._height = self._top + height
        self.figure.set_size_inches(WIDTH, self._height)
        if self._title:
            self.text(MARGIN, 0.24 - self._top, self._title, size=13, weight="bold")
            for number, line in enumerate(self._caption):
                self.text(MARGIN, 0.5 + 0.17 * number - self._top, line, size=8.5, color=MUTED)

    def _at(self, left: float, top: float) -> tuple[float, float]:
        return left / WIDTH, 1 - (self._top + top) / self._height

    def text(self, left: float, top: float, text: str, **style: Any) -> None:
        self.figure.text(*self._at(left, top), text, **{"va": "center", **style})

    def axes(self, left: float, top: float, width: float, height: float) -> Axes:
        corner = self._at(left, top + height)
        return self.figure.add_axes((*corner, width / WIDTH, height / self._height))

    def tile(self, box: tuple[float, float, float, float], colour: Any) -> None:
        left, top, width, height = box
        size = width / WIDTH, height / self._height
        self.figure.add_artist(Rectangle(self._at(left, top + height), *size, color=colour, lw=0))

    def legend(self, handles: Sequence[Artist], left: float, columns: int = 0) -> None:
        """Along the top. Labels start with a space, as a leading _ would hide a name."""
        self.figure.legend(
            handles,
            [f"\N{NO-BREAK SPACE}{handle.get_label()}" for handle in handles],
            loc="upper left",
            bbox_to_anchor=self._at(left, 0.02),
            ncols=columns or len(handles),
            borderaxespad=0,
            borderpad=0.2,
            columnspacing=1.3,
            handletextpad=0.2,
            fontsize=8.5,
        )

    def labels(self, labels: Sequence[str], top: float, step: float, left: float = 0) -> float:
        """A label for each row, to the left of `left`, which is returned."""
        left = left or self.room_for(labels)
        for number, label in enumerate(labels):
            self.text(left - 0.1, top + step * (number + 0.5), label, ha="right")
        return left

    @staticmethod
    def room_for(labels: Sequence[str]) -> float:
        return min(MARGIN + 0.15 + max(map(text_width, labels)), 0.45 * WIDTH)

    def strips(
        self, rows: Sequence[FigureRow], titles: Sequence[str], top: float, step: float = 0
    ) -> list[Axes]:
        """Start a sheet of panels side by side, in which entry i lies at y = i.

        A tall one has its scale at the top as well.
        """
        step, gap, scale = step or row_height(len(rows)), 0.3, 0.2 * (len(rows) > _TALL)
        top += scale
        self.start(top + step * len(rows) + 0.4)
        left = self.labels([row.label for row in rows], top, step)
        width = (WIDTH - MARGIN - 0.15 - left + gap) / len(titles) - gap
        panels = []
        for number, title in enumerate(titles):
            axes = self.axes(left + number * (width + gap), top, width, step * len(rows))
            axes.set(ylim=(len(rows) - 0.5, -0.5), yticks=[])
            axes.spines["left"].set_visible(False)
            axes.grid(axis="x")
            axes.tick_params(axis="x", top=bool(scale), labeltop=bool(scale))
            self.text(left + number * (width + gap), top - scale - 0.15, title, weight="bold")
            for row in range(0, len(rows), 2):
                axes.axhspan(row - 0.5, row + 0.5, color=STRIPE, linewidth=0, zorder=0)
            panels.append(axes)
        return panels

    def panels(self, titles: Sequence[str], columns: int, shape: float, top: float) -> list[Axes]:
        """Start a sheet that is a grid of titled panels; `shape` is height over width."""
        left, gap = 0.8, 0.25 if columns <= 3 else 0.15
        width = (WIDTH - MARGIN - 0.1 - left + gap) / columns - gap
        step, size = width * shape + 0.4, 9 if columns <= 3 else 7.5
        self.start(top + step * math.ceil(len(titles) / columns) + 0.45)
        panels = []
        for number, title in enumerate(titles):
            x, y = left + number % columns * (width + gap), top + number // columns * step + 0.3
            self.text(
                x, y - 0.12, shortened(title, int(width * 108 / size)), size=size, weight="bold"
            )
            panels.append(self.axes(x, y, width, width * shape))
        return panels

    def x_label(self, text: str) -> None:
        """Under a grid of panels."""
        self.text(WIDTH / 2 + 0.25, self._height - self._top - 0.15, text, ha="center", color=MUTED)

    def cells(
        self,
        box: tuple[float, float, float, float],
        colours: Sequence[Sequence[Any]],
        texts: Sequence[Sequence[str]],
        size: float = 8,
    ) -> None:
        """A heat map with words in its cells. Colours are RGBA."""
        axes = self.axes(*box)
        axes.set_axis_off()
        axes.pcolormesh(colours, edgecolors="white", linewidth=1.2)
        axes.invert_yaxis()
        for y, line in enumerate(texts):
            for x, text in enumerate(line):
                if text:
                    ink = ink_on(colours[y][x])
                    axes.text(
                        x + 0.5, y + 0.53, text, ha="center", va="center", size=size, color=ink
                    )
