"""The rounds that lead from reads to the final graph."""

import shutil
from collections.abc import Callable
from dataclasses import asdict, replace
from functools import reduce
from pathlib import Path

import numpy as np

from assemblathon.assemble.graph.clean import errors
from assemblathon.assemble.graph.correct import thread_reads
from assemblathon.assemble.graph.count import count_kmers
from assemblathon.assemble.graph.fill import MAX_FRAGMENT, fill_pairs, fragment_mode
from assemblathon.assemble.graph.flatten import simple_bubbles, tangled_bubbles
from assemblathon.assemble.graph.graph import Graph, compact
from assemblathon.assemble.graph.lengthen import Survey, lengthen, survey
from assemblathon.assemble.graph.paths import Paths, concatenate, spell
from assemblathon.assemble.graph.spectrum import read_spectrum
from assemblathon.assemble.graph.unipaths import unipath_graph
from assemblathon.assemble.index import build_index
from assemblathon.assemble.inserts import Mode
from assemblathon.assemble.reads import BEST_GRADE, MAX_READ_LENGTH, Batch, Reads, ReadStore
from assemblathon.assemble.stages import Skipped
from assemblathon.assemble.workspace import Arrays, Workspace, load_arrays, save_arrays
from assemblathon.sequence.codes import Flags, Ints
from assemblathon.support.errors import DataError
from assemblathon.support.progress import stage

MIN_READ_LENGTH = 25
MAX_K = 501
_ENOUGH_DEPTH = 20  # of long k-mers, for both haplotypes of a repeat copy to be seen twice
_LEAST_DEPTH = 8
_WORTH_A_ROUND = 1.2
_MAX_CLEANINGS = 16
_MODE_BATCHES = 2


def first_k(store: ReadStore) -> int:
    length = store.read_length()
    if length < MIN_READ_LENGTH:
        raise DataError(
            f"the reads are too short to assemble: most are of {length} bases or fewer, "
            f"and {MIN_READ_LENGTH} are needed"
        )
    return min(31, max(17, length * 6 // 10) | 1)


def too_few_reads(store: ReadStore) -> DataError:
    return DataError(
        f"too few reads to assemble: the {int(store.length_counts.sum()):,} given hardly overlap "
        "one another; about 10× depth is the least that works, so give more reads"
    )


def simplify(graph: Graph, skipped: Skipped, first_depth: float = 0, final: bool = False) -> Graph:
    """Remove errors and flatten bubbles until none is left. Tangles wait for the `final` graph.

    `first_depth` is the depth of unique k-mers, and is given for the first graph only.
    """
    rules = [] if "flatten" in skipped else [simple_bubbles, tangled_bubbles][: 1 + final]
    unique_depth = first_depth or graph.typical_depth()

    def without(graph: Graph, dropped: Flags) -> Graph:
        graph = compact(graph, dropped)
        return replace(graph, floor=graph.depth / first_depth) if first_depth else graph

    with stage(f"Simplifying the graph (k = {graph.k})"):
        for _ in range(_MAX_CLEANINGS * (1 + final)):
            if not (size := len(graph)):
                break
            if (dropped := errors(graph, unique_depth, lengthened=not first_depth)).any():
                graph = without(graph, dropped)
            if len(graph) < 0.95 * size:
                continue  # errors that are left would distort the depths
            for rule in rules:
                dropped, flattened = rule(graph)
                if dropped.any():
                    graph = without(flattened, dropped)
                    break
            if len(graph) == size:
                break
    return graph


def first_graph(store: ReadStore, memory: int, skipped: Skipped) -> Arrays:
    """The simplified graph of the reads' own k-mers, and under `spectrum_*` what they tell."""
    k = first_k(store)
    counted = count_kmers(store, k, memory)
    spectrum = read_spectrum(counted.histogram, k)
    if spectrum is None or not len(counted.kmers):
        raise too_few_reads(store)
    graph = unipath_graph(counted, k, spectrum.depth)
    del counted
    graph = simplify(graph, skipped, first_depth=spectrum.depth)
    if not len(graph):
        raise too_few_reads(store)
    figures = asdict(spectrum) | {"base_depth": store.kmer_count(1) / spectrum.genome_size}
    return {**graph.as_arrays(), **{f"spectrum_{key}": value for key, value in figures.items()}}


def next_k(k: int, length_counts: Ints, genome_size: int, first_depth: float) -> tuple[int, float]:
    """The greatest k, up to about double, that the fragments cover well enough; and its depth."""
    at_least = np.cumsum(length_counts[::-1])[::-1]
    depths = np.cumsum(at_least[::-1])[::-1] / genome_size
    needed = max(min(_ENOUGH_DEPTH, 0.5 * first_depth), _LEAST_DEPTH, 0.25 * depths[k])
    best = min(int(np.count_nonzero(depths >= needed)) - 1, 2 * k + 1, MAX_K)
    best = max(best - 1 + best % 2, k)
    return best, float(depths[best])


def _load(folder: Path, batch: Batch) -> Paths:
    return Paths(*load_arrays(folder / batch.name, 4))


class _Round:
    """The reads, threaded through one graph and kept on disk as paths."""

    def __init__(self, graph: Graph, store: ReadStore, folder: Path) -> None:
        self.graph, self.store, self.folder = graph, store, folder

    def thread(
        self, source: Callable[[Batch], Reads], modes: dict[int, Mode], skipped: Skipped
    ) -> Ints:
        """Thread and fill every batch, adding to `modes`. Returns the counts of path lengths."""
        graph, store = self.graph.walkable, self.store
        with stage(f"Indexing the graph (k = {graph.k})"):
            index = build_index(graph.strands, graph.k)
        correct = "correct" not in skipped
        for library, count in enumerate(store.batch_counts):
            if count and store.paired[library] and library not in modes and "fill" not in skipped:
                batches = [Batch(library, number) for number in range(min(count, _MODE_BATCHES))]
                sample = [thread_reads(graph, index, source(b), correct) for b in batches]
                if mode := fragment_mode(graph, concatenate(sample)):
                    modes[library] = mode

        def work(batch: Batch) -> Ints:
            paths = thread_reads(graph, index, source(batch), correct)
            if batch.library in modes:
                paths = fill_pairs(graph, paths, modes[batch.library])
            save_arrays(self.folder / batch.name, paths)
            longest = MAX_READ_LENGTH + MAX_FRAGMENT
            return np.bincount(np.minimum(paths.lengths, longest), minlength=longest + 1)

        description = f"Correcting reads and filling pairs (k = {graph.k})"
        return reduce(np.add, store.each(description, work))

    def reads(self, batch: Batch) -> Reads:
        """The corrected reads and filled fragments."""
        return Reads(
            *spell(self.graph.strands, self.graph.k, _load(self.folder, batch), BEST_GRADE)
        )

    def lengthen(self, k: int, min_support: int) -> Graph:
        def work(batch: Batch) -> Survey:
            return survey(self.graph.walkable, _load(self.folder, batch), k)

        return lengthen(self.graph, self.store.each(f"Raising k to {k}", work), k, min_support)


def final_graph(graph: Graph, store: ReadStore, workspace: Workspace, skipped: Skipped) -> Graph:
    """Raise k round by round, for as long as the corrected and filled reads allow."""
    source, modes = store.load, dict[int, Mode]()
    folders, first_depth = list[Path](), graph.typical_depth()
    while "lengthen" not in skipped:
        current = _Round(graph, store, workspace.fresh_folder(f"paths-{graph.k}"))
        length_counts = current.thread(source, modes, skipped)
        for folder in folders:
            shutil.rmtree(folder)
        folders, source = [current.folder], current.reads
        solid = graph.depth >= 0.25 * graph.typical_depth()
        size = int(graph.kmers[solid].sum()) // 2
        k, depth = next_k(graph.k, length_counts, size, first_depth)
        if k < _WORTH_A_ROUND * graph.k or graph.strands.lengths.max() < 2 * k:
            break
        graph = simplify(current.lengthen(k, min_support=2 if depth >= 12 else 1), skipped)
        if next_k(k, length_counts, size, first_depth)[0] < _WORTH_A_ROUND * k:
            break
    for folder in folders:
        shutil.rmtree(folder)
    return simplify(graph, skipped, final=True)
