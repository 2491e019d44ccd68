"""A dialog with a prompt and some fields. A refused answer is explained, and can be mended."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLayout, QLineEdit, QMessageBox, QWidget

from coviewer.errors import ChoiceNeeded, CoviewerError
from coviewer.gui.widgets.basic import Choices, column, having, label

_CHOICE_TITLES = {"dmy": "Day first, as in 31/12", "mdy": "Month first, as in 12/31"}


class Question(QDialog):
    """`answered` reads the fields and acts. It may raise `CoviewerError`."""

    def __init__(
        self,
        parent: QWidget,
        title: str,
        prompt: str,
        fields: QWidget | QLayout,
        answered: Callable[[], object],
        verb: str = "OK",
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._answered = answered
        self.refusal = label(role="bad", wraps=True)
        self.refusal.hide()
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        buttons.addButton(verb, QDialogButtonBox.ButtonRole.AcceptRole).setDefault(True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        parts = label(prompt, wraps=True), fields, self.refusal, buttons
        self.setLayout(column(*parts, margin=16, spacing=10))
        self.setMinimumWidth(440)

    def accept(self) -> None:
        try:
            self._answered()
        except (CoviewerError, OSError) as error:
            self.refusal.setText(str(error))
            self.refusal.show()
            self.adjustSize()
        else:
            super().accept()


def ask_text(
    parent: QWidget, title: str, prompt: str, then: Callable[[str], object], text: str = ""
) -> None:
    field = having(QLineEdit(text), accessibleName=title)
    field.selectAll()

    def answered() -> None:
        if not field.text().strip():
            raise CoviewerError("Type something, or cancel.")
        then(field.text().strip())

    Question(parent, title, prompt, field, answered).open()


def ask_choice(parent: QWidget, question: ChoiceNeeded, then: Callable[[str], object]) -> None:
    choices = Choices("Answer", {name: _CHOICE_TITLES.get(name, name) for name in question.choices})
    prompt = without_flags(question)
    Question(parent, "Which is meant?", prompt, choices, lambda: then(choices.currentData())).open()


def without_flags(question: ChoiceNeeded | str) -> str:
    """Its sentences about the command line mean nothing in a dialog."""
    sentences = str(question).removesuffix(".").split(". ")
    return " ".join(f"{sentence}." for sentence in sentences if "--" not in sentence)


def tell(parent: QWidget | None, title: str, text: str, details: str = "") -> QMessageBox:
    box = having(
        QMessageBox(parent, text=text, textFormat=Qt.TextFormat.PlainText), windowTitle=title
    )
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.setDetailedText(details)
    box.open()
    return box
