"""The list of errors as tables, in the coordinates of the users' files: 0-based, half-open."""

import numpy as np
import pandas as pd

from assemblathon.align.skips import INVERTED
from assemblathon.evaluate.columns import in_truth, named, optional
from assemblathon.evaluate.errors import context
from assemblathon.evaluate.errors.clusters import clusters
from assemblathon.evaluate.errors.listing import (
    ERROR_CLASSES,
    NO_ROW,
    NOT_CALLED,
    SUBSTITUTION,
    SWITCH,
    ErrorList,
    error_list,
)
from assemblathon.evaluate.findings import Findings, once
from assemblathon.evaluate.junctions import ERRORS
from assemblathon.evaluate.metrics.bases import substitution_errors
from assemblathon.evaluate.severity import EXTENSIVE, LOCAL, NO_SIZE
from assemblathon.sequence.codes import COMPLEMENT, LETTERS, Bases, Ints, letters
from assemblathon.sequence.intervals import expand, lowest
from assemblathon.support.hashing import mix
from assemblathon.support.jit import lean_kernel
from assemblathon.truth.regions import columns_of

SEVERITIES = ("", "base_error", "base_error", "local_misassembly", "misassembly")
_ID_DIGITS = 11  # of a million errors, two share an id one time in 35


@lean_kernel
def _hash_rows(rows: Ints, hashes: np.ndarray) -> None:
    for number in range(len(rows)):
        for value in rows[number]:
            hashes[number] = mix(hashes[number] ^ np.uint64(value))


def _place_parts(findings: Findings, positions: Ints) -> list[Ints]:
    """Signed positions by their columns, which are the same on either haplotype. 0 is no place."""
    genome, sequences, present = (
        findings.graph.genome,
        findings.graph.genome.sequences,
        positions != 0,
    )
    column = columns_of(genome, np.where(present, positions, sequences.starts[0])) * present
    sequence = sequences.record_at(np.abs(column)).clip(0)
    return [np.sign(column) * (sequence + 1), np.abs(column) - sequences.starts[sequence] * present]


def _hashed(letter: Ints, parts: list[Ints]) -> list[str]:
    """A letter, so that no reader takes the whole for a number; then a hash."""
    hashes = np.zeros(len(letter), dtype=np.uint64)
    _hash_rows(np.column_stack([letter, *parts]), hashes)
    hashes >>= np.uint64(64 - 4 * _ID_DIGITS)
    return [
        f"{a:c}{b:0{_ID_DIGITS}x}" for a, b in zip(letter.tolist(), hashes.tolist(), strict=True)
    ]


def _ids(findings: Findings, errors: ErrorList) -> list[str]:
    """Each begins with a letter for its sort of error."""
    sorts = {
        "s": errors.kind == SUBSTITUTION,
        "n": errors.kind == NOT_CALLED,
        "w": errors.kind == SWITCH,
        "i": errors.is_edit,
        "h": errors.left * errors.right == 0,
    }
    letter = np.select(list(sorts.values()), [ord(each) for each in sorts], ord("j"))
    parts = [errors.deleted, errors.fingerprint]
    for side in np.where(
        errors.is_edit, [errors.start, 0 * errors.start], [errors.left, errors.right]
    ):
        parts += _place_parts(findings, side)
    return _hashed(letter, parts)


def _cluster_ids(findings: Findings) -> pd.Series:
    of_error, found = clusters(findings)
    parts = [*_place_parts(findings, found["first"]), *_place_parts(findings, found["last"])]
    return named(_hashed(np.full(len(found), ord("c")), [*parts, found["fingerprint"]]), of_error)


def spelt(bases: Bases, starts: Ints, lengths: Ints, rotation: Ints | int = 0) -> list[str]:
    """The letters of many stretches from signed positions, each rotated to the right."""
    row, offset = expand(np.zeros_like(lengths), lengths)
    positions = starts[row] + (offset - np.broadcast_to(rotation, len(starts))[row]) % lengths[row]
    codes = bases[np.abs(positions)]
    text, ends = (
        letters(np.where(positions > 0, codes, COMPLEMENT[codes])).decode(),
        np.cumsum(lengths),
    )
    return [text[a:b] for a, b in zip((ends - lengths).tolist(), ends.tolist(), strict=True)]


def _alleles(findings: Findings, errors: ErrorList) -> dict[str, pd.Series]:
    """On the truth's forward strand, with `-` for none. A misassembly's are too long to give."""
    graph = findings.graph
    given = errors.is_edit & (np.maximum(errors.inserted, errors.deleted) < EXTENSIVE)
    texts = {
        "true_allele": spelt(graph.genome.sequences.bases, errors.start, errors.deleted * given),
        "assembly_allele": spelt(
            graph.assembly.bases, errors.found_at, errors.inserted * given, errors.slide
        ),
    }
    return {
        name: pd.Series([each or "-" for each in own], dtype="string").where(given)
        for name, own in texts.items()
    }


def _explanation(findings: Findings, errors: ErrorList) -> dict[str, object]:
    features, repeat = findings.truth.features, context.shared(findings)
    identity = repeat.matches / np.where(repeat.length, repeat.length, np.nan)
    return {
        "id": pd.Series(_ids(findings, errors), dtype="string"),
        "context": named(context.CONTEXTS, context.contexts(findings)),
        "gene": named(features.names if features else [], context.genes(findings)),
        **_alleles(findings, errors),
        "kind": named(context.KINDS, context.kinds(findings)),
        "repeat_length": optional(repeat.length, repeat.has_sides),
        "repeat_identity": identity.round(4),
        "severity": named(SEVERITIES, np.where(errors.level, errors.level, -1)),
        "reversed": errors.q < 0,
        "cluster": _cluster_ids(findings),
    }


@once
def every_error(findings: Findings) -> pd.DataFrame:
    """A row for each of `error_list`, in its order."""
    graph, errors, assembly = findings.graph, error_list(findings), findings.graph.assembly
    # An error that has slid along a repeat may have slid off its record.
    length = assembly.lengths[errors.record]
    start = lowest(errors.q, errors.inserted) - assembly.starts[errors.record]
    start = start.clip(0, length - errors.inserted)
    skipped = np.append(findings.junctions.skipped, INVERTED)[errors.junction]
    is_indel = errors.is_edit & (errors.junction != NO_ROW)
    columns: dict[str, object] = {
        "record": named(assembly.names, errors.record),
        "start": start,
        "end": start + errors.inserted,
        "class": named(ERROR_CLASSES, errors.kind),
        "size": optional(errors.size, errors.size != NO_SIZE),
        "inserted": errors.inserted * (errors.junction != NO_ROW),
        "skipped": optional(np.where(is_indel, errors.deleted, skipped), skipped < INVERTED),
    }
    for prefix, side in (("left_", errors.left), ("right_", errors.right)):
        place = in_truth(graph, prefix, side, np.ones_like(side), errors.q)
        del place[f"{prefix}end"]
        columns |= {name.replace("_start", "_position"): value for name, value in place.items()}
    return pd.DataFrame(columns | _explanation(findings, errors))


def file_order(findings: Findings, chosen: np.ndarray) -> Ints:
    """Some rows of `every_error`, as the assembly's file has them."""
    rows = np.flatnonzero(chosen)
    starts = every_error(findings)["start"].to_numpy()
    return rows[np.lexsort((starts[rows], error_list(findings).record[rows]))]


def _chosen(findings: Findings, chosen: np.ndarray) -> pd.DataFrame:
    return every_error(findings).iloc[file_order(findings, chosen)].reset_index(drop=True)


def error_table(findings: Findings) -> pd.DataFrame:
    """Every structural error and, in a diploid assembly, every haplotype switch."""
    kind = error_list(findings).kind
    return _chosen(findings, (kind < len(ERRORS)) | (kind == SWITCH))


def misassembly_table(findings: Findings) -> pd.DataFrame:
    """Local ones too. Some are gaps, and so no structural errors."""
    return _chosen(findings, error_list(findings).level >= LOCAL)


def substitution_table(findings: Findings) -> pd.DataFrame:
    """Every substitution error. `base` and `true_base` are on the assembly's strand."""
    errors, sites = error_list(findings), findings.sites
    chosen = np.append(substitution_errors(findings), False)[errors.site]
    rows, site = _chosen(findings, chosen), errors.site[file_order(findings, chosen)]

    def as_in_file(codes: Bases) -> pd.Series:
        own = np.where(sites.q[site] > 0, codes[site], COMPLEMENT[codes[site]]).astype(np.int64)
        return named(list(LETTERS.tobytes().decode()), own)

    return rows[["record", "start", "end"]].assign(
        base=as_in_file(sites.called),
        true_base=as_in_file(sites.first | sites.second),
        truth_source=rows["left_source"],
        truth_sequence=rows["left_sequence"],
        truth_start=rows["left_position"],
        truth_end=rows["left_position"] + 1,
        truth_strand=rows["left_strand"],
        **{
            name: rows[name] for name in ("id", "context", "gene", "true_allele", "assembly_allele")
        },
    )
