"""The nine estimators that Sun et al. (2009) compare, each a formula of one beat's features.

`population_k` is the median factor of Chen's 121 records (2009 thesis, table 2.3). It gives L/min
from pressures in mmHg, areas in mmHg·s and rates in beats a minute.
"""

import numpy as np

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.estimators.registry import estimator
from coviewer.arrays import FloatArray

# A zeroed or clipped line divides by zero. Such a beat has no finite value, and needs no warning.
_quietly = np.errstate(divide="ignore", invalid="ignore")


@estimator(
    "liljestrand",
    title="Liljestrand-Zander",
    formula="{pulse_mmhg} / ({systolic_mmhg} + {diastolic_mmhg})",
    population_k=0.17,
)
@_quietly
def liljestrand(beats: Beats) -> FloatArray:
    """Pulse pressure, corrected for arteries that stiffen as pressure rises."""
    return beats.pulse_mmhg / (beats.systolic_mmhg + beats.diastolic_mmhg)


@estimator(
    "map", title="Mean pressure", formula="{mean_mmhg}", times_rate=False, population_k=0.070
)
def mean_pressure(beats: Beats) -> FloatArray:
    """Mean pressure alone: the control that any method must beat."""
    return beats.mean_mmhg


@estimator("pulse-pressure", title="Pulse pressure", formula="{pulse_mmhg}", population_k=0.00097)
def pulse_pressure(beats: Beats) -> FloatArray:
    """Pulse pressure: the stroke volume of a Windkessel that is filled in an instant."""
    return beats.pulse_mmhg


@estimator(
    "systolic-area", title="Systolic area", formula="{systolic_area_mmhg_s}", population_k=0.0060
)
def systolic_area(beats: Beats) -> FloatArray:
    """The area between the pressure and its diastolic level during systole."""
    return beats.systolic_area_mmhg_s


@estimator(
    "kouchoukos",
    title="Kouchoukos",
    formula="(1 + {systole_s} / {diastole_s}) × {systolic_area_mmhg_s}",
)
@_quietly
def kouchoukos(beats: Beats) -> FloatArray:
    """Systolic area, corrected for the blood that runs off during systole."""
    return (1 + beats.systole_s / beats.diastole_s) * beats.systolic_area_mmhg_s


@estimator(
    "diastolic-decay",
    title="Diastolic decay",
    formula="{mean_mmhg} × ln({systolic_mmhg} / {diastolic_mmhg}) / {period_s}",
    times_rate=False,
)
@_quietly
def diastolic_decay(beats: Beats) -> FloatArray:
    """Mean pressure over the time constant of the fall from systolic to diastolic pressure.

    The fall is taken to last the whole beat, as in Sun's toolbox.
    """
    return beats.mean_mmhg * np.log(beats.systolic_mmhg / beats.diastolic_mmhg) / beats.period_s


@estimator("herd", title="Herd", formula="({mean_mmhg} − {diastolic_mmhg})", population_k=0.0032)
def herd(beats: Beats) -> FloatArray:
    """Mean less diastolic pressure, which reflected waves disturb less than the systolic peak."""
    return beats.mean_mmhg - beats.diastolic_mmhg


@estimator(
    "wesseling",
    title="Wesseling",
    formula="(163 + {rate_bpm} − 0.48 × {mean_mmhg}) × {systolic_area_mmhg_s}",
    population_k=0.000028,
)
def wesseling(beats: Beats) -> FloatArray:
    """Systolic area, with the aortic impedance corrected for rate and mean pressure."""
    return (163 + beats.rate_bpm - 0.48 * beats.mean_mmhg) * beats.systolic_area_mmhg_s


@estimator("ac-power", title="AC power", formula="{sd_mmhg}")
def ac_power(beats: Beats) -> FloatArray:
    """The root mean square of the beat's pressure about its mean."""
    return beats.sd_mmhg
