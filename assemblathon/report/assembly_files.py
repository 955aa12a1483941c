"""The files that `score -o` writes for one assembly."""

import csv
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from assemblathon.evaluate import places, summaries
from assemblathon.evaluate.columns import SOURCES, named, plain_names
from assemblathon.evaluate.errors.table import error_table, misassembly_table, substitution_table
from assemblathon.evaluate.evaluation import Evaluation
from assemblathon.evaluate.strata.accuracy import region_table
from assemblathon.report.gfa import write_gfa
from assemblathon.report.paf import write_paf
from assemblathon.report.vcf import write_vcf
from assemblathon.support.progress import stage
from assemblathon.support.results import FORMAT_VERSION
from assemblathon.support.text import cell
from assemblathon.support.workers import run_all


def _write_parquet(path: Path, frame: pd.DataFrame) -> None:
    table = pa.Table.from_pandas(frame, preserve_index=False)
    metadata = table.schema.metadata | {b"format_version": str(FORMAT_VERSION).encode()}
    with path.open("wb") as file:
        pq.write_table(table.replace_schema_metadata(metadata), file, compression="zstd")


def _as_cells(names: pd.Series) -> pd.Series:
    changed = {name: safe for name in names.dropna().unique() if (safe := cell(name)) != name}
    return names.map(lambda name: changed.get(name, name), na_action="ignore") if changed else names


def write_tsv(path: Path, frame: pd.DataFrame) -> None:
    names = [
        name
        for name in frame
        if name in ("gene", "region") or name.endswith(("record", "sequence"))
    ]
    safe = {name: _as_cells(frame[name]) for name in names}
    frame.assign(**safe).to_csv(path, sep="\t", index=False, lineterminator="\n", compression=None)


def _write_bed(
    path: Path, sequence: pd.Series, start: pd.Series, end: pd.Series, name: pd.Series
) -> None:
    bed = pd.DataFrame({"sequence": sequence, "start": start, "end": end, "name": name})
    bed = bed.sort_values(["sequence", "start", "end"], kind="stable")
    bed.to_csv(
        path, sep="\t", index=False, header=False, lineterminator="\n", quoting=csv.QUOTE_NONE
    )


def _write_error_tracks(folder: Path, errors: pd.DataFrame, evaluation: Evaluation) -> None:
    """BED files of the errors: on the assembly, and on each haplotype's own FASTA."""
    name = errors["class"] + (":" + errors["size"].astype("string")).fillna("")
    # A browser hides an empty interval, so a bare junction takes in the base on each side.
    bare = (errors["start"] == errors["end"]).astype(np.int64)
    _write_bed(
        folder / "errors.bed", errors["record"], errors["start"] - bare, errors["end"] + bare, name
    )

    sides = [
        errors[[f"{side}_{part}" for part in ("source", "sequence", "position")]]
        .set_axis(["source", "sequence", "start"], axis=1)
        .assign(end=lambda rows: rows["start"] + 1, name=name)
        for side in ("left", "right")
    ]
    left, right = sides
    whole = ~errors["class"].str.endswith("join") & errors["skipped"].notna()
    span = (left["start"] - right["start"]).abs()
    whole &= ((left["source"] == right["source"]) & (span <= errors["size"] + 1000)).fillna(False)
    left.loc[whole, "end"] = np.maximum(left["end"], right["end"])[whole]
    left.loc[whole, "start"] = np.minimum(left["start"], right["start"])[whole]
    marks = pd.concat([left, right[~whole]], ignore_index=True).dropna()
    for source in SOURCES[: evaluation.graph.genome.ploidy]:
        own = marks[marks["source"] == source]
        _write_bed(
            folder / f"errors.{source}.bed", own["sequence"], own["start"], own["end"], own["name"]
        )


def _write_copy_errors(path: Path, evaluation: Evaluation) -> None:
    """Each run is named as in `missing:1` or `duplicated:2`, by its copies."""
    genome, (start, end, copies) = evaluation.graph.genome, summaries.copy_error_runs(evaluation)
    sequence = genome.sequences.record_at(start)
    origin = genome.sequences.starts[sequence]
    name = [f"{'missing' if n < 0 else 'duplicated'}:{abs(n)}" for n in copies.tolist()]
    columns = named(plain_names(genome), sequence), start - origin, end - origin, name
    _write_bed(path, *map(pd.Series, columns))


def _write_tables(folder: Path, evaluation: Evaluation) -> None:
    errors = error_table(evaluation)
    write_tsv(folder / "errors.tsv", errors)
    _write_error_tracks(folder, errors, evaluation)
    write_tsv(folder / "substitutions.tsv", substitution_table(evaluation))
    write_tsv(folder / "misassemblies.tsv", misassembly_table(evaluation))
    write_vcf(folder / "errors.vcf", evaluation)
    _write_copy_errors(folder / "copy_errors.bed", evaluation)
    write_tsv(folder / "sequences.tsv", summaries.sequence_table(evaluation))
    write_tsv(folder / "records.tsv", summaries.record_table(evaluation))
    write_tsv(folder / "genes.tsv", summaries.gene_table(evaluation))
    write_tsv(folder / "regions.tsv", region_table(evaluation))
    if evaluation.graph.diploid:
        write_tsv(folder / "files.tsv", summaries.file_table(evaluation))


def _write_graph(folder: Path, evaluation: Evaluation) -> None:
    _write_parquet(folder / "junctions.parquet", places.junction_table(evaluation))
    _write_parquet(folder / "blocks.parquet", places.block_table(evaluation))
    _write_parquet(folder / "segments.parquet", places.segment_table(evaluation))
    _write_parquet(folder / "paths.parquet", places.path_table(evaluation))
    _write_parquet(folder / "ngx.parquet", places.ngx_table(evaluation))
    _write_parquet(folder / "ngax.parquet", places.ngax_table(evaluation))
    _write_parquet(folder / "contiguity.parquet", places.contiguity_table(evaluation))
    write_paf(folder / "alignments.paf", evaluation)
    write_gfa(folder / "graph.gfa", evaluation)


def write_assembly_files(folder: Path, evaluation: Evaluation) -> None:
    """The tables wait mostly on kernels and the graph on Python, so they share two workers well."""
    folder.mkdir()
    with stage("Writing errors, alignments and the graph"):
        writers = _write_tables, _write_graph
        run_all(lambda write: write(folder, evaluation), writers, evaluation.workers)
