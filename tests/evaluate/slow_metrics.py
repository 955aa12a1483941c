"""The slow twin of the metrics: the definitions of docs/metrics.md, one column at a time."""

import math
import re
from collections import Counter, defaultdict
from itertools import groupby, pairwise

from tests.evaluate.planted import ERROR_CLASSES

BASES_OF = dict(
    zip(
        "ACGTMRWSYKVHDBN",
        map(set, "A C G T AC AG AT CG CT GT ACG ACT AGT CGT ACGT".split()),  # noqa: SIM905
        strict=True,
    )
)


def ng50(lengths, size):
    fits = [each for each in set(lengths) if sum(x for x in lengths if x >= each) >= size / 2]
    return max(fits, default=0)


def ratio(part, whole):
    return part / whole if whole else None


def junctions(truth, record, thread):
    """The class of the junction before each path and after the last; None where there is none."""
    ends = [(-1, None), *(pair for path in thread for pair in (path[0], path[-1]))]
    ends.append((len(record), None))
    return [
        truth.classify(last, first, hi - lo - 1, b"N" in record[max(lo - 4, 0) : hi + 5])
        if hi - lo > 1 or (last and first)
        else None
        for (lo, last), (hi, first) in zip(ends[::2], ends[1::2], strict=True)
    ]


class SlowScore:
    def __init__(self, truth, records, threads, diploid=False):
        self.truth, self.records, self.threads, self.diploid = truth, records, threads, diploid
        self.size = len(truth.places(0, 1)) / (1 if diploid else truth.ploidy)
        self.columns = sorted({truth.column(place) for place in truth.places(0, 1)})
        self.held = defaultdict(list)
        """For each column: record, path, position and place of each assembly base in it."""
        for record, thread in enumerate(threads):
            for number, path in enumerate(thread):
                for at, place in path:
                    self.held[truth.column(place)].append((record, number, at, place))

    def right_depths(self, column):
        copies = len(self.truth.alleles(column))
        return (copies, copies) if self.diploid else (int(copies == self.truth.ploidy), 1)

    def structure(self):
        counts, contigs, scaffolds = Counter(), [], []
        for record, thread in zip(self.records, self.threads, strict=True):
            classes = junctions(self.truth, record, thread)
            counts.update(classes)
            for path, before in zip(thread, classes, strict=False):
                contigs.append(sum(not self.truth.is_foreign(place) for _, place in path))
                scaffolds.append(
                    contigs[-1] + (scaffolds.pop() if before == "scaffold_gaps" else 0)
                )
        return {key: counts[key] for key in (*ERROR_CLASSES, "scaffold_gaps", "hanging_gaps")} | {
            "structural_errors": sum(counts[key] for key in ERROR_CLASSES),
            "contig_path_ng50": ng50(contigs, self.size),
            "scaffold_path_ng50": ng50(scaffolds, self.size),
        }

    def blocks(self):
        def shape(column):
            """What stays the same along a block: each row's sequence, strand and diagonal."""
            rows = [(*place[:2], place[2] - column[2]) for place in self.truth.alleles(column)]
            for record, number, at, place in self.held[column]:
                along = 1 if column in self.truth.alleles(place) else -1
                rows.append((-1 - record, number, along, along * at - column[2]))
            return sorted(rows)

        keyed = groupby(enumerate(self.columns), lambda x: (x[0] - x[1][2], shape(x[1])))
        return [[column for _, column in members] for _, members in keyed]

    def _calls(self, column):
        """For each assembly base in a column: its bits, and whether the haplotypes differ there."""
        for record, _, at, place in self.held[column]:
            called = BASES_OF[chr(self.records[record][at])]
            true = {self.truth.base(allele) for allele in self.truth.alleles(place)}
            yield len(called & true) * math.log2(4 / len(called)), not called & true, len(true) > 1

    def bases(self):
        every, confident, lengths = [], [], []
        for block in self.blocks():
            depth, (fewest, most) = len(self.held[block[0]]), self.right_depths(block[0])
            lengths += [len(block)] * min(depth, most)
            if fewest and 0 < depth <= most:
                calls = [call for column in block for call in self._calls(column)]
                every += calls
                if len(block) >= 1000 and sum(call[1] for call in calls) <= 0.02 * len(calls):
                    confident += calls[5 * depth : -5 * depth]

        def rate(calls):
            return ratio(sum(call[1] for call in calls), sum(call[0] for call in calls))

        return {
            "block_ng50": ng50(lengths, self.size),
            "valid_columns": len(every),
            "correct_bits": sum(call[0] for call in every),
            "substitution_errors": sum(call[1] for call in every),
            "substitution_errors_homozygous": sum(call[1] and not call[2] for call in every),
            "substitution_error_rate_upper": rate(every),
            "substitution_error_rate": rate(confident),
        }

    def _is_covered(self, place):
        held = self.held[self.truth.column(place)]
        if not self.diploid or len(set(map(self.truth.base, self.truth.alleles(place)))) == 1:
            return bool(held)
        for record, _, at, own in held:
            allele = next(each for each in self.truth.alleles(own) if each[0] == place[0])
            called = chr(self.records[record][at])
            if called != "N" and self.truth.base(allele) in BASES_OF[called]:
                return True
        return False

    def coverage(self):
        sources = {"": (0, 1), "_hap1": (0,), "_hap2": (1,), "_contamination": (2,)}
        return {
            f"coverage{name}": ratio(sum(map(self._is_covered, places)), len(places))
            for name, numbers in sources.items()
            for places in [self.truth.places(*numbers)]
        }

    def _in_long_runs(self, wrong):
        found = set()
        for _, places in groupby(self.truth.places(0, 1), lambda place: place[0]):
            columns = map(self.truth.column, places)
            columns = [each for each in columns if each in wrong or self.right_depths(each)[0]]
            for is_wrong, run in groupby(columns, wrong.__contains__):
                run = list(run)
                found.update(run if is_wrong and len(run) >= 1000 else [])
        return len(found)

    def copies(self):
        excess = {c for c in self.columns if len(self.held[c]) > self.right_depths(c)[1]}
        deficient = {c for c in self.columns if len(self.held[c]) < self.right_depths(c)[0]}
        unaligned, on_contamination = [], []
        for record, thread in zip(self.records, self.threads, strict=True):
            aligned = {at for path in thread for at, _ in path}
            text = "".join(" " if at in aligned else chr(base) for at, base in enumerate(record))
            unaligned += [len(run.replace("N", "")) for run in re.split(" +|N{25,}", text)]
            on_contamination += [len(path) for path in thread if self.truth.is_foreign(path[0][1])]
        foreign = sum(unaligned + on_contamination)
        long_foreign = sum(run for run in unaligned + on_contamination if run >= 1000)
        long_wrong = self._in_long_runs(excess) + self._in_long_runs(deficient)
        return {
            "unaligned_bases": sum(unaligned),
            "copy_excess_columns": len(excess),
            "copy_deficient_columns": len(deficient),
            "copy_number_error_rate_upper": (len(excess) + len(deficient) + foreign)
            / (len(self.columns) + foreign),
            "copy_number_error_rate": (long_wrong + long_foreign)
            / (len(self.columns) + long_foreign),
        }

    def phasing(self):
        switches = pairs = minority = sites = 0
        for record, thread in zip(self.records, self.threads, strict=True):
            phases = []
            for at, place in (pair for path in thread for pair in path):
                alleles = self.truth.alleles(place)
                fits = [x for x in alleles if self.truth.base(x) in BASES_OF[chr(record[at])]]
                if len(alleles) == 2 and len(fits) == 1:
                    phases.append(self.truth.sources[fits[0][0]])
            switches += sum(one != other for one, other in pairwise(phases))
            pairs += max(len(phases) - 1, 0)
            minority += min(phases.count(0), phases.count(1))
            sites += len(phases)
        return {
            "switch_errors": switches,
            "switch_error_rate": ratio(switches, pairs),
            "hamming_error_rate": ratio(minority, sites),
        }

    def _readings(self, place):
        """Each record and strand that holds a place, with how far along that strand it is."""
        for record, _, at, own in self.held[self.truth.column(place)]:
            along = 1 if place in self.truth.alleles(own) else -1
            yield (record, along), along * at

    def contiguity(self, separations):
        """The share of correctly contiguous pairs at each separation."""
        readings = {place: list(self._readings(place)) for place in self.truth.places(0, 1)}
        shares = []
        for separation in separations:
            good = [
                any(one == other and x < y for one, x in own for other, y in readings[later])
                for (sequence, _, offset), own in readings.items()
                if (later := (sequence, 1, offset + separation)) in readings
            ]
            shares.append(ratio(sum(good), len(good)) or 0.0)
        return shares

    def values(self):
        values = self.structure() | self.bases() | self.coverage() | self.copies()
        return values | (self.phasing() if self.truth.ploidy == 2 else {})
