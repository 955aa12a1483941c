"""Users' text, made safe for file names, spreadsheets and terminals."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence


def distinct(names: list[str]) -> list[str]:
    """Names made distinct: a repeated one gets `_2`, `_3` and so on."""
    taken, seen, result = set(names), Counter[str](), []
    for name in names:
        seen[name] += 1
        if seen[name] > 1:
            while f"{name}_{seen[name]}" in taken:
                seen[name] += 1
            name = f"{name}_{seen[name]}"
            taken.add(name)
        result.append(name)
    return result


def file_names(labels: Sequence[str], taken: Sequence[str] = ()) -> list[str]:
    """A plain, distinct file name for each label, also where file systems ignore case."""
    plain = [unicodedata.normalize("NFKD", label).encode("ascii", "ignore") for label in labels]
    names = [
        re.sub(r"[^\w.-]+", "_", name.decode()).strip("._-")[:80] or "assembly" for name in plain
    ]
    lowered = distinct([name.lower() for name in [*taken, *names]])[len(taken) :]
    return [name + unique[len(name) :] for name, unique in zip(names, lowered, strict=True)]


def printable(text: str) -> str:
    """Text with no character that a terminal would act on."""
    if text.isprintable():
        return text
    return "".join(each if each.isprintable() else repr(each)[1:-1] for each in text)


def cell(text: str) -> str:
    """Text for a TSV or CSV cell. A spreadsheet would run it if it began like a formula."""
    text = printable(text)
    return f"'{text}" if len(text) > 1 and text[0] in "=+-@" else text
