"""From pieces to rows: seed, merge and refine, and again with the model that the rows show."""

from functools import partial

import numpy as np

from assemblathon.assemble.proximity.contacts import Contacts
from assemblathon.assemble.proximity.likelihood import Evidence, gather_evidence
from assemblathon.assemble.proximity.merge import merge_rows
from assemblathon.assemble.proximity.model import Model, fit_model
from assemblathon.assemble.proximity.refine import refine, without_doubtful
from assemblathon.assemble.proximity.rows import Row, find_edges
from assemblathon.assemble.proximity.seed import linear_paths, orient
from assemblathon.support.progress import stage
from assemblathon.support.workers import run_all

_LEAST_MASS = 300  # visible bases
_ROUNDS = 4


def along_rows(contacts: Contacts, rows: list[Row]) -> Contacts:
    """Contacts whose records are the rows, which must hold every piece."""
    nodes = np.concatenate([row.nodes for row in rows])
    gaps, lengths = np.concatenate([row.gaps for row in rows]), contacts.lengths[nodes >> 1]
    last = np.cumsum([len(row.nodes) for row in rows]) - 1
    gaps[last] = 0
    ends, order = np.cumsum(lengths + gaps), np.argsort(nodes)
    goals = (ends - lengths - gaps)[order]
    return contacts.moved(goals, nodes[order] & 1 == 1, np.r_[0, ends[last][:-1]], ends[last])


def arrange(contacts: Contacts, model: Model, workers: int) -> tuple[list[Row], Evidence, Model]:
    """Rows of all the records of `contacts`, and the evidence and model that they end with."""
    usable, rows = contacts.masses() >= _LEAST_MASS, list[Row]()
    aside = [Row.of([2 * piece]) for piece in np.flatnonzero(~usable).tolist()]
    evidence = gather_evidence(contacts, model)
    if not usable.any():
        return aside, evidence, model

    def refined(rows: list[Row], settled: set[bytes]) -> list[Row]:
        parts = run_all(partial(refine, evidence, settled=settled), rows, workers)
        return [row for some in parts for row in some]

    with stage("Joining by proximity", _ROUNDS) as progress:
        for number in range(_ROUNDS):
            edges, settled, before = find_edges(evidence, usable), set[bytes](), len(rows)
            if not rows:
                rows = [orient(evidence, path) for path in linear_paths(edges, usable)]
                rows = refined(rows, settled)
            rows = refined(merge_rows(evidence, edges, rows), settled)
            progress.advance()
            if len(rows) == before or number == _ROUNDS - 1:
                break
            model = fit_model(along_rows(contacts, rows + aside)) or model
            evidence = gather_evidence(contacts, model)
    with stage("Checking short pieces"):
        parts = run_all(partial(without_doubtful, evidence), rows, workers)
    return [row for some in parts for row in some] + aside, evidence, model
