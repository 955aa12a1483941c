"""Checks on a job's arguments that must pass before any slow work starts."""

import os
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from assemblathon.support.errors import UsageError, note
from assemblathon.support.files import PathLike, resolved
from assemblathon.support.sizes import parse_size
from assemblathon.support.streams import check_input, decode
from assemblathon.support.text import distinct

Paths = PathLike | Sequence[PathLike]


def as_list(paths: Paths | None) -> list[PathLike]:
    if paths is None:
        return []
    return [paths] if isinstance(paths, str | os.PathLike) else list(paths)


def least_length(min_contig: int | str) -> int:
    """Unlike other sizes, `--min-contig` may be 0."""
    return 0 if str(min_contig).strip() == "0" else parse_size(min_contig)


def check_inputs(paths: Sequence[PathLike], output: PathLike | None = None) -> None:
    """Refuse inputs that are missing, or that replacing the output would delete."""
    if sum(str(path) == "-" for path in paths) > 1:
        raise UsageError("standard input (-) can be read only once; give the others as files")
    for path in paths:
        check_input(path)
    check_outside(paths, output)


def check_outside(paths: Sequence[PathLike], output: PathLike | None) -> None:
    for path in paths:
        if output is not None and resolved(path).is_relative_to(resolved(output)):
            raise UsageError(f"the input {path} is inside the output {output}; name another output")


def labels_for(
    paths: Sequence[PathLike], labels: Sequence[str] | None, together: bool = False
) -> list[str]:
    """The labels given, or else the files' names; whole paths where two files share a name.

    Files that are one assembly `together` have one label.
    """
    if not paths:
        raise UsageError("give at least one assembly")
    if isinstance(labels, str):
        labels = [labels]
    count = 1 if together else len(paths)
    if labels and len(labels) != count:
        raise UsageError(
            f"{len(labels)} label(s) for {count} assemblies; give one --label each, in order"
        )
    if not labels:
        names = Counter(Path(path).name for path in paths)
        labels = [str(path) if names[Path(path).name] > 1 else Path(path).name for path in paths]
        labels = ["+".join(labels)] if together else labels
    return distinct([decode(os.fsencode(label)) for label in labels])


def _listed_files(given: PathLike | Sequence[PathLike]) -> list[PathLike] | None:
    """The files of one assembly, if they are given as a list, or with commas between them."""
    if not isinstance(given, str | os.PathLike):
        return list(given)
    parts = os.fspath(given).split(",")
    return [*parts] if len(parts) > 1 and not os.path.lexists(given) else None


def _lists_real_files(given: PathLike) -> bool:
    files = _listed_files(given)
    return files is not None and all(map(os.path.lexists, files))


def grouped_assemblies(
    assemblies: Paths | Sequence[Sequence[PathLike]], labels: Sequence[str] | None, diploid: bool
) -> tuple[list[list[PathLike]], list[str]]:
    """Each assembly's files, and its label.

    Diploid files are all one assembly, unless some are listed together, or each pair has a label.
    """
    given = [assemblies] if isinstance(assemblies, str | os.PathLike) else list(assemblies)
    labels = [labels] if isinstance(labels, str) else labels
    paths = [each for each in given if isinstance(each, str | os.PathLike)]
    if not diploid:
        if len(paths) < len(given) or any(map(_lists_real_files, paths)):
            raise UsageError("several files are one assembly only with --diploid")
        return [[path] for path in paths], labels_for(paths, labels)
    if any(listed := [_listed_files(each) for each in given]):
        groups = [own or as_list(each) for own, each in zip(listed, given, strict=True)]
    elif labels and len(paths) == 2 * len(labels):
        groups = [paths[at : at + 2] for at in range(0, len(paths), 2)]
    else:
        groups = [paths]
        if len(paths) >= 4:  # two haplotypes, and perhaps what is unplaced, make at most three
            note(
                f"scoring all {len(paths)} files as one assembly; to compare several, join each "
                "one's files with commas, as in a1.fa,a2.fa b1.fa,b2.fa"
            )
    if labels:
        return groups, labels_for([""] * len(groups), labels)
    own_names = iter(labels_for([path for group in groups for path in group], None))
    if len(groups) == 1:
        return groups, labels_for(groups[0], None, together=True)
    return groups, distinct(["+".join(next(own_names) for _ in group) for group in groups])
