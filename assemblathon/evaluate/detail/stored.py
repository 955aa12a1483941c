"""What figures and pages need of one assembly, beyond its score. It is small at any genome size."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from pydantic import BaseModel, Field

from assemblathon.support.errors import DamagedError
from assemblathon.support.stored import Stored

if TYPE_CHECKING:
    import pandas as pd

DETAIL = "detail.json"
ERRORS = "errors.parquet"
HELD = "held.parquet"
EXCERPT = "excerpt"
FIGURE_COLUMNS = ("change", "x", "y", "plot_x", "plot_other_x", "repeat_before", EXCERPT)
"""Those columns of the errors that only figures and pages need."""

INDEL_EDGES = (1, 2, 3, 6, 10, 30, 100, 300, 1000, 10_000)
"""The least size in each bin of indels."""


class Ruler(BaseModel, frozen=True):
    """Sequences laid end to end, as an axis."""

    length: int
    marks: list[tuple[str, int, int]]
    """The name, start and end of the longest."""


class Detail(Stored):
    assembly: str
    haplotype: Ruler
    """Haplotype 1."""
    tracks: dict[str, list[int]]
    """For each class of annotation, the thousandths of each bin of `haplotype` that it covers."""
    path_edges: list[int]
    coverage: list[list[int]]
    """For each edge, the hundredths of each bin in a scaffold path at least that long."""
    ngx: dict[str, list[int]]
    contiguity: list[tuple[int, float]]
    """Separations, and the share of pairs that are correctly contiguous at each."""
    bounds: dict[str, tuple[float, float]]
    """For each kind of substitution and copy-number error: the ranked rate, and the overall one."""
    indels: dict[str, list[int]]
    gaps: dict[str, tuple[int, int, int]]
    """Of the `genome`, the `missing` bases and the contig path `ends`: repeat, coding and other."""
    truth: Ruler
    """An axis that all entries share, which starts with `haplotype`. An error's `x` is on it."""
    records: Ruler
    lines: list[tuple[int, int, int, int]]
    """The dot plot's lines from (x, y) to (x, y), longest first."""

    # Release 0.1.0 kept none of these.
    plot_truth: Ruler | None = None
    """The dot plot's own x axis, with the haplotypes that the assembly follows."""
    doubled: list[int] = Field(default_factory=list)
    """The hundredths of each bin of `haplotype` that the assembly holds too often."""
    regions: dict[str, tuple[int, int]] = Field(default_factory=dict)
    """The covered bases and the base errors of each region."""
    homopolymers: list[tuple[int, int, int]] = Field(default_factory=list)
    """For each length: the runs that the assembly holds, and the slips in them."""
    contexts: dict[str, int] = Field(default_factory=dict)
    """The bases of haplotype 1 in each context. As for an error, the first that fits counts."""
    fine_lines: list[tuple[int, int, int, int]] = Field(default_factory=list)
    """`lines` again, for a plot that zooms."""
    fine_tolerance: int = 0
    """How far, in bases, a fine line may lie from the alignment."""

    @property
    def plot_axis(self) -> Ruler:
        return self.plot_truth or self.truth


def count_errors(folder: Path) -> int:
    """Without reading them; 0 if they cannot be read."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    with suppress(OSError, ValueError, pa.ArrowException), (folder / ERRORS).open("rb") as file:
        return pq.ParquetFile(file, pre_buffer=False).metadata.num_rows
    return 0


def read_errors(folder: Path, with_excerpts: bool = False) -> "pd.DataFrame":
    """The excerpts are most of the file, and only a page needs them."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        with (folder / ERRORS).open("rb") as file:
            # Arrow's threads can abort or hang the exit once they have held a Python file.
            stored = pq.ParquetFile(file, pre_buffer=False)
            names = [n for n in stored.schema_arrow.names if with_excerpts or n != EXCERPT]
            table = stored.read(names, use_threads=False)
        errors = table.to_pandas(use_threads=False)
        # Release 0.1.0 drew every dot plot on the shared axis.
        return errors if "plot_x" in errors else errors.assign(plot_x=errors["x"])
    except FileNotFoundError:
        raise
    except (OSError, ValueError, KeyError, pa.ArrowException) as error:
        raise DamagedError(folder / ERRORS, "score the assembly again") from error
