"""The line of large figures above the waveform in presentation mode."""

from typing import NamedTuple

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from coviewer.gui.shell.shell import Shell

_MESSAGE_MS = 4000
_MARGIN, _GAP = 16, 8


class _Word(NamedTuple):
    text: str
    colour: str
    size: float
    """As a multiple of the usual type."""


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
        words: list[_Word] = []
        for name, value, unit, colour, size in figures:
            words += [_Word(name, theme.muted, 1.4), _Word(value, colour, size)]
            words.append(_Word(f"{unit}    ", theme.muted, 1.4))
        badges = [_Word(f"  {badge}", theme.uncertain, 1.7) for badge in self.badges]
        # Beside a panel the type shrinks, rather than run into the badges.
        fit = min(max(self.width() - 2 * _MARGIN, 1) / self._width(words + badges, 1), 1)
        right = self.width() - _MARGIN - self._width(badges, fit)
        aside = _Word(self.aside, theme.accent, 1.2)
        room = int(right - _MARGIN - self._width(words, fit) - _GAP)
        text = QFontMetrics(self._font(aside, fit)).elidedText(
            aside.text, Qt.TextElideMode.ElideRight, room
        )
        ending = [aside._replace(text=text), *badges]
        with QPainter(self) as painter:
            self._write(painter, _MARGIN, words, fit)
            self._write(painter, self.width() - _MARGIN - self._width(ending, fit), ending, fit)

    def _font(self, word: _Word, fit: float) -> QFont:
        font = self.font()
        font.setPointSizeF(font.pointSizeF() * word.size * fit)
        font.setWeight(QFont.Weight.DemiBold if word.size > 1.5 else QFont.Weight.Normal)
        return font

    def _width(self, words: list[_Word], fit: float) -> float:
        widths = (
            QFontMetrics(self._font(each, fit)).horizontalAdvance(each.text) for each in words
        )
        return sum(widths) + _GAP * fit * len(words)

    def _write(self, painter: QPainter, x: float, words: list[_Word], fit: float) -> None:
        for word in words:
            painter.setFont(self._font(word, fit))
            painter.setPen(QColor(word.colour))
            painter.drawText(round(x), round(0.76 * self.height()), word.text)
            x += self._width([word], fit)

    def _say(self, text: str) -> None:
        self._message = text
        if text:
            self._expiry.start()
        self.update()

    def _follow_figures(self) -> None:
        if self.isVisible() and self._figures.reading != self._painted:
            self.update()
