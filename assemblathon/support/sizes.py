"""Sizes as people type and read them."""

import math
import re

from assemblathon.support.errors import UsageError, quoted

_SIZE = re.compile(r"([0-9.]+(?:e\+?[0-9]+)?)\s*([kmgt]?)(?:bp?)?")
_GROUPED = re.compile(r"(?<=\d)[,_](?=\d{3}(?!\d))")
_FACTORS = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9, "t": 10**12}


def parse_size(size: str | float) -> int:
    """A positive whole size from `2000000`, `2,000,000`, `2e6` or `2Mb`."""
    match = _SIZE.fullmatch(_GROUPED.sub("", str(size).strip().lower()))
    try:
        value = float(match[1]) * _FACTORS[match[2]] if match else 0.0
    except ValueError:
        value = 0.0
    if not 1 <= value < math.inf:
        raise UsageError(f"{quoted(str(size))} is not a size; write it as 2000000, 2e6 or 2Mb")
    return round(value)
