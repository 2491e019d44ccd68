"""Speed and memory on a day's recording, as ratios from one run. Linux, with Xvfb installed.

pip install -e ".[benchmark]"
COVIEWER_DATA=… xvfb-run -s "-screen 0 1600x900x24" python -m tests.benchmarks.speed
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from coviewer.recording import open_recording
from tests.benchmarks.table import print_table

FS_HZ = 125
GAINS = (400, 400, 16)
REPEATS = 3


def real_frames(data):
    """Two ECG leads and the pressure of an ICU patient, as stored values at 125 Hz."""
    recording = open_recording(data / "mimic4/83404654_0018")
    count = recording.abp.sample_count
    leads = [lead.read(0, 2 * count)[::2] for lead in recording.ecg[:2]]
    values = np.column_stack([*leads, recording.abp.read(0, count)]) * GAINS
    return np.nan_to_num(np.rint(values), nan=-32768).astype("<i2")


def write_record(frames, folder, name, hours):
    count = round(hours * 3600 * FS_HZ)
    with (folder / f"{name}.dat").open("wb") as file:
        for start in range(0, count, len(frames)):
            frames[: count - start].tofile(file)
    signals = zip(GAINS, ("mV", "mV", "mmHg"), ("II", "V", "ABP"), strict=True)
    lines = [f"{name}.dat 16 {gain}/{unit} 16 0 0 0 0 {title}" for gain, unit, title in signals]
    (folder / f"{name}.hea").write_text("\n".join([f"{name} 3 {FS_HZ} {count}", *lines, ""]))
    return folder / name


def measure(program, task, record, repeats=1):
    """Each figure's median over fresh processes."""
    runs = []
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as home:
            command = [sys.executable, "-m", f"tests.benchmarks.{program}", task, record]
            settings = {"COVIEWER_HOME": home, "STARTED_AT": str(time.time())}
            done = subprocess.run(
                command, env=os.environ | settings, stdout=subprocess.PIPE, check=True
            )
        runs.append(json.loads(done.stdout.splitlines()[-1]))
        for review in record.parent.glob("*.review.h5*"):
            review.unlink()
    return {name: statistics.median(run[name] for run in runs) for name in runs[0]}


def rows(data, folder):
    frames = real_frames(data)
    lengths = {"minutes": 1 / 6, "hour": 1, "day": 24, "days": 240}
    minutes, hour, day, days = (write_record(frames, folder, *each) for each in lengths.items())
    ours, short = (measure("speed_ours", "frames", each) for each in (day, hour))
    peer = measure("speed_peer", "frames", day)
    start, quick = (measure("speed_ours", "start", each, 5)["start"] for each in (day, minutes))
    peer_start = measure("speed_peer", "start", day, REPEATS)["start"]
    passes = measure("speed_ours", "analysis", day, REPEATS)
    load, long = measure("speed_ours", "load", day, REPEATS), measure("speed_ours", "load", days)
    frame, edits = ours["10"], ("verdict", "episode", "onset")
    slowest = max((name for name in ours if name.isdigit()), key=ours.get)

    def ratio(title, above_s, below_s, unit, target):
        return title, f"{above_s / below_s:.1f}{unit} ({_time(above_s)}, {_time(below_s)})", target

    return [
        ratio("Scroll, 10 s view: the peer over us", peer["10"], frame, "×", "≥ 4×"),
        ratio("Scroll, 1 h view: the peer over us", peer["3600"], ours["3600"], "×", "≥ 20×"),
        ratio(f"Slowest zoom ({slowest} s) over our 10 s", ours[slowest], frame, "×", "≤ 2×"),
        ratio("Presentation mode over our 10 s", ours["presenting"], frame, "×", "fluid"),
        ratio("Start to a waveform: the peer over us", peer_start, start, "×", "> 1×"),
        ratio("Start: a day over 10 minutes", start, quick, "×", "≤ 1.3×"),
        ratio("Analysis of the pressure", passes["pressure"], passes["pass"], " passes", "≤ 25"),
        ratio("Analysis with the ECG", passes["with_ecg"], passes["pass"], " passes", "≤ 60"),
        *(ratio(f"Edit until redrawn: {e}", ours[e], frame, " frames", "≤ 2") for e in edits),
        *(ratio(f"Edit, a day over an hour: {e}", ours[e], short[e], "×", "≤ 2×") for e in edits),
        ratio("Longest freeze", load["freeze"], frame, " frames", "≤ 6"),
        ("Peak memory, a day", f"{load['memory_mb']:.0f} MB", "≤ 600 MB"),
        ("Peak memory, 10 days", f"{long['memory_mb']:.0f} MB", "≤ 1 GB"),
        ratio("Load, analyse, save: 10 days over one", long["total"], load["total"], "×", "≤ 12×"),
    ]


def _time(seconds):
    return f"{seconds:.2f} s" if seconds >= 0.5 else f"{1000 * seconds:.3g} ms"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print_table(rows(Path(os.environ["COVIEWER_DATA"]), Path(scratch)))
