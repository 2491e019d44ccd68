"""What a reviewer has decided. Positions are pressure samples, and spans are half-open.

Each kind of decision is a sorted set of plain rows, so any edit is some rows removed and some
added. Review files store the rows' fields by position: add new ones at the end, with a default.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from coviewer.analysis.settings import NO_EVIDENCE_RULES, Settings
from coviewer.recording.cuffs import CuffReading
from coviewer.recording.doses import Dose
from coviewer.review.vocabulary import UNLISTED_COLOUR, Kind, with_detected_kinds

VERDICTS = ("good", "bad", "uncertain")
SOURCES = ("algorithm", "reviewer", "import", "adjudication")


class Verdict(NamedTuple):
    """Holds for the beats that start in the span, and for its samples that lie in no beat.

    Spans do not overlap.
    """

    start: int
    end: int
    verdict: str
    source: str = "reviewer"
    shown: bool = True
    """False if it was judged with a group, and never itself on the screen."""


class Episode(NamedTuple):
    start: int
    end: int
    kind: str
    status: str = "accepted"
    """`proposed`, `accepted` or `rejected`."""
    source: str = "reviewer"
    note: str = ""
    evidence: str = ""
    """What the detector saw, in a sentence."""
    chance: float = 1.0
    """The detector's estimate, from 0 to 1, that the episode is real."""
    suspected: bool = False
    """While it is only proposed, it leaves nothing out."""
    score: float | None = None
    """What a model that predicted it gave it."""


class Settled(NamedTuple):
    """A proposal that has been dealt with. No later analysis proposes it again."""

    start: int
    end: int
    kind: str


class Reviewed(NamedTuple):
    """Looked at. If `blind`, the reviewer saw none of the algorithm's verdicts."""

    start: int
    end: int
    blind: bool = False
    in_outline: bool = False
    """It was a long place, seen only as its envelope and a few beats."""


class SpotCheck(NamedTuple):
    """A place that was drawn at random from the counted time, and the answer on it."""

    start: int
    end: int
    verdict: str


class SignOff(NamedTuple):
    """There is at most one, and any other edit removes it."""

    reviewer: str
    time: str


class OnsetEdit(NamedTuple):
    sample: int
    action: str
    """`insert` or `delete`."""


class SystoleMark(NamedTuple):
    """Where systole ends in the beat that holds this sample. Like beats nearby follow it."""

    sample: int


class GivenOnsets(NamedTuple):
    """Onsets from an annotation file, which stand in for the detector's."""

    name: str
    samples: tuple[int, ...]


class Reference(NamedTuple):
    time_s: float
    co_l_min: float
    enabled: bool = True


class Event(NamedTuple):
    sample: int
    text: str


class Period(NamedTuple):
    """A named span, for its statistics. Periods may overlap."""

    start: int
    end: int
    name: str
    is_baseline: bool = False


class Choice(NamedTuple):
    """One setting, by its flat name."""

    name: str
    value: Any


class Rerun(NamedTuple):
    """The reviewer asked for a fresh analysis."""

    number: int


class Merged(NamedTuple):
    """Another review's log, as far as it has been dealt with."""

    name: str
    length: int
    digest: str
    is_taken: bool = True
    """False if the reviewer chose to keep it apart."""


ROW_TYPES: dict[str, Any] = {
    "verdicts": Verdict,
    "episodes": Episode,
    "settled": Settled,
    "reviewed": Reviewed,
    "onset_edits": OnsetEdit,
    "systole_marks": SystoleMark,
    "given_onsets": GivenOnsets,
    "references": Reference,
    "cuffs": CuffReading,
    "doses": Dose,
    "events": Event,
    "periods": Period,
    "vocabulary": Kind,
    "choices": Choice,
    "reruns": Rerun,
    "merged": Merged,
    "spot_checks": SpotCheck,
    "sign_offs": SignOff,
}


@dataclass(frozen=True)
class Decisions:
    verdicts: tuple[Verdict, ...] = ()
    episodes: tuple[Episode, ...] = ()
    settled: tuple[Settled, ...] = ()
    reviewed: tuple[Reviewed, ...] = ()
    onset_edits: tuple[OnsetEdit, ...] = ()
    systole_marks: tuple[SystoleMark, ...] = ()
    given_onsets: tuple[GivenOnsets, ...] = ()
    references: tuple[Reference, ...] = ()
    cuffs: tuple[CuffReading, ...] = ()
    doses: tuple[Dose, ...] = ()
    events: tuple[Event, ...] = ()
    periods: tuple[Period, ...] = ()
    vocabulary: tuple[Kind, ...] = ()
    choices: tuple[Choice, ...] = ()
    reruns: tuple[Rerun, ...] = ()
    merged: tuple[Merged, ...] = ()
    spot_checks: tuple[SpotCheck, ...] = ()
    sign_offs: tuple[SignOff, ...] = ()

    @cached_property
    def settings(self) -> Settings:
        return _settings_of(self.choices)

    @cached_property
    def kinds(self) -> tuple[Kind, ...]:
        """The vocabulary, and after it the kinds that the detectors propose and it lacks."""
        return with_detected_kinds(self.vocabulary)

    def kind(self, name: str) -> Kind:
        """A kind that the vocabulary lacks, as after a change of vocabulary, is shown in grey."""
        for kind in self.kinds:
            if kind.name == name:
                return kind
        return Kind(len(self.kinds), name, name, UNLISTED_COLOUR, "", True)


def as_choices(settings: Settings) -> tuple[Choice, ...]:
    return tuple(sorted(Choice(*item) for item in settings.flat().items()))


@lru_cache(maxsize=16)
def _settings_of(choices: tuple[Choice, ...]) -> Settings:
    # A review from before these rules keeps its numbers until it is analysed again.
    return Settings.from_flat(NO_EVIDENCE_RULES | dict(choices) if choices else {})
