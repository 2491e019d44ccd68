"""Asks what to export and how, then writes it in the background."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QSpinBox, QWidget

from coviewer.errors import CoviewerError
from coviewer.gui.shell.file_dialogs import ask_file_to_save, ask_folder
from coviewer.gui.shell.open_recording import reviewer_name
from coviewer.gui.shell.shell import Shell
from coviewer.gui.widgets.basic import Choices, having, row
from coviewer.gui.widgets.question import Question
from coviewer.progress import Progress
from coviewer.recording import parse_number
from coviewer.study.export import FORMATS, ExportOptions, export_reviews
from coviewer.study.export.gathering import Gathered, gather
from coviewer.study.export.item import within
from coviewer.wording import counted

_OPEN = {"open": "This review"}
_WORKLIST = {
    "final": "The worklist: the consensus, or else each review",
    "all": "The worklist: every review",
    "mine": "The worklist: my reviews",
}
_ROWS = {"windows": "Windows of fixed length", "beats": "Single beats"}
_SPLITS = ("Training", "Validation", "Test")


class ExportForm(QWidget):
    def __init__(self, scopes: dict[str, str]) -> None:
        super().__init__()
        self.scope, self.format = Choices("Reviews", scopes), Choices("Format", FORMATS)
        self.scope.setSizeAdjustPolicy(Choices.SizeAdjustPolicy.AdjustToContents)
        self.no_dates = _box("Leave out dates", "Also leaves out notes, which may hold dates")
        self.no_names = _box("Leave out reviewers' names", "Numbers them, and leaves out notes")
        self.rows = Choices("Rows", _ROWS)
        self.length = _field("Length of a row in seconds", "10 for windows, 2 for beats")
        self.rate = _field("Rate in Hz", "the records' own, or 125 if they differ")
        self.shares = [
            _number(f"{name} share of the subjects", round(share), 100, "%")
            for name, share in zip(_SPLITS, ExportOptions.shares, strict=True)
        ]
        self.seed = _number("Seed of the split", ExportOptions.seed, 2**31 - 1)
        self.reviewed_only = _box("Only rows that are reviewed throughout", "Leaves out the rest")
        self._form = form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow("Reviews", self.scope)
        form.addRow("Format", self.format)
        form.addRow("", self.no_dates)
        form.addRow("", self.no_names)
        self._first_of_dataset = form.rowCount()
        form.addRow("Rows", self.rows)
        form.addRow("Length, s", self.length)
        form.addRow("Rate, Hz", self.rate)
        form.addRow("Train, validate, test", row(*self.shares))
        form.addRow("Seed", self.seed)
        form.addRow("", self.reviewed_only)
        self.format.chosen.connect(self._show_options)
        self._show_options()

    @property
    def options(self) -> ExportOptions:
        with_dates, with_names = not self.no_dates.isChecked(), not self.no_names.isChecked()
        if self.format.currentData() != "dataset":
            return ExportOptions(with_dates, with_names)
        return ExportOptions(
            with_dates,
            with_names,
            rows=self.rows.currentData(),
            length_s=_typed(self.length, "s"),
            rate_hz=_typed(self.rate, "hz"),
            reviewed_only=self.reviewed_only.isChecked(),
            shares=tuple(share.value() for share in self.shares),
            seed=self.seed.value(),
        )

    def _show_options(self) -> None:
        for place in range(self._first_of_dataset, self._form.rowCount()):
            self._form.setRowVisible(place, self.format.currentData() == "dataset")
        self._form.activate()
        self.window().adjustSize()


def ask_export(shell: Shell) -> None:
    roster, workspace = shell.workspace.roster, shell.workspace
    if workspace.is_blind if workspace.document else roster.opens_blind:
        remedy = "Turn off Study > Blind mode" if workspace.document else "Untick Open blind"
        raise CoviewerError(f"An export holds the algorithm's verdicts. {remedy} first.")
    scopes = (_OPEN if workspace.result else {}) | (_WORKLIST if roster.worklist else {})
    if "export" in workspace.tasks.running:
        raise CoviewerError("An export is under way. Wait for it, or cancel it below.")
    form = ExportForm(scopes)
    chosen: list[Callable[[], None]] = []

    def answered() -> None:
        scope, format = form.scope.currentData(), form.format.currentData()
        chosen.append(partial(_ask_place, shell, scope, format, form.options))

    prompt = "Only spans that are marked as reviewed are exported as confirmed."
    question = Question(shell, "Export", prompt, form, answered, "Export…")
    # Once this dialog has gone, or it would take the focus back from the next.
    question.accepted.connect(lambda: chosen[-1]())
    question.open()


def _ask_place(shell: Shell, scope: str, format: str, options: ExportOptions) -> None:
    then = partial(_export, shell, scope, format, options)
    if format == "dataset":
        ask_file_to_save(shell, "Save the dataset", "dataset.h5", {"HDF5": ("*.h5",)}, then)
    else:
        ask_folder(shell, "Export to a folder", then)


def _export(shell: Shell, scope: str, format: str, options: ExportOptions, out: Path) -> None:
    collect = _collector(shell, scope)

    def work(progress: Progress) -> str:
        reviews = collect(within(progress, 0, 2))
        results, reviewers, subjects = zip(*reviews, strict=True)
        writing = within(progress, 1, 2)
        export_reviews(
            results, reviewers, format, out, options, subjects=subjects, progress=writing
        )
        told = f"Exported {counted(len(reviews), 'review')} to {out}."
        if unseen := sum(not result.decisions.reviewed for result in results):
            told += f" In {unseen:,}, nothing is marked as reviewed, so no label is confirmed."
        return told

    shell.workspace.tasks.start("export", work, shell.hint.tell, title="Exporting")


def _collector(shell: Shell, scope: str) -> Callable[[Progress], list[Gathered]]:
    workspace, roster = shell.workspace, shell.workspace.roster
    if scope == "open" or roster.worklist is None:
        listed = roster.row_of(roster.open_record)
        subject = listed.entry.subject if listed else ""
        own = Gathered(workspace.analysed, workspace.state.reviewer, subject)
        return lambda _progress: [own]
    if workspace.document and not workspace.document.finish_saving():
        raise CoviewerError(workspace.document.save_problem)
    reviewer = reviewer_name() if scope == "mine" else None
    return partial(gather, roster.worklist, reviewer=reviewer, consensus_first=scope == "final")


def _typed(field: QLineEdit, unit: str) -> float | None:
    text = field.text().strip().lower().removesuffix(unit)
    return parse_number(text) if text else None


def _box(title: str, tip: str) -> QCheckBox:
    return having(QCheckBox(title), toolTip=tip)


def _field(title: str, usual: str) -> QLineEdit:
    return having(QLineEdit(placeholderText=usual), accessibleName=title, toolTip=title)


def _number(title: str, value: int, most: int, suffix: str = "") -> QSpinBox:
    box = having(QSpinBox(maximum=most, suffix=suffix), accessibleName=title, toolTip=title)
    box.setValue(value)
    return box
