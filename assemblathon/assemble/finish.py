"""The stages that `assemble` and `scaffold` share, from contigs to checked scaffolds."""

from dataclasses import dataclass, replace

import numpy as np

from assemblathon.assemble.common.layout import Layout, contigs_of, longest_first, written_length
from assemblathon.assemble.common.outputs import Outputs
from assemblathon.assemble.common.results import Assembly, MeasuredLibrary
from assemblathon.assemble.common.run import Run
from assemblathon.assemble.polishing.build import polish_layout
from assemblathon.assemble.proximity.build import link_by_proximity
from assemblathon.assemble.proximity.contact_map import ContactMap
from assemblathon.assemble.scaffolding.build import Draft, Scaffolding, build_scaffolds
from assemblathon.reads.store import ReadStore
from assemblathon.sequence.codes import Bases
from assemblathon.sequence.lengths import ng50
from assemblathon.support.errors import warn

# A stated insert outside these multiples of the measured one gets a warning. Labs state round
# figures, so the range is wide.
_LEAST_STATED, _MOST_STATED = 0.7, 1.4


@dataclass(frozen=True)
class Finished:
    """Scaffolds, and what was done on the way to them."""

    layout: Layout
    contigs: list[Bases]
    """The draft's, and then the patches."""
    libraries: tuple[MeasuredLibrary, ...]
    gaps_closed: int
    misjoins_broken: int
    bases_corrected: int
    contacts: ContactMap | None = None


def _describe(store: ReadStore, number: int, made: Scaffolding) -> MeasuredLibrary:
    library, reads = store.libraries[number], store.read_count(number)
    modes, duplicates = made.modes.get(number), made.duplicates.get(number)
    if not modes:
        return MeasuredLibrary(library.name, reads, None, None, None, None, duplicates)
    mode, inward = modes[0], next((other for other in modes[1:] if other.distance > 0), None)
    orientation, insert, inward_share = "FR", mode.insert, None
    if mode.distance <= 0:
        orientation = "RF"
        # Outward reads start a sheared piece's length inside the fragment's ends. Inward pairs show
        # that length; without them, all that is known is the reads' own.
        insert += inward.distance if inward else 2 * store.read_length(number)
        inward_share = inward.share / (inward.share + mode.share) if inward else 0.0
    likely = _LEAST_STATED < (library.insert or insert) / insert < _MOST_STATED
    if library.orientation not in (None, orientation) or not likely:
        stated = " ".join(str(value) for value in (library.orientation, library.insert) if value)
        warn(
            f"library {library.name} is stated as {stated}, but its reads show "
            f"{orientation} {insert:.0f}; using that"
        )
    return MeasuredLibrary(
        library.name, reads, orientation, round(insert), round(mode.sd), inward_share, duplicates
    )


def scaffold_and_polish(contigs: list[Bases], draft: Draft, run: Run) -> Finished:
    """By the shotgun libraries. `contigs` are those of the draft, and are corrected in place."""
    made, corrected = Scaffolding(draft.layout), 0
    if run.shotgun.batches:
        made = build_scaffolds(draft, run)
    layout, contigs = made.layout, contigs + made.patches
    if layout and run.shotgun.batches and (run.ambiguity or "consensus" not in run.skipped):
        layout, contigs, corrected = polish_layout(layout, contigs, made.modes, run)
    libraries = tuple(_describe(run.store, n, made) for n in range(len(run.store.libraries)))
    return Finished(layout, contigs, libraries, made.gaps_closed, made.misjoins_broken, corrected)


def scaffold_by_proximity(made: Finished, run: Run) -> Finished:
    """By the proximity libraries, if there are any. They reach furthest, and so come last."""
    if not (made.layout and run.proximity.batches):
        return made
    linked = link_by_proximity(made.layout, made.contigs, run)
    libraries = tuple(
        replace(library, duplicate_share=linked.duplicates.get(number, library.duplicate_share))
        for number, library in enumerate(made.libraries)
    )
    return replace(
        made,
        layout=linked.layout,
        libraries=libraries,
        misjoins_broken=made.misjoins_broken + linked.misjoins_broken,
        contacts=linked.contacts,
    )


def finish(contigs: list[Bases], draft: Draft, run: Run) -> Finished:
    """By all libraries. The scaffolds come longest first."""
    made = scaffold_by_proximity(scaffold_and_polish(contigs, draft, run), run)
    return replace(made, layout=longest_first(made.layout))


def summarise(made: Finished, outputs: Outputs) -> Assembly:
    scaffolds = np.array([written_length(scaffold) for scaffold in made.layout])
    contigs = np.array([written_length(c) for each in made.layout for c in contigs_of(each)])
    return Assembly(
        outputs.scaffolds,
        outputs.contigs,
        outputs.agp,
        scaffolds=len(scaffolds),
        total_length=int(scaffolds.sum()),
        scaffold_n50=ng50(scaffolds, scaffolds.sum()),
        contig_n50=ng50(contigs, contigs.sum()),
        gaps=len(contigs) - len(scaffolds),
        gaps_closed=made.gaps_closed,
        misjoins_broken=made.misjoins_broken,
        bases_corrected=made.bases_corrected,
        libraries=made.libraries,
        contacts_path=outputs.contacts if made.contacts else None,
    )
