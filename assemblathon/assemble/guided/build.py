"""The steps from the de novo assembly and a guide to checked scaffolds."""

from dataclasses import dataclass, replace

from assemblathon.assemble.finish import Finished
from assemblathon.assemble.guided.blocks import find_blocks
from assemblathon.assemble.guided.chains import find_chains
from assemblathon.assemble.guided.correct import correct_bases, mark_heterozygous, qualities, reopen
from assemblathon.assemble.guided.departures import Witness
from assemblathon.assemble.guided.guide_map import GuideMapper, map_reads
from assemblathon.assemble.guided.homology import Hit, align_contigs, join_by_homology
from assemblathon.assemble.guided.links import Links
from assemblathon.assemble.guided.merge import merge
from assemblathon.assemble.guided.pileup import pile_reads
from assemblathon.assemble.guided.placing import Modes, Placer, build_placer
from assemblathon.assemble.guided.spares import without_spares
from assemblathon.assemble.guided.tracks import Tracks, assemble_tracks
from assemblathon.assemble.layout import (
    Layout,
    Part,
    render,
    whole_contigs,
    written_length,
)
from assemblathon.assemble.reads import ReadStore
from assemblathon.assemble.scaffolding.build import build_scaffolds
from assemblathon.assemble.stages import Skipped
from assemblathon.assemble.strands import as_codes, from_sequences
from assemblathon.assemble.workspace import Workspace
from assemblathon.sequence.codes import TWO_BIT, Bases
from assemblathon.sequence.sequences import Sequences
from assemblathon.support.progress import stage


@dataclass(frozen=True)
class Guided:
    made: Finished
    """Each part of its layout is a whole contig."""
    qualities: list[Bases]
    hits: list[list[Hit]]
    mapped: float
    """The share of the reads that fit the guide."""
    close: bool


def _rendered(made: Finished) -> tuple[Sequences, Layout, list[slice]]:
    """The scaffolds; their layout, with one part between gaps; and where each of those lies."""
    scaffolds = Sequences.from_records(("", render(each, made.contigs)) for each in made.layout)
    layout: Layout = []
    spans: list[slice] = []
    for scaffold, at in zip(made.layout, scaffolds.starts.tolist(), strict=True):
        layout.append([])
        length = 0
        for number, part in enumerate(scaffold, 1):
            length += part.length
            if part.sd or number == len(scaffold):
                layout[-1].append(Part(len(spans), 0, length, False, *part[4:]))
                spans.append(slice(at, at + length))
                at, length = at + length + part.ns, 0
    return scaffolds, layout, spans


def _counted(made: Finished, **more: int) -> Finished:
    return replace(made, figures=made.figures | {k: made.figures[k] + n for k, n in more.items()})


def _supercontigs(
    made: Finished, placer: Placer, tracks: Tracks, witness: Witness | None
) -> tuple[Sequences, int]:
    """Returns also how many cuts the reads made in the de novo contigs."""
    scaffolds, _, spans = _rendered(made)
    contigs, chains, cuts = [], [], 0
    with stage("Merging supercontigs", len(spans)) as progress:
        for span in spans:
            bases = TWO_BIT[scaffolds.bases[span]]
            own, pieces = find_chains(placer, bases), [(0, len(bases))]
            if witness:
                pieces = witness.proven_pieces(own, span, tracks)
            for start, end in pieces:
                contigs.append(bases[start:end])
                chains.append(
                    own if end - start == len(bases) else find_chains(placer, contigs[-1])
                )
            cuts += max(len(pieces) - 1, 0)
            progress.advance()
        merged = without_spares(*merge(contigs, chains, tracks))
    return Sequences.from_records(("", as_codes(bases)) for bases in merged), cuts


def _rebuilt(
    made: Finished,
    placer: Placer,
    tracks: Tracks,
    store: ReadStore,
    modes: Modes,
    workspace: Workspace,
    skipped: Skipped,
) -> Finished:
    """Merge the tracks into an assembly, correct the result, and scaffold it by pairs."""
    witness = None
    if "break" not in skipped:
        pile = pile_reads(store, build_placer(_rendered(made)[0]), modes, "Checking contigs")[0]
        witness = Witness(pile, any(modes.values()), store.read_length())
        del pile
    contigs, cuts = _supercontigs(made, placer, tracks, witness)
    del witness
    layout, corrected = whole_contigs(contigs.lengths), 0
    if "consensus" not in skipped:
        own = build_placer(contigs)
        pile = pile_reads(store, own, modes, "Correcting supercontigs")[0]
        corrected = correct_bases(contigs, pile, own.strands.text)
        if skipped.isdisjoint({"break", "patch"}):
            layout = reopen(contigs, pile, own.strands.text, store.read_length())
        del own, pile
    joined = build_scaffolds(layout, from_sequences(contigs), None, store, workspace, skipped)
    parts = [contigs[number] for number in range(len(contigs))] + joined.patches
    return _counted(
        replace(made, layout=joined.layout, contigs=parts),
        misjoins_broken=cuts + joined.breaks,
        gaps_closed=joined.closed,
        bases_corrected=corrected,
    )


def follow_guide(
    made: Finished,
    guide: Sequences,
    depth: float,
    store: ReadStore,
    workspace: Workspace,
    skipped: Skipped,
    ambiguity: bool,
) -> Guided:
    """`made` is the de novo assembly of `store`, which holds shotgun reads of some `depth`.

    A distant guide leaves its contigs as they are, and can only order them.
    """
    with stage("Indexing the guide"):
        placer = build_placer(guide)
        mapper = GuideMapper.build(guide, placer)
        affinity = mapper.affinity(store)
    if affinity.close:
        modes, own = placer.measure(store), Workspace(workspace.fresh_folder("guided"))
        mapped = map_reads(store, mapper, affinity, modes, depth, own.folder / "reads")
        tracks = assemble_tracks(find_blocks(mapped.pile, placer.strands.text), mapped, store)
        del mapped, mapper
        made = _rebuilt(made, placer, tracks, store, modes, own, skipped)
    scaffolds, layout, spans = _rendered(made)
    placer = build_placer(scaffolds)
    modes = placer.measure(store)
    pile, strays = pile_reads(store, placer, modes, "Rating bases")
    if affinity.close and "consensus" not in skipped:
        made = _counted(made, bases_corrected=correct_bases(scaffolds, pile, placer.strands.text))
    if ambiguity:
        mark_heterozygous(scaffolds, pile)
    rated = qualities(scaffolds, pile, placer.strands.text)
    contigs = [scaffolds.bases[span] for span in spans]
    del pile
    hits = align_contigs(contigs, guide, store.workers)
    if "scaffold" not in skipped:
        layout = join_by_homology(layout, hits, guide, Links(placer.strands, strays, modes, store))
    made = replace(made, layout=sorted(layout, key=written_length, reverse=True), contigs=contigs)
    share = affinity.seeded + affinity.rescued
    return Guided(made, [rated[span] for span in spans], hits, share, affinity.close)
