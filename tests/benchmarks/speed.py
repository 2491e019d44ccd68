"""Speed and memory on a day's recording, as ratios from one run. Linux, with Xvfb installed.

pip install -e ".[benchmark]"
COVIEWER_DATA=… xvfb-run -s "-screen 0 1600x900x24" python -m tests.benchmarks.speed [GROUP...]

What is compared is measured in turns. Every figure is the median of all its measurements.
"""

import argparse
import compileall
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import ExitStack
from functools import cache, cached_property
from pathlib import Path

import numpy as np

import coviewer
from coviewer.recording import open_recording
from tests.benchmarks.table import print_table

FS_HZ = 125
GAINS = (400, 400, 16)
HOURS = {"day": 24, "days": 240}
REAL_RECORD = "mimic4/83404654_0018"
PEERS = ("ephyviewer", "mne-qt-browser")
ZOOMS_S = (1, 30, 60, 300, 1200, 14400)
EDITS = ("verdict", "episode", "onset")


def real_frames(data):
    """Two ECG leads and the pressure of an ICU patient, as stored values at 125 Hz."""
    recording = open_recording(data / REAL_RECORD)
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


class Program:
    """One of ours or of the peers, in a process of its own, with no settings and no review."""

    def __init__(self, task, record, scratch):
        side = "speed_peers" if task in (*PEERS, "bare") else "speed_ours"
        home = Path(tempfile.mkdtemp(dir=scratch))
        for file in record.parent.glob(f"{record.name}*"):
            if ".review." not in file.name:
                (home / file.name).symlink_to(file.absolute())
        self._process = subprocess.Popen(
            [sys.executable, "-m", f"tests.benchmarks.{side}", task, home / record.name],
            env=os.environ | {"COVIEWER_HOME": str(home), "STARTED_AT": str(time.time())},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        self.first_answer = self._answer()

    def ask(self, *task):
        print(json.dumps(task), file=self._process.stdin, flush=True)
        return self._answer()

    def close(self):
        self._process.communicate()

    def _answer(self):
        for line in self._process.stdout:
            if line.startswith('{"answer"'):
                return json.loads(line)["answer"]
        raise SystemExit(f"{self._process.args} ended without an answer.")


class Bench:
    """Each group of rows is a method. Records and windows are made when first needed."""

    def __init__(self, data, scratch, closing):
        self.data, self.scratch, self.closing = data, scratch, closing
        self.record, self.window = cache(self._write_record), cache(self._open_window)

    def scroll(self):
        tasks = {}
        for span_s, steps in ((10, 16), (3600, 8)):
            tasks["ours", span_s] = self.window("in_turns"), "scroll", span_s, steps
            tasks["ephyviewer", span_s] = self.window("ephyviewer"), "scroll", span_s, steps
        yield from _scroll_rows("ephyviewer", _in_turns(tasks))

    def mne(self):
        tasks = {}
        for span_s, steps in ((10, 8), (3600, 2)):
            tasks["ours", span_s] = self.window("in_turns"), "scroll", span_s, steps
            tasks["mne-qt-browser", span_s] = self.window("mne-qt-browser"), "scroll", span_s, steps
        yield from _scroll_rows("mne-qt-browser", _in_turns(tasks))

    def zoom(self):
        ours = self.window("in_turns")
        tasks = {span_s: (ours, "scroll", span_s, 6) for span_s in (10, *ZOOMS_S)}
        taken = _in_turns(tasks | {"presenting": (ours, "scroll", 10, 6, 1.6)})
        slowest = max(ZOOMS_S, key=taken.get)
        yield _ratio(f"Scroll, slowest zoom ({slowest} s) over 10 s", taken[slowest], taken[10])
        yield _ratio("Scroll, presentation mode over normal", taken["presenting"], taken[10])

    def loading(self):
        taken = self._fresh({"": ("scroll_while_loading", self.record("day"))}, 2)[""]
        yield _ratio("Scroll while loading over idle", taken["loading"], taken["idle"])

    def launch(self):
        real = self.data / REAL_RECORD
        taken = self._fresh({"ours": ("launch", real), "bare": ("bare", real)}, 5)
        ours, bare_s = taken["ours"], taken["bare"]["drawn"]
        yield _ratio("Launch until a waveform, over a bare window", ours["waveform"], bare_s)
        yield _ratio("Launch until analysed and drawn, over a bare window", ours["drawn"], bare_s)

    def edit(self):
        tasks = {"frame": (self.window("ephyviewer"), "scroll", 10, 8)}
        tasks |= {name: (self.window("in_turns"), "edit", name) for name in EDITS}
        taken = _in_turns(tasks)
        for name in EDITS:
            yield _ratio(f"Edit until redrawn: {name}", taken[name], taken["frame"], " peer frames")

    def gallery(self):
        ours = self.window("in_turns")
        tasks = {
            "Gallery: turn a page": (ours, "pages", "PgDown"),
            "Gallery: confirm a page, and draw the next": (ours, "pages", "Return"),
            "More like this, the first time": (ours, "similar", True),
            "More like this, from then on": (ours, "similar", False),
        }
        taken = _in_turns(tasks | {"frame": (ours, "scroll", 10, 16)}, turns=3)
        for title in tasks:
            yield _ratio(title, taken[title], taken["frame"], " frames")

    def freeze(self):
        load, frame_s = self._day_loaded
        yield _ratio("Longest freeze", load["freeze"], frame_s, " peer frames")
        yield "Peak memory, a day", f"{load['memory_mb']:.0f} MB"

    def days(self):
        long = self._fresh({"": ("load", self.record("days"))}, 1)[""]
        yield "Peak memory, ten days", f"{long['memory_mb']:.0f} MB"
        day_s = self._day_loaded[0]["total"]
        yield _ratio("Load, analyse and save: ten days over one", long["total"], day_s)

    def analysis(self):
        taken = self._fresh({"": ("analysis", self.record("day"))}, 1)[""]
        titles = {
            "pressure": "Analysis of the pressure",
            "with_ecg": "Analysis with the ECG",
            "shapes": "Shapes of all beats",
        }
        for name, title in titles.items():
            yield _ratio(title, taken[name], taken["pass"], " filter passes")

    @cached_property
    def _day_loaded(self):
        loads, frames_s = [], []
        for _ in range(3):
            frames_s += self.window("ephyviewer").ask("scroll", 10, 16)
            loads.append(self._run("load", self.record("day")))
        return _medians(loads), statistics.median(frames_s)

    def _fresh(self, tasks, turns):
        """Each task in a new process at every turn."""
        runs = [{name: self._run(*task) for name, task in tasks.items()} for _ in range(turns)]
        return {name: _medians([run[name] for run in runs]) for name in tasks}

    def _run(self, task, record):
        program = Program(task, record, self.scratch)
        program.close()
        return program.first_answer

    def _write_record(self, name):
        return write_record(real_frames(self.data), self.scratch, name, HOURS[name])

    def _open_window(self, task):
        program = Program(task, self.record("day"), self.scratch)
        self.closing.callback(program.close)
        return program


def _in_turns(tasks, turns=6):
    times_s = defaultdict(list)
    for _ in range(turns):
        for name, (program, *task) in tasks.items():
            times_s[name] += program.ask(*task)
    return {name: statistics.median(each) for name, each in times_s.items()}


def _medians(runs):
    return {name: statistics.median(run[name] for run in runs) for name in runs[0]}


def _scroll_rows(peer, taken):
    for span_s, view in ((10, "10 s"), (3600, "1 h")):
        title = f"Scroll, {view} view: {peer} over coviewer"
        yield _ratio(title, taken[peer, span_s], taken["ours", span_s])


def _ratio(title, above_s, below_s, unit="×"):
    return title, f"{above_s / below_s:.1f}{unit} ({_time(above_s)}, {_time(below_s)})"


def _time(seconds):
    return f"{seconds:.2f} s" if seconds >= 0.5 else f"{1000 * seconds:.3g} ms"


def main():
    groups = [name for name in vars(Bench) if not name.startswith("_")]
    parser = argparse.ArgumentParser(description="Speed and memory, as a Markdown table.")
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"of: {', '.join(groups)}")
    parser.add_argument(
        "--cpu", action="store_true", help="count processor time, for tuning on a busy machine"
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.groups) - set(groups):
        parser.error(f"{', '.join(unknown)} is no group. Choose from {', '.join(groups)}.")
    os.environ["BENCHMARK_CLOCK"] = "cpu" if arguments.cpu else "wall"
    # As installing does. The peers' bytecode is ready too.
    compileall.compile_dir(Path(coviewer.__file__).parent, quiet=1)
    with tempfile.TemporaryDirectory() as scratch, ExitStack() as closing:
        bench = Bench(Path(os.environ["COVIEWER_DATA"]), Path(scratch), closing)
        rows = (row for group in arguments.groups or groups for row in getattr(bench, group)())
        print_table(rows, ("Measure", "Result"))


if __name__ == "__main__":
    main()
