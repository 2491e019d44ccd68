"""Choosing the method, and laying others over the trend."""

from functools import partial

from PySide6.QtWidgets import QMenu

from coviewer.analysis.estimators import ESTIMATORS
from coviewer.gui.features.methods.overlays import Overlays
from coviewer.gui.model.method_titles import METHOD_TITLES, choose_method
from coviewer.gui.shell.commands import Section, add_choice, is_analysed, is_sighted
from coviewer.gui.shell.shell import Shell
from coviewer.review import editing

METHOD = Section("Analysis", "method")
AGAIN = Section("Analysis", "again")
OVERLAYS = Section("Analysis", "extras")


def methods(setting: str, shell: Shell, menu: QMenu) -> None:
    current = getattr(shell.workspace.state.decisions.settings, setting)
    for name, title in METHOD_TITLES[setting].items():
        add_choice(
            menu, title, partial(choose_method, shell.workspace, setting, name), name == current
        )


METHOD.submenu("Estimator")(partial(methods, "estimator"))
METHOD.submenu("Calibration")(partial(methods, "calibration"))
METHOD.submenu("End of systole")(partial(methods, "end_systole"))
METHOD.submenu("Preset")(partial(methods, "preset"))
METHOD.submenu("Profile")(partial(methods, "profile"))


@AGAIN.command("reanalyse", "Analyse again")
def reanalyse(shell: Shell) -> None:
    """With this release's detectors. Your decisions are kept."""
    workspace = shell.workspace
    if workspace.document and not is_analysed(workspace):
        workspace.document.refresh()
    else:
        workspace.edit("Analyse again", lambda: editing.reanalyse(workspace.state.decisions))


@OVERLAYS.submenu("Overlay on the trend", when=is_sighted)
def overlay_choices(overlays: Overlays, menu: QMenu) -> None:
    own = overlays.workspace.analysed.settings.estimator
    for name, estimator in ESTIMATORS.items():
        if name != own:
            is_shown = name in overlays.names
            add_choice(menu, estimator.title, partial(overlays.show, name, not is_shown), is_shown)
    if overlays.names:
        menu.addSeparator()
        add_choice(menu, "Remove all overlays", overlays.clear)
