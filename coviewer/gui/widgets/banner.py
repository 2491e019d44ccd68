"""A line above the waveform for a hint or a warning. It blocks nothing."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QToolButton

from coviewer.gui.widgets.basic import button, having, label, row, set_role

_LONGEST_NOTICE = 300


class Banner(QFrame):
    def __init__(self, role: str) -> None:
        super().__init__()
        set_role(self, role)
        self.message = label(wraps=True)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.message.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._buttons = row()
        close = having(QToolButton(), text="✕", toolTip="Dismiss (Esc)", accessibleName="Dismiss")
        close.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        close.clicked.connect(self.hide)
        layout = row(self._buttons, close)
        layout.insertWidget(0, self.message, 1)
        layout.setContentsMargins(12, 5, 6, 5)
        self.setLayout(layout)
        self.hide()

    def tell(self, text: str, offers: Mapping[str, Callable[[], object]] | None = None) -> None:
        """`offers` become buttons."""
        while (item := self._buttons.takeAt(0)) and (old := item.widget()):
            old.hide()
            old.deleteLater()
        for title, act in (offers or {}).items():
            self._buttons.addWidget(button(title, act))
        self.message.setText(text)
        self.setVisible(bool(text))

    def tell_in_brief(self, notices: list[str], offers: Mapping[str, Callable[[], object]]) -> None:
        """Of a long notice only the first sentence, until the rest is asked for."""
        whole = " ".join(notices)
        brief = " ".join(
            each if len(each) <= _LONGEST_NOTICE else "".join(each.partition(". ")[:2]).strip()
            for each in notices
        )
        details = {"Details": lambda: self.tell(whole, offers)} if brief != whole else {}
        self.tell(brief, {**offers, **details})
