"""Names for the kinds of array that pass between modules."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.floating[Any]]
IntArray = NDArray[np.integer[Any]]
BoolArray = NDArray[np.bool_]

ReadSamples = Callable[[int, int], FloatArray]
"""Returns samples `start` to `stop` (half-open) of one signal, with NaN where there are none."""
