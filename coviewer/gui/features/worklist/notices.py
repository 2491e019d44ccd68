"""Asks for a worklist's flags, exclusions and deals."""

from PySide6.QtWidgets import QFormLayout, QLineEdit, QSpinBox

from coviewer.gui.shell.open_recording import reviewer_name
from coviewer.gui.shell.shell import Shell
from coviewer.gui.widgets.basic import having
from coviewer.gui.widgets.question import Question, ask_text
from coviewer.study.raters.consensus import is_consensus
from coviewer.study.worklist.worklist import WorkRow

_USUAL_OVERLAP_PERCENT = 20


def toggle_flag(shell: Shell, row: WorkRow) -> None:
    roster, record, name = shell.workspace.roster, row.entry.record, reviewer_name()
    if row.flags:
        roster.post(lambda worklist: worklist.unflag(record, name))
        return
    note = having(QLineEdit(placeholderText="optional"), accessibleName="Note")

    def answered() -> None:
        roster.post(lambda worklist: worklist.flag(record, name, note.text().strip()))

    Question(shell, "Flag", f"A note on {row.name} for the team.", note, answered, "Flag").open()


def toggle_exclusion(shell: Shell, row: WorkRow) -> None:
    roster, record, name = shell.workspace.roster, row.entry.record, reviewer_name()
    if row.exclusion:
        roster.post(lambda worklist: worklist.include(record, name))
        return

    def answered(reason: str) -> None:
        roster.post(lambda worklist: worklist.exclude(record, name, reason))

    ask_text(shell, "Exclude", f"Why is {row.name} left out of the study?", answered)


def ask_deal(shell: Shell) -> None:
    roster, name = shell.workspace.roster, reviewer_name()
    known = {each for row in roster.rows for each in (*row.assigned, *row.reviewers)} | {name}
    names = QLineEdit(", ".join(sorted(each for each in known if not is_consensus(each))))
    having(names, toolTip="As each types it under File > Reviewer's name, with commas between")
    overlap = having(QSpinBox(maximum=100, suffix="%"), toolTip="The share that goes to two")
    overlap.setValue(_USUAL_OVERLAP_PERCENT)
    seed = having(QSpinBox(maximum=2**31 - 1), toolTip="The same seed gives the same deal")
    form = QFormLayout()
    for title, field in {"Reviewers": names, "Overlap": overlap, "Seed": seed}.items():
        form.addRow(title, having(field, accessibleName=title))

    def answered() -> None:
        reviewers, share = names.text().replace(";", ",").split(","), overlap.value() / 100
        roster.post(lambda worklist: worklist.deal(reviewers, name, share, seed.value()))

    prompt = (
        "Name the reviewers, with commas between. Records in the overlap go to two of them, "
        "so that agreement can be measured. This replaces any earlier deal."
    )
    Question(shell, "Deal the records", prompt, form, answered, "Deal").open()
