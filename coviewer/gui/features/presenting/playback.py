"""Scrolls the view by the clock, so that a slow frame never slows the recording."""

from time import monotonic

from PySide6.QtCore import QObject, Qt, QTimer

from coviewer.gui.shell.shell import Shell

SPEEDS = (0.25, 0.5, 1, 2, 5, 10, 30, 60, 300)
_FRAME_MS = 16


def speed_text(speed: float) -> str:
    return "real speed" if speed == 1 else f"{speed:g}× real speed"


class Playback(QObject):
    """Each frame moves on from wherever the view is, so it can be moved and zoomed meanwhile."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._workspace = shell.workspace
        self.speed: float = 1
        self._moved_at_s = 0.0
        self._frames = QTimer(self, interval=_FRAME_MS, timerType=Qt.TimerType.PreciseTimer)
        self._frames.timeout.connect(self._advance)
        shell.workspace.opened.connect(self.stop)

    @property
    def is_playing(self) -> bool:
        return self._frames.isActive()

    def start(self) -> None:
        """At the end of the recording, it begins again."""
        viewport = self._workspace.viewport
        if viewport.span_s >= viewport.duration_s:
            self._workspace.status_message.emit(
                "The whole recording is in view. Zoom in to play it."
            )
            return
        if self._is_at_end:
            viewport.show(0)
        self._moved_at_s = monotonic()
        self._frames.start()
        self._announce()

    def stop(self) -> None:
        if self.is_playing:
            self._frames.stop()
            self._workspace.status_message.emit(
                "This is the end." if self._is_at_end else "Paused."
            )

    def set_speed(self, speed: float) -> None:
        self.speed = speed
        self._announce()

    def step_speed(self, step: int) -> None:
        self.set_speed(SPEEDS[min(max(SPEEDS.index(self.speed) + step, 0), len(SPEEDS) - 1)])

    @property
    def _is_at_end(self) -> bool:
        viewport = self._workspace.viewport
        return viewport.start_s >= viewport.duration_s - viewport.span_s

    def _announce(self) -> None:
        state, key = ("Playing", "pause") if self.is_playing else ("Will play", "play")
        self._workspace.status_message.emit(
            f"{state} at {speed_text(self.speed)}    Space {key}    S slower    F faster"
        )

    def _advance(self) -> None:
        now_s, viewport = monotonic(), self._workspace.viewport
        passed_s, self._moved_at_s = now_s - self._moved_at_s, now_s
        viewport.show(viewport.start_s + self.speed * passed_s)
        if self._is_at_end:
            self.stop()
