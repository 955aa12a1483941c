"""Settings from TOML files, checked before any work starts."""

import difflib
import tomllib
from collections.abc import Iterator
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError

from assemblathon.support.errors import DataError, UsageError, quoted
from assemblathon.support.files import PathLike
from assemblathon.support.streams import decode, open_input

_MAX_BYTES = 1 << 20


class Settings(BaseModel):
    """The base of every table of settings: frozen, finite, and with no unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


Model = TypeVar("Model", bound=Settings)


def read_toml(path: PathLike) -> dict[str, Any]:
    with open_input(path) as stream:
        text = stream.read(_MAX_BYTES + 1)
    if len(text) > _MAX_BYTES:
        raise DataError(f"{path} is over 1 MB, too large for settings; give a TOML file")
    try:
        return tomllib.loads(decode(b"\n".join(text.splitlines())))
    except tomllib.TOMLDecodeError as error:
        raise DataError(f"{path} is not valid TOML: {error}") from None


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
