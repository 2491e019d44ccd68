"""Cardiac output that is known by other means, such as a simulated patient's."""

from typing import NamedTuple

from coviewer.arrays import FloatArray


class KnownOutput(NamedTuple):
    """A curve to hold the estimate against."""

    title: str
    time_s: FloatArray
    co_l_min: FloatArray
