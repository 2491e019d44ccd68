"""Worklists, blind mode, other reviewers and exports."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, QTimer

from coviewer.errors import CoviewerError
from coviewer.gui.commands.command import always, command, is_sighted, on_new_window
from coviewer.gui.commands.files import REVIEW_FILES
from coviewer.gui.dialogs.files import ask_file_to_open, ask_file_to_save, ask_folder
from coviewer.gui.study import notices
from coviewer.gui.study.adjudicator import Adjudicator, start_adjudication
from coviewer.gui.study.comparison import Comparison
from coviewer.gui.study.roster import Roster
from coviewer.gui.study.stepping import Stepper
from coviewer.gui.workspace import Workspace
from coviewer.review.decisions import Decisions
from coviewer.review.editing import with_rows
from coviewer.review.vocabulary import read_vocabulary
from coviewer.study.raters.consensus import originals_of
from coviewer.study.vocabulary_file import write_vocabulary
from coviewer.study.worklist.worklist import WorkRow
from coviewer.wording import counted

if TYPE_CHECKING:
    from coviewer.gui.window import MainWindow

_COHORT_FILES = {"Cohort files": ("*.csv", "*.tsv", "*.txt", "*.xlsx"), "All files": ("*",)}
_VOCABULARY_FILES = {"Vocabularies": ("*.toml",)}
_LABEL_FILES = {
    "Labels": ("*.csv", "*.tsv", "*.txt", "*.xlsx", "*.labels", "*.beats", "*.atr", "*.edf"),
    "All files": ("*",),
}
_PICK_KEYS = ("F6", "F7", "F8", "F9")
_ADJUDICATION = "Study/Adjudication"


def _has_worklist(workspace: Workspace) -> bool:
    roster = workspace.findChild(Roster, options=Qt.FindChildOption.FindDirectChildrenOnly)
    return bool(roster and roster.worklist)


def _has_listed_record(workspace: Workspace) -> bool:
    return workspace.document is not None and _has_worklist(workspace)


def _is_adjudicating(workspace: Workspace) -> bool:
    return is_sighted(workspace) and bool(originals_of(workspace.state))


def _can_compare(workspace: Workspace) -> bool:
    return is_sighted(workspace) and not originals_of(workspace.state)


@on_new_window
def install(window: MainWindow) -> None:
    def resume_adjudication() -> None:
        if window.workspace.document and originals_of(window.workspace.state):
            with window.workspace.reporting():
                window.part(Adjudicator).resume()

    # Queued, so that the parts which forget the last review have done so.
    window.workspace.opened.connect(lambda: QTimer.singleShot(0, window, resume_adjudication))
    for name in ("previous-record", "next-record"):
        if arrow := window.toolbar.widgetForAction(window.commands[name]):
            arrow.setAccessibleName(window.commands[name].text())


@command("previous-record", "Previous record", "Go", "Ctrl+Left", when=always, starts_group=True)
def previous_record(window: MainWindow) -> None:
    """Save, and go to the previous record of the worklist or the folder (Ctrl+Left)."""
    window.part(Stepper).step(-1)


@command("next-record", "Next record", "Go", "Ctrl+Right", when=always)
def next_record(window: MainWindow) -> None:
    """Save, and go to the next record of the worklist or the folder (Ctrl+Right)."""
    window.part(Stepper).step(1)


@command("open-folder", "Open a folder as a worklist…", "Study", when=always)
def open_folder(window: MainWindow) -> None:
    ask_folder(window, "Open a folder of recordings", window.part(Roster).open)


@command("open-cohort", "Open a cohort file as a worklist…", "Study", when=always)
def open_cohort(window: MainWindow) -> None:
    """A table with the column record, and perhaps reference, subject, age, sex and medications."""
    ask_file_to_open(window, "Open a cohort file", _COHORT_FILES, window.part(Roster).open)


@command("close-worklist", "Close the worklist", "Study", when=_has_worklist)
def close_worklist(window: MainWindow) -> None:
    window.part(Roster).close()
    window.panels.hide("worklist")


@command("flag", "Flag or unflag this record…", "Study", when=_has_listed_record, starts_group=True)
def flag(window: MainWindow) -> None:
    notices.toggle_flag(window, _open_row(window))


@command("exclude", "Exclude or include this record…", "Study", when=_has_listed_record)
def exclude(window: MainWindow) -> None:
    notices.toggle_exclusion(window, _open_row(window))


@command("deal", "Deal the records among reviewers…", "Study", when=_has_worklist)
def deal(window: MainWindow) -> None:
    notices.ask_deal(window)


@command("blind", "Blind mode", "Study", checked=lambda w: w.workspace.is_blind, starts_group=True)
def toggle_blind(window: MainWindow) -> None:
    """Hide the algorithm's verdicts, cardiac output and other reviewers. The file records it."""
    window.workspace.state.set_blind(not window.workspace.is_blind)
    window.hint.hide()


@command("load-vocabulary", "Load a vocabulary…", "Study")
def load_vocabulary(window: MainWindow) -> None:
    """The kinds of episode of this review, with their names, colours and keys."""
    workspace = window.workspace

    def load(path: Path) -> None:
        decisions = replace(workspace.state.decisions, vocabulary=read_vocabulary(path))
        if not workspace.edit(f"Load the vocabulary {path.name}", lambda: decisions):
            workspace.said.emit("The vocabulary is unchanged.")

    ask_file_to_open(window, "Load a vocabulary", _VOCABULARY_FILES, load)


@command("save-vocabulary", "Save the vocabulary to edit…", "Study")
def save_vocabulary(window: MainWindow) -> None:
    """As vocabulary.toml in a worklist's folder, it holds for new reviews."""
    write = partial(write_vocabulary, window.workspace.state.decisions.vocabulary)
    ask_file_to_save(window, "Save the vocabulary", "vocabulary.toml", _VOCABULARY_FILES, write)


@command(
    "load-review", "Compare with another review…", "Study", when=_can_compare, starts_group=True
)
def load_review(window: MainWindow) -> None:
    """It is shown as a lane under the trace, and is only read."""

    def load(path: Path) -> None:
        window.panels.show("reviewers")
        window.part(Comparison).load([path])

    ask_file_to_open(window, "Another review of this recording", REVIEW_FILES, load)


@command("adjudicate", "Start or resume a consensus", _ADJUDICATION, when=_can_compare)
def adjudicate(window: MainWindow) -> None:
    """Of the reviews that are compared, in a file of its own. They stay as they are."""
    start_adjudication(window)


@command("next-disagreement", "Next disagreement", _ADJUDICATION, "D", when=_is_adjudicating)
def next_disagreement(window: MainWindow) -> None:
    window.part(Adjudicator).step(1)


@command(
    "previous-disagreement",
    "Previous disagreement",
    _ADJUDICATION,
    "Shift+D",
    when=_is_adjudicating,
)
def previous_disagreement(window: MainWindow) -> None:
    window.part(Adjudicator).step(-1)


def pick(place: int, window: MainWindow) -> None:
    window.part(Adjudicator).pick(place)


for _number, _key in enumerate(_PICK_KEYS, 1):
    command(
        f"pick-{_number}", f"Take version {_number}", _ADJUDICATION, _key, when=_is_adjudicating
    )(partial(pick, _number - 1))


@command("keep-as-shown", "Decide as shown", _ADJUDICATION, "K", when=_is_adjudicating)
def keep_as_shown(window: MainWindow) -> None:
    """With your own verdicts and episodes, if neither version is right."""
    window.part(Adjudicator).keep()


@command("import-labels", "Import labels…", "Study", when=is_sighted, starts_group=True)
def import_labels(window: MainWindow) -> None:
    """From a table or WFDB annotations, a model's predictions too. They wait in the queue."""
    ask_file_to_open(window, "Import labels", _LABEL_FILES, partial(_import, window.workspace))


@command(
    "export-labels",
    "Export labels or a dataset…",
    "Study",
    when=lambda workspace: workspace.result is not None or _has_worklist(workspace),
)
def export_labels(window: MainWindow) -> None:
    """This review or the whole worklist, as CSV, WFDB, EDF+ or one HDF5 dataset."""
    from coviewer.gui.study.exporting import ask_export

    ask_export(window)


def _import(workspace: Workspace, path: Path) -> None:
    from coviewer.study.labels import importing

    before = workspace.analysed

    def imported(decisions: Decisions) -> None:
        if workspace.result is None or workspace.result.recording is not before.recording:
            return
        new = {*decisions.episodes} - {*before.decisions.episodes}
        title = f"Import {counted(len(new), 'label')} from {path.name}"
        now = workspace.state.decisions
        if not new:
            workspace.said.emit(f"{path.name} proposes nothing that is not here already.")
        elif workspace.edit(title, lambda: with_rows(now, "episodes", add=new), "import"):
            workspace.said.emit(
                f"{counted(len(new), 'proposal')} added. N leads through the queue."
            )

    workspace.tasks.start(
        "import",
        lambda _progress: importing.import_labels(before, path),
        imported,
        title=f"Reading {path.name}",
    )


def _open_row(window: MainWindow) -> WorkRow:
    roster = window.part(Roster)
    if (row := roster.row_of(roster.open_record)) is None:
        raise CoviewerError("This recording is not in the worklist. Open one that is.")
    return row
