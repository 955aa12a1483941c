"""An evaluation's parts as tables, in the coordinates of the users' files: 0-based, half-open."""

import numpy as np
import pandas as pd

from assemblathon.align.skips import INVERTED
from assemblathon.evaluate.columns import in_truth, named, optional
from assemblathon.evaluate.evaluation import Evaluation
from assemblathon.evaluate.graph import AdjacencyGraph
from assemblathon.evaluate.junctions import CLASSES
from assemblathon.evaluate.metrics.contiguity import contiguity_curve
from assemblathon.evaluate.metrics.misassemblies import aligned_contigs, aligned_scaffolds
from assemblathon.evaluate.metrics.structure import block_lengths
from assemblathon.evaluate.severity import NO_SIZE, severities
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.intervals import lowest
from assemblathon.sequence.lengths import ngx
from assemblathon.sequence.sequences import Sequences
from assemblathon.truth.genome import HAP2


def _in_assembly(assembly: Sequences, record: Ints, q: Ints, length: Ints) -> dict:
    start = lowest(q, length) - assembly.starts[record]
    return {"record": named(assembly.names, record), "start": start, "end": start + length}


def _in_file_order(columns: dict, record: Ints) -> pd.DataFrame:
    order = np.lexsort((columns["start"], record))
    return pd.DataFrame(columns).iloc[order].reset_index(drop=True)


def _flanks(graph: AdjacencyGraph, sides: Ints, record: Ints) -> dict:
    """Where two positions of each thread lie in the truth, left and right as the file has them."""
    forward, columns = graph.begins[record], dict[str, object]()
    sides = np.where(forward > 0, sides, sides[::-1])
    for prefix, side in zip(("left_", "right_"), sides, strict=True):
        place = in_truth(graph, prefix, side, np.ones_like(side), forward)
        del place[f"{prefix}end"]
        columns |= {name.replace("_start", "_position"): value for name, value in place.items()}
    return columns


def junction_table(evaluation: Evaluation) -> pd.DataFrame:
    """Every inconsistent adjacency, with the aligned base on its left and on its right."""
    graph, junctions, segments = evaluation.graph, evaluation.junctions, evaluation.graph.segments
    before, after = junctions.before, junctions.after

    def flanks(positions: Ints) -> Ints:
        first, last = np.append(positions, 0), np.append(positions + segments.length - 1, 0)
        return np.array([np.where(first[before] == 0, 0, last[before]), first[after]])

    # Both sides on haplotype 1, unless one of them is on haplotype 2 alone.
    sides, seconds = flanks(segments.column), flanks(segments.on(HAP2))
    alone = (sides == seconds).any(axis=0, where=sides != 0)
    sides = np.where(alone & (seconds != 0), seconds, sides)

    skipped, size = junctions.skipped, severities(evaluation).size
    columns = _in_assembly(graph.assembly, junctions.record, junctions.q, junctions.inserted)
    columns |= {
        "class": named([name.removesuffix("s") for name in CLASSES], junctions.kind),
        "is_error": junctions.is_error,
        "size": optional(size, size != NO_SIZE),
        "inserted": junctions.inserted,
        "skipped": optional(skipped, skipped < INVERTED),
    }
    return _in_file_order(columns | _flanks(graph, sides, junctions.record), junctions.record)


def segment_table(evaluation: Evaluation) -> pd.DataFrame:
    """The threads: each gapless segment, its paths, and its place on each haplotype that has it."""
    graph, segments = evaluation.graph, evaluation.graph.segments
    columns = _in_assembly(graph.assembly, segments.record, segments.q, segments.length)
    columns["contig_path"] = evaluation.contig_paths.of_segment
    columns["scaffold_path"] = evaluation.scaffold_paths.of_segment
    columns |= in_truth(graph, "truth_", segments.column, segments.length, segments.q)
    columns |= in_truth(graph, "partner_", segments.partner, segments.length, segments.q)
    return _in_file_order(columns, segments.record)


def block_table(evaluation: Evaluation) -> pd.DataFrame:
    """The blocks, numbered as in the GFA."""
    graph, blocks = evaluation.graph, evaluation.graph.blocks
    columns = {"block": np.arange(len(blocks)), "length": blocks.length, "depth": blocks.depth}
    columns |= in_truth(graph, "truth_", blocks.start, blocks.length, blocks.start)
    columns |= in_truth(graph, "partner_", blocks.partner, blocks.length, blocks.start)
    return pd.DataFrame(columns)


def path_table(evaluation: Evaluation) -> pd.DataFrame:
    """Contig paths, and then scaffold paths, numbered as in the table of segments."""
    graph, segments, tables = evaluation.graph, evaluation.graph.segments, []
    for kind, paths in (
        ("contig", evaluation.contig_paths),
        ("scaffold", evaluation.scaffold_paths),
    ):
        number = np.flatnonzero(paths.lengths)
        first = np.searchsorted(paths.of_segment, number)
        last = np.searchsorted(paths.of_segment, number, side="right") - 1
        span = segments.q[last] + segments.length[last] - segments.q[first]
        columns = {"kind": named([kind], np.zeros_like(number)), "path": number}
        columns |= _in_assembly(graph.assembly, segments.record[first], segments.q[first], span)
        tables.append(
            _in_file_order(columns | {"length": paths.lengths[number]}, segments.record[first])
        )
    return pd.concat(tables, ignore_index=True)


def _curves(evaluation: Evaluation, kinds: dict[str, Ints]) -> pd.DataFrame:
    percents, size = np.arange(1, 101), evaluation.graph.genome_size
    curves = {kind: ngx(lengths, size, percents)[0] for kind, lengths in kinds.items()}
    return pd.DataFrame({"x": percents} | curves)


def ngx_table(evaluation: Evaluation) -> pd.DataFrame:
    """NGx of each kind of piece, for x from 1 to 100."""
    kinds = {
        "scaffold": evaluation.pieces.scaffolds,
        "contig": evaluation.pieces.contigs,
        "scaffold_path": evaluation.scaffold_paths.lengths,
        "contig_path": evaluation.contig_paths.lengths,
        "block": block_lengths(evaluation.graph),
    }
    return _curves(evaluation, kinds)


def ngax_table(evaluation: Evaluation) -> pd.DataFrame:
    scaffolds, contigs = aligned_scaffolds(evaluation), aligned_contigs(evaluation)
    return _curves(evaluation, {"scaffold": scaffolds.lengths, "contig": contigs.lengths})


def contiguity_table(evaluation: Evaluation) -> pd.DataFrame:
    separations, shares = contiguity_curve(evaluation)
    return pd.DataFrame({"separation": separations, "share": np.array(shares, dtype=np.float64)})
