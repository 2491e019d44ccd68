"""The kinds of episode, what each spoils, and the file in which a study names its own."""

import re
from enum import IntEnum
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from coviewer.analysis import episode_kinds
from coviewer.bundled import resource_path
from coviewer.decoding import read_toml
from coviewer.errors import CoviewerError

UNLISTED_COLOUR = "#8a8f98"

_FIELDS = ("name", "title", "colour", "key", "rejects_beats", "spoils")
_SPOILS = ("everything", "pulse", "output")
_DETECTED = {name for constant, name in vars(episode_kinds).items() if constant.isupper()}
_NO_ARTIFACT = (episode_kinds.NO_PULSE, episode_kinds.COMPRESSIONS, episode_kinds.BALLOON_PUMP)


class Spoils(IntEnum):
    """How much is left out. Each step includes those before it."""

    NOTHING = 0
    OUTPUT = 1
    """Cardiac output. The pressures and the rate count."""
    PULSE = 2
    """Also the systolic and diastolic pressures and the rate. The mean pressure counts."""
    EVERYTHING = 3


class Kind(NamedTuple):
    """One entry of the vocabulary. Review files store the fields by position."""

    position: int
    name: str
    title: str
    colour: str
    key: str
    rejects_beats: bool
    spoils: str = ""
    """As the vocabulary words it. Empty if it does not say."""

    @property
    def spoiled(self) -> Spoils:
        """Unless its vocabulary says, as much as the default kind of this name, or everything."""
        if not self.rejects_beats:
            return Spoils.NOTHING
        usual = next((kind.spoils for kind in default_vocabulary() if kind.name == self.name), "")
        return Spoils[(self.spoils or usual or "everything").upper()]

    @property
    def is_artifact(self) -> bool:
        """False where the line tells the truth about the patient, as in an arrest."""
        return self.rejects_beats and self.name not in _NO_ARTIFACT


@cache
def default_vocabulary() -> tuple[Kind, ...]:
    return read_vocabulary(resource_path("vocabulary.toml"))


@lru_cache(maxsize=16)
def with_detected_kinds(vocabulary: tuple[Kind, ...]) -> tuple[Kind, ...]:
    """The detectors propose their kinds whatever a vocabulary lists. Those added have no key."""
    lacking = _DETECTED - {kind.name for kind in vocabulary}
    added = [kind for kind in default_vocabulary() if kind.name in lacking]
    return vocabulary + tuple(
        kind._replace(position=position, key="")
        for position, kind in enumerate(added, len(vocabulary))
    )


def read_vocabulary(path: Path) -> tuple[Kind, ...]:
    try:
        entries = read_toml(path).get("kind")
    except OSError as error:
        raise CoviewerError(f"The vocabulary {path} cannot be read: {error.strerror}.") from None
    if not isinstance(entries, list) or not entries:
        raise CoviewerError(f"{path.name} lists no kinds. Start each with a line [[kind]].")
    kinds = tuple(_kind(position, entry, path) for position, entry in enumerate(entries))
    for what in ("name", "key"):
        values = [getattr(kind, what) for kind in kinds if getattr(kind, what)]
        if twice := next((value for value in values if values.count(value) > 1), None):
            raise CoviewerError(f"In {path.name}, two kinds have the {what} {twice!r}. Change one.")
    return kinds


def _kind(position: int, entry: Any, path: Path) -> Kind:
    where = f"Kind {position + 1} of {path.name}"
    if not isinstance(entry, dict) or not (name := str(entry.get("name", "")).strip()):
        raise CoviewerError(f'{where} has no name. Add a line such as name = "motion".')
    entry = {"colour" if field == "color" else field: value for field, value in entry.items()}
    if unknown := [field for field in entry if field not in _FIELDS]:
        raise CoviewerError(f"{where} has {unknown[0]!r}. The fields are: {', '.join(_FIELDS)}.")
    colour, key = str(entry.get("colour", UNLISTED_COLOUR)), str(entry.get("key", ""))
    rejects_beats = entry.get("rejects_beats", True)
    if not re.fullmatch("#[0-9a-fA-F]{6}", colour):
        raise CoviewerError(f'{where} has the colour {colour!r}. Write it like "#3d9be9".')
    if not re.fullmatch("[1-9]?", key):
        raise CoviewerError(f"{where} has the key {key!r}. Choose a digit from 1 to 9.")
    if not isinstance(rejects_beats, bool):
        raise CoviewerError(f"{where} needs rejects_beats = true or false, without quotes.")
    spoils = str(entry.get("spoils", "")).strip().lower()
    if spoils and spoils not in _SPOILS:
        raise CoviewerError(f"{where} spoils {spoils!r}. Choose one of: {', '.join(_SPOILS)}.")
    title = str(entry.get("title", "")).strip() or name
    return Kind(position, name, title, colour, key, rejects_beats, spoils)
