"""Blind mode, vocabularies, and labels in and out."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from coviewer.gui.model.workspace import Workspace
from coviewer.gui.shell.commands import Section, is_sighted
from coviewer.gui.shell.file_dialogs import ask_file_to_open, ask_file_to_save
from coviewer.gui.shell.shell import Shell
from coviewer.review.decisions import Decisions
from coviewer.review.editing import with_rows
from coviewer.review.vocabulary import read_vocabulary
from coviewer.study.vocabulary_file import write_vocabulary
from coviewer.wording import counted

_VOCABULARY_FILES = {"Vocabularies": ("*.toml",)}
_LABEL_FILES = {
    "Labels": (
        "*.csv",
        "*.tsv",
        "*.txt",
        "*.xlsx",
        "*.labels",
        "*.beats",
        "*.atr",
        "*.edf",
        "*.artf",
    ),
    "All files": ("*",),
}

BLIND = Section("Study", "blind")
LABELS = Section("Study", "labels")


@BLIND.command("blind", "Blind mode", checked=lambda w: w.workspace.is_blind)
def toggle_blind(shell: Shell) -> None:
    """Hide the algorithm's verdicts, cardiac output and other reviewers. The file records it."""
    shell.workspace.state.set_blind(not shell.workspace.is_blind)
    shell.hint.hide()


@BLIND.command("load-vocabulary", "Load a vocabulary…")
def load_vocabulary(shell: Shell) -> None:
    """The kinds of episode of this review, with their names, colours and keys."""
    workspace = shell.workspace

    def load(path: Path) -> None:
        decisions = replace(workspace.state.decisions, vocabulary=read_vocabulary(path))
        if not workspace.edit(f"Load the vocabulary {path.name}", lambda: decisions):
            workspace.status_message.emit("The vocabulary is unchanged.")

    ask_file_to_open(shell, "Load a vocabulary", _VOCABULARY_FILES, load)


@BLIND.command("save-vocabulary", "Save the vocabulary to edit…")
def save_vocabulary(shell: Shell) -> None:
    """As vocabulary.toml in a worklist's folder, it holds for new reviews."""
    write = partial(write_vocabulary, shell.workspace.state.decisions.vocabulary)
    ask_file_to_save(shell, "Save the vocabulary", "vocabulary.toml", _VOCABULARY_FILES, write)


@LABELS.command("import-labels", "Import labels…", when=is_sighted)
def import_labels(shell: Shell) -> None:
    """From a table or WFDB annotations, a model's predictions too. They wait in the queue."""
    ask_file_to_open(shell, "Import labels", _LABEL_FILES, partial(_import, shell.workspace))


@LABELS.command(
    "export-labels",
    "Export labels or a dataset…",
    when=lambda workspace: workspace.result is not None or workspace.roster.worklist is not None,
)
def export_labels(shell: Shell) -> None:
    """This review or the whole worklist, as CSV, WFDB, EDF+ or one HDF5 dataset."""
    from coviewer.gui.features.datasets.export_dialog import ask_export

    ask_export(shell)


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
            workspace.status_message.emit(f"{path.name} proposes nothing that is not here already.")
        elif workspace.edit(title, lambda: with_rows(now, "episodes", add=new), "import"):
            workspace.status_message.emit(
                f"{counted(len(new), 'proposal')} added. N leads through the queue."
            )

    workspace.tasks.start(
        "import",
        lambda _progress: importing.import_labels(before, path),
        imported,
        title=f"Reading {path.name}",
    )
