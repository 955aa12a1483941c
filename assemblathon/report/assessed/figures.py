"""The copy-number spectra of an assembly, and the blob plot of its parents."""

import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from assemblathon.assess.examination import Examination
from assemblathon.assess.genome_model import GenomeModel
from assemblathon.assess.matching import MAX_COPIES
from assemblathon.assess.phasing import TrioPhasing
from assemblathon.reads.counts import MAX_COUNT
from assemblathon.report.figures import style
from assemblathon.sequence.assembly_files import AssemblyFiles
from assemblathon.support.text import printable

_COPY_COLOURS = ("#9aa5b1", style.ORANGE, style.BLUE, style.GREEN, style.PINK, style.RED)
_COPY_NAMES = ("Not at all", "Once", "Twice", "3 times", "4 times", f"{MAX_COPIES} times or more")
_FILE_COLOURS = (style.BLUE, style.ORANGE, style.GREEN, style.PINK)
_DEPTHS_SHOWN, _COUNTS_WITH_NO_PEAK = 2.5, 20
_BLOB_AREAS = (6, 900)  # in square points: the least that shows, and that of the longest record
_LONGEST_LABEL = 40


def last_count_shown(model: GenomeModel | None) -> int:
    return min(round(_DEPTHS_SHOWN * model.depth), MAX_COUNT) if model else _COUNTS_WITH_NO_PEAK


@contextmanager
def _chart(path: Path, title: str, label: str, caption: str, height: float) -> Iterator[Axes]:
    label = printable(label)
    label = label if len(label) <= _LONGEST_LABEL else f"{label[:_LONGEST_LABEL]}…"
    with style.house_style(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a label may be in any script
        figure = Figure(figsize=(8, height))
        figure.text(0.02, 1 - 0.15 / height, f"{title}: {label}", size=12, weight="bold", va="top")
        caption = textwrap.fill(caption, 120)
        figure.text(0.02, 1 - 0.45 / height, caption, size=8.5, color=style.MUTED, va="top")
        axes = figure.add_axes((0.12, 0.55 / height, 0.85, 1 - 1.55 / height))
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(8, integer=True, steps=[1, 2, 5, 10]))
            axis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
        axes.grid()
        yield axes
        figure.savefig(path, format="png", dpi=160)


def write_spectra(path: Path, found: Examination) -> None:
    caption = (
        "The reads' k-mers, stacked by how often the assembly has them. Grey under a peak is "
        "missing, or another haplotype's; grey at the far left is the reads' errors. Colour at 0 "
        "is in no read."
    )
    model, end = found.model, last_count_shown(found.model) + 1
    spectra, edges = found.spectra[:, :end], np.arange(end + 1) - 0.5
    with _chart(path, "Copy-number spectra", found.assessment.assembly, caption, 5) as axes:
        below = np.zeros(end)
        for row, colour, name in zip(spectra, _COPY_COLOURS, _COPY_NAMES, strict=True):
            axes.stairs(below + row, edges, baseline=below, fill=True, color=colour, label=name)
            below = below + row
        if model:
            fitted = model.fitted[:end]
            axes.plot(fitted, color=style.INK, lw=1, ls="--", label="Fitted genome")
            axes.axvline(
                model.solid - 0.5, color=style.INK, lw=0.8, ls=":", label="Solid from here"
            )
        # The reads' errors would dwarf the peaks, so they run off the top.
        top = max(below[model.solid :].max(), model.fitted.max()) if model else below.max()
        axes.set(xlim=(-0.5, end - 0.5), ylim=(0, 1.1 * max(top, 1)))
        axes.set(xlabel="Count in the reads", ylabel=f"Distinct {found.assessment.k}-mers")
        axes.legend(title="In the assembly", loc="upper right", alignment="left")


def write_blobs(path: Path, label: str, assembly: AssemblyFiles, phasing: TrioPhasing) -> None:
    caption = (
        "Each circle is a record, with an area by its length. A phased record lies on an axis; one "
        "between the axes has both parents' alleles."
    )
    lengths, (least, most) = assembly.sequences.lengths, _BLOB_AREAS
    shown = np.flatnonzero(phasing.sites.any(axis=0))
    shown = shown[np.argsort(-lengths[shown], kind="stable")]  # so the small ones lie on top
    colours = np.resize(_FILE_COLOURS, assembly.count)
    with _chart(path, "Parents' sites", label, caption, 7.5) as axes:
        axes.scatter(
            phasing.sites[0, shown],
            phasing.sites[1, shown],
            s=np.maximum(most * lengths[shown] / lengths.max(), least),
            c=colours[assembly.file_of_record[shown]].tolist(),
            alpha=0.55,
            edgecolors="white",
            linewidths=0.5,
        )
        reach = max(int(phasing.sites.max()), 1)
        limits = (-0.06 * reach, 1.08 * reach)
        axes.set(xlim=limits, ylim=limits, aspect="equal")
        axes.set(xlabel="Maternal sites", ylabel="Paternal sites")
        if assembly.count > 1:
            marks = [Line2D([], [], ls="", marker="o", color=each, alpha=0.55) for each in colours]
            axes.legend(marks, [f"File {n + 1}" for n in range(assembly.count)], loc="upper right")
