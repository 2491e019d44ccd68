"""What the next command acts on. Held as times, so that it outlasts any recomputation."""

from dataclasses import dataclass

from coviewer.analysis.episode_kinds import NO_PULSE
from coviewer.review.decisions import Decisions, Episode
from coviewer.review.queue.place import Place, answers_for


@dataclass(frozen=True)
class Selection:
    """With a cursor and nothing else, the beat under the cursor is selected."""

    cursor_s: float | None = None
    anchor_s: float | None = None
    """One end of a span, set with `[` or `]`, that waits for its other end."""
    span_s: tuple[float, float] | None = None
    episode: Episode | None = None
    place: Place | None = None
    """The place in question that `span_s` covers. `episode` is then its longest proposal."""
    onset: int | None = None
    """The sample of an onset whose own mark was picked."""

    def answers(self, decisions: Decisions) -> tuple[str, str]:
        """What Enter and Delete say of the place or episode. Empty if the key does not apply."""
        if self.place:
            bad, good = answers_for(self.place.kind)
            return (good, bad) if self.place.kind == NO_PULSE else (bad, good)
        if self.episode is None:
            return "", ""
        is_artifact = decisions.kind(self.episode.kind).is_artifact
        confirms, refuses = ("artifact", "sound") if is_artifact else ("confirm", "dismiss")
        by_status = {"proposed": (confirms, refuses), "accepted": ("", "remove")}
        return by_status.get(self.episode.status, (confirms, ""))
