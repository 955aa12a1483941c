"""How far one metric tells another, over a set of assemblies."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Rows = Sequence[Mapping[str, float | None]]

LEAST_ENTRIES = 3  # any two points lie on a line


@dataclass(frozen=True, kw_only=True)
class Correlation:
    """Two metrics. The coefficients are None with under 3 entries, or if one never varies."""

    first: str
    second: str
    entries: int
    r_squared: float | None
    """Of the logarithms, as in the Assemblathon 1 paper."""
    spearman: float | None


def logarithms(rows: Rows, key: str) -> Floats:
    """NaN where there is no value. A 0 stands at half the least value above it."""
    values = np.array([row.get(key) for row in rows], dtype=np.float64)
    floor = values[values > 0].min() / 2 if (values > 0).any() else 1
    return np.log10(np.maximum(values, floor))


def _mean_ranks(values: Floats) -> Floats:
    ordered = np.sort(values)
    return (np.searchsorted(ordered, values) + np.searchsorted(ordered, values, side="right")) / 2


def correlation(rows: Rows, first: str, second: str) -> Correlation:
    x, y = logarithms(rows, first), logarithms(rows, second)
    both = ~np.isnan(x + y)
    x, y = x[both], y[both]
    defined = len(x) >= LEAST_ENTRIES and np.ptp(x) > 0 and np.ptp(y) > 0
    return Correlation(
        first=first,
        second=second,
        entries=len(x),
        r_squared=float(np.corrcoef(x, y)[0, 1] ** 2) if defined else None,
        spearman=float(np.corrcoef(_mean_ranks(x), _mean_ranks(y))[0, 1]) if defined else None,
    )
