"""What the figure of a proximity scaffolding shows."""

from dataclasses import dataclass

import numpy as np

from assemblathon.assemble.proximity.contacts import Contacts
from assemblathon.assemble.proximity.model import Model
from assemblathon.sequence.codes import Ints

_BINS = 400  # along each side; the figure has about two pixels for each
_LEAST_BIN = 500  # bases; reads start near restriction sites, so a finer bin would show only those


@dataclass(frozen=True, eq=False)
class ContactMap:
    counts: Ints
    """The links between each two bins of the scaffolds, laid end to end."""
    bin: int
    ends: Ints
    """Of the scaffolds."""
    model: Model


def contact_map(contacts: Contacts, model: Model) -> ContactMap:
    """The records of `contacts` are the scaffolds, and start at 0."""
    length = int(contacts.ends[-1])
    size = max(-(-length // _BINS), _LEAST_BIN)
    bins, (first, second) = -(-length // size), contacts.links // size
    counts = np.bincount(first * bins + second, minlength=bins * bins).reshape(bins, bins)
    return ContactMap(counts + np.triu(counts, 1).T, size, contacts.ends, model)
