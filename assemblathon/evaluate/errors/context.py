"""What kind of sequence each error lies in, and what kind of mistake a large one is."""

from typing import NamedTuple

import numpy as np

from assemblathon.align.rules import SMALL_INDEL
from assemblathon.align.skips import INVERTED, UNRELATED
from assemblathon.evaluate.errors.joins import SHARED, shared_repeats
from assemblathon.evaluate.errors.listing import NO_ROW, error_list
from assemblathon.evaluate.findings import Findings, once
from assemblathon.evaluate.indels import indels
from assemblathon.evaluate.junctions import JOINS
from assemblathon.evaluate.severity import LOCAL, severities
from assemblathon.evaluate.strata.kinds import strata_of
from assemblathon.evaluate.strata.repeats import LONG_REPEAT
from assemblathon.sequence.codes import Flags, Ints
from assemblathon.sequence.intervals import covered, group_sums, lowest, overlaps
from assemblathon.truth.regions import column_runs, columns_of

CONTEXTS = ("homopolymer", "tandem_repeat", "satellite", "duplication", "repeat", "unique")
KINDS = ("duplication", "collapse", "inversion", "relocation", "translocation", "novel")
NONE = -1


class SharedRepeats(NamedTuple):
    """For each error. Only a join or a large deletion has two sides that can share one."""

    has_sides: Flags
    start: Ints
    length: Ints
    matches: Ints


@once
def shared(findings: Findings) -> SharedRepeats:
    errors = error_list(findings)
    is_join = np.append(findings.junctions.of(*JOINS), False)[errors.junction]
    has_sides = is_join | ((errors.deleted >= SMALL_INDEL) & (errors.left * errors.right != 0))
    found = np.zeros(int(has_sides.sum()), dtype=SHARED)
    left = errors.left[has_sides]
    shared_repeats(findings.graph.genome.target, left, errors.right[has_sides], found)
    start, length, matches = np.zeros((3, len(errors)), dtype=np.int64)
    length[has_sides], matches[has_sides] = found["before"] + found["after"], found["matches"]
    start[has_sides] = lowest(left + 1 - found["before"], length[has_sides])
    return SharedRepeats(has_sides, start, length, matches)


def _of_indels(findings: Findings, flags: Flags) -> Flags:
    """Flags of the indels, for each error."""
    of_junctions = np.zeros(len(findings.junctions) + 1, dtype=np.bool_)
    of_junctions[indels(findings).junction] = flags
    return of_junctions[error_list(findings).junction]


@once
def contexts(findings: Findings) -> Ints:
    """The first of CONTEXTS that covers half of each error's span on the truth.

    That span is the repeat that its sides share, if that is long; or the bases that it changes; or
    else the base on each side of it.
    """
    genome, errors, repeat = findings.graph.genome, error_list(findings), shared(findings)
    sequence, is_bare = genome.sequences.record_at(errors.start), errors.deleted == 0
    starts = np.maximum(
        errors.start - (is_bare & errors.is_edit), genome.sequences.starts[sequence]
    )
    ends = np.minimum(errors.start + errors.deleted + is_bare, genome.sequences.ends[sequence])
    is_repeat = repeat.length >= SMALL_INDEL
    starts, ends = np.where(is_repeat, [repeat.start, repeat.start + repeat.length], [starts, ends])
    error, first, end = column_runs(genome, starts, ends)
    kinds = strata_of(genome, findings.workers).kinds
    fits = {
        name: 2 * group_sums(error, covered(first, end, *kinds[f"{name}s"]), len(errors))
        >= np.maximum(ends - starts, 1)
        for name in CONTEXTS[:-1]
    }
    # What an error itself shows comes before what sampling found.
    slips = indels(findings)
    in_tandem = _of_indels(findings, slips.in_tandem_repeat & (slips.unit < SMALL_INDEL))
    fits["homopolymer"] = _of_indels(findings, slips.in_homopolymer) | (
        fits["homopolymer"] & ~in_tandem
    )
    fits["tandem_repeat"] |= in_tandem
    fits["duplication"] |= repeat.length >= LONG_REPEAT
    fits["repeat"] |= is_repeat
    return np.select(list(fits.values()), range(len(fits)), len(fits))


@once
def genes(findings: Findings) -> Ints:
    """The first transcript that holds each error's start, or one of its sides; or NONE."""
    genome, errors, features = findings.graph.genome, error_list(findings), findings.truth.features
    if features is None:
        return np.full(len(errors), NONE)
    starts, ends, numbers = features.intervals["transcript"].T.copy()
    interval, first, end = column_runs(genome, starts, ends)
    other = np.where(errors.right != 0, errors.right, errors.start)
    other = np.where(errors.is_edit, errors.start + np.maximum(errors.deleted - 1, 0), other)
    places = np.abs(columns_of(genome, np.r_[errors.start, other]))
    place, run, _, _ = overlaps(places, places + 1, first, end)
    gene = np.full(len(errors), len(features.names))
    np.minimum.at(
        gene, place % max(len(errors), 1), np.maximum(numbers, -1 - numbers)[interval[run]]
    )
    return np.where(gene == len(features.names), NONE, gene)


@once
def kinds(findings: Findings) -> Ints:
    """For each large error, an index into KINDS; NONE for the others."""
    graph, junctions, errors = findings.graph, findings.junctions, error_list(findings)
    rows = np.flatnonzero((errors.level >= LOCAL) & (errors.junction != NO_ROW))
    junction, large = errors.junction[rows], errors.take(rows)
    skipped, is_join = junctions.skipped[junction], junctions.of(*JOINS)[junction]

    # A step back makes a duplication if the record has just read what it steps back over.
    paths, lengths = findings.scaffold_paths, np.append(findings.scaffold_paths.lengths, 0)
    sides = np.array([junctions.before[junction], junctions.after[junction]])
    read_twice = (skipped < 0) & (-skipped <= 2 * lengths[paths.of_segment[sides]].min(axis=0))
    adds = ~is_join & (large.inserted >= np.minimum(large.deleted, SMALL_INDEL))
    is_copy = _of_indels(findings, indels(findings).run >= indels(findings).inserted / 2)[rows]
    is_copy &= large.deleted == 0
    strata, starts = (
        strata_of(graph.genome, findings.workers),
        lowest(large.found_at, large.inserted),
    )
    for row in np.flatnonzero(adds & ~is_copy).tolist():
        end = starts[row] + large.inserted[row]
        is_copy[row] = strata.holds_most_of(graph.assembly.bases, starts[row], end)
    choices = [  # the first that fits
        ("translocation", is_join & (skipped == UNRELATED)),
        ("inversion", skipped == INVERTED),
        ("duplication", is_join & read_twice),
        (
            "relocation",
            is_join | (severities(findings).has_gap & severities(findings).is_far)[junction],
        ),
        ("duplication", adds & is_copy),
        ("novel", adds),
    ]
    found = np.full(len(errors), NONE)
    found[rows] = np.select(
        [fits for _, fits in choices],
        [KINDS.index(name) for name, _ in choices],
        KINDS.index("collapse"),
    )
    return found
