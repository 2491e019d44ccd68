"""What the next command acts on. Held as times, so that it outlasts any recomputation."""

from dataclasses import dataclass

from coviewer.review.decisions import Episode
from coviewer.review.queue import QueueItem


@dataclass(frozen=True)
class Selection:
    """With a cursor and nothing else, the beat under the cursor is selected."""

    cursor_s: float | None = None
    anchor_s: float | None = None
    """One end of a span, set with `[` or `]`, that waits for its other end."""
    span_s: tuple[float, float] | None = None
    episode: Episode | None = None
    doubt: QueueItem | None = None
    """The doubtful stretch that `span_s` covers."""
    onset: int | None = None
    """The sample of an onset whose own mark was picked."""
