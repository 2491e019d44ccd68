"""Playing a scenario through heart, arteries, line and monitor."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from coviewer.arrays import FloatArray, IntArray
from coviewer.errors import CoviewerError
from coviewer.progress import Progress, unreported
from coviewer.recording.model import Channel, Recording, Role
from coviewer.recording.references import ReferenceRow
from coviewer.simulation.arm_cuff import Forearm
from coviewer.simulation.arteries import RESTING_MMHG, Arteries
from coviewer.simulation.catheter import Line, transducer_noise_mmhg
from coviewer.simulation.ecg import lead_ii_mv
from coviewer.simulation.faults import (
    ELECTRICAL,
    balloon_ml,
    catheter_course,
    disturb,
    height_error_mmhg,
)
from coviewer.simulation.heart import Heart, Heartbeats
from coviewer.simulation.limits import checked_seed
from coviewer.simulation.result import STEPS_PER_UNIT, Simulation
from coviewer.simulation.scenario import Scenario
from coviewer.simulation.scenario_file import read_scenario

_BLOCK = 8192
_MAX_SAMPLES = 240 * 3600 * 250
_SETTLING_S = 20.0


def simulate(
    scenario: str | Path,
    *,
    hours: float | None = None,
    seed: int | None = None,
    progress: Progress = unreported,
) -> Simulation:
    """Run a bundled scenario, or one in a TOML file. The same seed gives the same samples.

    `hours` stretches or shrinks the story; faults whose length is given in seconds keep it
    where there is room.
    """
    story = read_scenario(scenario, hours)
    _check_size(story)
    seed = story.seed if seed is None else checked_seed(seed)
    heart_rng, noise_rng, reference_rng = np.random.default_rng(seed).spawn(3)
    heart = Heart(heart_rng, story.breaths_per_min, story.fibrillating, story.ectopics_per_min)
    beats = heart.beat_through(-_SETTLING_S - 20, story.duration_s + 10, story.physiology)
    beats = beats._replace(balloon_ml=balloon_ml(beats.time_s, story.faults))
    abp, ecg = _record(story, beats, noise_rng, progress)
    onsets = np.rint(beats.time_s * story.fs_hz).astype(np.int64)
    recorded = (onsets >= 0) & (onsets < len(abp))
    channels = (
        _channel("ABP", "mmHg", "abp", abp, story.fs_hz),
        _channel("II", "mV", "ecg", ecg, story.fs_hz),
    )
    simulation = Simulation(
        name=story.name,
        title=story.title,
        description=story.description,
        seed=seed,
        recording=Recording(story.name, channels, simulated=True),
        references=(),
        doses=story.doses,
        onsets=onsets[recorded],
        stroke_volume_ml=beats.stroke_volume_ml[recorded],
        faults=story.faults,
        catheter=story.catheter,
        catheter_changes=story.catheter_changes,
    )
    return replace(simulation, references=_thermodilution(story, simulation, reference_rng))


def _check_size(story: Scenario) -> None:
    longest_s = _MAX_SAMPLES / story.fs_hz
    if story.duration_s > longest_s:
        raise CoviewerError(
            f"At {story.fs_hz:g} Hz, {story.name} can last at most {longest_s / 3600:g} hours. "
            "Shorten it, or lower sample_rate_hz."
        )


def _record(
    story: Scenario, beats: Heartbeats, rng: np.random.Generator, progress: Progress
) -> IntArray:
    """Pressure and ECG in the monitor's steps, made block by block to bound the memory."""
    fs_hz = story.fs_hz
    settling, count = round(_SETTLING_S * fs_hz), round(story.duration_s * fs_hz)
    stored = np.empty((2, settling + count), np.int16)
    arteries, line = Arteries(fs_hz), Line(fs_hz, RESTING_MMHG)
    forearm = Forearm(fs_hz, RESTING_MMHG)
    in_monitor = [fault for fault in story.faults if fault.kind in ELECTRICAL]
    in_line = [fault for fault in story.faults if fault.kind not in ELECTRICAL]
    for start in range(0, settling + count, _BLOCK):
        progress(start / (settling + count))
        stop = min(start + _BLOCK, settling + count)
        times_s = np.arange(start - settling, stop - settling) / fs_hz
        near = beats.around(times_s[0], times_s[-1])
        wrist_mmhg = forearm.transmit(times_s, arteries.radial_mmhg(times_s, near), story.faults)
        wrist_mmhg = wrist_mmhg + height_error_mmhg(times_s, story.transducer_moves)
        entering_mmhg = disturb(times_s, wrist_mmhg, in_line)
        catheter = catheter_course(times_s, story.catheter, story.catheter_changes)
        abp_mmhg = disturb(times_s, line.transmit(entering_mmhg, *catheter), in_monitor)
        abp_mmhg += transducer_noise_mmhg(len(times_s), rng)
        stored[0, start:stop] = _digitised(abp_mmhg, "mmHg")
        ecg_mv = lead_ii_mv(times_s, fs_hz, near, rng, story.fibrillating)
        stored[1, start:stop] = _digitised(ecg_mv, "mV")
    progress(1.0)
    return stored[:, settling:]


def _digitised(samples: FloatArray, unit: str) -> FloatArray:
    return np.rint(samples * STEPS_PER_UNIT[unit]).clip(-32767, 32767)


def _channel(name: str, unit: str, role: Role, steps: IntArray, fs_hz: float) -> Channel:
    def read(start: int, stop: int) -> FloatArray:
        return steps[start:stop] / np.float32(STEPS_PER_UNIT[unit])

    return Channel(name, unit, fs_hz, len(steps), role, read)


def _thermodilution(
    story: Scenario, simulation: Simulation, rng: np.random.Generator
) -> tuple[ReferenceRow, ...]:
    """The true output of the minute before, with scatter, rounded as a monitor shows it."""
    times_s = np.minimum(story.reference_times_s, simulation.recording.duration_s)
    scatter = rng.lognormal(0, story.scatter_percent / 100, len(times_s))
    measured = np.round(simulation.true_co_l_min(times_s) * scatter, 1)
    return tuple(map(ReferenceRow, times_s.tolist(), measured.tolist()))
