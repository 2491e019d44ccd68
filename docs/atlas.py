"""Redraws the atlas from the simulator, and measures its figures again: `python docs/atlas.py`."""

import re
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from pictures import IMAGES, shrink

import coviewer
from coviewer.simulation import Simulation, simulate

PAGE = Path(__file__).with_name("atlas.md")
START_S = 360
PATIENT = "hours = 0.25\nsample_rate_hz = 250\n[patient]\nstiffness_mmhg_ml = 0.8\n"
BLEED = """[[change]]
at_min = 6
until_min = 8
stroke_volume_ml = 36
rate_bpm = 104
"""


class Entry(NamedTuple):
    """Times are seconds from the start of the trouble."""

    lasts_s: float
    shown_s: tuple[float, float]
    scale_mmhg: tuple[float, float] = (0, 160)
    more: str = ""


WIDE = (-15, 320)
ENTRIES = {
    "damping": Entry(240, (235, 248), more="flush_s = 2"),
    "resonance": Entry(240, (-2.5, 3), more="full_min = 6"),
    "level-shift": Entry(240, (-6, 7)),
    "balloon-pump": Entry(240, (-2.4, 3.6)),
    "bleed": Entry(240, (-30, 150)),
    "cuff": Entry(25, (-4, 29)),
    "flush": Entry(2, (-2.5, 5), WIDE),
    "occlusion": Entry(25, (-5, 31), WIDE),
    "zeroing": Entry(15, (-5, 20), (-15, 160)),
    "high-frequency": Entry(25, (-4, 8)),
    "impulse": Entry(0.5, (-2.5, 3), (0, 220)),
    "square-wave": Entry(14, (-4, 18), (-15, 220)),
    "saturation-mean": Entry(90, (-6, 18)),
    "saturation-maximum": Entry(45, (-8, 52), WIDE),
    "saturation-minimum": Entry(45, (-8, 52), (-15, 160)),
}


def simulated(kind: str, entry: Entry) -> Simulation:
    fault = f'[[fault]]\nkind = "{kind}"\nat_min = 6\nseconds = {entry.lasts_s}\n{entry.more}'
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "atlas.toml")
        path.write_text(PATIENT + (BLEED if kind == "bleed" else fault), "utf-8")
        return simulate(path)


def draw(simulation: Simulation, entry: Entry, path: Path) -> None:
    abp = simulation.recording.abp
    start, stop = (round((START_S + time_s) * abp.fs_hz) for time_s in entry.shown_s)
    span_s = entry.shown_s[1] - entry.shown_s[0]
    figure = Figure(figsize=(3.0, 1.15), dpi=160)
    axes = figure.add_axes((0.11, 0.14, 0.88, 0.84), ylim=entry.scale_mmhg, xlim=(start, stop))
    width = 0.8 if span_s < 100 else 0.25
    axes.plot(np.arange(start, stop), abp.read(start, stop), color="#c0392b", lw=width)
    axes.set_xticks([])
    axes.set_yticks(np.arange(0, entry.scale_mmhg[1], 50 if entry.scale_mmhg[1] < 200 else 100))
    axes.tick_params(labelsize=8, length=2, pad=1)
    axes.set_xlabel(f"{span_s:g} s", size=8, labelpad=2)
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path)
    shrink(path, colours=16)


def largest_error(simulation: Simulation, entry: Entry, **settings: object) -> str:
    """Of the trend against the true output, calibrated just before the trouble."""
    review = coviewer.open_review(simulation.recording)
    review.configure(**settings)
    review.add_reference(START_S - 30, float(simulation.true_co_l_min(START_S - 30)))
    trend = review.trend.set_index("time_s").co_l_min.loc[START_S : START_S + entry.lasts_s + 70]
    errors = 100 * (trend / simulation.true_co_l_min(trend.index) - 1)
    worst = errors.loc[errors.abs().idxmax()]
    if abs(worst) < 3:
        return "withheld" if errors.isna().any() else "under 3%"
    return f"{worst:+.0f}%".replace("-", "−") + ", partly withheld" * bool(errors.isna().any())


def main() -> None:
    page = PAGE.read_text("utf-8")
    for kind, entry in ENTRIES.items():
        simulation = simulated(kind, entry)
        draw(simulation, entry, IMAGES / "atlas" / f"{kind}.png")
        unchecked = largest_error(simulation, entry, quality="none", count_proposals=False)
        cells = f"| {unchecked} | {largest_error(simulation, entry)} |"
        row = rf"(atlas/{kind}\.png[^|]*\|[^|]*)\|[^|]*\|[^|]*\|"
        page, found = re.subn(row, rf"\1{cells}", page)
        assert found == 1, f"{PAGE.name} needs one row for {kind}"
    PAGE.write_text(page, "utf-8")


if __name__ == "__main__":
    main()
