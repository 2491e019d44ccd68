"""Showing annotation files, and taking their onsets."""

from functools import cached_property, partial
from pathlib import Path

from PySide6.QtWidgets import QMenu

from coviewer.gui.features.annotations.annotated_onsets import AnnotatedOnsets, annotated_onsets
from coviewer.gui.features.annotations.annotation_lane import AnnotationLane
from coviewer.gui.model.method_titles import ONSETS_TASK, use_detector
from coviewer.gui.shell.commands import Section, add_choice, is_sighted
from coviewer.gui.shell.shell import Shell
from coviewer.recording import annotation_files
from coviewer.review import editing
from coviewer.wording import counted

FILES = Section("Analysis", "extras")


class Annotations:
    def __init__(self, shell: Shell) -> None:
        self.shell = shell

    @cached_property
    def lane(self) -> AnnotationLane:
        return AnnotationLane(self.shell)


@FILES.submenu("Annotation files", when=is_sighted)
def annotation_choices(annotations: Annotations, menu: QMenu) -> None:
    shell, lane, state = annotations.shell, annotations.lane, annotations.shell.workspace.state
    paths = annotation_files(state.recording)
    for path in paths:
        is_shown = path == lane.path
        show = lane.clear if is_shown else partial(lane.load, path)
        add_choice(menu, f"Show {path.name}", show, is_shown)
    if not paths:
        menu.addAction("None lies beside this recording").setEnabled(False)
    menu.addSeparator()
    given = [each.name for each in state.decisions.given_onsets]
    for path in paths:
        take = partial(take_onsets, shell, path)
        add_choice(menu, f"Take the onsets from {path.name}", take, path.name in given)
    if paths or given:
        back = partial(use_detector, shell.workspace)
        add_choice(menu, "Take the onsets from the detector", back, not given)


def take_onsets(shell: Shell, path: Path) -> None:
    workspace = shell.workspace

    def take(found: AnnotatedOnsets) -> None:
        decisions = editing.take_onsets(
            workspace.state.decisions, path.name, found.samples.tolist()
        )
        if workspace.edit(f"Take the onsets from {path.name}", lambda: decisions, "import"):
            moved = (
                "Its marks lie before the pulses, so each was moved to the foot that follows, "
                f"usually {1000 * found.delay_s:.0f} ms later."
            )
            shell.hint.tell(
                f"{counted(len(found.samples), 'onset')} taken from {path.name}. "
                + (moved if found.delay_s else "Its marks lie at the feet, and were not moved."),
                {"Back to the detector": partial(_go_back, shell)},
            )

    work = partial(annotated_onsets, path, workspace.analysed)
    workspace.tasks.start(ONSETS_TASK, work, take, title=f"Reading {path.name}")


def _go_back(shell: Shell) -> None:
    shell.hint.hide()
    use_detector(shell.workspace)
