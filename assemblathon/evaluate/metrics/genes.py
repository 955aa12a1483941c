"""How many genes are intact, broken, partial, missing or duplicated."""

import numpy as np

from assemblathon.evaluate.findings import Findings
from assemblathon.evaluate.genes.states import STATES, gene_states
from assemblathon.evaluate.metrics.values import Values


def measure(findings: Findings) -> Values:
    keys = ["genes", *(f"genes_{state}" for state in STATES), "genes_duplicated"]
    states = gene_states(findings)
    if states is None:
        return dict.fromkeys(keys)
    counts = np.bincount(states.state, minlength=len(STATES)).tolist()
    return dict(zip(keys, [len(states.state), *counts, int(states.has_spare.sum())], strict=True))
