"""Filters that carry their state from one block of samples to the next."""

import numpy as np
from numpy.typing import NDArray

from coviewer.arrays import FloatArray

_FORGOTTEN = 1e-7


def relax(target: NDArray, retained: NDArray, before: complex) -> NDArray:
    """Solve x[n] = retained[n]·x[n−1] + (1 − retained[n])·target[n], from x[−1] = `before`.

    A prefix scan: each pass doubles how far back a sample has heard from, so a filter whose
    coefficients change at every sample costs a few array operations and no loop over samples.
    """
    state = (1 - retained) * target
    state[0] += retained[0] * before
    memory = retained.copy()
    slowest = float(np.abs(retained).max())
    reach = 1
    while reach < len(state) and slowest**reach > _FORGOTTEN:
        state[reach:] += memory[reach:] * state[:-reach]
        memory[reach:] = memory[reach:] * memory[:-reach]
        reach *= 2
    return state


class Convolution:
    """A finite impulse response, as if its input had always been `resting`."""

    def __init__(self, kernel: FloatArray, resting: float) -> None:
        self._kernel = kernel
        self._history = np.full(len(kernel) - 1, resting)

    def __call__(self, samples: FloatArray) -> FloatArray:
        joined = np.concatenate([self._history, samples])
        self._history = joined[len(samples) :]
        return np.convolve(joined, self._kernel, "valid")
