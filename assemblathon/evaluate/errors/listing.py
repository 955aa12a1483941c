"""All of an assembly's errors as arrays, each at one address on the truth.

The same error in two assemblies must come out the same, whatever the strand, record or cut. So
nothing in an address comes from the thread as the aligner happened to read it.
"""

from dataclasses import dataclass, fields

import numpy as np

from assemblathon.evaluate.errors.joins import JOIN, settle_joins
from assemblathon.evaluate.findings import Findings, once
from assemblathon.evaluate.indels import indels
from assemblathon.evaluate.junctions import CLASSES, JOINS
from assemblathon.evaluate.metrics.accuracy import base_errors
from assemblathon.evaluate.phases import followed, phases
from assemblathon.evaluate.severity import HARMLESS, NO_SIZE, SMALL, UNCALLED, severities
from assemblathon.sequence.codes import COMPLEMENT, SEPARATOR, Flags, Ints, N
from assemblathon.truth.genome import HAP2

ERROR_CLASSES = (
    *(name.removesuffix("s") for name in CLASSES),
    "switch",
    "substitution",
    "uncalled",
)
SWITCH, SUBSTITUTION, NOT_CALLED = range(len(CLASSES), len(ERROR_CLASSES))
NO_ROW = -1


@dataclass(frozen=True, eq=False)
class ErrorList:
    """Junctions, then switches, then wrong and uncalled bases. Positions are signed."""

    kind: Ints
    """An index into ERROR_CLASSES."""
    level: Ints
    """As in `severity`."""
    base_errors: Ints
    """How many it counts as."""
    local_misassemblies: Ints
    size: Ints
    record: Ints
    q: Ints
    """Where its own bases start in the assembly, on the strand that reads `left` to `right`."""
    inserted: Ints
    left: Ints
    """The truth's position before it, in the truth's order; 0 at the end of a record."""
    right: Ints
    start: Ints
    """The plain position at which it starts. For an indel, the truth's `deleted` bases go."""
    deleted: Ints
    is_edit: Flags
    """Whether it keeps to one place in the truth, as a variant does."""
    found_at: Ints
    slide: Ints
    """An edit's own bases are the `inserted` from `found_at` on, rotated right by `slide`."""
    fingerprint: Ints
    junction: Ints
    site: Ints

    def __len__(self) -> int:
        return len(self.kind)

    def take(self, rows: Ints | Flags) -> "ErrorList":
        return ErrorList(*(getattr(self, each.name)[rows] for each in fields(self)))


def _rows(count: int, **given: object) -> dict[str, np.ndarray]:
    values = {"size": NO_SIZE, "junction": NO_ROW, "site": NO_ROW} | given
    return {
        each.name: np.broadcast_to(np.asarray(values.get(each.name, 0)), count).astype(
            np.bool_ if each.name == "is_edit" else np.int64
        )
        for each in fields(ErrorList)
    }


def _position(findings: Findings, segment: Ints, offset: Ints) -> Ints:
    """Where a segment's base lies: with `--diploid`, on the haplotype that its record follows."""
    segments = findings.graph.segments
    position = segments.column[segment]
    if findings.graph.diploid:
        on_second = followed(findings, segment, segments.q[segment] + offset) == HAP2
        position = np.where(on_second, segments.on(HAP2)[segment], position)
    return position + offset


def _n_runs(findings: Findings) -> tuple[Ints, Ints, Ints, Flags]:
    """Each counted run of Ns: its record, thread position and length, and whether it is aligned."""
    graph, errors = findings.graph, base_errors(findings)
    record, length = graph.assembly.record_at(errors.n_starts), errors.n_ends - errors.n_starts
    q = np.where(graph.begins[record] > 0, errors.n_starts, 1 - errors.n_ends)
    segment = graph.segment_before(record, q)
    ends = graph.segments.q[segment] + graph.segments.length[segment]
    is_aligned = (graph.segments.record[segment] == record) & (graph.segments.q[segment] <= q)
    return record, q, length, is_aligned & (q < ends)


def _junction_rows(findings: Findings) -> dict[str, np.ndarray]:
    graph, junctions, graded = findings.graph, findings.junctions, severities(findings)
    segments, truth = graph.segments, graph.genome.sequences.bases
    record, q, _, is_aligned = _n_runs(findings)
    starts = graph.along(junctions.record, junctions.q)
    in_threads = np.sort(graph.along(record, q)[~is_aligned])
    n_runs = np.diff(np.searchsorted(in_threads, [starts, starts + junctions.inserted]), axis=0)[0]

    before, after = junctions.before, junctions.after
    left = _position(findings, before, segments.length[before] - 1) * (before >= 0)
    right = _position(findings, after, np.zeros_like(after)) * (after >= 0)
    # A record's end is put on the forward strand. Joins are turned round below.
    turned = np.where(before >= 0, left, right) < 0
    rows = _rows(
        len(junctions),
        kind=np.where(junctions.is_error | (graded.level >= SMALL), junctions.kind, NOT_CALLED),
        level=graded.level,
        base_errors=n_runs + (graded.level == SMALL),
        local_misassemblies=graded.local,
        size=graded.size,
        record=junctions.record,
        q=np.where(turned, 1 - junctions.q - junctions.inserted, junctions.q),
        inserted=junctions.inserted,
        left=np.where(turned, -right, left),
        right=np.where(turned, -left, right),
        junction=np.arange(len(junctions)),
    )

    is_join = junctions.of(*JOINS)
    joins = np.empty(int(is_join.sum()), dtype=JOIN)
    for name in ("left", "right", "q", "inserted"):
        joins[name] = rows[name][is_join]
    settle_joins(graph.assembly.bases, graph.genome.target, joins)
    for name in ("left", "right", "q", "inserted"):
        rows[name][is_join] = joins[name]
    rows["start"], rows["found_at"] = (
        np.abs(np.where(rows["left"], rows["left"], rows["right"])),
        rows["q"].copy(),
    )

    edits = indels(findings)
    start, end = edits.start, edits.start + edits.deleted
    for name, values in {
        "left": (start - 1) * (truth[start - 1] != SEPARATOR),
        "right": end * (truth[end] != SEPARATOR),
        "start": start,
        "deleted": edits.deleted,
        "q": edits.q - edits.slide,
        "inserted": edits.inserted,
        "found_at": edits.q,
        "slide": edits.slide,
        "fingerprint": edits.fingerprint,
        "is_edit": True,
    }.items():
        rows[name][edits.junction] = values
    listed = junctions.is_error | (graded.level != HARMLESS) | (n_runs > 0)
    return {name: values[listed] for name, values in rows.items()}


def _switch_rows(findings: Findings) -> dict[str, np.ndarray]:
    """The stretch between two SNPs, each placed on its own haplotype."""
    graph, sites = findings.graph, findings.sites
    rows, on_second, switches = phases(findings)
    pairs = np.array([switches, switches + 1])[:, : len(switches) * graph.diploid]
    column, (first, last) = sites.column[rows[pairs]], sites.q[rows[pairs]]
    left, right = np.where(on_second[pairs], graph.genome.partners(column), column)
    turned = np.abs(column[0]) > np.abs(column[1])
    return _rows(
        len(left),
        kind=SWITCH,
        record=graph.segments.record[sites.segment[rows[pairs[0]]]],
        q=np.where(turned, 1 - last, first + 1),
        inserted=last - first - 1,
        left=np.where(turned, -right, left),
        right=np.where(turned, -left, right),
        start=np.abs(np.where(turned, right, left)),
    )


def _base_rows(findings: Findings) -> dict[str, np.ndarray]:
    graph, sites, errors = findings.graph, findings.sites, base_errors(findings)
    record, run_q, run_length, is_aligned = _n_runs(findings)
    run_q, run_length = run_q[is_aligned], run_length[is_aligned]
    site = np.r_[errors.mismatches, errors.codes]
    segment = np.r_[sites.segment[site], graph.segment_before(record[is_aligned], run_q)]
    q, length = np.r_[sites.q[site], run_q], np.r_[np.ones_like(site), run_length]
    offset = q - graph.segments.q[segment]
    length = np.minimum(length, graph.segments.length[segment] - offset)
    position, code = (
        _position(findings, segment, offset),
        np.r_[sites.called[site], [N] * len(run_q)],
    )
    start, q = np.where(position > 0, [position, q], [1 - position - length, 1 - q - length])
    is_wrong = np.arange(len(q)) < len(errors.mismatches)
    return _rows(
        len(q),
        kind=np.where(is_wrong, SUBSTITUTION, NOT_CALLED),
        level=np.where(is_wrong, SMALL, UNCALLED),
        base_errors=1,
        size=length,
        record=graph.segments.record[segment],
        q=q,
        found_at=q,
        inserted=length,
        deleted=length,
        left=start,
        start=start,
        is_edit=True,
        fingerprint=np.where(position > 0, code, COMPLEMENT[code.astype(np.int64)]),
        site=np.r_[site, np.full_like(run_q, NO_ROW)],
    )


@once
def error_list(findings: Findings) -> ErrorList:
    parts = [_junction_rows(findings), _switch_rows(findings), _base_rows(findings)]
    return ErrorList(**{name: np.concatenate([part[name] for part in parts]) for name in parts[0]})
