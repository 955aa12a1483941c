"""Settings from TOML files, checked before any work starts."""

import difflib
import re
import tomllib
import unicodedata
from collections.abc import Iterator
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError

from assemblathon.support.errors import DataError, UsageError, quoted, warn
from assemblathon.support.files import PathLike
from assemblathon.support.streams import decode, open_input

_MAX_BYTES = 1 << 20  # a larger file is no settings, but some other file given by mistake


class Settings(BaseModel):
    """The base of every table of settings: frozen, finite, and with no unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


Model = TypeVar("Model", bound=Settings)


def _pasted(text: str, error: Exception) -> str:
    """A hint if the parser stopped at what a word processor puts for a space or a quote."""
    place = re.search(r"line (\d+), column (\d+)", str(error))
    found = text.split("\n")[int(place[1]) - 1][int(place[2]) - 1 :][:1] if place else ""
    if found and found in "\xa0“”‘’":
        return f"; type a plain one in place of the {unicodedata.name(found).lower()} there"
    return ""


def read_toml(path: PathLike) -> dict[str, Any]:
    with open_input(path) as stream:
        text = stream.read(_MAX_BYTES + 1)
    if len(text) > _MAX_BYTES:
        raise DataError(f"{path} is over 1 MB, too large for settings; give a TOML file")
    text = b"\n".join(text.splitlines())
    if (decoded := decode(text)).encode() != text:
        warn(f"{path} is not UTF-8, so is read as Latin-1; if text looks wrong, save it as UTF-8")
    try:
        return tomllib.loads(decoded)
    except tomllib.TOMLDecodeError as error:
        raise DataError(f"{path} is not valid TOML: {error}{_pasted(decoded, error)}") from None
    except (ValueError, RecursionError):
        raise DataError(f"{path} has a number too long, or a value nested too deeply") from None


def _models(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models(argument)


def _keys_at(model: type[BaseModel], location: tuple[int | str, ...]) -> list[str]:
    """The keys of the table at a location. List indices and free names are passed over."""
    for part in location:
        if field := model.model_fields.get(str(part)):
            model = next(_models(field.annotation), model)
    return [field.alias or name for name, field in model.model_fields.items()]


def validate(model: type[Model], values: dict[str, Any], source: str) -> Model:
    """Settings from plain values. The refusal names `source`, the key, and the nearest real key."""
    try:
        return model.model_validate(values)
    except ValidationError as error:
        # A misspelt key also shows as a missing one, and is the better thing to report.
        problem = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
    location = problem["loc"]
    key = ".".join(str(part + 1 if isinstance(part, int) else part) for part in location)
    if problem["type"] != "extra_forbidden":
        reason = problem["msg"].removeprefix("Value error, ")
        raise UsageError(": ".join(filter(None, [source, key, reason])))
    known = _keys_at(model, location[:-1])
    nearest = difflib.get_close_matches(str(location[-1]), known, n=1, cutoff=0.5)
    remedy = f"did you mean {nearest[0]!r}?" if nearest else f"the keys are {', '.join(known)}"
    raise UsageError(f"{source}: unknown key {quoted(key, 80)}; {remedy}")
