"""The steps from the de novo assembly and a guide to checked scaffolds.

1. Map the reads to the guide (`guide_map`). What they cover without dissent are `islands`.
2. Assemble the reads of each superblock of islands (`local`), for `crossings` from one to the next.
   Islands and their crossings make `backbones`.
3. Lay the de novo contigs along the guide (`chains`), cut them at unproven `breakpoints`, and
   `merge` them with the backbones.
4. `correct` the result, scaffold it by pairs and then by `homology`, and rate each base.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

from assemblathon.assemble.common.layout import (
    Layout,
    longest_first,
    render_all,
    split_at_gaps,
    whole_contigs,
    with_offsets,
)
from assemblathon.assemble.common.run import Run
from assemblathon.assemble.finish import Finished, scaffold_by_proximity
from assemblathon.assemble.guided.backbones import Backbones, assemble_backbones
from assemblathon.assemble.guided.breakpoints import BreakpointCheck
from assemblathon.assemble.guided.chains import find_chains
from assemblathon.assemble.guided.correct import correct_bases, mark_heterozygous, qualities, reopen
from assemblathon.assemble.guided.guide_map import Affinity, GuideMapper, map_reads
from assemblathon.assemble.guided.homology import HOMOLOGY, align_contigs, join_by_homology
from assemblathon.assemble.guided.islands import find_islands
from assemblathon.assemble.guided.links import Links
from assemblathon.assemble.guided.mask import mask
from assemblathon.assemble.guided.masking import Masking
from assemblathon.assemble.guided.merge import merge
from assemblathon.assemble.guided.piled import guided_mapper, pile_reads
from assemblathon.assemble.guided.redundant import without_redundant
from assemblathon.assemble.guided.variants import Variant, find_variants
from assemblathon.assemble.scaffolding.build import Draft, build_scaffolds
from assemblathon.reads.inserts import Modes
from assemblathon.reads.mapper import Mapper
from assemblathon.sequence.encodings import Phred, as_codes, to_two_bit
from assemblathon.sequence.minimap import Hit
from assemblathon.sequence.sequences import Sequences
from assemblathon.sequence.strands import from_sequences
from assemblathon.support.errors import DataError, warn
from assemblathon.support.progress import stage

_UNRELATED = 0.01  # of the reads; so few may fit any genome by its simple repeats


@dataclass(frozen=True)
class Guide:
    name: str
    sequences: Sequences
    masking: Masking | None


@dataclass(frozen=True)
class GuidedExtras:
    """What a guided assembly has beside its scaffolds."""

    qualities: list[Phred]
    """For each contig."""
    variants: list[Variant]
    affinity: Affinity
    homology_joins: int


class _Rendered(NamedTuple):
    scaffolds: Sequences
    layout: Layout
    """With each stretch between gaps as a whole contig."""
    spans: list[slice]
    """Where each of those lies in `scaffolds.bases`."""


def _rendered(made: Finished) -> _Rendered:
    scaffolds, (_, layout) = render_all(made.layout, made.contigs), split_at_gaps(made.layout)
    spans = [
        slice(start + at, start + at + part.length)
        for start, scaffold in zip(scaffolds.starts.tolist(), layout, strict=True)
        for at, part in with_offsets(scaffold)
    ]
    return _Rendered(scaffolds, layout, spans)


def _supercontigs(
    made: Finished, guide: Mapper, backbones: Backbones, check: BreakpointCheck | None
) -> tuple[Sequences, int]:
    """Returns also how many cuts the reads made in the de novo contigs."""
    scaffolds, _, spans = _rendered(made)
    contigs, chains, cuts = [], [], 0
    with stage("Merging supercontigs", len(spans)) as progress:
        for span in spans:
            bases = to_two_bit(scaffolds.bases[span])
            whole, pieces = find_chains(guide, bases), [(0, len(bases))]
            if check:
                pieces = check.proven_pieces(whole, span, backbones)
            for start, end in pieces:
                piece = bases[start:end]
                contigs.append(piece)
                chains.append(whole if len(piece) == len(bases) else find_chains(guide, piece))
            cuts += max(len(pieces) - 1, 0)
            progress.advance()
        kept = without_redundant(*merge(contigs, chains, backbones))
    return Sequences.from_records(("", as_codes(bases)) for bases in kept), cuts


def _rebuilt(
    made: Finished, guide: Mapper, backbones: Backbones, modes: Modes, run: Run
) -> Finished:
    """Merge the backbones into an assembly, correct the result, and scaffold it by pairs."""
    store, check = run.shotgun, None
    if "break" not in run.skipped:
        own = guided_mapper(render_all(made.layout, made.contigs))
        pile = pile_reads(store, own, modes, "Checking contigs")[0]
        check = BreakpointCheck(pile, any(modes.values()), store.read_length())
        del own, pile
    contigs, cuts = _supercontigs(made, guide, backbones, check)
    del check
    layout, corrected = whole_contigs(contigs.lengths), 0
    if "consensus" not in run.skipped:
        own = guided_mapper(contigs)
        pile = pile_reads(store, own, modes, "Correcting supercontigs")[0]
        corrected = correct_bases(contigs, pile.pileup)
        if run.skipped.isdisjoint({"break", "patch"}):
            layout = reopen(contigs, pile, store.read_length())
        del own, pile
    joined = build_scaffolds(Draft(layout, from_sequences(contigs)), run)
    return replace(
        made,
        layout=joined.layout,
        contigs=[contigs[number] for number in range(len(contigs))] + joined.patches,
        misjoins_broken=made.misjoins_broken + cuts + joined.misjoins_broken,
        gaps_closed=made.gaps_closed + joined.gaps_closed,
        bases_corrected=made.bases_corrected + corrected,
    )


def _along_close_guide(
    made: Finished, guide: Sequences, depth: float, run: Run
) -> tuple[Finished, Affinity]:
    """A distant guide leaves the assembly as it is."""
    store = run.shotgun
    with stage("Indexing the guide"):
        both = GuideMapper.build(guide)
        mapper, affinity = both.mapper, both.affinity(store)
    if not affinity.close:
        return made, affinity
    modes, run = mapper.measure(store), replace(run, folder=run.folder.inner("guided"))
    mapped = map_reads(store, both, affinity, modes, depth, run.folder.path / "mapped-reads")
    backbones = assemble_backbones(find_islands(mapped.pile), mapped, store)
    del mapped, both
    return _rebuilt(made, mapper, backbones, modes, run), affinity


def _rated_and_ordered(
    made: Finished, guide: Sequences, close: bool, run: Run
) -> tuple[Finished, list[Phred], list[list[Hit]]]:
    """Rate the bases, and join scaffolds by homology. Each part is then a whole contig, and has its
    qualities and its alignments to the guide."""
    store, (scaffolds, layout, spans) = run.shotgun, _rendered(made)
    mapper = guided_mapper(scaffolds)
    modes = mapper.measure(store)
    pile, strays = pile_reads(store, mapper, modes, "Rating bases")
    if close and "consensus" not in run.skipped:
        corrected = correct_bases(scaffolds, pile.pileup)
        made = replace(made, bases_corrected=made.bases_corrected + corrected)
    if run.ambiguity:
        mark_heterozygous(scaffolds, pile.pileup)
    rated = qualities(scaffolds, pile.pileup)
    contigs = [scaffolds.bases[span] for span in spans]
    del pile
    hits = align_contigs(contigs, guide, store.workers)
    if "scaffold" not in run.skipped:
        layout = join_by_homology(layout, hits, guide, Links(mapper.strands, strays, modes, store))
    made = replace(made, layout=longest_first(layout), contigs=contigs)
    return made, [rated[span] for span in spans], hits


def _masked(made: Finished, rated: list[Phred], masking: Masking) -> Finished:
    layout, contigs = mask(made.layout, made.contigs, rated, masking)
    if not layout:
        raise DataError(
            f"no scaffold has {masking.scaffold} bases left after masking; "
            "give more reads, or assemble without masking"
        )
    return replace(made, layout=longest_first(layout), contigs=contigs)


def assemble_along(
    guide: Guide, made: Finished, depth: float, run: Run
) -> tuple[Finished, GuidedExtras]:
    """`made` is the de novo assembly of the shotgun reads, which have some `depth`."""
    made, affinity = _along_close_guide(made, guide.sequences, depth, run)
    made, rated, hits = _rated_and_ordered(made, guide.sequences, affinity.close, run)
    if affinity.mapped < _UNRELATED:
        warn(f"hardly a read fits {guide.name}, so it is of no use; is this the right guide?")
    elif not affinity.close:
        warn(
            f"{guide.name} is too distant to assemble along ({affinity.mapped:.0%} of the reads "
            "fit it); the contigs are those made without it"
        )
    if guide.masking:
        made = _masked(made, rated, guide.masking)
    made = scaffold_by_proximity(made, run)
    parts = [part for scaffold in made.layout for part in scaffold]
    kept = {contig: hits[contig] for contig in sorted({part.contig for part in parts})}
    variants = find_variants(kept, made.contigs, rated, guide.sequences)
    joins = sum(part.has_gap and part.evidence == HOMOLOGY for part in parts)
    return made, GuidedExtras(rated, variants, affinity, joins)
