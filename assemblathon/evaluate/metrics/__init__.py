"""The metrics, one family to a module.

A module here is found by its function `measure`, which takes `Findings` and returns values by their
keys. Each key is declared once, as a field of `Score`.
"""

import functools
import pkgutil
from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING

from assemblathon.evaluate.metrics.values import Values

if TYPE_CHECKING:
    from assemblathon.evaluate.findings import Findings


@functools.cache
def families() -> "list[Callable[[Findings], Values]]":
    modules = (import_module(f"{__name__}.{each.name}") for each in pkgutil.iter_modules(__path__))
    return [module.measure for module in modules if hasattr(module, "measure")]
