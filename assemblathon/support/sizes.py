"""Sizes as people type and read them."""

import math
import os
import re

from assemblathon.support.errors import UsageError, quoted

_SIZE = re.compile(r"([0-9.]+(?:e\+?[0-9]+)?)\s*([kmgt]?)(?:bp?)?")
_GROUPED = re.compile(r"(?<=\d)[,_](?=\d{3}(?!\d))")
_FACTORS = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9, "t": 10**12}

_LEAST_MEMORY = 10_000_000  # a smaller budget is a slip, such as 4 for 4GB
# By default, counting leaves most of the machine to the later stages and to other programs.
_ONE_PART_IN, _MOST_DEFAULT_MEMORY = 3, 8_000_000_000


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


def memory_budget(memory: int | str | None) -> int:
    """The bytes that counting k-mers may take."""
    if memory is None:
        machine = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
        return min(machine // _ONE_PART_IN, _MOST_DEFAULT_MEMORY)
    if (budget := parse_size(memory)) < _LEAST_MEMORY:
        raise UsageError(
            f"a memory budget of {memory} bytes is too small; write it as 500MB or 4GB"
        )
    return budget
