"""The tables and BED files of assessments, and their MultiQC content."""

import csv
import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from assemblathon.assess.assessment import Assessment
from assemblathon.assess.examination import Examination, KmerSample, kmer_qv
from assemblathon.assess.matching import MAX_COPIES
from assemblathon.assess.saved_counts import PARENTS
from assemblathon.report.assessed import folder as names
from assemblathon.report.assessed.figures import last_count_shown, write_blobs, write_spectra
from assemblathon.report.folders import REPORT
from assemblathon.report.multiqc import INERT, column_header, new_section
from assemblathon.report.tables import json_lines, write_report
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.sequences import Sequences
from assemblathon.support.results import metrics_of
from assemblathon.support.text import cell, distinct, printable

_SHOWN_IN_MULTIQC = (
    *("estimated_qv", "kmer_qv", "kmer_completeness", "false_duplication_rate"),
    *("kmer_switch_error_rate", "kmer_hamming_error_rate", "t2t_contigs", "contig_n50"),
)


def _write_table(path: Path, columns: dict[str, Iterable[Any]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, delimiter="\t", lineterminator="\n")
        writer.writerow(columns)
        writer.writerows(zip(*columns.values(), strict=True))


def _write_bed(
    path: Path, sequences: Sequences, starts: Ints, ends: Ints, labels: Iterable[object]
) -> None:
    records = sequences.record_at(starts)
    origins = sequences.starts[records]
    rows = zip(records, starts - origins, ends - origins, labels, strict=True)
    with path.open("w", encoding="utf-8") as file:
        for record, start, end, label in rows:
            file.write(f"{printable(sequences.names[record])}\t{start}\t{end}\t{label}\n")


def _write_records(path: Path, found: Examination) -> None:
    sequences, k = found.assembly.sequences, found.assessment.k
    kmers, unsupported = found.record_kmers.tolist(), found.record_unsupported.tolist()
    qvs = (kmer_qv(wrong, total, k) for wrong, total in zip(unsupported, kmers, strict=True))
    columns: dict[str, Iterable[Any]] = {
        "record": map(cell, sequences.names),
        "file": found.assembly.file_of_record + 1,
        "length": sequences.lengths,
        "kmers_total": kmers,
        "kmers_unsupported": unsupported,
        "kmer_qv": ("" if qv is None else f"{qv:.2f}" for qv in qvs),
        "start_telomere": found.telomeres[:, 0].astype(int),
        "end_telomere": found.telomeres[:, 1].astype(int),
    }
    if phasing := found.phasing:
        columns |= {f"{parent}_sites": phasing.sites[row] for row, parent in enumerate(PARENTS)}
        columns["switches"] = phasing.switches
    _write_table(path, columns)


def _write_spectra_table(path: Path, spectra: Ints) -> None:
    counts = np.flatnonzero(spectra.any(axis=0))
    headings = [f"copies_{copies}" for copies in range(MAX_COPIES)] + [f"copies_{MAX_COPIES}_up"]
    _write_table(
        path, {"read_count": counts} | dict(zip(headings, spectra[:, counts], strict=True))
    )


def write_examination(folder: Path, found: Examination) -> None:
    folder.mkdir()
    sequences, (starts, ends) = found.assembly.sequences, found.unsupported
    last_bases = ends + found.assessment.k - 1
    _write_bed(folder / names.UNSUPPORTED, sequences, starts, last_bases, ends - starts)
    _write_records(folder / names.RECORDS, found)
    _write_spectra_table(folder / names.SPECTRA_TABLE, found.spectra)
    write_spectra(folder / names.SPECTRA_FIGURE, found)
    if found.phasing:
        blocks = found.phasing.blocks
        parents = (PARENTS[parent] for parent in blocks.parents)
        _write_bed(folder / names.PHASE_BLOCKS, sequences, blocks.starts, blocks.ends, parents)
        write_blobs(folder / names.BLOBS, found.assessment.assembly, found.assembly, found.phasing)


def _multiqc_sections(results: Sequence[Assessment], reads: KmerSample) -> list[dict[str, Any]]:
    samples = distinct([printable(each.assembly).translate(INERT) for each in results])
    values = [{k: v for k, v in each.as_dict().items() if v is not None} for each in results]
    metrics = [m for m in metrics_of(Assessment) if any(m.key in own for own in values)]
    scores = new_section("assess", "Scores from reads", "From k-mers, with no truth.", "table")
    scores["headers"] = {
        m.key: column_header(m) | {"title": m.label, "hidden": m.key not in _SHOWN_IN_MULTIQC}
        for m in metrics
    }
    scores["data"] = {
        sample: {m.key: own[m.key] for m in metrics if m.key in own}
        for sample, own in zip(samples, values, strict=True)
    }
    spectrum = new_section(
        "spectrum",
        "K-mer spectrum",
        "The reads' k-mers, from the valley on.",
        "linegraph",
        xlab="Count in the reads",
        ylab="Distinct k-mers",
        ymin=0,
    )
    histogram = reads.counts.histogram
    counts = range(reads.model.solid if reads.model else 1, last_count_shown(reads.model) + 1)
    spectrum["data"] = {"reads": [(count, int(histogram[count])) for count in counts]}
    parent = {
        "parent_id": "assemblathon_reads",
        "parent_name": "Assemblathon, from reads",
        "parent_description": "Assemblies scored against their own reads.",
    }
    return [scores | parent, spectrum | parent]


def write_summaries(folder: Path, results: Sequence[Assessment], reads: KmerSample) -> None:
    for name, section in zip(names.MULTIQC_FILES, _multiqc_sections(results, reads), strict=True):
        (folder / name).write_text(json.dumps(section, allow_nan=False) + "\n", encoding="utf-8")
    write_report(folder / REPORT, results)
    (folder / names.ASSESSMENTS).write_text(json_lines(results), encoding="utf-8")
