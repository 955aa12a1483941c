"""`manifest.json`: what a benchmark folder holds and how it was made."""

import hashlib
import json
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from assemblathon.benchmark.folder import MANIFEST
from assemblathon.support.errors import DataError
from assemblathon.support.files import checksum
from assemblathon.support.progress import stage
from assemblathon.support.release import RELEASE
from assemblathon.support.workers import run_all

FORMAT_VERSION = 1

# The files that decide a score. The blocks are derived from the haplotypes or their history, and
# Parquet's bytes change with the library's version, so they are no part of the identity.
_IDENTITY = ("truth/hap1.fa", "truth/hap2.fa", "truth/contamination.fa", "truth/annotations.gff3")


class Manifest(BaseModel, frozen=True):
    format_version: int
    release: str
    seed: int | None
    """None for a user's own truth, and for a secret seed, which only `truth/` holds."""
    circular: bool
    settings: dict[str, Any]
    checksums: dict[str, str]
    """The SHA-256 of each file under `public/` and `truth/`."""
    truth_checksum: str
    """The benchmark's identity."""

    @property
    def fragmented(self) -> bool:
        return self.settings.get("fragmented") is True


def _identity(checksums: dict[str, str], circular: bool, settings: dict[str, Any]) -> str:
    draft = ["fragmented"] * (settings.get("fragmented") is True)
    text = json.dumps([circular, *(checksums.get(name) for name in _IDENTITY), *draft])
    return hashlib.sha256(text.encode()).hexdigest()


def write_manifest(
    folder: Path,
    *,
    settings: dict[str, Any],
    seed: int | None = None,
    circular: bool = False,
    workers: int = 1,
) -> Manifest:
    """Checksum a filled folder and write its manifest, which is what makes it a benchmark."""
    files = sorted(
        file
        for half in ("public", "truth")
        for file in (folder / half).rglob("*")
        if file.is_file()
    )
    with stage("Computing checksums"):
        sums = run_all(checksum, files, workers)
    checksums = {f.relative_to(folder).as_posix(): s for f, s in zip(files, sums, strict=True)}
    manifest = Manifest(
        format_version=FORMAT_VERSION,
        release=RELEASE,
        seed=seed,
        circular=circular,
        settings=settings,
        checksums=checksums,
        truth_checksum=_identity(checksums, circular, settings),
    )
    (folder / MANIFEST).write_text(manifest.model_dump_json(indent=2) + "\n", encoding="utf-8")
    return manifest


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    remedy = "make one with `assemblathon prepare`"
    try:
        if not folder.exists():
            raise DataError(f"{folder}: no such benchmark folder; check the path, or {remedy}")
        if not path.is_file():
            raise DataError(f"{folder} is not a benchmark folder (no {MANIFEST}); {remedy}")
        fields = json.loads(path.read_bytes())
        version = fields.get("format_version") if isinstance(fields, dict) else None
        if isinstance(version, int) and version > FORMAT_VERSION:
            raise DataError(
                f"{path} has format version {version}, and this release ({RELEASE}) reads up to "
                f"{FORMAT_VERSION}; upgrade assemblathon"
            )
        manifest = Manifest.model_validate(fields)
        if manifest.truth_checksum != _identity(
            manifest.checksums, manifest.circular, manifest.settings
        ):
            raise ValueError("the truth's checksums have been edited")
        return manifest
    except OSError as error:
        raise DataError(f"cannot read {path}: {error.strerror}") from error
    except (ValueError, ValidationError) as error:
        raise DataError(f"{path} is damaged; restore it, or make the benchmark again") from error
