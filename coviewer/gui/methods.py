"""The settings that are chosen from a list, as users read them."""

from coviewer.analysis.calibration import CALIBRATIONS
from coviewer.analysis.estimators import ESTIMATORS
from coviewer.gui.workspace import Workspace

METHOD_TITLES = {
    "estimator": {name: estimator.title for name, estimator in ESTIMATORS.items()},
    "calibration": CALIBRATIONS,
    "end_systole": {
        "sqrt": "0.3·√T after the onset",
        "slope": "Where the fall levels out",
        "notch": "The dicrotic notch",
    },
    "preset": {
        "default": "Default",
        "sun2009": "Sun 2009",
        "chen2009": "Chen 2009",
        "jansen2001": "Jansen 2001",
    },
}


def choose_method(workspace: Workspace, setting: str, name: str) -> None:
    title = f"{setting.replace('_', ' ').capitalize()}: {METHOD_TITLES[setting][name]}"
    workspace.configure(title, **{setting: name})
