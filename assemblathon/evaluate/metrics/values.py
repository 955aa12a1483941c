"""What every family of metrics returns."""

Values = dict[str, int | float | None]


def ratio(part: float, whole: float) -> float | None:
    """A share or rate, or None where there is nothing to take it of."""
    return float(part / whole) if whole else None
