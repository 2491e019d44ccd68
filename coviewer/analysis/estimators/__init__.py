"""Cardiac output estimators. Importing a module registers its own; menus keep this order."""

# isort: off
from coviewer.analysis.estimators.registry import ESTIMATORS
from coviewer.analysis.estimators import closed_form, combined, modelflow, long_interval, parlikar
# isort: on

__all__ = ["ESTIMATORS", "closed_form", "combined", "long_interval", "modelflow", "parlikar"]
