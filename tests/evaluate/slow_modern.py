"""The slow twin of the modern metrics: their definitions, one base at a time."""

import math
import re
from collections import Counter, defaultdict
from itertools import groupby, pairwise
from typing import NamedTuple

from Bio.Seq import translate

from tests.evaluate.planted import reverse_complement
from tests.evaluate.slow_metrics import BASES_OF, SlowScore, ng50, ratio

FAR = 10**9


class Junction(NamedTuple):
    record: int
    lo: int
    """The record's last aligned position before it, or -1."""
    hi: int
    level: str
    is_far: bool
    has_gap: bool
    last: tuple
    first: tuple
    skipped: int
    local: int


def qv(errors, bases):
    return -10 * math.log10((errors or 0.5) / bases) if bases else None


class SlowModern(SlowScore):
    """`genes` are (sequence, exons, is_reverse) on haplotype 1, and `files` is each record's."""

    def __init__(self, truth, records, threads, diploid, files, genes):
        super().__init__(truth, records, threads, diploid)
        self.files, self.genes = files, genes
        self.bases_of = [
            [pair for path in thread for pair in path if not truth.is_foreign(pair[1])]
            for thread in threads
        ]
        self.junctions = [each for record in range(len(records)) for each in self._graded(record)]
        self.small = [each for each in self.junctions if each.level in ("small", "uncalled")]

    def _step(self, last, first):
        """The bases skipped, or None; how far apart the sides are; and the sides as measured."""
        truth = self.truth
        pairs = [(a, b) for a in truth.alleles(last) for b in truth.alleles(first) if a[0] == b[0]]
        if not pairs and last not in truth.partner and last[2] and not truth.is_foreign(last):
            while last not in truth.partner and last[2]:
                last = (*last[:2], last[2] - 1)
            return self._step(last, first)
        skips = [(b[2] - a[2] - 1, a, b) for a, b in pairs if a[1] == b[1]]
        if skips:
            skipped, a, b = min(skips, key=lambda each: (each[0] <= -100, abs(each[0])))
            return skipped, abs(skipped), a, b
        apart = [abs(truth.forward(a)[2] - truth.forward(b)[2]) for a, b in pairs]
        return None, min(apart, default=FAR), last, first

    def _graded(self, number):
        record, thread = self.records[number], self.threads[number]
        ends = [(-1, None), *(pair for path in thread for pair in (path[0], path[-1]))]
        ends.append((len(record), None))
        aligned = [at for path in thread for at, _ in path]
        for (lo, last), (hi, first) in zip(ends[::2], ends[1::2], strict=True):
            own = record[lo + 1 : hi]
            if not (own or (last and first)) or not self.truth.classify(last, first, 1, False):
                continue
            parts = [each.replace(b"N", b"") for each in re.split(b"N{25,}", own)]
            has_gap, size, skipped, is_join, is_far = len(parts) > 1, len(own), 0, False, False
            loose = (len(parts[0]) * bool(last) >= 50) + (len(parts[-1]) * bool(first) >= 50)
            if last and first:
                skipped, apart, last, first = self._step(last, first)
                is_join = skipped is None or skipped <= -100
                if is_join:
                    is_far = max(apart, 0 if has_gap else size) >= 1000
                else:
                    is_far = abs(size - skipped) > 10_000
                    size = max(size, skipped, size - skipped)
                    is_far = is_far if has_gap else size >= 1000
            flank = min(sum(at <= lo for at in aligned), sum(at >= hi for at in aligned))
            if is_far and flank >= 500:
                level = "misassembly"
            elif is_far or is_join or (loose if has_gap else size >= 50):
                level = "local"
            elif has_gap and not (last and first) and parts[0 if last else -1]:
                level = "small"
            else:
                level = "none" if has_gap else "uncalled" if b"N" in own else "small"
            local = level == "local" and (is_far or is_join or not has_gap)
            local += loose if has_gap else is_join and len(own) >= 50
            yield Junction(number, lo, hi, level, is_far, has_gap, last, first, skipped, local)

    def _slip(self, junction):
        """`homopolymer` or `tandem_repeat`, if that is all that a small indel changes."""
        if not (junction.last and junction.first):
            return None
        text, at = self.truth.strands[junction.last[0]][junction.last[1]], junction.last[2] + 1
        own = self.records[junction.record][junction.lo + 1 : junction.hi]
        if own and junction.skipped > 0:
            return None
        allele = text[at : at + junction.skipped] or own + text[at + junction.skipped : at]
        unit = allele[: (allele * 2).index(allele, 1)]
        run = len(re.match(b"(%s)*" % unit, text[at:])[0])
        run += next(n for n in range(len(unit)) if text[at + run + n] != unit[n])
        run += next(n for n in range(at) if text[at - 1 - n] != unit[-1 - n % len(unit)])
        if len(unit) == 1:
            return "homopolymer" if run >= 5 else None
        return "tandem_repeat" if run >= 3 * len(unit) else None

    def _true_and_called(self, record, at, place):
        true = [self.truth.base(each) for each in sorted(self.truth.alleles(place))]
        return true, BASES_OF[chr(self.records[record][at])]

    def _is_wrong(self, record, at, place):
        true, called = self._true_and_called(record, at, place)
        return not called <= set(true)

    def _base_errors(self, record):
        counts = Counter()
        for at, place in self.bases_of[record]:
            true, called = self._true_and_called(record, at, place)
            counts["mismatches"] += len(called) == 1 and not called & set(true)
            counts["uncalled"] += 1 < len(called) < 4 and (self.diploid or called != set(true))
        for run in re.findall(b"N+", self.records[record] * bool(self.bases_of[record])):
            counts["uncalled"] += len(run) < 25
            counts["masked_bases"] += (len(run) - 1) * (len(run) < 25)
        for each in self.junctions:
            if each.record == record and each.level == "small":
                counts.update(["small_indels", f"{self._slip(each)}_errors"])
        counts["base_errors"] = counts["mismatches"] + counts["uncalled"] + counts["small_indels"]
        return counts

    def _covered(self):
        return sum(min(len(self.held[c]), self.right_depths(c)[1]) for c in self.columns)

    def accuracy(self):
        counts = sum(map(self._base_errors, range(len(self.records))), Counter())
        keys = "mismatches small_indels uncalled masked_bases base_errors homopolymer_errors"
        return {key: counts[key] for key in (*keys.split(), "tandem_repeat_errors")} | {
            "qv": qv(counts["base_errors"], self._covered()),
            "base_errors_per_mb": 1e6 * counts["base_errors"] / self._covered(),
        }

    def completeness(self):
        dropped, repeated = Counter(), Counter()
        for each in self.small:
            if each.last and each.first:
                low, high = sorted((each.first[2], each.first[2] - each.skipped))
                columns = (self.truth.column((*each.first[:2], at)) for at in range(low, high))
                (dropped if each.skipped > 0 else repeated).update(columns)
        missing = duplicated = 0
        for column in self.columns:
            depth, (fewest, most) = len(self.held[column]), self.right_depths(column)
            missing += max(fewest - depth - dropped[column], 0)
            duplicated += max(depth - repeated[column] - most, 0)
        foreign = 0
        for number, record in enumerate(self.records):
            fine = {at for at, _ in self.bases_of[number]}
            fine |= {at for j in self.small if j.record == number for at in range(j.lo + 1, j.hi)}
            foreign += sum(at not in fine and base != ord("N") for at, base in enumerate(record))
        aligned = sum(map(len, self.bases_of))
        return {
            "covered_bases": self._covered(),
            "missing_bases": missing,
            "duplicated_bases": duplicated,
            "foreign_bases": foreign,
            "scrap_bases": sum(
                len(contig)
                for record in self.records
                for contig in re.split(b"N{25,}", record)
                if len(contig) < 30
            ),
            "contaminant_bases": sum(len(p) for thread in self.threads for p in thread) - aligned,
            "surplus_bases": duplicated + foreign,
            "duplication_ratio": aligned / self._covered(),
        }

    def _pieces(self, breaks_at, more_cuts=lambda record: []):
        """Each is a record and some of its aligned bases."""
        pieces = []
        for record, own in enumerate(self.bases_of):
            cuts = [j.hi for j in self.junctions if j.record == record and breaks_at(j)]
            cuts += more_cuts(record)
            for _, bases in groupby(own, lambda pair, cuts=cuts: sum(x <= pair[0] for x in cuts)):
                pieces.append((record, list(bases)))
        return pieces

    def _snps(self, record):
        """Each heterozygous base of a record, and the haplotypes whose allele it fits."""
        for at, place in self.bases_of[record]:
            true, called = self._true_and_called(record, at, place)
            if len(set(true)) == 2:
                yield at, [haplotype for haplotype in (0, 1) if true[haplotype] in called]

    def _markers(self, record):
        found = [(at, fits[0]) for at, fits in self._snps(record) if len(fits) == 1]
        for (at, place), *_ in self._segments(self.bases_of[record]):
            found += [(at, self.truth.sources[place[0]])] * (place not in self.truth.partner)
        return sorted(found)

    def _segments(self, bases):
        def diagonals(pair):
            at, place = pair[1]
            return at - pair[0], sorted((*x[:2], x[2] - at) for x in self.truth.alleles(place))

        return [[pair for _, pair in own] for _, own in groupby(enumerate(bases), diagonals)]

    def _claimed(self, pieces, copies):
        """The columns for which each piece is the longest, or one of the two longest."""
        holders, won = defaultdict(list), [0] * len(pieces)
        columns = [[self.truth.column(place) for _, place in bases] for _, bases in pieces]
        for n in sorted(range(len(pieces)), key=lambda n: (-len(columns[n]), min(columns[n]))):
            record, bases = pieces[n]
            markers = self._markers(record) or [(0, 0)]
            for segment in self._segments(bases):
                middle = segment[len(segment) // 2][0]
                haplotype = min(markers, key=lambda each, x=middle: abs(each[0] - x))[1]
                for _, place in segment:
                    holders[self.truth.column(place)].append((n, haplotype))
        for column, own in holders.items():
            room = min(copies, self.right_depths(column)[1])
            each_longest = [next((n for n, h in own if h == wanted), None) for wanted in (0, 1)]
            first = [n for n in each_longest if n is not None] * (len(own) > room == 2)
            for n in list(dict.fromkeys(first + [n for n, _ in own]))[:room]:
                won[n] += 1
        return won

    def _contigs(self):
        return self._pieces(lambda each: each.is_far or each.has_gap)

    def misassemblies(self):
        scaffolds = self._claimed(self._pieces(lambda each: each.is_far), 2)
        contigs, levels = (
            self._claimed(self._contigs(), 2),
            Counter(j.level for j in self.junctions),
        )
        return {
            "misassemblies": levels["misassembly"],
            "local_misassemblies": sum(each.local for each in self.junctions),
            "nga50": ng50(scaffolds, self.size),
            "contig_nga50": ng50(contigs, self.size),
            "aunga": sum(each**2 for each in scaffolds) / self.size,
            "aligned_scaffolds": sum(map(bool, scaffolds)),
            "aligned_contigs": sum(map(bool, contigs)),
        }

    def sequences(self):
        """Chromosome n of one haplotype is chromosome n of the other here, and none is a circle."""
        truth, chromosomes, complete = self.truth, self.truth.sources.count(0), set()
        for record, bases in self._contigs():
            (lo, head), (hi, tail) = bases[0], bases[-1]
            chromosome = head[0] % chromosomes
            reaches = all(
                any(x[0] % chromosomes == chromosome and x[2] <= 1000 for x in truth.alleles(end))
                for end in (head, truth.flip(tail))
            )
            is_spoilt = any(
                j.record == record and j.level == "misassembly" and not j.has_gap
                for j in self.junctions
                if j.hi == lo or j.lo == hi
            )
            if reaches and not is_spoilt and 2 * len(bases) >= truth.lengths[chromosome]:
                votes = Counter(h for at, h in self._markers(record) if lo <= at <= hi)
                complete.add((chromosome, self.diploid and votes[1] > votes[0]))
        return {
            "truth_sequences": chromosomes * (1 + self.diploid),
            "complete_sequences": len(complete),
        }

    def _alleles(self, haplotype):
        """Each heterozygous allele of a haplotype: its chromosome, and the records that hold it."""
        truth = self.truth
        shared = [place for place in truth.places(haplotype) if place in truth.partner]
        for place in shared:
            if truth.base(place) != truth.base(truth.partner[place]):
                yield (
                    truth.column(place)[0],
                    {
                        record
                        for record, _, at, own in self.held[truth.column(place)]
                        if chr(self.records[record][at])
                        == truth.base(sorted(truth.alleles(own))[haplotype])
                    },
                )
        for one, other in pairwise(shared):
            partner = truth.partner[one]
            goes_on = other[2] == one[2] + 1 and truth.partner[other] == (
                *partner[:2],
                partner[2] + 1,
            )
            if one[0] == other[0] and not goes_on:
                stretch = [(one[0], 1, offset) for offset in range(one[2], other[2] + 1)]
                readings = [
                    {
                        (record, path, along, at - along * place[2])
                        for record, path, at, own in self.held[truth.column(place)]
                        for along in [1 if place in truth.alleles(own) else -1]
                    }
                    for place in stretch
                ]
                yield truth.column(one)[0], {each[0] for each in set.intersection(*readings)}

    def _switches(self, record):
        told = [(at, fits) for at, fits in self._snps(record) if len(fits) == 1]
        return [(a + b + 1) // 2 for (a, one), (b, other) in pairwise(told) if one != other]

    def both_haplotypes(self):
        alleles = [(h, *each) for h in (0, 1) for each in self._alleles(h)]
        right, alone = defaultdict(Counter), defaultdict(Counter)
        for haplotype, chromosome, records in alleles:
            matchings = {self.files[record] ^ haplotype for record in records}
            right[chromosome].update(matchings)
            alone[chromosome].update(matchings if len(matchings) == 1 else ())

        def cuts(record):
            return self._switches(record) + [
                at for at, fits in self._snps(record) if len(fits) == 2
            ]

        blocks = self._claimed(self._pieces(lambda each: each.is_far, cuts), 2)
        return {
            "allele_recall": sum(bool(records) for *_, records in alleles) / len(alleles),
            "file_hamming_error_rate": 1
            - sum(max(x.values()) for x in right.values()) / len(alleles),
            "file_mixing_rate": 1
            - sum(max(x.values(), default=0) for x in alone.values()) / len(alleles),
            "parental_error_rate": 1 - max(sum(right.values(), Counter()).values()) / len(alleles),
            "phase_block_nga50": ng50(blocks, self.size),
        }

    def of_file(self, file):
        records = [record for record, own in enumerate(self.files) if own == file]
        contigs = self._claimed([each for each in self._contigs() if each[0] in records], 1)
        errors = sum(self._base_errors(record)["base_errors"] for record in records)
        values = {
            "total_length": sum(len(self.records[record]) for record in records),
            "contig_nga50": ng50(contigs, self.size / 2),
            "qv": qv(errors, sum(contigs)),
            "base_errors": errors,
            "misassemblies": sum(
                j.level == "misassembly" for j in self.junctions if j.record in records
            ),
            "duplication_ratio": ratio(sum(len(self.bases_of[r]) for r in records), sum(contigs)),
            "switch_errors": sum(len(self._switches(record)) for record in records),
        }
        return {f"file{file + 1}_{key}": value for key, value in values.items()}

    def _gene_copies(self, sequence, exons, reverse):
        """For each record that holds some of a gene, its state there. None holds a gene twice."""
        truth = self.truth
        places = [(sequence, 1, offset) for start, end in exons for offset in range(start, end)]
        needed = [place for place in places if len(truth.alleles(place)) == truth.ploidy]
        found = defaultdict(dict)
        for place in places:
            for (record, along), at in self._readings(place):
                found[record, along].setdefault(place, at)

        def stops(coding):
            coding = reverse_complement(coding) if reverse else coding
            return translate(coding[: len(coding) // 3 * 3].decode())[:-1].count("*")

        for (record, along), held in found.items():
            holes = [len(list(run)) for has, run in groupby(needed, held.__contains__) if not has]
            if needed[0] not in held or needed[-1] not in held or max(holes, default=0) >= 50:
                yield from [(record, "partial")] * (len(held) >= 10)
                continue
            text = self.records[record] if along > 0 else reverse_complement(self.records[record])
            shift = 0 if along > 0 else len(text) - 1
            spans = [[at + shift for x, at in held.items() if a <= x[2] < b] for a, b in exons]
            coding = b"".join(text[min(span) : max(span) + 1] for span in spans)
            if any(len(BASES_OF[chr(base)]) > 2 - self.diploid for base in coding):
                yield record, "uncalled"
                continue
            wrong = {
                at * along
                for at, place in self.bases_of[record]
                if self._is_wrong(record, at, place)
            }
            wrong |= {
                j.hi * along + (along < 0) - 0.5 for j in self.junctions if j.record == record
            }
            if not holes and not any(
                min(span) <= at + shift <= max(span) for span in spans for at in wrong
            ):
                yield record, "intact"  # true alleles, in whatever mixture
                continue
            ends = [[truth.alleles((sequence, 1, at)) for at in (a, b - 1)] for a, b in exons]
            true = [
                b"".join(truth.strands[a[h][0]][a[h][1]][a[h][2] : b[h][2] + 1] for a, b in ends)
                for h in range(min(len(each) for pair in ends for each in pair))
            ]
            is_open = any(
                (len(coding) - len(x)) % 3 == 0 and stops(coding) <= stops(x) for x in true
            )
            yield record, "intact" if is_open else "broken"

    def gene_states(self):
        counts, order = Counter(), ["intact", "broken", "uncalled", "partial"]
        for gene in self.genes:
            states = [state for _, state in sorted(set(self._gene_copies(*gene)))]
            states.sort(key=order.index)
            expected = 1 + self.diploid
            counts["duplicated"] += len(states) - states.count("partial") > expected
            counts.update([*states, "missing", "missing"][:expected])
        counts["partial"] += counts["uncalled"]
        keys = "intact", "broken", "partial", "missing", "duplicated"
        return {"genes": len(self.genes) * (1 + self.diploid)} | {
            f"genes_{k}": counts[k] for k in keys
        }

    def modern_values(self):
        values = self.accuracy() | self.completeness() | self.misassemblies() | self.sequences()
        if self.diploid:
            values |= self.both_haplotypes() | self.of_file(0) | self.of_file(1)
        return values | self.gene_states()
