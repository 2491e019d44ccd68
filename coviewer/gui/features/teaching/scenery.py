"""Arranges the window for a lesson's step, and puts it back afterwards."""

from dataclasses import replace
from typing import Any

from coviewer.gui.shell.shell import Shell
from coviewer.teaching.lesson import Step
from coviewer.teaching.tasks import Choose

_SIZES_WITH_TREND = [5500, 4500]


class Scenery:
    """Panes give way only in presentation mode, where there is no room for all of them."""

    def __init__(self, shell: Shell) -> None:
        self._shell, self._workspace = shell, shell.workspace
        self._usual_look, self._usual_sizes = shell.workspace.look, shell.panes.sizes()
        self._step: Step | None = None
        self._own_panel, self._is_presenting = "", False
        shell.workspace.look_changed.connect(self._follow_presentation)

    def arrange(self, step: Step, *, is_revealed: bool) -> None:
        is_concealed = step.conceals and not is_revealed
        if step is not self._step:
            self._step = step
            self._restyle(fixed_scale_mmhg=step.scale_mmhg, amplitude=1.0)
            self._share_room()
        self._restyle(is_bare=is_concealed)
        self._shell.sidebar.lists.setVisible(not is_concealed)
        self._show_panel("" if is_concealed else step.panel)

    def clear(self) -> None:
        """Another review has the window by now, with channels of its own."""
        self._workspace.look_changed.disconnect(self._follow_presentation)
        self._restyle(fixed_scale_mmhg=self._usual_look.fixed_scale_mmhg, is_bare=False)
        self._shell.sidebar.lists.show()
        self._show_panel("")
        if self._is_presenting:
            self._shell.panes.show_whole_record(True, self._usual_sizes)
            self._shell.toolbar.setVisible(not self._workspace.look.is_presenting)

    def _follow_presentation(self) -> None:
        if self._workspace.look.is_presenting != self._is_presenting:
            self._share_room()

    def _share_room(self) -> None:
        shell, step, was_presenting = self._shell, self._step, self._is_presenting
        self._is_presenting = is_presenting = self._workspace.look.is_presenting
        if step is None or not (is_presenting or was_presenting):
            return
        if not was_presenting:
            self._usual_sizes = shell.panes.sizes()
        shown = step.beside if is_presenting else ("ecg", "trend")
        sizes = self._usual_sizes if "ecg" in shown else _SIZES_WITH_TREND
        shell.panes.show_whole_record("trend" in shown, sizes)
        shell.toolbar.setVisible(not is_presenting or isinstance(step.task, Choose))
        self._restyle(channels=self._usual_look.channels if "ecg" in shown else ())

    def _restyle(self, **changes: Any) -> None:
        look = self._workspace.look
        if replace(look, **changes) != look:
            self._workspace.restyle(**changes)

    def _show_panel(self, name: str) -> None:
        """A panel that the user had open stays so."""
        panels = self._shell.panels
        if self._own_panel != name:
            panels.hide(self._own_panel)
            self._own_panel = "" if panels.is_shown(name) else name
        if name:
            panels.show(name)
