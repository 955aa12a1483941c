"""The short-read sequencer that the settings ask for: an error profile for each mate."""

from pathlib import Path

from assemblathon.simulate.reads import models
from assemblathon.simulate.reads.calling import Caller
from assemblathon.simulate.reads.profile import Profile
from assemblathon.simulate.reads.profile_files import read_profiles
from assemblathon.support.errors import DataError, warn

BUILT_IN_PROFILES = ("hiseq", "perfect")


class Sequencer:
    """The error profiles that the settings name, ready for reads of any length."""

    def __init__(self, names: tuple[str, ...]) -> None:
        self._mates: list[Profile | str] = []
        self._callers: dict[int, list[Caller]] = {}
        for mate, name in enumerate(names):
            if name.lower() in BUILT_IN_PROFILES and not Path(name).exists():
                name = name.lower()
            if name not in BUILT_IN_PROFILES and name != "-" and not Path(name).exists():
                raise DataError(
                    f"{name}: no such file; an error profile is a file, "
                    f"or one of {', '.join(BUILT_IN_PROFILES)}"
                )
            found: list[Profile | str] = [name]
            if name not in BUILT_IN_PROFILES:
                found = [*read_profiles(name)]
            both = [found[0], found[-1]]
            self._mates += both if len(names) == 1 else [both[mate]]

    def _profile(self, mate: int, cycles: int) -> Profile:
        model = self._mates[mate]
        if isinstance(model, str):
            return models.hiseq(mate, cycles) if model == "hiseq" else models.perfect(cycles)
        if model.cycles < cycles:
            warn(
                f"the error profile of read {mate + 1} has {model.cycles} cycles, "
                f"and is stretched to reads of {cycles}"
            )
        return model.resized(cycles)

    def callers(self, cycles: int) -> list[Caller]:
        if cycles not in self._callers:
            self._callers[cycles] = [Caller.from_profile(self._profile(m, cycles)) for m in (0, 1)]
        return self._callers[cycles]
