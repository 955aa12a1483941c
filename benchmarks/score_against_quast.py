"""Set NGA50, duplication and each misassembly beside QUAST's, with the cause of each difference.

    python benchmarks/score_against_quast.py --quast QUAST ASSEMBLY REFERENCE [--circular]

Two breaks are the same if they touch on the assembly. Ours is first widened by the repeat that its
sides share, as it could lie anywhere in that; QUAST's spans the gap or overlap of its alignments.
A difference gets a cause only if a test of that cause holds. Otherwise it is UNEXPLAINED.
"""

import argparse
import json
import re
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import pandas as pd
from measure import ASSEMBLATHON, measure, print_table

EXTENSIVE = ("relocation", "inversion", "translocation")
FLANK = 500  # the aligned bases that one of our misassemblies needs on each side
SHORTEST, IDENTITY = 65, 0.95  # the least that QUAST accepts of an alignment
FIGURES = {
    "nga50": "NGA50",
    "duplication_ratio": "Duplication ratio",
    "misassemblies": "# misassemblies",
}


def read_quast(folder: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """QUAST's alignments, and what it calls the break between two, 0-based on the assembly."""
    alignments, calls = [], []
    for line in (
        next(folder.glob("contigs_reports/all_alignments_*.tsv")).read_text().splitlines()[1:]
    ):
        fields = line.split("\t")
        if fields[0].isdigit():
            low, high = sorted(map(int, fields[2:4]))
            alignments.append((fields[5], low - 1, high, int(fields[0]) - 1, int(fields[1])))
        elif fields[0] != "CONTIG":
            calls.append((len(alignments), re.split("[,:]", line)[0]))
    breaks = [
        (alignments[after][0], *sorted((alignments[after - 1][2], alignments[after][1])), call)
        for after, call in calls
    ]
    return (
        pd.DataFrame(alignments, columns=["record", "start", "end", "low", "high"]),
        pd.DataFrame(breaks, columns=["record", "start", "end", "call"]),
    )


def touching(table: pd.DataFrame, record: str, start: int, end: int) -> pd.DataFrame:
    return table[(table["record"] == record) & (table["start"] <= end) & (table["end"] >= start)]


class Comparison:
    def __init__(self, ours: Path, theirs: Path) -> None:
        self.alignments, self.breaks = read_quast(theirs)
        self.errors = pd.read_parquet(ours / "errors.parquet")
        self.segments = pd.read_parquet(ours / "segments.parquet")
        for table in (self.errors, self.segments):
            table["record"] = table["record"].str.replace(r"[^\w.-]", "_", regex=True)
        self.large = self.errors[self.errors["severity"].str.endswith("misassembly", na=False)]
        slack = self.large["repeat_length"].fillna(0).astype(int)
        self.large = self.large.assign(
            before=self.large["start"] - 1,
            after=self.large["end"],
            start=self.large["start"] - slack,
            end=self.large["end"] + slack,
        )

    def _aligned(self, record: str, start: int, end: int) -> int:
        own = touching(self.segments, record, start, end)
        return int((own["end"].clip(upper=end) - own["start"].clip(lower=start)).clip(0).sum())

    def _other_copy(self, record: str, position: int) -> bool:
        """Whether both align a base, and to places that do not overlap."""
        ours, theirs = (
            touching(x, record, position + 1, position) for x in (self.segments, self.alignments)
        )
        pairs = [(a, b) for a in ours.itertuples() for b in theirs.itertuples()]
        return bool(pairs) and not any(
            a.truth_start < b.high and b.low < a.truth_end for a, b in pairs
        )

    def _quast_drops(self, record: str, position: int, step: int) -> str | None:
        """Why QUAST lacks our alignment that runs from a base up to our next large error."""
        own = self.large[self.large["record"] == record]
        stops = own["before"] if step > 0 else own["after"]
        reach = min(((stops - position) * step)[(stops - position) * step >= 0], default=10**9)
        start, end = sorted((position, position + step * reach))
        middle = touching(self.segments, record, start, end)
        start, end = max(start, middle["start"].min()), min(end + 1, middle["end"].max())
        theirs = touching(self.alignments, record, start, end)
        held = (theirs["end"].clip(upper=end) - theirs["start"].clip(lower=start)).clip(0).sum()
        if (
            len(touching(self.alignments, record, position + 1, position))
            and 2 * held > end - start
        ):
            return None
        wrong = touching(self.errors, record, start, end)
        differences = wrong[wrong["severity"] == "base_error"]["size"].sum()
        if end - start < SHORTEST:
            return f"one side is under {SHORTEST} bases, which QUAST drops"
        if differences > (1 - IDENTITY) * (end - start):
            return f"one side is under {IDENTITY:.0%} identity, which QUAST drops"
        return None

    def cause_of_ours(self, error: Any) -> str | None:
        calls = set(touching(self.breaks, error.record, error.start, error.end)["call"])
        if calls & set(EXTENSIVE):
            return "both call it one"
        sides = (error.before, -1), (error.after, 1)
        if any(self._other_copy(error.record, at + step * SHORTEST) for at, step in sides):
            return "QUAST takes another copy of a repeat on one side"
        for at, step in sides:
            if cause := self._quast_drops(error.record, at, step):
                return cause
        if calls and pd.notna(error.skipped) and abs(error.skipped - error.inserted) < 1000:
            return "1,000 bases or more are replaced by about as many, which QUAST calls local"
        return None

    def cause_of_theirs(self, call: Any) -> str | None:
        ours = touching(self.large, call.record, call.start, call.end)
        if "misassembly" in set(ours["severity"]):
            return "both call it one"
        for error in ours.itertuples():
            sides = (0, error.before + 1), (error.after, 10**9)
            if min(self._aligned(call.record, *side) for side in sides) < FLANK:
                return f"one side has under {FLANK} aligned bases, so we call it local"
        sides = call.start - SHORTEST, call.end + SHORTEST
        if any(self._other_copy(call.record, at) for at in (call.start - 1, call.end, *sides)):
            return "we take another copy of a repeat on one side"
        if any(not self._aligned(call.record, at, at + 1) for at in sides):
            return "one side is a short copy of a repeat, which we leave unaligned"
        return None

    def causes(self) -> list[list[object]]:
        ours = self.large[self.large["severity"] == "misassembly"].itertuples()
        theirs = self.breaks[self.breaks["call"].isin(EXTENSIVE)].itertuples()
        counts = Counter[tuple[str, str]]()
        for whose, rows, explain in (
            ("ours", ours, self.cause_of_ours),
            ("QUAST's", theirs, self.cause_of_theirs),
        ):
            for row in rows:
                if not (cause := explain(row)):
                    print("unexplained:", row, file=sys.stderr)
                counts[whose, cause or "UNEXPLAINED"] += 1
        return [[*key, count] for key, count in sorted(counts.items())]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quast", required=True)
    parser.add_argument("assembly")
    parser.add_argument("reference")
    parser.add_argument("--circular", action="store_true")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        ours, theirs = Path(name, "ours"), Path(name, "quast")
        options = ["--min-contig", 1, "--no-plots", "--no-html", "--no-icarus", "-o", theirs]
        options += [] if arguments.circular else ["--eukaryote"]
        measure([arguments.quast, *options, "-r", arguments.reference, arguments.assembly])
        options = ["--truth", arguments.reference, "-o", ours, *["--circular"] * arguments.circular]
        score = json.loads(
            measure([*ASSEMBLATHON, "score", arguments.assembly, *options, "--json"]).output
        )
        report = dict(line.split("\t") for line in (theirs / "report.tsv").read_text().splitlines())
        print_table(
            ["", "ours", "QUAST"],
            [[key, f"{score[key]:.6g}", report[row]] for key, row in FIGURES.items()],
        )
        both = Comparison(next(ours.glob("*/errors.tsv")).parent, theirs)
        print_table(["misassemblies", "cause", "count"], both.causes())


if __name__ == "__main__":
    main()
