"""A place that the reviewer is asked about, and the words of the question."""

from dataclasses import dataclass
from typing import NamedTuple

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.episode_kinds import (
    BALLOON_PUMP,
    COMPRESSIONS,
    FLUSH,
    NO_PULSE,
    OCCLUSION,
    ZEROING,
)
from coviewer.review.decisions import Decisions, Episode

DOUBTFUL, EXCURSION, REFERENCE = "doubtful", "excursion", "reference"
LOOK_ALIKE, SPOT_CHECK = "look-alike", "spot-check"
_LONGEST_SHORT_PLACE_S = 40.0
"""Beyond this, a picture of the whole place shows no pulse."""
_LONGEST_PULSELESS_PLACE_S = 180.0
_PULSELESS = (FLUSH, OCCLUSION, ZEROING, NO_PULSE)

_TITLES = {
    DOUBTFUL: "Doubtful beats",
    EXCURSION: "Swing of the trend",
    REFERENCE: "Behind a reference",
    LOOK_ALIKE: "Look-alike",
    SPOT_CHECK: "Spot check",
}


class Answers(NamedTuple):
    """What the verdicts "bad" and "good" are called."""

    bad: str = "artifact"
    good: str = "sound"


ARTIFACT_OR_SOUND = Answers()
_ANSWERS = {
    NO_PULSE: Answers(good="the patient's"),
    BALLOON_PUMP: Answers("balloon pump", "no pump"),
    COMPRESSIONS: Answers("compressions", "a pulse"),
}
"""For the kinds that are no artifact."""


@dataclass(frozen=True)
class Place:
    """One event, in samples."""

    start: int
    end: int
    kind: str
    """Its longest episode's, or one of this module's."""
    counted: bool
    episode: Episode | None = None
    """The longest proposal in it."""
    evidence: str = ""
    chance: float = 0.0
    """That it is wrongly counted, or wrongly left out."""
    is_like_overruled: bool = False
    """It resembles a place where the reviewer overruled the algorithm."""
    local_percent: float = 0.0
    """How far the other answer would move the trend here."""
    calibration_percent: float = 0.0
    """How far it would move the factor, and so the whole trend."""
    item: int = 0
    """Places that are asked together share it."""

    @property
    def span(self) -> tuple[int, int]:
        return self.start, self.end

    @property
    def is_presumed_bad(self) -> bool:
        """The answer that agrees with the algorithm. It does not take an arrest for artifact."""
        return not self.counted and self.kind != NO_PULSE


def answers_for(kind: str) -> Answers:
    return _ANSWERS.get(kind, ARTIFACT_OR_SOUND)


def title_of(kind: str, decisions: Decisions) -> str:
    return _TITLES.get(kind) or decisions.kind(kind).title


def standing_of(place: Place) -> str:
    if place.counted:
        return "counted"
    return "no CO" if place.kind in _ANSWERS else "left out"


def question_of(place: Place, decisions: Decisions, count: int = 1) -> str:
    """About this place, or about so many like it."""
    title, answers = title_of(place.kind, decisions), answers_for(place.kind)
    subject = title if count == 1 else f"{title}: {count:,} places"
    verb = "Is it" if count == 1 else "Are they all"
    if place.kind == NO_PULSE:
        return f"{subject}. Is that the patient's, or artifact of the line?"
    if place.kind in _ANSWERS and not place.counted:
        return f"{subject}, with no cardiac output. Is that right?"
    if place.counted:
        return f"{subject}, counted. {verb} {answers.good}?"
    return f"{subject}, left out. {verb} {answers.bad}?"


def is_long(place: Place, beats: Beats) -> bool:
    longest_s = _LONGEST_PULSELESS_PLACE_S if place.kind in _PULSELESS else _LONGEST_SHORT_PLACE_S
    return place.end - place.start > longest_s * beats.fs_hz
