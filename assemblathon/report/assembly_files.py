"""The files that `score -o` writes for one assembly."""

import csv
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from assemblathon.evaluate import places
from assemblathon.evaluate.evaluation import Evaluation
from assemblathon.evaluate.results import FORMAT_VERSION
from assemblathon.report.gfa import write_gfa
from assemblathon.report.paf import write_paf
from assemblathon.support.progress import stage
from assemblathon.support.text import cell


def _write_parquet(path: Path, frame: pd.DataFrame) -> None:
    table = pa.Table.from_pandas(frame, preserve_index=False)
    metadata = table.schema.metadata | {b"format_version": str(FORMAT_VERSION).encode()}
    with path.open("wb") as file:
        pq.write_table(table.replace_schema_metadata(metadata), file, compression="zstd")


def _write_tsv(path: Path, frame: pd.DataFrame) -> None:
    names = [name for name in frame if name == "record" or name.endswith("sequence")]
    safe = {name: frame[name].map(cell, na_action="ignore") for name in names}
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
    for source in places.SOURCES[: evaluation.graph.genome.ploidy]:
        own = marks[marks["source"] == source]
        _write_bed(
            folder / f"errors.{source}.bed", own["sequence"], own["start"], own["end"], own["name"]
        )


def write_assembly_files(folder: Path, evaluation: Evaluation) -> None:
    folder.mkdir()
    with stage("Writing errors, alignments and the graph", 4) as progress:
        errors = places.error_table(evaluation)
        _write_tsv(folder / "errors.tsv", errors)
        _write_error_tracks(folder, errors, evaluation)
        _write_tsv(folder / "substitutions.tsv", places.substitution_table(evaluation))
        progress.advance()
        _write_parquet(folder / "junctions.parquet", places.junction_table(evaluation))
        _write_parquet(folder / "blocks.parquet", places.block_table(evaluation))
        _write_parquet(folder / "segments.parquet", places.segment_table(evaluation))
        _write_parquet(folder / "paths.parquet", places.path_table(evaluation))
        _write_parquet(folder / "ngx.parquet", places.ngx_table(evaluation))
        _write_parquet(folder / "contiguity.parquet", places.contiguity_table(evaluation))
        progress.advance()
        write_paf(folder / "alignments.paf", evaluation)
        progress.advance()
        write_gfa(folder / "graph.gfa", evaluation)
