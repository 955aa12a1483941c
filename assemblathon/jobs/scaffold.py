"""Scaffold anyone's contigs."""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from assemblathon.assemble.agp import write_agp
from assemblathon.assemble.finish import Draft, finish, size_figures
from assemblathon.assemble.inputs import ReadSource, choose_libraries, read_files
from assemblathon.assemble.layout import Layout, Part, render, whole_contigs
from assemblathon.assemble.outputs import Outputs, fasta_writer, write_all
from assemblathon.assemble.reads import store_reads
from assemblathon.assemble.results import Assembly
from assemblathon.assemble.stages import SCAFFOLD_STAGES, check_stages
from assemblathon.assemble.strands import from_sequences
from assemblathon.assemble.workspace import open_workspace
from assemblathon.benchmark.folder import check_spares_benchmarks
from assemblathon.jobs.contacts import contact_files, contact_writers
from assemblathon.sequence.codes import LOWER_CASE, N
from assemblathon.sequence.reader import read_with_case
from assemblathon.sequence.runs import gaps
from assemblathon.sequence.sequences import Sequences
from assemblathon.support.errors import DataError
from assemblathon.support.files import PathLike
from assemblathon.support.limits import MAX_BASES
from assemblathon.support.streams import check_input
from assemblathon.support.text import distinct
from assemblathon.support.workers import worker_count


def _given_layout(records: Sequences) -> Layout:
    """Each record as a scaffold, in parts between its gaps. Ns at a record's ends are left out."""
    layout = whole_contigs(records.lengths)
    for record in np.flatnonzero(
        (records.bases[[records.starts, records.ends - 1]] == N).any(axis=0)
    ):
        if len(called := np.flatnonzero(records[int(record)] != N)):
            layout[record] = [Part(int(record), int(called[0]), int(called[-1]) + 1)]
    starts, ends = gaps(records.bases)
    owners = records.record_at(starts)
    rows = np.column_stack([owners, starts - records.starts[owners], ends - records.starts[owners]])
    for record, start, end in rows.tolist():
        last = layout[record][-1]
        if start > last.start and end < last.end:
            # Many tools write the same number of Ns for any gap, so it is trusted little.
            sd = max(100, 0.1 * (end - start))
            before = Part(record, last.start, start, False, end - start, sd, "unspecified")
            layout[record][-1:] = before, last._replace(start=end)
    return layout


def _new_names(count: int, taken: list[str]) -> list[str]:
    """Names for the scaffolds. In AGP, no object may be called as a component is."""
    names = [f"scaffold_{number + 1}" for number in range(count)]
    while not set(names).isdisjoint(taken):
        names = [f"super_{name}" for name in names]
    return names


def scaffold(
    assembly: PathLike,
    reads: ReadSource,
    output: PathLike,
    *,
    libraries: Sequence[str] = (),
    skip: Sequence[str] = (),
    ambiguity: bool = False,
    force: bool = False,
    threads: int | None = None,
    max_bases: int = MAX_BASES,
) -> Assembly:
    """Break misjoins in `assembly`, join it by read pairs, patch its gaps and check its bases.

    Writes scaffolds to the FASTA file `output`. The AGP beside it builds them from the contigs
    file: the given records, under their own names, and the patches. For options, see
    `assemble_reads`.
    """
    workers, skipped = worker_count(threads), check_stages(skip, SCAFFOLD_STAGES)
    check_input(assembly)
    chosen, outputs = choose_libraries(reads, libraries), Outputs(Path(output))
    files = [os.fspath(assembly), *read_files(chosen)]
    for path in (outputs.scaffolds, outputs.contigs):
        check_spares_benchmarks(path)
    outputs.check(force, files, contact_files(outputs, chosen))
    records, cased = read_with_case(assembly, max_bases)
    given = [records[index] for index in range(len(records))]
    draft = Draft(given, from_sequences(records), _given_layout(records))
    with open_workspace(outputs.scaffolds, files, (chosen, sorted(skipped))) as workspace:
        store = store_reads(chosen, workspace, workers)
        if not any(store.paired):
            raise DataError(
                "scaffolding needs read pairs, but the reads are single; give both mates"
            )
        made = finish(draft, store, workspace, skipped, ambiguity)
        patches = [f"patch_{n + 1}" for n in range(len(made.contigs) - len(records))]
        contig_names = distinct(records.names + patches)
        names, contigs = _new_names(len(made.layout), contig_names), list(made.contigs)
        for index in range(len(records)):
            contigs[index] = contigs[index] | cased[index] & np.uint8(LOWER_CASE)
        scaffolds = (render(scaffold, contigs) for scaffold in made.layout)
        write_all(
            {
                outputs.scaffolds: fasta_writer(zip(names, scaffolds, strict=True)),
                outputs.contigs: fasta_writer(zip(contig_names, contigs, strict=True)),
                outputs.agp: lambda path: write_agp(path, made.layout, names, contig_names),
                **contact_writers(outputs, made),
            }
        )
    figures = size_figures(made.layout) | made.figures
    figures["contacts_path"] = outputs.contacts if made.contacts else None
    return Assembly(outputs.scaffolds, outputs.contigs, outputs.agp, **figures)
