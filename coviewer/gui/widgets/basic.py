"""Small widgets in the product's style. Their text is always plain: users' words may be in it."""

import html
from collections.abc import Callable, Mapping
from typing import TypeVar

from PySide6.QtCore import QObject, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QAction, QWheelEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QSizePolicy,
    QSlider,
    QVBoxLayout,
    QWidget,
)

_Object = TypeVar("_Object", bound=QObject)

STRETCH = None
"""In a `row` or a `column`, takes up the spare room."""


def having(target: _Object, **properties: object) -> _Object:
    """Set Qt properties. PySide's constructors can too, but its type hints omit inherited ones."""
    for name, value in properties.items():
        if not target.setProperty(name, value):
            raise AttributeError(name)
    return target


def label(text: str = "", role: str = "", *, wraps: bool = False) -> QLabel:
    """The roles are in style.qss: muted, heading, accent, good, bad, uncertain, badge."""
    widget = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wraps)
    widget.setProperty("role", role)
    if wraps:
        widget.setMinimumWidth(40)
    return widget


def heading(title: str) -> QLabel:
    """With room above it, for a section that follows another."""
    widget = label(title, "heading")
    widget.setContentsMargins(0, 8, 0, 0)
    return widget


def set_role(widget: QWidget, role: str) -> None:
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def plain_tip(text: str) -> str:
    """Qt reads any tooltip that looks like HTML as HTML."""
    return f"<span style='white-space: pre-wrap'>{html.escape(text)}</span>" if text else ""


def plain_title(text: str) -> str:
    """In a menu, tab or button, an ampersand would mark a shortcut."""
    return text.replace("&", "&&")


def command_tip(action: QAction) -> str:
    """Its title and its key."""
    key = action.shortcut().toString().replace("Return", "Enter")
    return action.text().removesuffix("…") + (f" ({key})" if key else "")


def button(text: str, clicked: Callable[[], object], tip: str = "", role: str = "") -> QPushButton:
    """A click leaves the keyboard's focus where it was."""
    widget = having(QPushButton(plain_title(text)), focusPolicy=Qt.FocusPolicy.TabFocus)
    widget.setToolTip(plain_tip(tip))
    widget.setProperty("role", role)
    widget.clicked.connect(lambda: clicked())
    return widget


def rule() -> QFrame:
    line = QFrame()
    line.setProperty("role", "rule")
    return line


def row(*parts: QWidget | QLayout | None, margin: int = 0, spacing: int = 6) -> QBoxLayout:
    return _filled(QHBoxLayout(), parts, margin, spacing)


def column(*parts: QWidget | QLayout | None, margin: int = 0, spacing: int = 6) -> QBoxLayout:
    return _filled(QVBoxLayout(), parts, margin, spacing)


class Choices(QComboBox):
    """`chosen` carries the name, and only fires when the user chooses."""

    chosen = Signal(str)

    def __init__(self, title: str, titles: Mapping[str, str] | None = None) -> None:
        super().__init__(maxVisibleItems=20)
        self.setAccessibleName(title)
        self.setToolTip(title)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(8)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.offer(titles or {})
        self.activated.connect(lambda _index: self.chosen.emit(self.currentData()))

    def offer(self, titles: Mapping[str, str]) -> None:
        self.clear()
        for name, title in titles.items():
            self.addItem(title, name)

    def show_choice(self, name: str | None) -> None:
        self.setCurrentIndex(self.findData(name))

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scrolling past it must not make an edit."""
        event.ignore()


class _Slider(QSlider):
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class NumberSlider(QWidget):
    """A slider with its title and value. `moved` fires at each step, `settled` on letting go."""

    moved = Signal(float)
    settled = Signal(float)

    def __init__(self, title: str, low: float, high: float, step: float, unit: str = "") -> None:
        super().__init__()
        self._step, self._unit = step, unit
        self.slider = having(_Slider(Qt.Orientation.Horizontal), accessibleName=title)
        self.slider.setRange(round(low / step), round(high / step))
        self.slider.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.title, self._shown = label(title, "muted"), label()
        self._shown.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._shown.setMinimumWidth(self.fontMetrics().horizontalAdvance(f"{high - step:g} {unit}"))
        self.setLayout(row(self.title, self.slider, self._shown))
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self.slider.valueChanged.connect(self._on_step)
        self.slider.sliderReleased.connect(lambda: self.settled.emit(self.value))

    @property
    def value(self) -> float:
        return round(self.slider.value() * self._step, 9)

    def show_value(self, value: float) -> None:
        with QSignalBlocker(self.slider):
            self.slider.setValue(round(value / self._step))
        self._shown.setText(f"{value:g} {self._unit}".strip())

    def _on_step(self) -> None:
        self.show_value(self.value)
        self.moved.emit(self.value)
        if not self.slider.isSliderDown():
            self.settled.emit(self.value)


def _filled(
    layout: QBoxLayout, parts: tuple[QWidget | QLayout | None, ...], margin: int, spacing: int
) -> QBoxLayout:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for part in parts:
        if isinstance(part, QWidget):
            layout.addWidget(part)
        elif part is STRETCH:
            layout.addStretch()
        else:
            layout.addLayout(part)
    return layout
