"""Writes the workbook of results, on another thread."""

from pathlib import Path

from coviewer.gui.shell.commands import Section, is_sighted
from coviewer.gui.shell.file_dialogs import ask_file_to_save
from coviewer.gui.shell.shell import Shell

EXPORT = Section("File", "save")


@EXPORT.command("export-results", "Export results…", "Ctrl+E", when=is_sighted)
def export_results(shell: Shell) -> None:
    """One workbook with the periods, the minutes, the events and the method."""
    workspace = shell.workspace
    result, reviewer = workspace.analysed, workspace.state.reviewer

    def save(path: Path) -> None:
        from coviewer.study.results.workbook import write_workbook

        workspace.tasks.start(
            f"results {path}",
            lambda progress: write_workbook(result, reviewer, path, progress),
            lambda _nothing: workspace.status_message.emit(f"Saved {path.name}"),
            title=f"Writing {path.name}",
        )

    name = f"{result.recording.name}-results.xlsx"
    ask_file_to_save(shell, "Export the results as", name, {"Excel workbook": ["*.xlsx"]}, save)
