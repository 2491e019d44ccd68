"""The line of large figures above the waveform in presentation mode."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QColor, QFont, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from coviewer.gui.shell.shell import Shell

_MESSAGE_MS = 4000


class Headline(QWidget):
    """The sidebar's figures and the toolbar's badges, on one line that the back row can read."""

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._workspace, self._figures = shell.workspace, shell.sidebar.readout.figures
        self._message, self._painted = "", self._figures.reading
        self._expiry = QTimer(self, singleShot=True, interval=_MESSAGE_MS)
        self._expiry.timeout.connect(lambda: self._say(""))
        self.setAccessibleName("Cardiac output here")
        self.setFixedHeight(4 * self.fontMetrics().height())
        workspace = shell.workspace
        workspace.status_message.connect(self._say)
        for signal in (workspace.viewport.changed, workspace.selection_changed):
            signal.connect(self._follow_figures)
        for signal in (workspace.result_changed, workspace.look_changed):
            signal.connect(self.update)

    @property
    def badges(self) -> list[str]:
        document = self._workspace.document
        is_simulated = bool(document and document.recording.simulated)
        return ["Simulated"] * is_simulated + ["Blind"] * self._workspace.is_blind

    @property
    def aside(self) -> str:
        """The last message or else, where there is no cardiac output, the reason."""
        reading = self._figures.reading
        is_unneeded = reading.has_output or self._workspace.look.is_bare
        return self._message or ("" if is_unneeded else reading.remark)

    def paintEvent(self, _event: QPaintEvent) -> None:
        theme, self._painted = self._workspace.theme, self._figures.reading
        output, *others = (*self._painted.flows, *self._painted.vitals)
        figures = [(*output, theme.output, 3.2)] + [(*each, theme.text, 2.1) for each in others]
        with QPainter(self) as painter:
            x, right = 18, self.width() - 18
            for name, value, unit, colour, size in figures:
                x = self._write(painter, x, name, theme.muted, 1.4)
                x = self._write(painter, x, value, colour, size)
                x = self._write(painter, x, unit, theme.muted, 1.4) + 22
            for badge in self.badges:
                right = self._write(painter, right, badge, theme.uncertain, 1.7, room=right) - 22
            self._write(painter, right, self.aside, theme.accent, 1.2, room=right - x)

    def _write(
        self,
        painter: QPainter,
        x: int,
        text: str,
        colour: str,
        size: float,
        room: int | None = None,
    ) -> int:
        """Rightwards from `x` or, given so much `room`, leftwards. Returns the other end."""
        font = self.font()
        font.setPointSizeF(font.pointSizeF() * size)
        font.setWeight(QFont.Weight.DemiBold if size > 1.5 else QFont.Weight.Normal)
        painter.setFont(font)
        painter.setPen(QColor(colour))
        if room is not None:
            text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, room)
        width = painter.fontMetrics().horizontalAdvance(text)
        left = x if room is None else x - width
        painter.drawText(left, round(0.76 * self.height()), text)
        return left + width + 8 if room is None else left

    def _say(self, text: str) -> None:
        self._message = text
        if text:
            self._expiry.start()
        self.update()

    def _follow_figures(self) -> None:
        if self.isVisible() and self._figures.reading != self._painted:
            self.update()
