"""The bar of the usual commands, the method, and whether the work is saved."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSizePolicy, QToolBar, QToolButton, QWidget

from coviewer.analysis.estimators import ESTIMATORS
from coviewer.gui.model.method_titles import METHOD_TITLES, choose_method
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.shell.actions import Actions
from coviewer.gui.widgets.basic import Choices, command_tip, having, label, plain_tip, set_role

_NARROWEST_CHOICES = 90
_TIPS = {
    "estimator": "The formula that turns pressure into cardiac output",
    "calibration": "How the references scale the estimate to L/min",
}


class Toolbar(QToolBar):
    def __init__(self, workspace: Workspace, actions: Actions) -> None:
        super().__init__("Toolbar", movable=False)
        self.setObjectName("toolbar")
        self.workspace, self._actions = workspace, actions
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.methods = {
            setting: self._add_choices(setting) for setting in ("estimator", "calibration")
        }
        for place, estimator in enumerate(ESTIMATORS.values()):
            self.methods["estimator"].setItemData(
                place, estimator.summary, Qt.ItemDataRole.ToolTipRole
            )
        self.addSeparator()
        panels = having(QToolButton(), text="Panels", toolTip="Open an advanced panel")
        panels.setProperty("menu", True)
        panels.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        panels.setMenu(actions.menus["Panels"])
        self.addWidget(panels)
        spacer = QWidget()
        spacer.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.addWidget(spacer)
        self._simulated = self.addWidget(label("Simulated", "badge"))
        self._blind = self.addWidget(label("Blind", "badge"))
        self.saving = label(role="muted")
        self.saving.setContentsMargins(6, 0, 6, 0)
        self.addWidget(self.saving)
        for signal in (workspace.opened, workspace.result_changed, workspace.warned):
            signal.connect(self._show_method)
        for signal in (workspace.opened, workspace.saving_changed):
            signal.connect(self._show_saving)
        self._show_method()

    def offer(self, buttons: Sequence[tuple[str, str] | None]) -> None:
        """Commands with their buttons' text, at the left end. None is a separator."""
        first = self.actions()[0]
        for entry in buttons:
            if entry:
                action = self._actions[entry[0]]
                action.setIconText(entry[1])
                action.setToolTip(command_tip(action))
                self.insertAction(first, action)
                self.widgetForAction(action).setAccessibleName(action.text())
            else:
                self.insertSeparator(first)

    def _add_choices(self, setting: str) -> Choices:
        title = label(setting.capitalize(), "muted")
        title.setContentsMargins(6, 0, 2, 0)
        choices = Choices(setting.capitalize(), METHOD_TITLES[setting])
        choices.setToolTip(_TIPS[setting])
        choices.setSizeAdjustPolicy(Choices.SizeAdjustPolicy.AdjustToContents)
        # On a narrow screen these give way, so that the state of saving stays in sight.
        choices.setMinimumWidth(_NARROWEST_CHOICES)
        choices.chosen.connect(partial(choose_method, self.workspace, setting))
        self.addWidget(title)
        self.addWidget(choices)
        return choices

    def _show_method(self) -> None:
        document = self.workspace.document
        for setting, choices in self.methods.items():
            choices.setEnabled(document is not None)
            if document:
                choices.show_choice(getattr(document.state.decisions.settings, setting))
        self._simulated.setVisible(bool(document and document.recording.simulated))
        self._blind.setVisible(self.workspace.is_blind)

    def _show_saving(self) -> None:
        document = self.workspace.document
        store = document.state.store if document else None
        if not document:
            text = ""
        elif not store:
            text = "In memory only"
        elif store.read_only:
            text = "Read-only"
        elif document.save_problem:
            text = "Not saved"
        elif not document.is_saved:
            text = "Saving…"
        else:
            text = (
                f"Saved {store.saved_at.astimezone():%H:%M}" if store.saved_at else "No edits yet"
            )
        self.saving.setText(f"{document.state.reviewer}  ·  {text}" if document and store else text)
        self.saving.setToolTip(
            plain_tip(str(store.path) if store else "File > Save review as keeps it.")
        )
        set_role(self.saving, "bad" if text in ("Read-only", "Not saved") else "muted")
