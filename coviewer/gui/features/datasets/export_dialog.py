"""Asks what to export and how, then writes it in the background."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QSpinBox, QWidget

from coviewer.errors import CoviewerError
from coviewer.gui.shell.file_dialogs import ask_file_to_save, ask_folder
from coviewer.gui.shell.open_recording import reviewer_name
from coviewer.gui.shell.shell import Shell
from coviewer.gui.widgets.basic import Choices, having, row
from coviewer.gui.widgets.question import Question, without_flags
from coviewer.progress import Progress, within
from coviewer.recording import parse_number
from coviewer.study.export.channels import chosen_channels
from coviewer.study.export.options import BY_ARTIFACT, FORMATS, ExportOptions
from coviewer.study.export.writing import export_reviews
from coviewer.study.gathering import Gathered, by_record, gather
from coviewer.wording import counted

_OPEN = {"open": "This review"}
_WORKLIST = {
    "final": "The worklist: one review a record, the consensus first",
    "all": "The worklist: every review",
    "mine": "The worklist: my reviews",
    "records": "The worklist: every record, reviewed or not",
}
_ROWS = {"windows": "Windows of fixed length", "beats": "Single beats"}
_ONE_PER_RECORD = ("final", "records")
_NO_STRATA = ("record", "subject", "reference", "review", "medications")
_SPLITS = ("Training", "Validation", "Test")


class ExportForm(QWidget):
    def __init__(
        self, scopes: dict[str, str], channels: Sequence[str], columns: Sequence[str]
    ) -> None:
        """`channels` are the open recording's, and `columns` the cohort file's."""
        super().__init__()
        self.scope, self.format = Choices("Reviews", scopes), Choices("Format", FORMATS)
        self.scope.setSizeAdjustPolicy(Choices.SizeAdjustPolicy.AdjustToContents)
        examples = ", ".join(channels[:3] or ["ECG", "PPG"])
        self.channels = _field(
            "Names of other channels, with commas between", f"such as {examples}"
        )
        self.no_dates = _box("Leave out dates", "Also leaves out notes, which may hold dates")
        self.no_names = _box("Leave out reviewers' names", "Numbers them, and leaves out notes")
        self.rows = Choices("Rows", _ROWS)
        self.length = _field("Length of a row in seconds", "10 for windows, 2 for beats")
        self.rate = _field("Rate in Hz", "the records' own, or 125 if they differ")
        self.shares = [
            _number(f"{name} share of the subjects", round(share), 100, "%")
            for name, share in zip(_SPLITS, ExportOptions.shares, strict=True)
        ]
        strata = {"": "No", BY_ARTIFACT: "By the share of artifact"}
        self.stratify = Choices("Stratify", strata | {name: f"By {name}" for name in columns})
        self.seed = _number("Seed of the split", ExportOptions.seed, 2**31 - 1)
        self.reviewed_only = _box("Only rows that are reviewed throughout", "Leaves out the rest")
        self._form = form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow("Reviews", self.scope)
        form.addRow("Format", self.format)
        form.addRow("Other channels", self.channels)
        form.addRow("", self.no_dates)
        form.addRow("", self.no_names)
        self._first_of_dataset = form.rowCount()
        form.addRow("Rows", self.rows)
        form.addRow("Length, s", self.length)
        form.addRow("Rate, Hz", self.rate)
        form.addRow("Train, validate, test", row(*self.shares))
        form.addRow("Stratify", self.stratify)
        form.addRow("Seed", self.seed)
        form.addRow("", self.reviewed_only)
        self.format.chosen.connect(self._show_options)
        self._show_options()

    @property
    def options(self) -> ExportOptions:
        format = self.format.currentData()
        names = [] if format == "csv" else map(str.strip, re.split("[,;]", self.channels.text()))
        options = ExportOptions(
            with_dates=not self.no_dates.isChecked(),
            with_names=not self.no_names.isChecked(),
            channels=tuple(filter(None, names)),
            one_per_record=self.scope.currentData() in _ONE_PER_RECORD,
        )
        if format != "dataset":
            return options
        return replace(
            options,
            rows=self.rows.currentData(),
            length_s=_typed(self.length, "s"),
            rate_hz=_typed(self.rate, "hz"),
            reviewed_only=self.reviewed_only.isChecked(),
            shares=tuple(share.value() for share in self.shares),
            stratify=self.stratify.currentData(),
            seed=self.seed.value(),
        )

    def _show_options(self) -> None:
        for place in range(self._first_of_dataset, self._form.rowCount()):
            self._form.setRowVisible(place, self.format.currentData() == "dataset")
        self._form.setRowVisible(self.channels, self.format.currentData() != "csv")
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
    recorded = workspace.state.recording.channels if workspace.document else ()
    channels = [channel.name for channel in recorded if channel.role != "abp"]
    entries = roster.worklist.entries if roster.worklist else []
    columns = dict.fromkeys(name for entry in entries for name in entry.columns)
    form = ExportForm(scopes, channels, [name for name in columns if name not in _NO_STRATA])
    chosen: list[Callable[[], None]] = []

    def answered() -> None:
        scope, format = form.scope.currentData(), form.format.currentData()
        if scope == "open":  # A wrong name can be mended while the dialog is still there.
            chosen_channels(
                [workspace.state.recording], form.options.channels, lambda _notice: None
            )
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
        notices: list[str] = []
        writing = within(progress, 1, 2)
        export_reviews(reviews, format, out, options, progress=writing, tell=notices.append)
        count = len(by_record(reviews) if options.one_per_record else reviews)
        exported = counted(count, "record" if scope == "records" else "review")
        return " ".join([f"Exported {exported} to {out}.", *map(without_flags, notices)])

    shell.workspace.tasks.start("export", work, shell.hint.tell, title="Exporting")


def _collector(shell: Shell, scope: str) -> Callable[[Progress], list[Gathered]]:
    workspace, roster = shell.workspace, shell.workspace.roster
    if scope == "open" or roster.worklist is None:
        listed = roster.row_of(roster.open_record)
        about = (listed.entry.subject, listed.entry.columns) if listed else ()
        own = Gathered(workspace.analysed, workspace.state.reviewer, *about)
        return lambda _progress: [own]
    if workspace.document and not workspace.document.finish_saving():
        raise CoviewerError(workspace.document.save_problem)
    reviewer = reviewer_name() if scope == "mine" else None
    return partial(gather, roster.worklist, reviewer=reviewer, with_unreviewed=scope == "records")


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
