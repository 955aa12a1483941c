"""The steps from a layout and proximity reads to a new layout, which keeps every base."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from assemblathon.assemble.layout import Layout, Scaffold, ended, placed, render, turned
from assemblathon.assemble.proximity.arrange import along_rows, arrange
from assemblathon.assemble.proximity.breaks import break_misjoins
from assemblathon.assemble.proximity.contact_map import ContactMap, contact_map
from assemblathon.assemble.proximity.contacts import Contacts
from assemblathon.assemble.proximity.likelihood import Evidence, gather_evidence
from assemblathon.assemble.proximity.masks import in_copies, mask_repeats
from assemblathon.assemble.proximity.model import fit_model
from assemblathon.assemble.proximity.reads import place_pairs
from assemblathon.assemble.proximity.refine import gap_deviation
from assemblathon.assemble.proximity.rows import Row
from assemblathon.assemble.reads import ReadStore
from assemblathon.assemble.stages import Skipped
from assemblathon.sequence.codes import Bases, Ints
from assemblathon.sequence.sequences import Sequences
from assemblathon.support.errors import DataError, warn
from assemblathon.support.progress import stage

PROXIMITY = ("proximity",)
_MEND = 2000  # a cut is undone if its sides come back together, and at most this much further apart


@dataclass(frozen=True)
class Linked:
    layout: Layout
    breaks: int
    duplicates: dict[int, float]
    contacts: ContactMap | None


def _gaps(layout: Layout, starts: Ints) -> Ints:
    """Two rows: where each gap of the written scaffolds starts, and ends."""
    found = [
        (start + at + part.length, start + at + part.length + part.ns)
        for start, scaffold in zip(starts.tolist(), layout, strict=True)
        for at, part in placed(scaffold)
        if part.ns
    ]
    return np.array(found, dtype=np.int64).reshape(-1, 2).T.copy()


def _between(scaffold: Scaffold, low: int, high: int) -> Scaffold:
    """What lies between two places of a written scaffold, neither of them inside a gap."""
    return ended(
        [
            part.trimmed(max(low - at, 0), max(at + part.length - high, 0))
            for at, part in placed(scaffold)
            if at < high and at + part.length > low
        ]
    )


def _as_scaffold(
    row: Row, pieces: Contacts, homes: Ints, starts: Ints, layout: Layout, evidence: Evidence
) -> tuple[Scaffold, int]:
    """A row as parts, and how many cuts it undoes. `homes` gives each piece's scaffold."""
    nodes, parts, first, mended = row.nodes.tolist(), Scaffold(), 0, 0
    for at, node in enumerate(nodes):
        last = at + 1 == len(nodes)
        if not last and nodes[at + 1] - node == (-2 if node & 1 else 2):
            piece = min(node, nodes[at + 1]) >> 1
            was = pieces.starts[piece + 1] - pieces.ends[piece]
            if homes[piece] == homes[piece + 1] and row.gaps[at] <= was + _MEND:
                mended += 1
                continue
        low, high = sorted([nodes[first] >> 1, node >> 1])
        start = starts[homes[low]]
        run = _between(layout[homes[low]], pieces.starts[low] - start, pieces.ends[high] - start)
        parts += turned(run) if node & 1 else run
        if not last:
            gap, sd = int(row.gaps[at]), gap_deviation(evidence, row, at)
            parts[-1] = parts[-1]._replace(gap=gap, sd=sd, evidence="proximity_ligation")
        first = at + 1
    return parts, mended


def link_by_proximity(
    layout: Layout,
    contigs: Sequence[Bases],
    store: ReadStore,
    shotgun: ReadStore,
    skipped: Skipped,
) -> Linked:
    """Break and join the scaffolds of `layout` by the libraries of `store`, longest first."""
    used = [n for n, count in enumerate(store.batch_counts) if count]
    for library in (store.libraries[n] for n in used if not store.paired[n]):
        raise DataError(f"library {library.name} has single reads; proximity needs both mates")
    scaffolds = Sequences.from_records(("", render(scaffold, contigs)) for scaffold in layout)
    found, starts = place_pairs(scaffolds, store, shotgun), scaffolds.starts
    del scaffolds
    with stage("Fitting the separation model"):
        contacts, copies = mask_repeats(found.contacts, found.depths), in_copies(found.copied)
        model = fit_model(contacts)
    if model is None:
        warn(
            f"{' and '.join(store.libraries[n].name for n in used)}: of "
            f"{found.contacts.links.shape[1]:,} placed pairs, too few lie near each other to "
            "scaffold by; are these proximity reads of this genome?"
        )
        return Linked(layout, 0, found.duplicates, None)
    pieces = contacts
    if "break" not in skipped:
        with stage("Checking support by proximity"):
            pieces = break_misjoins(contacts, model, found.clips, _gaps(layout, starts), copies)
    pieces = pieces.without(copies)
    model = fit_model(pieces) or model
    if "scaffold" in skipped:
        rows = [Row.of([2 * piece]) for piece in range(len(pieces.starts))]
        evidence = gather_evidence(pieces, model)
    else:
        rows, evidence, model = arrange(pieces, model, store.workers)
    lengths = pieces.lengths
    rows.sort(key=lambda row: -int(lengths[row.nodes >> 1].sum() + row.gaps[:-1].sum()))
    homes = contacts.owners(pieces.starts)
    made = [_as_scaffold(row, pieces, homes, starts, layout, evidence) for row in rows]
    breaks = len(homes) - len(layout) - sum(mended for _, mended in made)
    shown = contact_map(along_rows(replace(pieces, links=found.contacts.links), rows), model)
    return Linked([parts for parts, _ in made], breaks, found.duplicates, shown)
