"""What is under the pointer, the keys that apply now, and the progress of long work."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QStatusBar, QToolButton

from coviewer.gui.model.workspace import Workspace
from coviewer.gui.widgets.basic import having, label, set_role

_MESSAGE_MS = 5000
_BEAT_KEYS = "“,” “.” beats"


class StatusBar(QStatusBar):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(sizeGripEnabled=False)
        self.workspace = workspace
        self.pointer, self.keys, self._work = label(), label(role="muted"), label()
        self.keys.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._progress = having(
            QProgressBar(textVisible=False), maximumWidth=140, accessibleName="Progress"
        )
        self.cancel = having(QToolButton(), text="Cancel", toolTip="Stop this work")
        self.cancel.clicked.connect(self._cancel_work)
        for widget, share in ((self.pointer, 2), (self.keys, 3)):
            widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
            widget.setContentsMargins(8, 0, 8, 0)
            self.addWidget(widget, share)
        for part in (self._work, self._progress, self.cancel):
            self.addPermanentWidget(part)
        self.setFixedHeight(self.cancel.sizeHint().height() + 2)
        self._expiry = QTimer(self, singleShot=True, interval=_MESSAGE_MS)
        self._expiry.timeout.connect(self._show_keys)
        workspace.status_message.connect(self._say)
        workspace.selection_changed.connect(self._show_keys)
        workspace.opened.connect(self._show_keys)
        workspace.tasks.changed.connect(self._show_work)
        self._show_work()

    def _say(self, text: str) -> None:
        self.keys.setText(text)
        set_role(self.keys, "accent")
        self._expiry.start()

    def _show_keys(self) -> None:
        self._expiry.stop()
        self.keys.setText("  ·  ".join([*_keys_that_apply(self.workspace), "? all keys"]))
        set_role(self.keys, "muted")

    def _show_work(self) -> None:
        tasks = [task for task in self.workspace.tasks.running.values() if task.title]
        for part in (self._work, self._progress, self.cancel):
            part.setVisible(bool(tasks))
        if tasks:
            self._work.setText(tasks[-1].title)
            if tasks[-1].share_done or tasks[-1].name != "estimates":
                self._progress.setValue(round(100 * tasks[-1].share_done))

    def _cancel_work(self) -> None:
        for task in [task for task in self.workspace.tasks.running.values() if task.title][-1:]:
            self.workspace.tasks.cancel(task.name)
            again = " Analysis > Analyse again resumes it." if task.name == "analysis" else ""
            self._say(f"Stopped.{again}")


def _keys_that_apply(workspace: Workspace) -> list[str]:
    selection = workspace.selection
    if not workspace.document:
        return ["Ctrl+O open"]
    to_queue = [] if workspace.is_blind else ["N next"]
    if selection.place or selection.episode:
        confirms, refuses = workspace.selection.answers(workspace.state.decisions)
        answers = [f"Enter {confirms}"] * bool(confirms) + [f"Delete {refuses}"] * bool(refuses)
        return [*answers, "1…9 kind", *["F2 note"] * bool(selection.episode), *to_queue]
    if selection.span_s:
        kinds = [kind for kind in workspace.state.decisions.vocabulary if kind.key][:2]
        marks = [f"{kind.key} {kind.title.lower()}" for kind in kinds]
        return ["G good", "B bad", "U uncertain", *marks, "M reviewed", "L more like this"]
    if selection.anchor_s is not None:
        return ["← → scroll", _BEAT_KEYS, "] end the span", "Esc cancel"]
    if selection.onset is not None:
        return ["drag to move", "Ctrl+, Ctrl+. nudge", "Delete remove"]
    if workspace.beat_row is not None:
        return ["G good", "B bad", "U uncertain", "R automatic", _BEAT_KEYS, "I onset"]
    onward = "Shift+V label by windows" if workspace.is_blind else "Q clear the queue"
    return ["← → scroll", "↑ ↓ zoom", onward, "drag to select"]
