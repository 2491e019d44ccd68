"""A signal's checksum, added up from the reads that happen anyway."""

import threading
from collections.abc import Callable

import numpy as np

from coviewer.arrays import IntArray


class Checksum:
    """Calls `on_mismatch` once the signal has been read from end to end, if its sum is wrong."""

    def __init__(self, stated: int, sample_count: int, on_mismatch: Callable[[], None]) -> None:
        self._stated, self._sample_count, self._on_mismatch = stated, sample_count, on_mismatch
        self._sum = self._summed_count = 0
        self._lock = threading.Lock()

    def add(self, start: int, digital: IntArray) -> None:
        """Only samples that continue those already summed are taken."""
        with self._lock:
            stop = min(start + len(digital), self._sample_count)
            if not start <= self._summed_count < stop:
                return
            self._sum += int(digital[self._summed_count - start : stop - start].sum(dtype=np.int64))
            self._summed_count = stop
            if stop == self._sample_count and (self._sum - self._stated) % (1 << 16):
                self._on_mismatch()
