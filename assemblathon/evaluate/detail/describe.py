"""Turn an evaluation into the two files that figures and pages read."""

from pathlib import Path

import numpy as np
import pandas as pd

from assemblathon.evaluate import places
from assemblathon.evaluate.detail import along
from assemblathon.evaluate.detail.axes import DotPlot, TruthAxis
from assemblathon.evaluate.detail.bounds import copy_number_bounds, substitution_bounds
from assemblathon.evaluate.detail.excerpts import excerpts, repeat_before
from assemblathon.evaluate.detail.stored import DETAIL, ERRORS, HELD, INDEL_EDGES, Detail
from assemblathon.evaluate.errors.held import Held
from assemblathon.evaluate.errors.listing import NO_ROW, SUBSTITUTION, error_list
from assemblathon.evaluate.errors.table import every_error, file_order
from assemblathon.evaluate.evaluation import Evaluation
from assemblathon.evaluate.strata.accuracy import homopolymer_table, region_table
from assemblathon.support.progress import stage
from assemblathon.support.stored import flush


def _error_rows(evaluation: Evaluation, axis: TruthAxis, plot: DotPlot) -> pd.DataFrame:
    """Junctions and switches, and then bases, with their places in the figures."""
    errors, table = error_list(evaluation), every_error(evaluation)
    other_side = np.abs(np.where(errors.right, errors.right, errors.start))
    is_base = errors.is_edit & (errors.junction == NO_ROW)
    table = table.assign(
        change=(table["true_allele"] + ">" + table["assembly_allele"]).where(
            errors.kind == SUBSTITUTION
        ),
        x=axis.place(errors.start),
        y=plot.place(errors.record, table["start"].to_numpy()),
        plot_x=plot.place_on_truth(errors.record, errors.start),
        plot_other_x=plot.place_on_truth(errors.record, other_side),
        repeat_before=repeat_before(evaluation),
        excerpt=excerpts(evaluation),
    )
    order = np.r_[file_order(evaluation, ~is_base), file_order(evaluation, is_base)]
    return table.iloc[order].reset_index(drop=True)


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
        plot = DotPlot(evaluation)
        errors = _error_rows(evaluation, axis, plot)
        curve = places.contiguity_table(evaluation)
        ngax = places.ngax_table(evaluation).drop(columns="x").add_prefix("aligned_")
        regions = region_table(evaluation)[["region", "covered_bases", "base_errors"]]
        detail = Detail(
            assembly=evaluation.score.assembly,
            haplotype=axis.haplotype,
            tracks=along.annotation_tracks(evaluation.truth, axis),
            path_edges=edges,
            coverage=along.coverage_by_path(evaluation, axis, edges),
            ngx=places.ngx_table(evaluation).join(ngax).drop(columns="x").to_dict("list"),
            contiguity=list(curve.round(4).itertuples(index=False, name=None)),
            bounds=substitution_bounds(evaluation) | copy_number_bounds(evaluation),
            indels=_indel_sizes(errors),
            gaps=along.gap_content(evaluation, axis),
            truth=axis.ruler,
            plot_truth=plot.axis.ruler,
            doubled=along.doubled(evaluation, axis),
            regions={
                name: (covered, wrong)
                for name, covered, wrong in regions.itertuples(index=False, name=None)
            },
            homopolymers=list(homopolymer_table(evaluation).itertuples(index=False, name=None)),
            records=plot.ruler,
            lines=plot.lines,
            contexts=along.context_sizes(evaluation),
            fine_lines=plot.fine_lines,
            fine_tolerance=plot.fine_tolerance,
        )
        folder.mkdir(parents=True, exist_ok=True)
        with (folder / ERRORS).open("wb") as file:
            errors.to_parquet(file, index=False, compression="zstd")
        flush(folder / ERRORS)
        Held.of(evaluation).write(folder / HELD)
        detail.write(folder / DETAIL, indent=None)
