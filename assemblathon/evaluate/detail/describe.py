"""Turn an evaluation into the two files that figures and pages read."""

from pathlib import Path

import numpy as np
import pandas as pd

from assemblathon.evaluate import places
from assemblathon.evaluate.detail import along
from assemblathon.evaluate.detail.axes import DotPlot, TruthAxis
from assemblathon.evaluate.detail.bounds import copy_number_bounds, substitution_bounds
from assemblathon.evaluate.detail.stored import DETAIL, ERRORS, INDEL_EDGES, Detail
from assemblathon.evaluate.evaluation import Evaluation
from assemblathon.sequence.codes import Ints
from assemblathon.support.progress import stage
from assemblathon.support.stored import flush

_PLACE = ("source", "sequence", "position")


def _numbers(names: pd.Series, among: list[str]) -> Ints:
    return pd.Index(among).get_indexer(names).astype(np.int64)


def _truth_positions(evaluation: Evaluation, errors: pd.DataFrame) -> Ints:
    """Each error's left side in the truth's array, or its right side if it has no left."""
    source, sequence, position = (errors[f"left_{p}"].fillna(errors[f"right_{p}"]) for p in _PLACE)
    positions = position.to_numpy(dtype=np.int64, copy=True)
    for number, name in enumerate(places.SOURCES):
        sequences, rows = evaluation.graph.genome.source(number), (source == name).to_numpy(bool)
        positions[rows] += sequences.starts[_numbers(sequence[rows], sequences.names)]
    return positions


def _error_list(evaluation: Evaluation, axis: TruthAxis, plot: DotPlot) -> pd.DataFrame:
    """Structural errors, switches and then substitutions, with their places on the dot plot."""
    bases = places.substitution_table(evaluation)
    substitutions = bases[["record", "start", "end"]].assign(
        **{"class": "substitution"},
        size=1,
        left_source=bases["truth_source"],
        left_sequence=bases["truth_sequence"],
        left_position=bases["truth_start"],
        left_strand=bases["truth_strand"],
        change=bases["true_base"] + ">" + bases["base"],
    )
    errors = pd.concat([places.error_table(evaluation), substitutions], ignore_index=True)
    record = _numbers(errors["record"], evaluation.graph.assembly.names)
    return errors.assign(
        x=axis.place(_truth_positions(evaluation, errors)),
        y=plot.place(record, errors["start"].to_numpy(dtype=np.int64)),
    )


def _indel_sizes(errors: pd.DataFrame) -> dict[str, list[int]]:
    counts = {}
    for kind in ("deletion", "insertion"):
        sizes = errors.loc[errors["class"] == kind, "size"].dropna().to_numpy(dtype=np.int64)
        bins = np.searchsorted(INDEL_EDGES[1:], sizes, side="right")
        counts[kind] = np.bincount(bins, minlength=len(INDEL_EDGES)).tolist()
    return counts


def write_figure_data(folder: Path, evaluation: Evaluation) -> None:
    with stage("Gathering what the figures need"):
        axis, edges = TruthAxis(evaluation.graph.genome), along.path_edges(evaluation.truth)
        plot = DotPlot(evaluation.graph, axis)
        errors = _error_list(evaluation, axis, plot)
        curve = places.contiguity_table(evaluation)
        detail = Detail(
            assembly=evaluation.score.assembly,
            haplotype=axis.haplotype,
            tracks=along.annotation_tracks(evaluation.truth, axis),
            path_edges=edges,
            coverage=along.coverage_by_path(evaluation, axis, edges),
            ngx=places.ngx_table(evaluation).drop(columns="x").to_dict("list"),
            contiguity=list(curve.round(4).itertuples(index=False, name=None)),
            bounds=substitution_bounds(evaluation) | copy_number_bounds(evaluation),
            indels=_indel_sizes(errors),
            gaps=along.gap_content(evaluation, axis),
            truth=axis.ruler,
            records=plot.ruler,
            lines=plot.lines,
        )
        folder.mkdir(parents=True, exist_ok=True)
        with (folder / ERRORS).open("wb") as file:
            errors.to_parquet(file, index=False, compression="zstd")
        flush(folder / ERRORS)
        detail.write(folder / DETAIL, indent=None)
