"""Overlays, doses, annotation files, and what comes with Modelflow."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMenu

from coviewer.analysis.estimators import ESTIMATORS
from coviewer.errors import ChoiceNeeded
from coviewer.gui.annotated_onsets import AnnotatedOnsets, annotated_onsets
from coviewer.gui.commands.analysis import TABLE_FILES
from coviewer.gui.commands.command import add_choice, command, is_sighted, on_new_window, submenu
from coviewer.gui.dialogs.files import ask_file_to_open
from coviewer.gui.dialogs.question import ask_choice
from coviewer.gui.panes.annotations import AnnotationLane
from coviewer.gui.panes.doses import paint_doses
from coviewer.gui.panes.flow import FlowLane
from coviewer.gui.panes.overlays import Overlays
from coviewer.gui.workspace import Workspace
from coviewer.recording import annotation_files, read_doses
from coviewer.review import editing
from coviewer.wording import counted

if TYPE_CHECKING:
    from coviewer.gui.window import MainWindow

_ONSETS_TASK = "annotated onsets"


@submenu("Overlay on the trend", "Analysis", when=is_sighted, starts_group=True)
def overlay_choices(window: MainWindow, menu: QMenu) -> None:
    overlays, own = window.part(Overlays), window.workspace.analysed.settings.estimator
    for name, estimator in ESTIMATORS.items():
        if name != own:
            is_shown = name in overlays.names
            add_choice(menu, estimator.title, partial(overlays.show, name, not is_shown), is_shown)
    if overlays.names:
        menu.addSeparator()
        add_choice(menu, "Remove all overlays", overlays.clear)


@command("load-doses", "Load drug doses…", "Analysis")
def load_doses(window: MainWindow) -> None:
    """From a table with a time, a drug and a dose in each row."""
    ask_file_to_open(window, "Load drug doses", TABLE_FILES, partial(load_dose_file, window))


def load_dose_file(window: MainWindow, path: Path, date_order: str | None = None) -> None:
    workspace = window.workspace
    try:
        rows = read_doses(path, workspace.state.recording, date_order=date_order)
    except ChoiceNeeded as question:
        ask_choice(window, question, partial(load_dose_file, window, path))
        return
    decisions = editing.add_doses(workspace.state.decisions, rows)
    if decisions.doses == workspace.state.decisions.doses:
        workspace.said.emit(f"{path.name} has no dose that is not here already.")
    workspace.edit(f"Load {counted(len(rows), 'dose')}", lambda: decisions, "import")


@submenu("Annotation files", "Analysis", when=is_sighted)
def annotation_choices(window: MainWindow, menu: QMenu) -> None:
    lane, state = window.part(AnnotationLane), window.workspace.state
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
        take = partial(take_onsets, window, path)
        add_choice(menu, f"Take the onsets from {path.name}", take, path.name in given)
    if paths or given:
        back = partial(use_detector, window.workspace)
        add_choice(menu, "Take the onsets from the detector", back, not given)


def take_onsets(window: MainWindow, path: Path) -> None:
    workspace = window.workspace

    def take(found: AnnotatedOnsets) -> None:
        decisions = editing.take_onsets(
            workspace.state.decisions, path.name, found.samples.tolist()
        )
        if workspace.edit(f"Take the onsets from {path.name}", lambda: decisions, "import"):
            moved = (
                "Its marks lie before the pulses, so each was moved to the foot that follows, "
                f"usually {1000 * found.delay_s:.0f} ms later."
            )
            window.hint.tell(
                f"{counted(len(found.samples), 'onset')} taken from {path.name}. "
                + (moved if found.delay_s else "Its marks lie at the feet, and were not moved."),
                {"Back to the detector": partial(_go_back, window)},
            )

    work = partial(annotated_onsets, path, workspace.analysed)
    workspace.tasks.start(_ONSETS_TASK, work, take, title=f"Reading {path.name}")


def use_detector(workspace: Workspace) -> None:
    workspace.tasks.cancel(_ONSETS_TASK)
    now = workspace.state.decisions
    decisions = editing.with_rows(now, "given_onsets", remove=now.given_onsets)
    workspace.edit("Take the onsets from the detector", lambda: decisions)


def _go_back(window: MainWindow) -> None:
    window.hint.hide()
    use_detector(window.workspace)


class ModelflowExtras:
    """Shows the flow lane while Modelflow is chosen, and asks for the patient if that is needed."""

    def __init__(self, window: MainWindow) -> None:
        self.lane: FlowLane | None = None
        self._window, self._lacked_patient = window, False

    def follow(self) -> None:
        workspace = self._window.workspace
        is_shown = workspace.document is not None and not workspace.is_blind
        settings = workspace.state.decisions.settings if is_shown else None
        has_flow = bool(settings and settings.estimator == "modelflow" and workspace.result)
        if has_flow and self.lane is None:
            self.lane = FlowLane(workspace)
            self._window.panes.add_lane(self.lane, 3)
        if self.lane:
            self.lane.setVisible(has_flow)
        lacks_patient = bool(
            settings
            and ESTIMATORS[settings.estimator].needs_patient
            and None in (settings.age, settings.sex)
        )
        if lacks_patient and not self._lacked_patient:
            self._window.panels.show("haemodynamics")
        self._lacked_patient = lacks_patient


@on_new_window
def install(window: MainWindow) -> None:
    workspace = window.workspace
    window.panes.trend.still_layers.append(partial(paint_doses, workspace))
    workspace.result_changed.connect(window.part(ModelflowExtras).follow)
    workspace.opened.connect(partial(workspace.tasks.cancel, _ONSETS_TASK))
