"""The record that docs/algorithms.md threads by hand, through the real aligner."""

import re
from pathlib import Path

import numpy as np
import pytest

from assemblathon.align import rules, tables
from assemblathon.align.tables import SEGMENT
from assemblathon.align.threading.record import RecordBatch, thread_batch
from assemblathon.align.threading.threads import thread_records
from assemblathon.sequence.sequences import MARGIN
from tests.align.stages import Case, read

pytestmark = pytest.mark.kernels

PAGE = (Path(__file__).parents[2] / "docs" / "algorithms.md").read_text(encoding="utf-8")


def drawn(label):
    return re.search(rf"^{label} +([ACGT-]+)$", PAGE, re.M)[1].replace("-", "").encode()


def table(heading):
    """The rows of the table whose first headings are given, with numbers as numbers."""
    lines = PAGE.split(f"\n| {heading} |")[1].split("\n\n")[0].splitlines()[2:]
    rows = [[cell.strip(" `") for cell in line.split("|")[1:-1]] for line in lines]
    return [tuple(int(cell) if cell.isdigit() else cell for cell in row) for row in rows]


def test_the_drawing_and_its_tables_are_what_the_aligner_finds():
    case = Case(drawn("record"), [drawn("hap1")], [drawn("hap2")])
    blocks, sequences = case.genome.blocks, case.genome.sequences

    def place(p):
        (haplotype,) = sequences.record_at(np.array([p]))
        return f"hap{haplotype + 1}", p - sequences.starts[haplotype]

    found = zip("ab", blocks.hap1_start, blocks.hap2_start, blocks.length, strict=True)
    assert table("block | start on hap1") == list(found)

    query, no_seeds = case.query, np.zeros(0, dtype=tables.SEED)
    batch = RecordBatch(query.bases, query.starts, query.ends, np.zeros(2, np.int64), no_seeds)
    thread_batch(batch, case.target, case.index, case.scratch, np.zeros(99, dtype=SEGMENT))
    runs = case.thread[: len(table("run | link"))]
    assert [(getattr(tables, link), *rest) for _, link, *rest in table("run | link")] == [
        (link, lo, hi, *place(MARGIN + p), cost // rules.UNALIGNED)
        for (link, lo, hi, p), cost in zip(read(runs), runs["cost"], strict=True)
    ]
    assert runs[-1]["hi"] == case.record.end

    threads = thread_records(query, case.genome, case.index, 1)
    assert [row[1:] for row in table("segment | start")] == [
        (q - MARGIN, length, *place(p), "yes" if linked else "no")
        for q, p, length, linked in zip(
            threads.q, threads.p, threads.length, threads.linked, strict=True
        )
    ]
