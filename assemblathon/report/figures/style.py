"""The look of every figure: colours, fonts and ticks."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.axis import Axis
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.ticker import FixedLocator, FuncFormatter, NullLocator

# Okabe and Ito's colours, which stay apart under each kind of colour blindness.
BLUE, ORANGE, GREEN, RED = "#0072b2", "#e69f00", "#009e73", "#d55e00"
SKY, PINK, YELLOW, BLACK = "#56b4e9", "#cc79a7", "#f0e442", "#222222"
INK, MUTED, RULE, STRIPE = "#1b2733", "#5a6775", "#d9dfe5", "#f4f6f8"
BLUES = LinearSegmentedColormap.from_list("blues", ["#f3f8fb", "#a9d3e8", "#3d8fc0", "#0b3c68"])
ORANGES = LinearSegmentedColormap.from_list("oranges", ["#fdf6ec", "#f6c98a", "#d9741c", "#7a3000"])

STYLE: dict[Any, Any] = {
    "font.size": 9,
    "font.sans-serif": ["DejaVu Sans"],
    "text.color": INK,
    "text.parse_math": False,
    "axes.edgecolor": RULE,
    "axes.labelcolor": MUTED,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titley": 1.0,
    "grid.color": "#e6eaee",
    "xtick.color": RULE,
    "ytick.color": RULE,
    "xtick.labelcolor": MUTED,
    "ytick.labelcolor": MUTED,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "legend.frameon": False,
    "image.interpolation": "none",
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "assemblathon",
}


@contextmanager
def house_style() -> Iterator[None]:
    """A user's own matplotlibrc would upset a layout that is set in inches."""
    with matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(STYLE)
        yield


def set_ticks(axis: Axis, ticks: Sequence[float], label: Callable[[float], str] | None) -> None:
    axis.set_major_locator(FixedLocator(list(ticks)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: label(value) if label else ""))
    axis.set_minor_locator(NullLocator())


def log_ticks(low: float, high: float, most: int) -> list[float]:
    """Round values in a range of a log scale: as many as fit, up to `most`."""
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for steps in ((1, 2, 5), (1, 3), (1,)):
        ticks = [t for p in powers for s in steps if low <= (t := float(f"{s}e{p}")) <= high]
        if len(ticks) <= most:
            break
    return ticks[:: max(1, math.ceil(len(ticks) / most))]
