"""The strip above the waveform in which a lesson or an exercise speaks. No panel can cover it."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QFont
from PySide6.QtWidgets import QBoxLayout, QFrame, QPushButton, QSizePolicy

from coviewer.gui.model.workspace import Workspace
from coviewer.gui.widgets.basic import STRETCH, button, column, label, row, set_role

_LARGEST_TYPE = 1.35
"""On a projector, the waveform needs the room more."""


class Strip(QFrame):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        set_role(self, "hint")
        self.setAccessibleName("Teaching")
        self.workspace = workspace
        self.title, self.place = label(role="heading"), label(role="muted")
        self.title.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Preferred)
        self.title.setMinimumWidth(1)
        self.text, self.verdict, self.reply = label(wraps=True), label(), label(wraps=True)
        for each in (self.text, self.verdict, self.reply):
            each.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._controls, self._answers = row(), row()
        replying = row(self.verdict, spacing=8)
        replying.addWidget(self.reply, 1)
        head = row(self.title, self.place, STRETCH, self._controls, spacing=10)
        layout = column(head, self.text, row(self._answers, STRETCH), replying, spacing=4)
        layout.setContentsMargins(14, 6, 8, 6)
        self.setLayout(layout)
        workspace.look_changed.connect(self._scale_type)
        self._scale_type()
        self.hide()

    def tell(self, title: str, place: str, text: str, *, replies: bool = False) -> None:
        """If it `replies`, a line is kept free for that, so that the waveform holds still."""
        self.title.setText(title)
        self.place.setText(place)
        self.text.setText(text)
        self.respond("")
        self.reply.setVisible(replies)
        self.offer_answers([])
        self.show()

    def respond(self, reply: str, verdict: str = "", role: str = "") -> None:
        self.verdict.setText(verdict)
        self.verdict.setVisible(bool(verdict))
        set_role(self.verdict, role)
        self.reply.setText(reply or " ")

    def offer_controls(self, buttons: Sequence[QPushButton]) -> None:
        self._replace(self._controls, buttons)

    def offer_answers(self, buttons: Sequence[QPushButton]) -> None:
        self._replace(self._answers, buttons)

    def _replace(self, layout: QBoxLayout, buttons: Sequence[QPushButton]) -> None:
        """Someone who uses the keyboard keeps their place."""
        focused = ""
        while (item := layout.takeAt(0)) and isinstance(old := item.widget(), QPushButton):
            focused = old.text() if old.hasFocus() else focused
            old.hide()
            old.deleteLater()
        for each in buttons:
            each.setFont(self.text.font())
            each.setMinimumWidth(40 if layout is self._answers else 0)
            layout.addWidget(each)
            each.show()
            if each.text() == focused:
                each.setFocus(Qt.FocusReason.TabFocusReason)

    def _scale_type(self) -> None:
        font = QFont(self.font())
        scale = min(self.workspace.look.magnification, _LARGEST_TYPE)
        font.setPointSizeF(font.pointSizeF() * 1.08 * scale)
        labels = self.title, self.place, self.text, self.verdict, self.reply
        for each in (*labels, *self.findChildren(QPushButton)):
            each.setFont(font)


def control(
    text: str, clicked: Callable[[], object], tip: str, *, enabled: bool = True, role: str = ""
) -> QPushButton:
    widget = button(text, clicked, tip, role)
    widget.setEnabled(enabled)
    return widget
