"""A simulated patient whose true cardiac output is known."""

from coviewer.simulation.catheter import Catheter
from coviewer.simulation.faults import Fault
from coviewer.simulation.limits import LIMITS
from coviewer.simulation.result import Simulation, Thermodilution
from coviewer.simulation.run import simulate
from coviewer.simulation.scenario import Dose
from coviewer.simulation.scenario_file import scenario_names

__all__ = [
    "LIMITS",
    "Catheter",
    "Dose",
    "Fault",
    "Simulation",
    "Thermodilution",
    "scenario_names",
    "simulate",
]
