"""Match planted small errors with reported ones, one to one, by their places on a record."""

from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass, field

from assemblathon.evaluate.errors.table import error_table, substitution_table
from assemblathon.evaluate.places import segment_table
from assemblathon.sequence.codes import letters
from tests.evaluate.awkward import Error
from tests.evaluate.planted import reverse_complement

SLACK = 3
"""Bases by which a reported place may miss: an edit beside a variant can be spelt in two ways."""
_FLANK = 6


@dataclass
class Matching:
    planted: int = 0
    found: int = 0
    switches: list = field(default_factory=list)
    """Planted errors that spell the other haplotype's allele."""
    missed: list = field(default_factory=list)
    invented: list = field(default_factory=list)


def extent(bases, error):
    """All the places that an error could be given: an indel slides along a tandem repeat."""
    start = end = error.position
    if error.kind not in ("insertion", "deletion"):
        return start, start + error.size
    unit = error.size
    while start > 0 and bases[start - 1] == bases[start - 1 + unit : start + unit][:1].ljust(1)[0]:
        start -= 1
    while end + unit < len(bases) and bases[end] == bases[end + unit]:
        end += 1
    if error.kind == "deletion":  # its bases are not in the record, and may end either flank
        start = min(start, error.position - unit)
        while start > 0 and bases[start - 1] == bases[start - 1 + unit]:
            start -= 1
    return start, end + unit


def reported_errors(evaluation):
    errors = error_table(evaluation)
    errors = errors[errors["class"] != "switch"]
    found = [
        Error(record, start, kind, size)
        for record, start, kind, size in zip(
            errors["record"],
            errors["start"],
            errors["class"],
            errors["size"].fillna(0),
            strict=True,
        )
    ]
    substitutions = substitution_table(evaluation)
    places = zip(substitutions["record"], substitutions["start"], strict=True)
    return found + [Error(record, start, "substitution", 1) for record, start in places]


def _true_bases(genome, segment, side):
    """What one haplotype has along a row of the table of segments, or None."""
    if segment[f"{side}source"] not in ("hap1", "hap2"):
        return None
    haplotype = genome.source(segment[f"{side}source"] == "hap2")
    offset = haplotype.starts[haplotype.names.index(segment[f"{side}sequence"])]
    text = letters(
        haplotype.bases[offset + segment[f"{side}start"] : offset + segment[f"{side}end"]]
    )
    return text if segment[f"{side}strand"] == "+" else reverse_complement(text)


def _is_mosaic(genome, segments, bases, error):
    """Whether the edited place, its repeat and their flanks spell one path of true bases."""
    start, end = extent(bases, error)
    start, end = max(start - _FLANK, 0), min(end + _FLANK, len(bases))
    near = segments[
        (segments["record"] == error.record) & (segments["start"] < end) & (segments["end"] > start)
    ]
    right = 0
    for segment in near.fillna({"partner_source": ""}).to_dict("records"):
        alleles = [_true_bases(genome, segment, side) for side in ("truth_", "partner_")]
        for at in range(max(segment["start"], start), min(segment["end"], end)):
            right += any(each and each[at - segment["start"]] == bases[at] for each in alleles)
    return right == end - start and near["contig_path"].nunique() == 1


def match_errors(evaluation, planted):
    records = {name: letters(bases) for name, bases in evaluation.graph.assembly.records()}
    reported, result = defaultdict(list), Matching(len(planted))
    for error in reported_errors(evaluation):
        reported[error.record].append((*extent(records[error.record], error), error))
    for errors in reported.values():
        errors.sort()
    taken, unmatched = set(), []
    # Errors of the same kind pair up first, since two can lie in one long repeat.
    for same_kind in (True, False):
        waiting, unmatched = unmatched if not same_kind else sorted(planted), []
        for error in waiting:
            start, end = extent(records[error.record], error)
            own = reported[error.record]
            last = bisect_left(own, (end + SLACK + 1,))
            for _, other_end, other in own[max(last - 12, 0) : last]:
                fits = not same_kind or (other.kind, other.size) == (error.kind, error.size)
                small = other.size < 50 and not other.kind.endswith(("join", "insert"))
                if fits and small and other_end + SLACK >= start and other not in taken:
                    taken.add(other)
                    break
            else:
                unmatched.append(error)
    result.found = len(taken)
    result.invented = [e for own in reported.values() for *_, e in own if e not in taken]
    segments = segment_table(evaluation) if unmatched else None
    for error in unmatched:
        is_switch = _is_mosaic(evaluation.truth.genome, segments, records[error.record], error)
        (result.switches if is_switch else result.missed).append(error)
    return result
