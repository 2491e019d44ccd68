"""Reference cardiac outputs, to type in, switch off and compare with the estimate."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QKeyEvent

from coviewer.gui.live import LiveWidget
from coviewer.gui.rows_table import Column, RowsTable
from coviewer.gui.selection import Selection
from coviewer.gui.sidebar.beat_card import command_button
from coviewer.gui.widgets import STRETCH, button, column, row
from coviewer.recording import parse_number
from coviewer.review import editing
from coviewer.review.decisions import Reference

if TYPE_CHECKING:
    from coviewer.gui.window import MainWindow

_BLANK = Reference(math.nan, math.nan)
_VALUE_COLUMN = 1


class ReferenceList(LiveWidget):
    """The last row is a draft. It becomes a reference once it has a time and a value."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window.workspace)
        self._draft, self._home = _BLANK, window.panes.pressure
        columns = [
            Column(
                "Time",
                self._time,
                edit=self._set_time,
                checked=self._is_on,
                check=self._switch,
                tip=lambda _row: "Double-click to type a time. Untick to leave the reference out.",
            ),
            Column("L/min", _value, "00.00", True, edit=self._set_value),
            Column(
                "Estimate",
                lambda row: self._estimate(row)[0],
                "00.0 +00%",
                True,
                tip=lambda row: self._estimate(row)[1],
                colour=self._colour,
            ),
        ]
        self.table = _Table("References", columns, self._remove)
        self.table.picked.connect(self._go_to)
        self.table.itemDelegate().closeEditor.connect(self._on_editor_closed)
        self._returns_home = False
        buttons = row(
            command_button(window, "add-reference", "Add here"),
            command_button(window, "load-references", "Load…"),
            STRETCH,
            button("Remove", self._remove, "Remove the selected reference"),
        )
        buttons.setContentsMargins(6, 5, 6, 2)
        self.setLayout(column(buttons, self.table, spacing=0))
        window.workspace.opened.connect(self._clear_draft)

    def refresh(self) -> None:
        document = self.workspace.document
        self.table.show_rows(
            [*document.state.decisions.references, self._draft] if document else []
        )

    def type_new(self, time_s: float) -> None:
        self._draft, self._returns_home = Reference(round(time_s, 1), math.nan), True
        self.refresh()
        cell = self.table.rows_model.index(len(self.table.rows) - 1, _VALUE_COLUMN)
        self.table.setCurrentIndex(cell)
        self.table.edit(cell)

    def _clear_draft(self) -> None:
        self._draft = _BLANK

    def _on_editor_closed(self) -> None:
        if self._returns_home:
            self._returns_home, self._draft = False, _BLANK
            QTimer.singleShot(0, self._home, self._home.setFocus)
        self.refresh_soon()

    def _time(self, reference: Reference) -> str:
        if math.isnan(reference.time_s):
            return ""
        return self.workspace.time_text(reference.time_s, 0 if reference.time_s.is_integer() else 1)

    def _is_on(self, reference: Reference) -> bool | None:
        return None if math.isnan(reference.time_s + reference.co_l_min) else reference.enabled

    def _estimate(self, reference: Reference) -> tuple[str, str]:
        """In a cell, and in words."""
        result = self.workspace.result
        if math.isnan(reference.time_s + reference.co_l_min):
            return "← type here", "Double-click the time and the value to type a new reference."
        if result is None or self.workspace.is_blind:
            return "", ""
        if not reference.enabled:
            return "off", "Switched off"
        windows, pairs = result.trend.reference_windows, result.trend.pairs
        place = int(windows.time_s.searchsorted(reference.time_s))
        if place == len(windows.time_s):
            return "", ""
        if math.isnan(windows.value[place]):
            return "no pair", f"It is left out: {windows.why_none(place)}"
        pair = min(int(pairs.time_s.searchsorted(reference.time_s)), len(pairs) - 1)
        if math.isnan(estimate := pairs.estimate_l_min[pair]):
            return "sets k", "No earlier pair gives a factor to test it with."
        error = f"{100 * (estimate / pairs.reference_l_min[pair] - 1):+.0f}%".replace("-", "−")
        words = (
            "It helped to set the factor." if pairs.sets_factor[pair] else "It tests the factor."
        )
        if pairs.injections[pair] > 1:
            words += f" One of {pairs.injections[pair]} injections that are averaged."
        words += " The series is unstable." if pairs.unstable[pair] else ""
        return f"{estimate:.1f} {error}", words

    def _colour(self, reference: Reference) -> str | None:
        return None if self._estimate(reference)[0][:1].isdigit() else self.workspace.theme.muted

    def _go_to(self, reference: Reference) -> None:
        if not math.isnan(reference.time_s):
            self.workspace.viewport.show(reference.time_s - 0.9 * self.workspace.viewport.span_s)
            self.workspace.select(Selection(reference.time_s))

    def _set_time(self, reference: Reference, text: str) -> None:
        with self.workspace.reporting():
            self._replace(reference, reference._replace(time_s=self.workspace.read_time(text)))

    def _set_value(self, reference: Reference, text: str) -> None:
        with self.workspace.reporting():
            value = parse_number(text.lower().removesuffix("l/min"))
            self._replace(reference, reference._replace(co_l_min=value))

    def _switch(self, reference: Reference, is_on: bool) -> None:
        self._swap(
            f"Switch reference {'on' if is_on else 'off'}",
            reference,
            [reference._replace(enabled=is_on)],
        )

    def _remove(self) -> None:
        if (place := self.table.currentIndex().row()) >= 0:
            reference = self.table.rows[place]
            self._draft = _BLANK
            self._swap("Remove reference", reference, [])

    def _replace(self, old: Reference, new: Reference) -> None:
        if math.isnan(new.time_s + new.co_l_min):
            self._draft = new
            self.refresh()
            return
        editing.checked_reference(self.workspace.state.recording, new.time_s, new.co_l_min)
        is_new, self._draft = math.isnan(old.time_s + old.co_l_min), _BLANK
        self._swap("Add reference" if is_new else "Change reference", old, [new])

    def _swap(self, title: str, old: Reference, new: list[Reference]) -> None:
        decisions = editing.with_rows(
            self.workspace.state.decisions, "references", remove=[old], add=new
        )
        self.workspace.edit(title, lambda: decisions)
        # Not at once: a cell's editor may still be open.
        QTimer.singleShot(0, self, self.refresh)


class _Table(RowsTable):
    def __init__(self, title: str, columns: list[Column], remove: Callable[[], None]) -> None:
        super().__init__(title, columns)
        self._remove = remove

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Delete:
            self._remove()
        else:
            super().keyPressEvent(event)


def _value(reference: Reference) -> str:
    return "" if math.isnan(reference.co_l_min) else f"{reference.co_l_min:.2f}"
