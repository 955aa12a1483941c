"""Paired ends: a short fragment is read from both ends, so the reads face each other."""

from typing import Self

from pydantic import model_validator

from assemblathon.reads.libraries import Library
from assemblathon.simulate.reads.fragments import NOT_SHEARED, FragmentLibrary

_MATE_PAIR_ONLY = ("shear", "shear_sd", "inward")


class PairedEndLibrary(FragmentLibrary):
    @property
    def sheared_to(self) -> int:
        return NOT_SHEARED

    @model_validator(mode="after")
    def _is_not_sheared(self) -> Self:
        for key in _MATE_PAIR_ONLY:
            if getattr(self, key) != FragmentLibrary.model_fields[key].default:
                raise ValueError(f"{key} applies only to a library of kind 'mate-pair'")
        return self

    def entry(self, name: str, files: tuple[str, ...]) -> Library:
        return Library(
            name=name,
            kind="paired-end",
            orientation="FR",
            insert=self.insert,
            insert_sd=self.insert_sd,
            files=files,
        )


KINDS = {"paired-end": PairedEndLibrary}

# Those of Assemblathon 1.
BUILT_IN = {
    "pe200": PairedEndLibrary(
        kind="paired-end", insert=200, insert_sd=20, coverage=40, duplicates=0.01
    ),
    "pe300": PairedEndLibrary(
        kind="paired-end", insert=300, insert_sd=30, coverage=40, duplicates=0.01
    ),
}
