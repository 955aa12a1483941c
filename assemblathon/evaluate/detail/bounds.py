"""The bounds on substitution and copy-number errors, split as in the paper's Figures 6 and 7."""

import numpy as np

from assemblathon.evaluate.evaluation import Evaluation
from assemblathon.evaluate.metrics import bases, coverage

Bounds = dict[str, tuple[float, float]]


def substitution_bounds(evaluation: Evaluation) -> Bounds:
    """Errors per correct bit, in confident columns and in all valid ones."""
    graph, sites, score = evaluation.graph, evaluation.sites, evaluation.score
    if score.substitution_error_rate_upper is None:
        return {}
    bounds = {
        "substitutions": (score.substitution_error_rate or 0, score.substitution_error_rate_upper)
    }
    if graph.genome.ploidy == 1:
        return bounds
    blocks, valid = graph.blocks, bases._valid_blocks(graph)
    block, wrong = blocks.at(sites.column), bases.substitution_errors(graph, sites)
    held = blocks.length * blocks.depth
    right = held - np.bincount(block[wrong], minlength=len(blocks))
    confident = valid & (blocks.length >= bases._CONFIDENT_LENGTH)
    confident &= 100 * right >= bases._CONFIDENT_PERCENT * held
    offset = np.abs(sites.column) - blocks.start[block]
    rates: dict[str, list[float]] = {"homozygous": [], "heterozygous": []}
    for chosen, edge in ((confident, bases._EDGE), (valid, 0)):
        inside = chosen[block] & (offset >= edge) & (offset < blocks.length[block] - edge)
        plain = int((held - 2 * edge * blocks.depth)[chosen].sum() - inside.sum())
        for kind, among, others in (
            ("homozygous", inside & sites.known & ~sites.heterozygous, plain),
            ("heterozygous", inside & sites.known & sites.heterozygous, 0),
        ):
            bits = bases._bits(others + int(among.sum()), sites, among)
            rates[kind].append(int((wrong & among).sum()) / bits if bits else 0.0)
    return bounds | {kind: (lower, upper) for kind, (lower, upper) in rates.items()}


def copy_number_bounds(evaluation: Evaluation) -> Bounds:
    """Shares of columns, in long runs and in all. Foreign bases count as excess."""
    graph, blocks, score = evaluation.graph, evaluation.graph.blocks, evaluation.score
    lower, upper = score.copy_number_error_rate, score.copy_number_error_rate_upper
    if lower is None or upper is None:
        return {}
    columns = int(blocks.length[blocks.in_haplotype].sum())
    fewest, most = graph.right_depths
    excess = blocks.in_haplotype & (blocks.depth > most)
    deficient = blocks.in_haplotype & (blocks.depth < fewest)

    def split(rate: float, too_many: int, too_few: int) -> tuple[float, float]:
        # A rate is 1 - right / (columns + foreign), which gives its denominator back.
        right = columns - too_many - too_few
        share = too_few * (1 - rate) / right if right else rate * too_few / columns
        return (rate - share if rate - share > 1e-12 else 0.0), share

    least = split(lower, *(coverage._in_long_runs(graph, each) for each in (excess, deficient)))
    greatest = split(upper, score.copy_excess_columns, score.copy_deficient_columns)
    return {
        "copy_number": (lower, upper),
        "excess": (least[0], greatest[0]),
        "deficiency": (least[1], greatest[1]),
    }
