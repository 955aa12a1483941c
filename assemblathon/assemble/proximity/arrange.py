"""From pieces to orderings: seed, merge and refine, and again with the model that they show."""

from functools import partial

import numpy as np

from assemblathon.assemble.proximity.contacts import Contacts
from assemblathon.assemble.proximity.likelihood import Evidence, gather_evidence
from assemblathon.assemble.proximity.merge import merge_orderings
from assemblathon.assemble.proximity.model import Model, fit_model
from assemblathon.assemble.proximity.orderings import Ordering, find_edges
from assemblathon.assemble.proximity.refine import refine, without_doubtful
from assemblathon.assemble.proximity.seed import linear_paths, orient
from assemblathon.support.progress import stage
from assemblathon.support.workers import run_all

# Tuned on our own simulator.
_LEAST_MASS = 300  # visible bases; a piece with fewer has too few links to be placed
_ROUNDS = 4  # each fits the model on longer scaffolds, which show the signal's longer terms


def along_orderings(contacts: Contacts, orderings: list[Ordering]) -> Contacts:
    """Contacts whose records are the orderings, which must hold every piece, laid end to end."""
    nodes = np.concatenate([ordering.nodes for ordering in orderings])
    gaps, lengths = (
        np.concatenate([ordering.gaps for ordering in orderings]),
        contacts.lengths[nodes >> 1],
    )
    last = np.cumsum([len(ordering.nodes) for ordering in orderings]) - 1
    gaps[last] = 0
    ends, order = np.cumsum(lengths + gaps), np.argsort(nodes)
    goals = (ends - lengths - gaps)[order]
    return contacts.moved(goals, nodes[order] & 1 == 1, np.r_[0, ends[last][:-1]], ends[last])


def arrange(
    contacts: Contacts, model: Model, workers: int
) -> tuple[list[Ordering], Evidence, Model]:
    """Rows of all the records of `contacts`, and the evidence and model that they end with."""
    usable, orderings = contacts.masses() >= _LEAST_MASS, list[Ordering]()
    aside = [Ordering.of([2 * piece]) for piece in np.flatnonzero(~usable).tolist()]
    evidence = gather_evidence(contacts, model)
    if not usable.any():
        return aside, evidence, model

    def refined(orderings: list[Ordering], settled: set[bytes]) -> list[Ordering]:
        parts = run_all(partial(refine, evidence, settled=settled), orderings, workers)
        return [ordering for some in parts for ordering in some]

    with stage("Joining by proximity", _ROUNDS) as progress:
        for number in range(_ROUNDS):
            edges, settled, before = find_edges(evidence, usable), set[bytes](), len(orderings)
            if not orderings:
                orderings = [orient(evidence, path) for path in linear_paths(edges, usable)]
                orderings = refined(orderings, settled)
            orderings = refined(merge_orderings(evidence, edges, orderings), settled)
            progress.advance()
            if len(orderings) == before or number == _ROUNDS - 1:
                break
            model = fit_model(along_orderings(contacts, orderings + aside)) or model
            evidence = gather_evidence(contacts, model)
    with stage("Checking short pieces"):
        parts = run_all(partial(without_doubtful, evidence), orderings, workers)
    return [ordering for some in parts for ordering in some] + aside, evidence, model
