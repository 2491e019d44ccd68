"""The settings that are chosen from a list, as users read them."""

from coviewer.analysis.calibration import CALIBRATIONS
from coviewer.analysis.estimators import ESTIMATORS
from coviewer.gui.model.workspace import Workspace
from coviewer.review import editing

METHOD_TITLES = {
    "estimator": {name: estimator.title for name, estimator in ESTIMATORS.items()},
    "calibration": CALIBRATIONS,
    "end_systole": {
        "sqrt": "0.3·√T after the onset",
        "slope": "Where the fall levels out",
        "notch": "The dicrotic notch",
    },
    "profile": {
        "adult": "Adult",
        "child": "Child",
        "neonate": "Neonate",
        "pig": "Pig",
        "rat": "Rat",
        "mouse": "Mouse",
    },
    "preset": {
        "default": "Default",
        "sun2009": "Sun 2009",
        "chen2009": "Chen 2009",
        "jansen2001": "Jansen 2001",
    },
}
ONSETS_TASK = "annotated onsets"


def choose_method(workspace: Workspace, setting: str, name: str) -> None:
    title = f"{setting.replace('_', ' ').capitalize()}: {METHOD_TITLES[setting][name]}"
    workspace.configure(title, **{setting: name})


def use_detector(workspace: Workspace) -> None:
    workspace.tasks.cancel(ONSETS_TASK)
    now = workspace.state.decisions
    decisions = editing.with_rows(now, "given_onsets", remove=now.given_onsets)
    workspace.edit("Take the onsets from the detector", lambda: decisions)
