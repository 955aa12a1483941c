"""The contact map, as one more file of an assembly that has proximity reads."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from assemblathon.assemble.common.outputs import Outputs, Writer
from assemblathon.assemble.common.run import PROXIMITY
from assemblathon.assemble.finish import Finished
from assemblathon.reads.libraries import Library


def contact_files(outputs: Outputs, libraries: Sequence[Library]) -> list[Path]:
    return [outputs.contacts] if any(each.kind in PROXIMITY for each in libraries) else []


def contact_writers(outputs: Outputs, made: Finished) -> dict[Path, Writer]:
    if made.contacts is None:
        return {}
    from assemblathon.report.figures.contacts import write_contact_map  # matplotlib loads slowly

    return {outputs.contacts: partial(write_contact_map, contacts=made.contacts)}
