"""What comes with Modelflow: the flow lane, and the question of who the patient is."""

from coviewer.analysis.estimators import ESTIMATORS
from coviewer.gui.features.methods.flow_lane import FlowLane
from coviewer.gui.shell.shell import Shell


class ModelflowExtras:
    def __init__(self, shell: Shell) -> None:
        self.lane: FlowLane | None = None
        self._shell, self._lacked_patient = shell, False

    def follow(self) -> None:
        workspace = self._shell.workspace
        is_shown = workspace.document is not None and not workspace.is_blind
        settings = workspace.state.decisions.settings if is_shown else None
        has_flow = bool(settings and settings.estimator == "modelflow" and workspace.result)
        if has_flow and self.lane is None:
            self.lane = FlowLane(workspace)
            self._shell.panes.add_lane(self.lane, 3)
        if self.lane:
            self.lane.want(has_flow)
        lacks_patient = bool(
            settings
            and ESTIMATORS[settings.estimator].needs_patient
            and None in (settings.age, settings.sex)
        )
        if lacks_patient and not self._lacked_patient:
            self._shell.panels.show("haemodynamics")
        self._lacked_patient = lacks_patient
