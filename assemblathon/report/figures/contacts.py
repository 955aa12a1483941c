"""A proximity scaffolding's contact map, beside the separations that its model was fitted to."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, MaxNLocator

from assemblathon.assemble.proximity.contact_map import ContactMap
from assemblathon.assemble.proximity.model import Model
from assemblathon.report.figures.style import (
    BLUE,
    BLUES,
    MUTED,
    ORANGE,
    house_style,
    log_ticks,
    set_ticks,
)

_TITLE = "Proximity links along the scaffolds"
_CAPTION = (
    "Scaffolds lie end to end, longest first, each in its own box. A sound one has an unbroken "
    "diagonal.\nA pinch marks a gap or a repeat, and a spot away from the diagonal a missed join, "
    "a misjoin or a copy."
)
_WIDTH, _HEIGHT = 10, 7


def _bases(length: float) -> str:
    return EngFormatter("b")(float(f"{length:.3g}"))


def _draw_map(axes: Axes, scale: Axes, contacts: ContactMap) -> None:
    length, edge = contacts.ends[-1], len(contacts.counts) * contacts.bin
    most = max(int(contacts.counts.max()), 2)
    norm, counts = LogNorm(0.5, most, clip=True), np.maximum(contacts.counts, 0.5)
    image = axes.imshow(counts, cmap=BLUES, norm=norm, extent=(0, edge, edge, 0))
    for start, end in zip(np.r_[0, contacts.ends], contacts.ends, strict=False):
        if end - start > 4 * contacts.bin:
            box = [start, end, end, start, start], [start, start, end, end, start]
            axes.plot(*box, color=ORANGE, lw=0.8, clip_on=False)
    axes.set(xlim=(0, length), ylim=(length, 0))
    ticks = [tick for tick in MaxNLocator(6).tick_values(0, length) if tick <= length]
    for axis in (axes.xaxis, axes.yaxis):
        set_ticks(axis, ticks, _bases)
    bar = axes.figure.colorbar(image, cax=scale, orientation="horizontal")
    bar.set_label(f"Links between two bins of {_bases(contacts.bin)}")
    set_ticks(scale.xaxis, log_ticks(1, most, 5), lambda count: f"{count:,.0f}")


def _draw_model(axes: Axes, model: Model) -> None:
    seen = model.rates > 0
    separations = np.geomspace(model.separations[0], model.separations[-1], 200)
    axes.loglog(model.separations[seen], model.rates[seen] / model.noise, "o", ms=3, color=BLUE)
    axes.plot(separations, 1 + model.signal(separations) / model.noise, color=ORANGE)
    axes.axhline(1, color=MUTED, lw=0.8, ls=":")
    axes.legend(["Observed", "Fitted", "Noise"])
    axes.set(xlabel="Separation", ylabel="Rate of links, as a multiple of the noise")
    set_ticks(axes.xaxis, log_ticks(*axes.get_xlim(), 4), _bases)
    set_ticks(axes.yaxis, log_ticks(*axes.get_ylim(), 7), lambda ratio: f"{ratio:,.10g}")
    axes.grid()


def write_contact_map(path: Path, contacts: ContactMap) -> None:
    def axes(left: float, bottom: float, width: float, height: float) -> Axes:
        return figure.add_axes((left / _WIDTH, bottom / _HEIGHT, width / _WIDTH, height / _HEIGHT))

    with house_style():
        figure = Figure(figsize=(_WIDTH, _HEIGHT))
        figure.text(0.02, 0.98, _TITLE, size=13, weight="bold", va="top")
        figure.text(0.02, 0.935, _CAPTION, size=8.5, color=MUTED, va="top", linespacing=1.4)
        _draw_map(axes(0.75, 0.4, 5.6, 5.6), axes(7.2, 0.75, 2.55, 0.15), contacts)
        _draw_model(axes(7.2, 1.8, 2.55, 4.2), contacts.model)
        figure.savefig(path, format="png", dpi=160)
