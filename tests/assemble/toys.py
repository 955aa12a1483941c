"""Small genomes and reads as strings, and the assembler's structures made from them."""

import random
from collections import Counter

import numpy as np

from assemblathon.assemble.short.unipaths import unipath_graph
from assemblathon.reads.graded import Reads
from assemblathon.reads.libraries import Library, write_libraries
from assemblathon.reads.store import store_reads
from assemblathon.sequence.codes import TWO_BIT, encode, letters
from assemblathon.sequence.reader import read_sequences
from assemblathon.sequence.strands import from_bases


def dna(length, seed, gc=0.5):
    return "".join(random.Random(seed).choices("ACGT", [1 - gc, gc, gc, 1 - gc], k=length))


def rc(text):
    return text[::-1].translate(str.maketrans("ACGT", "TGCA"))


def canonical(text):
    return min(text, rc(text))


def kmers(text, k):
    return [canonical(text[at : at + k]) for at in range(len(text) - k + 1)]


def mutated(text, *places):
    bases = list(text)
    for at in places:
        bases[at] = "CGTA"["ACGT".index(bases[at])]
    return "".join(bases)


def two_bit(text):
    return TWO_BIT[encode(text)]


def spelled(bases):
    return "".join("ACGT"[base & 3] for base in bases)


def strands_of(texts):
    return from_bases(two_bit("".join(texts)), np.array([len(text) for text in texts]))


def reads_of(texts, doubtful=()):
    """Reads of the best quality, but for the (read, place) pairs in `doubtful`."""
    strands = strands_of(texts)
    text, bounds = strands.text | np.uint8(12), np.r_[strands.starts[0], strands.ends[: len(texts)]]
    for read, at in doubtful:
        text[[bounds[read] + at, len(text) - 1 - bounds[read] - at]] &= 7
    return Reads(text, bounds)


def number(kmer):
    return int(kmer.translate(str.maketrans("ACGT", "0123")), 4)


def graph_of(texts, k, depth=20, unique_depth=20):
    """The graph in which each text's k-mers were seen `depth` times."""
    counts = Counter(kmer for text in texts for kmer in kmers(text, k))
    keys = np.array([number(kmer) for kmer in counts], dtype=np.uint64)
    seen = np.array(list(counts.values()), dtype=np.uint32) * np.uint32(depth)
    return unipath_graph(keys, seen, k, unique_depth)


def edges_of(graph):
    return sorted(canonical(spelled(graph.strands.record(e))) for e in range(len(graph) // 2))


def pairs_of(genomes, insert, depth, seed=0, length=100, outward=False):
    """Pairs without errors. Inserts vary by a tenth."""
    rng, pairs = random.Random(seed), []
    for genome in genomes:
        for _ in range(len(genome) * depth // (2 * length * len(genomes))):
            size = min(max(length, round(rng.gauss(insert, insert / 10))), len(genome))
            start = rng.randrange(len(genome) - size + 1)
            piece = rng.choice([str, rc])(genome[start : start + size])
            pair = piece[:length], rc(piece)[:length]
            pairs.append(tuple(map(rc, pair)) if outward else pair)
    return pairs


def fastq(reads, suffix="", quality="I"):
    return "".join(f"@r{n}{suffix}\n{r}\n+\n{quality * len(r)}\n" for n, r in enumerate(reads))


def write_pairs(folder, **libraries):
    """Write libraries of pairs. Returns their TOML file."""
    listed = []
    for name, pairs in libraries.items():
        files = f"{name}_1.fq", f"{name}_2.fq"
        for file, reads in zip(files, zip(*pairs, strict=True), strict=True):
            (folder / file).write_text(fastq(reads))
        kind = "mate-pair" if name.startswith("mp") else "paired-end"
        listed.append(Library(name=name, kind=kind, files=files))
    write_libraries(folder / "libraries.toml", listed)
    return folder / "libraries.toml"


def store_of(folder, reads, threads=1):
    (folder / "reads.fq").write_text(fastq(reads))
    library = Library(name="x", kind="paired-end", files=(str(folder / "reads.fq"),))
    return store_reads([library], folder, threads)


def write_records(path, texts):
    path.write_text("".join(f">c{n}\n{text}\n" for n, text in enumerate(texts)))
    return path


def records(path):
    return {name: letters(bases).decode() for name, bases in read_sequences(path).records()}


def lies_in(text, genome):
    return text in genome or rc(text) in genome


def rebuilt(made):
    """The scaffolds that an assembly's AGP makes of its contigs file."""
    contigs, scaffolds = records(made.contigs_path), {}
    for line in made.agp_path.read_text().splitlines()[1:]:
        name, start, end, _, kind, *rest = line.split("\t")
        if kind in "NU":
            assert kind == "N" or rest[0] == "100"
            text = "N" * int(rest[0])
        else:
            text = contigs[rest[0]][int(rest[1]) - 1 : int(rest[2])]
            text = rc(text) if rest[3] == "-" else text
        assert len(scaffolds.setdefault(name, "")) + 1 == int(start) == int(end) - len(text) + 1
        scaffolds[name] += text
    return scaffolds


def repetitive(seed, pieces=14):
    """A text of a few short words, on either strand, so that its graph is a tangle."""
    rng = random.Random(seed)
    words = [dna(rng.randrange(3, 50), 100 * seed + n) for n in range(5)] + ["AT" * 12, "C" * 25]
    return "".join(rng.choice([str, rc])(rng.choice(words)) for _ in range(pieces))
