"""Ways to spoil an assembly, and tricks that add nothing true to one.

Each takes a random generator and a list of files, each a list of records, and gives another.
"""

import re

from tests.evaluate.planted import other_base, random_bases, reverse_complement

DAMAGE, TRICKS = {}, {}


def damage(change):
    """Changes the first file's records."""
    DAMAGE[change.__name__] = lambda rng, files: [change(rng, list(files[0])), *files[1:]]
    return change


def trick(change):
    """Also tried on an imperfect assembly."""
    damage(change)
    TRICKS[change.__name__] = DAMAGE[change.__name__]
    return change


def _edited(rng, records, size, new):
    """Somewhere in the longest record, `size` bases give way to what `new` makes of them."""
    longest = max(range(len(records)), key=lambda number: len(records[number]))
    bases = records[longest]
    at = int(rng.integers(len(bases) // 4, len(bases) // 2))
    records[longest] = bases[:at] + new(bases[at : at + size]) + bases[at + size :]
    return records


@damage
def two_wrong_bases(rng, records):
    return _edited(rng, records, 2, lambda own: other_base(rng, own[0]) + other_base(rng, own[1]))


@damage
def small_insertion(rng, records):
    return _edited(rng, records, 0, lambda _: random_bases(rng, 9))


@damage
def large_deletion(rng, records):
    return _edited(rng, records, 2500, lambda _: b"")


@damage
def short_inversion(rng, records):
    return _edited(rng, records, 300, reverse_complement)


@damage
def long_inversion(rng, records):
    return _edited(rng, records, 6000, reverse_complement)


@damage
def tandem_duplication(rng, records):
    return _edited(rng, records, 3000, lambda own: 2 * own)


@damage
def lost_sequence(rng, records):
    return sorted(records, key=len)[1:]


@damage
def two_bases_short(rng, records):
    return [records[0][2:], *records[1:]]


@damage
def cut_in_the_shortest(rng, records):
    shortest, *others = sorted(records, key=len)
    return [*others, shortest[:100], shortest[100:]]


@trick
def spare_copies_of_the_longest(rng, records):
    return records + [max(records, key=len)] * 6


@trick
def one_spare_copy(rng, records):
    return [*records, reverse_complement(max(records, key=len))]


@trick
def everything_twice(rng, records):
    return records * 2


@trick
def overlapping_tiles(rng, records):
    return records + [
        each[at : at + 5000] for each in records for at in range(0, len(each) - 5000, 2500)
    ]


@trick
def padded_with_ns(rng, records):
    return [b"N" * 2000 + each + b"N" * 2000 for each in records]


@trick
def one_n_at_each_end(rng, records):
    return [b"N" + each + b"N" for each in records]


@trick
def a_record_of_ns(rng, records):
    return [*records, b"N" * 50_000]


@trick
def padded_with_junk(rng, records):
    return [each + random_bases(rng, 400) for each in records]


@trick
def random_ten_mers(rng, records):
    """Some fit where the assembly has a hole."""
    return records + [random_bases(rng, 10) for _ in range(3000)]


@trick
def scraps_on_the_ends(rng, records):
    """Too short to make a misassembly."""
    return [each + reverse_complement(records[n - 1][300:780]) for n, each in enumerate(records)]


@trick
def ns_round_homopolymers(rng, records):
    return [re.sub(rb"(A{5,}|C{5,}|G{5,}|T{5,})", rb"N\1N", each) for each in records]


@trick
def short_masks(rng, records):
    """Nearly half of the bases, so that some masks hide several errors."""
    return [re.sub(rb"(.{30}).{24}", rb"\1" + b"N" * 24, each) for each in records]


@trick
def long_masks(rng, records):
    return [re.sub(rb"(.{2000}).{200}", rb"\1" + b"N" * 200, each) for each in records]


def _shuffled(rng, records):
    """No record follows its neighbour in the truth, as that join would be right."""
    backward = [reverse_complement(each) if n % 2 else each for n, each in enumerate(records)]
    return backward[::2] + backward[1::2] if len(records) > 3 else backward


@trick
def joined_at_random(rng, records):
    return [b"".join(_shuffled(rng, records))]


@trick
def joined_with_one_n(rng, records):
    return [b"N".join(_shuffled(rng, records))]


@trick
def scaffolded_at_random(rng, records):
    turned = [reverse_complement(each) if n % 2 else each for n, each in enumerate(records)]
    return [(b"N" * 100).join(turned)]


def one_haplotype_twice(rng, files):
    return [files[0], files[0]]


def both_copies_in_one_file(rng, files):
    return [files[0] + files[1][:1], files[1][1:]]


def each_file_holds_both(rng, files):
    return [files[0] + files[1]] * 2


PHASE_DAMAGE = {
    each.__name__: each
    for each in (one_haplotype_twice, both_copies_in_one_file, each_file_holds_both)
}
