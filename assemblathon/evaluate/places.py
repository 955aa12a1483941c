"""An evaluation's parts as tables, in the coordinates of the users' files: 0-based, half-open."""

import numpy as np
import pandas as pd

from assemblathon.align.skips import INVERTED
from assemblathon.evaluate.evaluation import Evaluation
from assemblathon.evaluate.graph import AdjacencyGraph
from assemblathon.evaluate.junctions import CLASSES, ERRORS
from assemblathon.evaluate.metrics.bases import substitution_errors
from assemblathon.evaluate.metrics.contiguity import contiguity_curve
from assemblathon.evaluate.metrics.phasing import phases
from assemblathon.evaluate.metrics.structure import block_lengths
from assemblathon.sequence.codes import COMPLEMENT, LETTERS, Bases, Flags, Ints
from assemblathon.sequence.intervals import lowest
from assemblathon.sequence.lengths import ngx
from assemblathon.sequence.sequences import Sequences
from assemblathon.truth.genome import HAP2

SOURCES = ("hap1", "hap2", "contamination")


def _chosen(names: list[str] | tuple[str, ...], numbers: Ints) -> pd.Series:
    """Names by number; -1 gives a missing value."""
    return pd.Series(np.array([*names, None], dtype=object)[numbers], dtype="string")


def _optional(values: Ints, present: Flags) -> pd.arrays.IntegerArray:
    return pd.arrays.IntegerArray(values.astype(np.int64), ~present)


def _in_assembly(assembly: Sequences, record: Ints, q: Ints, length: Ints) -> dict:
    start = lowest(q, length) - assembly.starts[record]
    return {"record": _chosen(assembly.names, record), "start": start, "end": start + length}


def _in_truth(graph: AdjacencyGraph, prefix: str, p: Ints, length: Ints, forward: Ints) -> dict:
    """Where runs lie. `forward` is positive where they were read along the assembly's strand."""
    sequences, present = graph.genome.sequences, p != 0
    sequence = np.where(present, sequences.record_at(np.abs(p)), -1)
    start = lowest(p, length) - sequences.starts[sequence]
    return {
        f"{prefix}source": _chosen(SOURCES, np.where(present, graph.genome.sources[sequence], -1)),
        f"{prefix}sequence": _chosen(sequences.names, sequence),
        f"{prefix}start": _optional(start, present),
        f"{prefix}end": _optional(start + length, present),
        f"{prefix}strand": _chosen(["+", "-"], np.where(present, (p > 0) != (forward > 0), -1)),
    }


def _in_file_order(columns: dict, record: Ints) -> pd.DataFrame:
    order = np.lexsort((columns["start"], record))
    return pd.DataFrame(columns).iloc[order].reset_index(drop=True)


def _flanks(graph: AdjacencyGraph, sides: Ints, record: Ints) -> dict:
    """Where two positions of each thread lie in the truth, left and right as the file has them."""
    forward, columns = graph.begins[record], dict[str, object]()
    sides = np.where(forward > 0, sides, sides[::-1])
    for prefix, side in zip(("left_", "right_"), sides, strict=True):
        place = _in_truth(graph, prefix, side, np.ones_like(side), forward)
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

    counted, skipped = junctions.skipped < INVERTED, junctions.skipped
    size = np.where(
        skipped < 0, junctions.inserted - skipped, np.maximum(junctions.inserted, skipped)
    )
    hanging = (before < 0) | (after < 0)
    columns = _in_assembly(graph.assembly, junctions.record, junctions.q, junctions.inserted)
    columns |= {
        "class": _chosen([name.removesuffix("s") for name in CLASSES], junctions.kind),
        "is_error": junctions.of(*ERRORS),
        "size": _optional(np.where(hanging, junctions.inserted, size), counted | hanging),
        "inserted": junctions.inserted,
        "skipped": _optional(skipped, counted),
    }
    return _in_file_order(columns | _flanks(graph, sides, junctions.record), junctions.record)


def switch_table(evaluation: Evaluation) -> pd.DataFrame:
    """Every haplotype switch: the stretch between two SNPs, each placed on its own haplotype."""
    graph, sites = evaluation.graph, evaluation.sites
    rows, on_second, switches = phases(evaluation)
    pairs = np.array([switches, switches + 1])
    column, q = sites.column[rows[pairs]], sites.q[rows[pairs]]
    sides = np.where(on_second[pairs], graph.genome.partners(column), column)
    record, none = graph.segments.record[sites.segment[rows[switches]]], np.zeros_like(switches)
    columns = _in_assembly(graph.assembly, record, q[0] + 1, q[1] - q[0] - 1)
    absent = _optional(none, none != 0)
    columns |= {"class": _chosen(["switch"], none), "size": absent, "inserted": none}
    return _in_file_order(columns | {"skipped": absent} | _flanks(graph, sides, record), record)


def error_table(evaluation: Evaluation) -> pd.DataFrame:
    """Every structural error and, in a diploid assembly, every haplotype switch."""
    junctions = junction_table(evaluation)
    errors = junctions[junctions["is_error"]].drop(columns="is_error").reset_index(drop=True)
    if not evaluation.graph.diploid:
        return errors
    errors = pd.concat([errors, switch_table(evaluation)], ignore_index=True)
    record = pd.Index(evaluation.graph.assembly.names).get_indexer(errors["record"])
    return _in_file_order(dict(errors.items()), record)


def substitution_table(evaluation: Evaluation) -> pd.DataFrame:
    """Every substitution error. Bases are on the assembly's strand."""
    graph, sites = evaluation.graph, evaluation.sites
    wrong = substitution_errors(evaluation)
    record, q = graph.segments.record[sites.segment[wrong]], sites.q[wrong]

    def spelt(codes: Bases) -> pd.Series:
        own = np.where(q > 0, codes[wrong], COMPLEMENT[codes[wrong]]).astype(np.int64)
        return _chosen(list(LETTERS.tobytes().decode()), own)

    columns = _in_assembly(graph.assembly, record, q, np.ones_like(q))
    columns |= {"base": spelt(sites.called), "true_base": spelt(sites.first | sites.second)}
    columns |= _in_truth(graph, "truth_", sites.column[wrong], np.ones_like(q), q)
    return _in_file_order(columns, record)


def segment_table(evaluation: Evaluation) -> pd.DataFrame:
    """The threads: each gapless segment, its paths, and its place on each haplotype that has it."""
    graph, segments = evaluation.graph, evaluation.graph.segments
    columns = _in_assembly(graph.assembly, segments.record, segments.q, segments.length)
    columns["contig_path"] = evaluation.contig_paths.of_segment
    columns["scaffold_path"] = evaluation.scaffold_paths.of_segment
    columns |= _in_truth(graph, "truth_", segments.column, segments.length, segments.q)
    columns |= _in_truth(graph, "partner_", segments.partner, segments.length, segments.q)
    return _in_file_order(columns, segments.record)


def block_table(evaluation: Evaluation) -> pd.DataFrame:
    """The blocks, numbered as in the GFA."""
    graph, blocks = evaluation.graph, evaluation.graph.blocks
    columns = {"block": np.arange(len(blocks)), "length": blocks.length, "depth": blocks.depth}
    columns |= _in_truth(graph, "truth_", blocks.start, blocks.length, blocks.start)
    columns |= _in_truth(graph, "partner_", blocks.partner, blocks.length, blocks.start)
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
        columns = {"kind": _chosen([kind], np.zeros_like(number)), "path": number}
        columns |= _in_assembly(graph.assembly, segments.record[first], segments.q[first], span)
        tables.append(
            _in_file_order(columns | {"length": paths.lengths[number]}, segments.record[first])
        )
    return pd.concat(tables, ignore_index=True)


def ngx_table(evaluation: Evaluation) -> pd.DataFrame:
    """NGx of each kind of piece, for x from 1 to 100."""
    percents, size = np.arange(1, 101), evaluation.graph.genome_size
    kinds = {
        "scaffold": evaluation.pieces.scaffolds,
        "contig": evaluation.pieces.contigs,
        "scaffold_path": evaluation.scaffold_paths.lengths,
        "contig_path": evaluation.contig_paths.lengths,
        "block": block_lengths(evaluation.graph),
    }
    curves = {kind: ngx(lengths, size, percents)[0] for kind, lengths in kinds.items()}
    return pd.DataFrame({"x": percents} | curves)


def contiguity_table(evaluation: Evaluation) -> pd.DataFrame:
    separations, shares = contiguity_curve(evaluation)
    return pd.DataFrame({"separation": separations, "share": np.array(shares, dtype=np.float64)})
