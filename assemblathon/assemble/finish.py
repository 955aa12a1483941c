"""The stages that `assemble` and `scaffold` share, from contigs to checked scaffolds."""

from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

import numpy as np

from assemblathon.assemble.graph.graph import Graph
from assemblathon.assemble.inserts import Mode
from assemblathon.assemble.layout import Layout, Part, contigs_of, placed, render, written_length
from assemblathon.assemble.proximity.build import PROXIMITY, link_by_proximity
from assemblathon.assemble.proximity.contact_map import ContactMap
from assemblathon.assemble.reads import SHOTGUN, ReadStore
from assemblathon.assemble.results import MeasuredLibrary
from assemblathon.assemble.scaffolding.build import Scaffolding, build_scaffolds
from assemblathon.assemble.scaffolding.consensus import polish
from assemblathon.assemble.scaffolding.mend import mended
from assemblathon.assemble.stages import Skipped
from assemblathon.assemble.strands import Strands, as_codes
from assemblathon.assemble.workspace import Workspace
from assemblathon.reads.libraries import Library
from assemblathon.sequence.codes import Bases, reverse_complement
from assemblathon.sequence.lengths import ng50
from assemblathon.sequence.sequences import Sequences
from assemblathon.support.errors import warn


@dataclass(frozen=True)
class Draft:
    """Contigs to scaffold: as base codes, as a text, in their first layout, and any graph."""

    contigs: list[Bases]
    strands: Strands
    layout: Layout
    graph: Graph | None = None


@dataclass(frozen=True)
class Finished:
    layout: Layout
    """Longest first."""
    contigs: list[Bases]
    """The draft's, and then the patches."""
    figures: dict[str, Any]
    """Fields of `Assembly`."""
    contacts: ContactMap | None = None


def _describe(
    library: Library, reads: int, modes: list[Mode], read_length: int, duplicates: float | None
) -> MeasuredLibrary:
    if not modes:
        return MeasuredLibrary(library.name, reads, None, None, None, None, duplicates)
    mode, inward = modes[0], next((m for m in modes[1:] if m.distance > 0), None)
    orientation, insert = "FR" if mode.distance > 0 else "RF", abs(mode.distance)
    if orientation == "RF":
        # Outward reads start a sheared piece's length inside the fragment's ends. Inward pairs show
        # that length; without them, all that is known is the reads' own.
        insert += inward.distance if inward else 2 * read_length
    if (library.orientation or orientation) != orientation or not 0.7 < (
        library.insert or insert
    ) / insert < 1.4:
        stated = " ".join(str(value) for value in (library.orientation, library.insert) if value)
        warn(
            f"library {library.name} is stated as {stated}, but its reads show "
            f"{orientation} {insert:.0f}; using that"
        )
    share = inward.share / (inward.share + mode.share) if inward else 0.0
    return MeasuredLibrary(
        library.name,
        reads,
        orientation,
        round(insert),
        round(mode.sd),
        share if orientation == "RF" else None,
        duplicates,
    )


def _libraries(store: ReadStore, made: Scaffolding) -> tuple[MeasuredLibrary, ...]:
    return tuple(
        _describe(
            library,
            int(store.length_counts[n].sum()),
            made.modes.get(n, []),
            store.read_length(n),
            made.duplicates.get(n),
        )
        for n, library in enumerate(store.libraries)
    )


def _polish(
    layout: Layout,
    contigs: list[Bases],
    store: ReadStore,
    made: Scaffolding,
    correct: bool,
    ambiguity: bool,
) -> int:
    """Check the scaffolds' bases, and carry the changes back to the contigs and the layout."""
    scaffolds = Sequences.from_records(("", render(scaffold, contigs)) for scaffold in layout)
    corrected, mends = polish(scaffolds, store, made.modes, correct, ambiguity)
    for number, scaffold in enumerate(layout):
        for at, part in placed(scaffold):
            bases = scaffolds[number][at : at + part.length]
            contigs[part.contig][part.start : part.end] = (
                reverse_complement(bases) if part.reverse else bases
            )
    for number, own in groupby(mends, lambda mend: int(scaffolds.record_at(np.array(mend.start)))):
        changes, origin = [], int(scaffolds.starts[number])
        for start, end, bases in own:
            new = [Part(len(contigs), 0, len(bases))] if len(bases) else []
            contigs += [as_codes(bases)] * len(new)
            changes.append((start - origin, end - origin, new))
        layout[number] = mended(layout[number], changes)
    return corrected + sum(mend.size for mend in mends)


def finish(
    draft: Draft, store: ReadStore, workspace: Workspace, skipped: Skipped, ambiguity: bool
) -> Finished:
    shotgun = store.only(SHOTGUN)
    made = Scaffolding(draft.layout, [], {}, {}, 0, 0)
    if shotgun.batches:
        made = build_scaffolds(
            draft.layout, draft.strands, draft.graph, shotgun, workspace, skipped
        )
    layout, contigs, corrected = made.layout, draft.contigs + made.patches, 0
    if layout and shotgun.batches and (ambiguity or "consensus" not in skipped):
        corrected = _polish(layout, contigs, shotgun, made, "consensus" not in skipped, ambiguity)
    proximity, contacts = store.only(PROXIMITY), None
    if layout and proximity.batches:
        linked = link_by_proximity(layout, contigs, proximity, shotgun, skipped)
        layout, contacts = linked.layout, linked.contacts
        duplicates = made.duplicates | linked.duplicates
        made = replace(made, breaks=made.breaks + linked.breaks, duplicates=duplicates)
    figures = {
        "gaps_closed": made.closed,
        "misjoins_broken": made.breaks,
        "bases_corrected": corrected,
        "libraries": _libraries(store, made),
    }
    return Finished(sorted(layout, key=written_length, reverse=True), contigs, figures, contacts)


def size_figures(layout: Layout) -> dict[str, Any]:
    """The fields of `Assembly` that follow from the layout."""
    scaffolds = np.array([written_length(scaffold) for scaffold in layout])
    contigs = np.array([written_length(c) for scaffold in layout for c in contigs_of(scaffold)])
    return {
        "scaffolds": len(scaffolds),
        "total_length": int(scaffolds.sum()),
        "scaffold_n50": ng50(scaffolds, scaffolds.sum()),
        "contig_n50": ng50(contigs, contigs.sum()),
        "gaps": len(contigs) - len(scaffolds),
    }
