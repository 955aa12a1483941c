"""What every family of metrics returns."""

import math

Values = dict[str, int | float | None]


def ratio(part: float, whole: float) -> float | None:
    """A share or rate, or None where there is nothing to take it of."""
    return float(part / whole) if whole else None


def quality_value(errors: float, bases: float) -> float | None:
    """On the Phred scale. With no error it takes half of one, so that it stays finite."""
    return max(0.0, -10 * math.log10((errors or 0.5) / bases)) if bases else None
