"""The kinds of value that the settings of genomes and of reads share."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from assemblathon.support.errors import UsageError
from assemblathon.support.sizes import parse_size


def _bases(size: Any) -> int:
    try:
        return 0 if size == 0 else parse_size(size)
    except UsageError as error:
        raise ValueError(str(error)) from None


AS_BASES = BeforeValidator(_bases)
"""Takes `"5kb"` as well as `5000`."""

Length = Annotated[int, AS_BASES, Field(gt=0, le=10_000_000)]
Deviation = Annotated[int, AS_BASES]
Share = Annotated[float, Field(ge=0, le=1)]
