"""Round times and round values for the axes and the grid."""

import math

import pyqtgraph as pg

from coviewer.gui.model.workspace import Workspace, seconds_of_day

_STEPS_S = (0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800)
_LONG_STEPS_S = (21600, 43200, *(86400 * 2**doublings for doublings in range(12)))
_LABEL_WIDTH = 90
_LABEL_HEIGHT = 26


def time_ticks(
    workspace: Workspace, start_s: float, end_s: float, pixels: float
) -> tuple[float, list[float]]:
    """The step and the times, which are round on the clock if clock time is shown."""
    least_s = (end_s - start_s) * _LABEL_WIDTH * workspace.look.magnification / max(pixels, 1)
    step_s = next((step for step in (*_STEPS_S, *_LONG_STEPS_S) if step >= least_s), least_s)
    start = workspace.state.recording.start_time if workspace.document else None
    offset_s = seconds_of_day(start) if start and workspace.look.clock_time else 0
    return step_s, [
        tick - offset_s for tick in _multiples(step_s, start_s + offset_s, end_s + offset_s)
    ]


def value_ticks(
    low: float, high: float, pixels: float, magnification: float
) -> tuple[float, list[float]]:
    least = (high - low) * min(_LABEL_HEIGHT * magnification / max(pixels, 1), 0.5)
    decade = 10 ** math.floor(math.log10(least))
    step = next(decade * each for each in (1, 2, 5, 10) if decade * each >= least)
    return step, _multiples(step, low, high)


class TimeAxis(pg.AxisItem):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("bottom", maxTickLength=3)
        self._workspace = workspace

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        return [time_ticks(self._workspace, low, high, size)] if self._workspace.document else []

    def tickStrings(self, values: list[float], _scale: float, spacing: float) -> list[str]:
        return [self._workspace.time_text(value, int(spacing < 1)) for value in values]


class ValueAxis(pg.AxisItem):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("left", maxTickLength=0)
        self._workspace = workspace
        self.is_labelled = True

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        magnification = self._workspace.look.magnification
        step, ticks = value_ticks(low, high, size, magnification)
        # A label at the very edge would be cut in half.
        margin = 7 * magnification * (high - low) / max(size, 1)
        inside = [tick for tick in ticks if low + margin <= tick <= high - margin]
        return [(step, inside)] if self.is_labelled else []

    def tickStrings(self, values: list[float], _scale: float, _spacing: float) -> list[str]:
        return [f"{value:.6g}".replace("-", "−") for value in values]


def _multiples(step: float, low: float, high: float) -> list[float]:
    return [count * step for count in range(math.ceil(low / step), math.floor(high / step) + 1)]
