"""What a figure is drawn from. Immutable, so that any thread may draw it."""

from dataclasses import dataclass

from coviewer.errors import CoviewerError
from coviewer.recording.model import Channel, Recording
from coviewer.review.decisions import Decisions, Episode
from coviewer.review.known_output import KnownOutput
from coviewer.review.result import Result
from coviewer.wording import time_of


@dataclass(frozen=True, eq=False)
class Subject:
    recording: Recording
    decisions: Decisions
    result: Result | None
    """None while the recording is being analysed."""
    span_s: tuple[float, float]
    """What is in view."""
    reviewer: str = ""
    is_blind: bool = False
    channels: tuple[Channel, ...] = ()
    """Shown above the pressure."""
    scale_mmhg: tuple[float, float] | None = None
    clock_s: float | None = None
    """The time of day of the first sample, if times are to be given by the clock."""
    known_output: KnownOutput | None = None

    @property
    def sighted_result(self) -> Result:
        if self.is_blind:
            raise CoviewerError("Cardiac output is hidden in blind mode. Turn blind mode off.")
        if self.result is None:
            raise CoviewerError(f"{self.recording.name} has not been analysed yet. Wait for that.")
        return self.result

    @property
    def episodes(self) -> list[Episode]:
        """Those that stand. In blind mode, only the accepted ones."""
        shown = ("accepted",) if self.is_blind else ("accepted", "proposed")
        rows = self.result.episodes.rows if self.result else self.decisions.episodes
        return [episode for episode in rows if episode.status in shown]

    def time_text(self, time_s: float, decimals: int = 0) -> str:
        return time_of(time_s, self.clock_s, decimals)
