"""A simulated patient whose true cardiac output is known."""

from coviewer.simulation.catheter import Catheter
from coviewer.simulation.faults import Fault
from coviewer.simulation.limits import LIMITS
from coviewer.simulation.overlay import with_catheter
from coviewer.simulation.result import Simulation
from coviewer.simulation.run import simulate
from coviewer.simulation.running_patient import SLIDERS, LivePatient, Slider
from coviewer.simulation.scenario_file import scenario_names
from coviewer.simulation.writing import write_simulation

__all__ = [
    "LIMITS",
    "SLIDERS",
    "Catheter",
    "Fault",
    "LivePatient",
    "Simulation",
    "Slider",
    "scenario_names",
    "simulate",
    "with_catheter",
    "write_simulation",
]
