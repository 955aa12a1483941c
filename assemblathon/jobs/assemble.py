"""Assemble short reads."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from assemblathon.assemble.agp import write_agp
from assemblathon.assemble.contaminants import judge
from assemblathon.assemble.finish import Draft, Finished, finish, size_figures
from assemblathon.assemble.graph.build import final_graph, first_graph, too_few_reads
from assemblathon.assemble.graph.graph import Graph, from_arrays
from assemblathon.assemble.inputs import ReadSource, choose_libraries, read_files
from assemblathon.assemble.layout import (
    Layout,
    contigs_of,
    render,
    whole_contigs,
    written_length,
)
from assemblathon.assemble.outputs import Outputs, Writer, fasta_writer, write_all, write_gfa
from assemblathon.assemble.reads import SHOTGUN, store_reads
from assemblathon.assemble.results import Assembly, Contaminant
from assemblathon.assemble.stages import STAGES, check_stages
from assemblathon.assemble.strands import as_codes
from assemblathon.assemble.workspace import open_workspace
from assemblathon.benchmark.folder import check_spares_benchmarks
from assemblathon.jobs.contacts import contact_files, contact_writers
from assemblathon.jobs.guided import Guide, check_guide
from assemblathon.sequence.codes import Bases, C, G, N
from assemblathon.support.errors import UsageError
from assemblathon.support.files import PathLike
from assemblathon.support.sizes import parse_size
from assemblathon.support.workers import worker_count

_LEAST_MEMORY = 10_000_000


def _budget(memory: int | str | None) -> int:
    if memory is None:
        return min(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") // 3, 8_000_000_000)
    if (budget := parse_size(memory)) < _LEAST_MEMORY:
        raise UsageError(
            f"a memory budget of {memory} bytes is too small; write it as 500MB or 4GB"
        )
    return budget


def _records(prefix: str, layout: Layout, contigs: list[Bases]) -> Iterator[tuple[str, Bases]]:
    return ((f"{prefix}_{n}", render(scaffold, contigs)) for n, scaffold in enumerate(layout, 1))


def _writers(outputs: Outputs, layout: Layout, contigs: list[Bases]) -> dict[Path, Writer]:
    """The contigs that are written are the scaffolds' stretches between gaps."""
    pieces: Layout = []
    plan: Layout = []
    for scaffold in layout:
        gaps = [part for part in scaffold[:-1] if part.sd] + scaffold[-1:]
        plan.append([])
        for piece, last in zip(contigs_of(scaffold), gaps, strict=True):
            plan[-1].append(
                last._replace(contig=len(pieces), start=0, end=written_length(piece), reverse=False)
            )
            pieces.append(piece)
    scaffold_names = [f"scaffold_{n + 1}" for n in range(len(layout))]
    contig_names = [f"contig_{n + 1}" for n in range(len(pieces))]
    return {
        outputs.scaffolds: fasta_writer(_records("scaffold", layout, contigs)),
        outputs.contigs: fasta_writer(_records("contig", pieces, contigs)),
        outputs.agp: lambda path: write_agp(path, plan, scaffold_names, contig_names),
    }


def _separate(made: Finished, graph: Graph) -> tuple[Layout, Layout, tuple[Contaminant, ...]]:
    """The genome's scaffolds, the foreign ones, and what to say of those."""
    own, foreign, notes = [], [], list[Contaminant]()
    for scaffold, verdict in zip(made.layout, judge(made.layout, graph), strict=True):
        if not verdict.foreign:
            own.append(scaffold)
            continue
        foreign.append(scaffold)
        bases = render(scaffold, made.contigs)
        gc = np.count_nonzero((bases == C) | (bases == G)) / np.count_nonzero(bases != N)
        notes.append(
            Contaminant(f"contaminant_{len(foreign)}", len(bases), float(gc), verdict.depth)
        )
    return (own, foreign, tuple(notes)) if own else (foreign, [], ())


def assemble_reads(
    reads: ReadSource,
    output: PathLike,
    *,
    libraries: Sequence[str] = (),
    skip: Sequence[str] = (),
    ambiguity: bool = False,
    drop_contaminants: bool = False,
    guide: PathLike | None = None,
    mask: str | None = None,
    memory: int | str | None = None,
    force: bool = False,
    threads: int | None = None,
) -> Assembly:
    """Write scaffolds to the FASTA file `output`, and contigs, AGP and GFA beside it.

    `reads` is a benchmark folder, a `libraries.toml` or its folder, or a list of one or two FASTQ
    files. `libraries` chooses among its libraries by name, and `skip` names stages to switch off.
    `memory` is the budget of k-mer counting. A run that was killed resumes when called again.

    With a `guide`, a related genome, there are also FASTQ and VCF files, and `mask` may be
    "standard" or "stringent".
    """
    workers, skipped, budget = worker_count(threads), check_stages(skip, STAGES), _budget(memory)
    chosen, outputs = choose_libraries(reads, libraries), Outputs(Path(output))
    files, guides = read_files(chosen), check_guide(guide, mask)
    if not any(library.kind in SHOTGUN for library in chosen):
        raise UsageError("proximity reads can only scaffold; give a paired-end library as well")
    more = [outputs.gfa, *contact_files(outputs, chosen)]
    more += [outputs.fastq, outputs.vcf] * len(guides) + [outputs.contaminants] * drop_contaminants
    for path in (outputs.scaffolds, outputs.contigs):
        check_spares_benchmarks(path)
    outputs.check(force, files + guides, more)
    related = None if guide is None else Guide.read(guide, mask)
    with open_workspace(outputs.scaffolds, files, (chosen, sorted(skipped))) as workspace:
        store = store_reads(chosen, workspace, workers)
        shotgun = store.only(SHOTGUN)
        first = workspace.checkpoint("first-graph", lambda: first_graph(shotgun, budget, skipped))
        graph = from_arrays(
            workspace.checkpoint(
                "final-graph",
                lambda: final_graph(from_arrays(first), shotgun, workspace, skipped).as_arrays(),
            )
        )
        edges = [as_codes(graph.strands.record(edge)) for edge in range(graph.strands.records)]
        layout = whole_contigs(graph.strands.lengths[: len(edges)])
        draft = Draft(edges, graph.strands, layout, graph)
        made = finish(
            draft, shotgun if related else store, workspace, skipped, ambiguity and not related
        )
        if not made.layout:
            raise too_few_reads(shotgun)
        layout, foreign, notes = (
            _separate(made, graph) if drop_contaminants else (made.layout, [], ())
        )
        writers: dict[Path, Writer] = {outputs.gfa: partial(write_gfa, graph=graph)}
        if drop_contaminants:
            writers[outputs.contaminants] = fasta_writer(
                _records("contaminant", foreign, made.contigs)
            )
        if related:
            made, depth = replace(made, layout=layout), float(first["spectrum_base_depth"])
            made, files_of_guide = related.follow(
                made, depth, store, workspace, skipped, ambiguity, outputs
            )
            layout, writers = made.layout, writers | files_of_guide
        write_all(
            _writers(outputs, layout, made.contigs) | writers | contact_writers(outputs, made)
        )
    return Assembly(
        outputs.scaffolds,
        outputs.contigs,
        outputs.agp,
        **size_figures(layout),
        **made.figures,
        contacts_path=outputs.contacts if made.contacts else None,
        gfa_path=outputs.gfa,
        k=graph.k,
        genome_size=int(first["spectrum_genome_size"]),
        depth=float(first["spectrum_base_depth"]),
        heterozygosity=float(first["spectrum_heterozygosity"]),
        contaminants=notes,
    )
