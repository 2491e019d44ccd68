"""Controls that each show one of the review's settings, and change it in one step of undo."""

from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QGridLayout, QLineEdit, QSizePolicy, QWidget

from coviewer.analysis.settings import RANGES
from coviewer.errors import CoviewerError
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.widgets.basic import Choices, having, heading, label, plain_tip
from coviewer.recording import parse_number

_NUMBER_WIDTH = 64
_NO_CHOICE = ""


class SettingsForm(QWidget):
    """`controls` holds each control by its setting's flat name."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.controls: dict[str, Any] = {}
        self._showers: dict[str, Callable[[Any], None]] = {}
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(5)
        self._grid.setColumnMinimumWidth(0, 90)
        self._grid.setColumnStretch(1, 1)
        workspace.opened.connect(self._drop_typing)

    def add_heading(self, title: str) -> None:
        self.add_wide(heading(title))

    def add_wide(self, widget: QWidget) -> None:
        self._grid.addWidget(widget, self._grid.rowCount(), 0, 1, 4)

    def add_choice(self, setting: str, title: str, titles: Mapping[str, str], tip: str) -> None:
        """The name "" stands for a setting of None."""
        box, place = Choices(title, titles), self._grid.rowCount()
        box.chosen.connect(
            lambda name: self._set(setting, f"{title}: {titles[name]}", name or None)
        )
        self._grid.addWidget(label(title, "muted"), place, 0)
        self._grid.addWidget(box, place, 1, 1, 3)
        self._enter(setting, box, tip, lambda name: box.show_choice(name or _NO_CHOICE))

    def add_switch(self, setting: str, title: str, tip: str) -> None:
        box = tick_box(
            title, tip, lambda on: self._set(setting, f"{title}: {'on' if on else 'off'}", on)
        )
        self.add_wide(box)
        self._enter(setting, box, tip, box.setChecked)

    def add_number(self, setting: str, title: str, unit: str, tip: str, scale: float = 1) -> None:
        """The field shows the setting times `scale`. Left empty, it means None."""
        field, place = having(QLineEdit(), accessibleName=title), self._grid.rowCount()
        field.setFixedWidth(_NUMBER_WIDTH)
        field.setAlignment(Qt.AlignmentFlag.AlignRight)

        def typed() -> None:
            if field.isModified() and self.workspace.document:
                field.setModified(False)
                self._set_number(setting, title, field.text().strip(), unit, scale)

        def show(value: float | None) -> None:
            if not field.isModified():
                field.setText("" if value is None else f"{value * scale:.4g}")

        field.editingFinished.connect(typed)
        self._grid.addWidget(label(title, "muted"), place, 0, 1, 2)
        self._grid.addWidget(field, place, 2)
        self._grid.addWidget(label(unit, "muted"), place, 3)
        self._enter(setting, field, tip, show)

    def refresh(self) -> None:
        document = self.workspace.document
        self.setEnabled(document is not None and not document.state.read_only)
        if document:
            values = document.state.decisions.settings.flat()
            for setting, show in self._showers.items():
                show(values[setting])

    def _enter(self, setting: str, control: QWidget, tip: str, show: Callable[[Any], None]) -> None:
        control.setToolTip(plain_tip(tip))
        self.controls[setting], self._showers[setting] = control, show

    def _set(self, setting: str, title: str, value: object) -> None:
        self.workspace.configure(title, **{setting: value})
        self.refresh()

    def _set_number(self, setting: str, title: str, text: str, unit: str, scale: float) -> None:
        try:
            value = parse_number(text.removesuffix(unit)) / scale if text else None
            self.workspace.state.decisions.settings.changed(**{setting: value})
        except CoviewerError as error:
            self.workspace.warned.emit(_refusal(setting, title, text, unit, scale, error))
            self.refresh()
        else:
            shown = "none" if value is None else f"{value * scale:g} {unit}".strip()
            self._set(setting, f"{title}: {shown}", value)

    def _drop_typing(self) -> None:
        """What was typed for one patient must not land in the next one's review."""
        for field in self.findChildren(QLineEdit):
            field.setModified(False)


def tick_box(title: str, tip: str, clicked: Callable[[bool], object]) -> QCheckBox:
    box = having(QCheckBox(title), accessibleName=title, toolTip=plain_tip(tip))
    box.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    box.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Fixed)
    box.clicked.connect(lambda: clicked(box.isChecked()))
    return box


def _refusal(
    setting: str, title: str, text: str, unit: str, scale: float, error: CoviewerError
) -> str:
    """In the form's own words and unit, not those of a script."""
    if setting not in RANGES:
        return f"{title} stays as it was. {error if text else 'Give a number.'}"
    low, high = (limit * scale for limit in RANGES[setting])
    number = "whole number" if "whole" in str(error) else "number"
    limits = f"{low:.3g} to {high:g} {unit}".strip()
    return f"{title} cannot be {text or 'empty'}. Give a {number} from {limits}."
