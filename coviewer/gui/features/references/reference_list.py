"""Reference cardiac outputs, to type in, switch off and compare with the estimate."""

import math
from typing import NamedTuple

from PySide6.QtCore import QModelIndex, QTimer

from coviewer.gui.model.selection import Selection
from coviewer.gui.model.shown_output import signed
from coviewer.gui.shell.refreshing_widget import RefreshingWidget
from coviewer.gui.shell.shell import Shell
from coviewer.gui.widgets.basic import STRETCH, button, column, row
from coviewer.gui.widgets.rows_table import Column
from coviewer.gui.widgets.typing_table import TypingTable
from coviewer.recording import parse_number
from coviewer.review import editing
from coviewer.review.decisions import Reference

_BLANK = Reference(math.nan, math.nan)
_ANY_CO_L_MIN = 5.0
_TIME_COLUMN, _VALUE_COLUMN = 0, 1


class _Estimate(NamedTuple):
    value: str
    words: str
    error: str = ""


class ReferenceList(RefreshingWidget):
    """The last row is a draft. It becomes a reference once it has a time and a value."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell.workspace)
        self.shell, self._draft, self._home = shell, _BLANK, shell.panes.pressure
        columns = [
            Column(
                "Time",
                self._time,
                "00:00:00",
                colour=self._draft_colour,
                placeholder=lambda _row: "New…",
                edit=self._set_time,
                checked=self._is_on,
                check=self._switch,
                tip=lambda _row: "Double-click to type a time. Untick to leave the reference out.",
            ),
            Column("L/min", _value, "00.00", True, edit=self._set_value),
            Column(
                "Estimate",
                lambda row: self._estimate(row).value,
                is_number=True,
                tip=lambda row: self._estimate(row).words,
                colour=self._colour,
            ),
            Column(
                "Error",
                lambda row: self._estimate(row).error,
                "+00%",
                True,
                tip=lambda row: self._estimate(row).words,
            ),
        ]
        self.table = TypingTable("References", columns)
        self.table.picked.connect(self._go_to)
        self.table.clicked.connect(self._type_if_draft)
        self.table.removal_wanted.connect(self._remove)
        self.table.typing_ended.connect(self._on_typing_ended)
        self._returns_home = False
        self._picked = Selection()
        self._remover = button("Remove", self._remove, "Remove the selected reference (Del)")
        self._buttons = buttons = row(STRETCH, self._remover)
        buttons.setContentsMargins(6, 5, 6, 2)
        self.setLayout(column(buttons, self.table, spacing=0))
        shell.workspace.opened.connect(self._clear_draft)
        shell.workspace.selection_changed.connect(self._let_go)
        self.table.selectionModel().selectionChanged.connect(self._show_remover)

    def offer_commands(self) -> None:
        self._buttons.insertWidget(0, self.shell.commands.button("add-reference", "Add here"))
        self._buttons.insertWidget(1, self.shell.commands.button("load-references", "Load…"))

    def come_forward(self) -> None:
        self.shell.sidebar.lists.setCurrentWidget(self)

    def refresh(self) -> None:
        document = self.workspace.document
        self.table.show_rows(
            [*document.state.decisions.references, self._draft] if document else []
        )
        self._show_remover()

    def type_new(self, time_s: float) -> None:
        self.table.stop_typing()
        # Rounded down, since the recording's very end may round to beyond it.
        self._draft = Reference(math.floor(10 * time_s + 1e-6) / 10, math.nan)
        self._returns_home = True
        self.refresh()
        self.table.type_into(len(self.table.rows) - 1, _VALUE_COLUMN)

    def _type_if_draft(self, cell: QModelIndex) -> None:
        if _is_draft(self.table.rows[cell.row()]):
            self.table.type_into(cell.row(), cell.column() if cell.column() <= 1 else _TIME_COLUMN)

    def _clear_draft(self) -> None:
        self._draft = _BLANK
        self.table.stop_typing()

    def _on_typing_ended(self, goes_on: bool) -> None:
        """After one half of a draft, the other is asked for."""
        has_time, has_value = (not math.isnan(each) for each in self._draft[:2])
        if self._returns_home:
            self._returns_home, self._draft = False, _BLANK
            self.table.clearSelection()
            self._home.setFocus()
        elif goes_on and has_time != has_value:
            self.table.type_into(len(self.table.rows) - 1, int(has_time))
        self.refresh_soon()

    def _let_go(self) -> None:
        """Once something else is selected, Delete and the digits are meant for that."""
        if self.table.hasFocus() and self.workspace.selection != self._picked:
            self.table.clearSelection()
            self._home.setFocus()

    def _show_remover(self) -> None:
        reference = self.table.current_row
        self._remover.setEnabled(reference is not None and not _is_draft(reference))

    def _time(self, reference: Reference) -> str:
        if math.isnan(reference.time_s):
            return ""
        return self.workspace.time_text(reference.time_s, 0 if reference.time_s.is_integer() else 1)

    def _is_on(self, reference: Reference) -> bool | None:
        return None if _is_draft(reference) else reference.enabled

    def _estimate(self, reference: Reference) -> _Estimate:
        result = self.workspace.result
        if _is_draft(reference):
            return _Estimate("", "Click, and type a new reference's time and value.")
        if result is None or result.is_masked:
            return _Estimate("", "")
        if not reference.enabled:
            return _Estimate("off", "Switched off")
        windows, pairs = result.trend.reference_windows, result.trend.pairs
        place = int(windows.time_s.searchsorted(reference.time_s))
        if place == len(windows.time_s):
            return _Estimate("", "")
        if math.isnan(windows.value[place]):
            return _Estimate("no pair", f"It is left out: {windows.why_none(place)}")
        pair = min(int(pairs.time_s.searchsorted(reference.time_s)), len(pairs) - 1)
        if pairs.unstable[pair] and result.settings.drops_unstable_series:
            return _Estimate(
                "unstable", "It is left out: pressure or rate strayed over 5% in its series."
            )
        if math.isnan(estimate := pairs.estimate_l_min[pair]):
            return _Estimate("first pair", "No earlier pair gives a factor to test it with.")
        error = signed(100 * (estimate / pairs.reference_l_min[pair] - 1))
        words = (
            "It helped to set the factor." if pairs.sets_factor[pair] else "It tests the factor."
        )
        if pairs.injections[pair] > 1:
            words += f" One of {pairs.injections[pair]} injections that are averaged."
        words += " The series is unstable." if pairs.unstable[pair] else ""
        return _Estimate(f"{estimate:.1f}", words, f"{error}%")

    def _colour(self, reference: Reference) -> str | None:
        return None if self._estimate(reference).error else self.workspace.theme.muted

    def _draft_colour(self, reference: Reference) -> str | None:
        return self.workspace.theme.muted if _is_draft(reference) else None

    def _go_to(self, reference: Reference) -> None:
        if not _is_draft(reference):
            self.workspace.viewport.show(reference.time_s - 0.9 * self.workspace.viewport.span_s)
            self._picked = Selection(reference.time_s)
            self.workspace.select(self._picked)

    def _set_time(self, reference: Reference, text: str) -> None:
        with self.workspace.reporting(), self.table.refusable():
            self._replace(reference, reference._replace(time_s=self.workspace.read_time(text)))

    def _set_value(self, reference: Reference, text: str) -> None:
        with self.workspace.reporting(), self.table.refusable():
            value = parse_number(text.lower().removesuffix("l/min"))
            self._replace(reference, reference._replace(co_l_min=value))

    def _switch(self, reference: Reference, is_on: bool) -> None:
        self._swap(
            f"Switch reference {'on' if is_on else 'off'}",
            reference,
            [reference._replace(enabled=is_on)],
        )

    def _remove(self) -> None:
        if (reference := self.table.current_row) is not None:
            self._draft = _BLANK
            self._swap("Remove reference", reference, [])

    def _replace(self, old: Reference, new: Reference) -> None:
        # Each half of a draft is checked as it is typed, while it can still be mended.
        time_s = 0.0 if math.isnan(new.time_s) else new.time_s
        co_l_min = _ANY_CO_L_MIN if math.isnan(new.co_l_min) else new.co_l_min
        editing.checked_reference(self.workspace.state.recording, time_s, co_l_min)
        if _is_draft(new):
            self._draft = new
            self.refresh()
            return
        self._draft = _BLANK
        self._swap("Add reference" if _is_draft(old) else "Change reference", old, [new])

    def _swap(self, title: str, old: Reference, new: list[Reference]) -> None:
        decisions = editing.with_rows(
            self.workspace.state.decisions, "references", remove=[old], add=new
        )
        self.workspace.edit(title, lambda: decisions)
        # Not at once: a cell's editor may still be open.
        QTimer.singleShot(0, self, lambda: self._follow(new))

    def _follow(self, changed: list[Reference]) -> None:
        """A new time moves a reference to another row, and the highlight goes with it."""
        column, has_focus = max(self.table.currentIndex().column(), 0), self.table.hasFocus()
        self.refresh()
        if changed and changed[0] in self.table.rows:
            cell = self.table.rows_model.index(self.table.rows.index(changed[0]), column)
            self.table.setCurrentIndex(cell) if has_focus else self.table.scrollTo(cell)


def _is_draft(reference: Reference) -> bool:
    return math.isnan(reference.time_s + reference.co_l_min)


def _value(reference: Reference) -> str:
    return "" if math.isnan(reference.co_l_min) else f"{reference.co_l_min:.2f}"
