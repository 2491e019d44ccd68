"""Opening a worklist, stepping through it, and posting notices."""

from coviewer.errors import CoviewerError
from coviewer.gui.features.worklist import notices
from coviewer.gui.features.worklist.stepper import Stepper
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.shell.commands import Section, always
from coviewer.gui.shell.file_dialogs import ask_file_to_open, ask_folder
from coviewer.gui.shell.shell import Shell
from coviewer.study.worklist.worklist import WorkRow

_COHORT_FILES = {"Cohort files": ("*.csv", "*.tsv", "*.txt", "*.xlsx"), "All files": ("*",)}

RECORDS = Section("Go", "records")
WORKLISTS = Section("Study", "worklists")
NOTICES = Section("Study", "notices")


def _has_worklist(workspace: Workspace) -> bool:
    return workspace.roster.worklist is not None


def _has_listed_record(workspace: Workspace) -> bool:
    return workspace.document is not None and _has_worklist(workspace)


@RECORDS.command("previous-record", "Previous record", "Ctrl+Left", when=always)
def previous_record(stepper: Stepper) -> None:
    """Save, and go to the previous record of the worklist or the folder (Ctrl+Left)."""
    stepper.step(-1)


@RECORDS.command("next-record", "Next record", "Ctrl+Right", when=always)
def next_record(stepper: Stepper) -> None:
    """Save, and go to the next record of the worklist or the folder (Ctrl+Right)."""
    stepper.step(1)


@WORKLISTS.command("open-folder", "Open a folder as a worklist…", when=always)
def open_folder(shell: Shell) -> None:
    ask_folder(shell, "Open a folder of recordings", shell.workspace.roster.open)


@WORKLISTS.command("open-cohort", "Open a cohort file as a worklist…", when=always)
def open_cohort(shell: Shell) -> None:
    """A table with the column record, and perhaps reference, subject, age, sex and medications."""
    ask_file_to_open(shell, "Open a cohort file", _COHORT_FILES, shell.workspace.roster.open)


@WORKLISTS.command("close-worklist", "Close the worklist", when=_has_worklist)
def close_worklist(shell: Shell) -> None:
    shell.workspace.roster.close()
    shell.panels.hide("worklist")


@NOTICES.command("flag", "Flag or unflag this record…", when=_has_listed_record)
def flag(shell: Shell) -> None:
    notices.toggle_flag(shell, _open_row(shell))


@NOTICES.command("exclude", "Exclude or include this record…", when=_has_listed_record)
def exclude(shell: Shell) -> None:
    notices.toggle_exclusion(shell, _open_row(shell))


@NOTICES.command("deal", "Deal the records among reviewers…", when=_has_worklist)
def deal(shell: Shell) -> None:
    notices.ask_deal(shell)


def _open_row(shell: Shell) -> WorkRow:
    roster = shell.workspace.roster
    if (row := roster.row_of(roster.open_record)) is None:
        raise CoviewerError("This recording is not in the worklist. Open one that is.")
    return row
