"""Write the graph as GFA 1."""

from pathlib import Path

import numpy as np

from assemblathon.assemble.short.graph import Graph
from assemblathon.sequence.codes import letters
from assemblathon.sequence.encodings import as_codes


def write_gfa(path: Path, graph: Graph) -> None:
    """A segment for each edge, with its mean k-mer count as `DP`."""
    count = graph.strands.records

    def name(edge: int) -> str:
        return f"edge_{edge + 1}\t+" if edge < count else f"edge_{graph.twin(edge) + 1}\t-"

    with path.open("w", encoding="ascii") as file:
        print("H\tVN:Z:1.0", file=file)
        for edge in range(count):
            bases = letters(as_codes(graph.strands.record(edge))).decode()
            tags = f"LN:i:{len(bases)}\tDP:f:{graph.depth[edge]:.2f}"
            print(f"S\tedge_{edge + 1}\t{bases}\t{tags}", file=file)
        for edge, base in np.argwhere(graph.walkable.successors >= 0).tolist():
            other = int(graph.walkable.successors[edge, base])
            if edge <= graph.twin(other):  # the other strand has the same link
                print(f"L\t{name(edge)}\t{name(other)}\t{graph.k - 1}M", file=file)
