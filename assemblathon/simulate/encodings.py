"""What the simulator keeps in arrays of bytes, other than the base codes of `sequence/codes.py`.

All are `np.uint8` when the program runs. To mypy each is a type of its own, so one cannot be passed
for another, or for `Bases`. Make an array with `dtype=Phred`, or relabel one with `.view(Phred)`.
"""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from assemblathon.sequence.codes import Bases

if TYPE_CHECKING:

    class Site(np.integer[Any]): ...

    class Role(np.integer[Any]): ...

    class BaseIndex(np.integer[Any]): ...

    class Phred(np.integer[Any]): ...

    class Char(np.integer[Any]): ...

else:
    Site = Role = BaseIndex = Phred = Char = np.uint8

SiteBytes = NDArray[Site]
"""An evolving genome: a base's code in the low four bits, and its role in the high four."""
Roles = NDArray[Role]
"""What constrains each base; see `genome/selection.py`."""
BaseIndices = NDArray[BaseIndex]
"""Indices into ACGTN, so the complement of a base is 3 less it."""
Phreds = NDArray[Phred]
"""Phred scores, without FASTQ's offset."""
Chars = NDArray[Char]
"""ASCII text."""

CODE_MASK, ROLE_SHIFT = 15, 4
PHRED_OFFSET = 33
"""What FASTQ adds to a score, to make it a printable character."""
EVEN_CHOICES = 12
"""An IUPAC code stands for 1 to 4 bases, and each can have an equal share of so many choices."""


def codes_of(sites: SiteBytes) -> Bases:
    return sites.view(np.uint8) & np.uint8(CODE_MASK)


def roles_of(sites: SiteBytes) -> Roles:
    return (sites >> ROLE_SHIFT).view(Role)


def neutral_sites(bases: Bases) -> SiteBytes:
    """The neutral role is 0, so a base's code is a site already."""
    return bases.view(Site)
