"""The stretch of time on screen."""

from PySide6.QtCore import QObject, Signal

DEFAULT_SPAN_S = 10.0
_SHORTEST_S = 1.0
_SPANS_S = (1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1200, 1800, 3600, 7200, 14400, 28800, 43200)
_DAYS_S = tuple(86400 * 2**doublings for doublings in range(10))
_FRAMING_MARGIN = 1.5


class Viewport(QObject):
    changed = Signal()

    def __init__(self, parent: QObject, shortest_s: float = _SHORTEST_S) -> None:
        super().__init__(parent)
        self._shortest_s = shortest_s
        self.start_s, self.span_s, self.duration_s = 0.0, DEFAULT_SPAN_S, DEFAULT_SPAN_S

    @property
    def end_s(self) -> float:
        return self.start_s + self.span_s

    @property
    def centre_s(self) -> float:
        return self.start_s + self.span_s / 2

    @property
    def is_whole(self) -> bool:
        return self.span_s >= self.duration_s

    def shows(self, time_s: float) -> bool:
        return self.start_s <= time_s <= self.end_s

    def show(self, start_s: float, span_s: float | None = None) -> None:
        """As near to that as the recording's ends allow."""
        span_s = self._possible(span_s)
        start_s = float(min(max(start_s, 0), self.duration_s - span_s))
        if (start_s, span_s) != (self.start_s, self.span_s):
            self.start_s, self.span_s = start_s, span_s
            self.changed.emit()

    def centre_on(self, time_s: float, span_s: float | None = None) -> None:
        self.show(time_s - self._possible(span_s) / 2, span_s)

    def scroll(self, pages: float) -> None:
        self.show(self.start_s + pages * self.span_s)

    def reveal(self, start_s: float, end_s: float) -> None:
        """Turn the page, if this span is not on it."""
        if end_s > self.end_s:
            self.show(start_s - self.span_s / 10)
        elif start_s < self.start_s:
            self.show(min(start_s, end_s - self.span_s * 0.9))

    def bring_into_view(self, start_s: float, end_s: float) -> None:
        """Unless some of this span is on screen already."""
        if end_s < self.start_s or start_s > self.end_s:
            self.centre_on(min((start_s + end_s) / 2, start_s + self.span_s * 0.4))

    def frame(self, start_s: float, end_s: float) -> None:
        """Show a span with enough on both sides to judge it by."""
        wanted_s = max((end_s - start_s) * _FRAMING_MARGIN, end_s - start_s + 6, DEFAULT_SPAN_S)
        self.centre_on((start_s + end_s) / 2, wanted_s)

    def zoom(self, span_s: float, about_s: float) -> None:
        """`about_s` keeps its place on screen."""
        span_s = self._possible(span_s)
        self.show(about_s - (about_s - self.start_s) * span_s / self.span_s, span_s)

    def zoom_step(self, inward: bool, about_s: float) -> None:
        ladder = (*_SPANS_S, *_DAYS_S)
        if inward:
            span_s = max((each for each in ladder if each < self.span_s * 0.95), default=ladder[0])
        else:
            span_s = min((each for each in ladder if each > self.span_s * 1.05), default=ladder[-1])
        self.zoom(span_s, about_s)

    def _possible(self, span_s: float | None) -> float:
        return float(min(max(span_s or self.span_s, self._shortest_s), self.duration_s))
