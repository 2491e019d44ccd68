"""Cardiac output as it is shown: in L/min if calibrated, else as change from its median."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from coviewer.analysis.beats.table import MAX_PERIOD_S
from coviewer.analysis.trend import Trend, percent_from_median
from coviewer.arrays import FloatArray


@dataclass(frozen=True, eq=False)
class ShownOutput:
    gated: FloatArray
    ungated: FloatArray
    is_calibrated: bool

    @property
    def unit(self) -> str:
        return "L/min" if self.is_calibrated else "%"

    def text(self, value: float, decimals: int = 1) -> str:
        if not math.isfinite(value):
            return "none"
        if self.is_calibrated:
            return f"{value:.{decimals}f}"
        return signed(value, decimals - 1)


def signed(value: float, decimals: int = 0) -> str:
    """With a true minus, and no sign on what rounds to zero."""
    text = f"{value:+.{decimals}f}"
    return text.replace("-", "−") if float(text) else text[1:]


@lru_cache(maxsize=2)
def shown_output(trend: Trend) -> ShownOutput:
    if trend.is_calibrated:
        return ShownOutput(trend.co_l_min, trend.ungated_co_l_min, is_calibrated=True)
    gated, ungated = trend.uncalibrated, trend.ungated_uncalibrated
    return ShownOutput(
        percent_from_median(gated), percent_from_median(ungated, gated), is_calibrated=False
    )


def what_moved(before: Trend, after: Trend, time_s: float) -> list[str]:
    """What an edit did to the output at this time, to the factor and to the error."""
    old, new = shown_output(before), shown_output(after)
    if after.windows.pending[after.row_at(time_s)]:
        return ["Computing…"]
    # A beat that straddles the end of the window here only counts in the next.
    for at_s in (time_s, time_s + MAX_PERIOD_S):
        values = old.gated[before.row_at(at_s)], new.gated[after.row_at(at_s)]
        if not np.array_equal(*values, equal_nan=True):
            break
    decimals = 1 if old.text(values[0]) != new.text(values[1]) else 2
    was, now = old.text(values[0], decimals), new.text(values[1], decimals)
    if old.unit != new.unit and was != "none":
        was += f" {old.unit}"
    unit = new.unit if now != "none" else ""
    was += f" {old.unit}" if now == "none" != was and old.unit == new.unit else ""
    moves = [f"CO here {was} → {now} {unit}".rstrip() if was != now else "CO here is unchanged"]
    for name, unit, style, (first, second) in (
        ("factor", "", ".3g", (before.factor_at(time_s), after.factor_at(time_s))),
        ("error", "%", ".1f", (each.pairs.held_out.rms_percent for each in (before, after))),
    ):
        if math.isfinite(first + second) and f"{first:{style}}" != f"{second:{style}}":
            moves.append(f"{name} {first:{style}} → {second:{style}}{unit}")
    if len(before.pairs) != len(after.pairs):
        moves.append(f"pairs {len(before.pairs)} → {len(after.pairs)}")
    return moves
