"""A live simulated patient, in a window of its own, so that the open review stays open."""

import math
from functools import partial

import numpy as np
from PySide6.QtCore import QElapsedTimer, QEvent, Qt, QTimer
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QBoxLayout, QCheckBox, QDialog, QPushButton, QWidget

from coviewer.analysis.estimators import ESTIMATORS
from coviewer.gui.features.teaching.dial import Dial
from coviewer.gui.features.teaching.monitor import Figure, OutputChart, Sweep
from coviewer.gui.model.tasks import Tasks
from coviewer.gui.shell.shell import Shell
from coviewer.gui.widgets.basic import STRETCH, Choices, button, column, having, label, row, rule
from coviewer.gui.widgets.projector import projector_magnification
from coviewer.simulation import SLIDERS, Catheter, LivePatient
from coviewer.simulation.faults import FAULTY_CATHETERS
from coviewer.teaching.bedside import ANALYSED_S, Reading, Sample, read_patient

_FRAME_MS = 16
_LONGEST_FRAME_S = 0.25
_READING_EVERY_S = 1.0
_CONTROLS_WIDTH = 300
_CAUTION = (
    "In a patient, aspirate a clot and purge air first: never flush either into the artery. "
    "Here, press Sound to do that."
)
_UNDER_PUMP = "No estimate holds under a balloon pump. A review would withhold this one."
_LINES = {
    "Sound": Catheter(),
    "Clot": FAULTY_CATHETERS["damping"],
    "Bubble": FAULTY_CATHETERS["resonance"],
}


class Sandbox(QDialog):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell, Qt.WindowType.Window)
        self.setWindowTitle("Sandbox (simulated) – coviewer")
        self.workspace = workspace = shell.workspace
        self.patient, self.tasks = LivePatient(), Tasks(self)
        self.reading: Reading | None = None
        self.ecg = Sweep(workspace, "II, mV", "ecg", self.patient.fs_hz, -0.6, 1.6)
        self.pressure = Sweep(workspace, "ABP, mmHg", "pressure", self.patient.fs_hz, 0, 160)
        self.output = OutputChart(workspace)
        self.figures = {
            "estimate": Figure(workspace, "Estimate, L/min", "output"),
            "truth": Figure(workspace, "True CO, L/min", "text"),
            "error": Figure(workspace, "Error", "text"),
            "pressure": Figure(workspace, "ABP (mean), mmHg", "pressure"),
            "rate": Figure(workspace, "HR, bpm", "ecg"),
        }
        self.dials = {setting.name: Dial(setting) for setting in SLIDERS}
        titles = {name: each.title for name, each in ESTIMATORS.items() if each.of_beats}
        self.estimator = Choices("Estimator", titles)
        self.estimator.show_choice("liljestrand")
        self.remark, self.flush_test = label(role="muted"), label(_CAUTION, "muted", wraps=True)
        self.remark.setMinimumWidth(1)
        self.balloon_pump = having(
            QCheckBox("Balloon pump"), toolTip="It inflates in every diastole"
        )
        self.balloon_pump.toggled.connect(partial(setattr, self.patient, "has_balloon_pump"))
        self._monitor = QWidget()
        self._pause = button("Pause", self._toggle_pause, "Freeze the patient, or let them go on")
        self._clock, self._frames = QElapsedTimer(), QTimer(self, interval=_FRAME_MS)
        self._frames.setTimerType(Qt.TimerType.PreciseTimer)
        self._frames.timeout.connect(self._on_frame)
        self._recent_mmhg = self.patient.advance(ANALYSED_S).abp_mmhg
        self._calibrated_on, self._read_at_s = self._sample(), -math.inf
        self._lay_out()
        for dial in self.dials.values():
            dial.turned.connect(lambda name, value: self.patient.set(**{name: value}))
        self.estimator.chosen.connect(self._read)
        shell.closed.connect(self.close)

    def present(self) -> None:
        self.show()
        self.raise_()
        self.activateWindow()

    def advance(self, seconds: float) -> None:
        samples = self.patient.advance(seconds)
        self._recent_mmhg = np.r_[self._recent_mmhg, samples.abp_mmhg][-len(self._recent_mmhg) :]
        self.pressure.add(samples.abp_mmhg)
        self.ecg.add(samples.ecg_mv)
        if self.patient.time_s - self._read_at_s >= _READING_EVERY_S and not self.tasks.running:
            self._read()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_F5 or (
            event.key() == Qt.Key.Key_Escape and self.isFullScreen()
        ):
            self._toggle_full_screen()
        else:
            super().keyPressEvent(event)

    def showEvent(self, _event: QEvent) -> None:
        self._run(True)

    def hideEvent(self, _event: QEvent) -> None:
        self._run(False)
        self.tasks.close()

    def _run(self, runs: bool) -> None:
        self._clock.start()
        self._frames.start() if runs else self._frames.stop()
        self._pause.setText("Pause" if runs else "Resume")

    def _toggle_pause(self) -> None:
        self._run(not self._frames.isActive())

    def _toggle_full_screen(self) -> None:
        """The controls keep their size: it is the monitor that the audience must read."""
        points = self.font().pointSizeF() * projector_magnification(self)
        self._monitor.setStyleSheet(
            "" if self.isFullScreen() else f"* {{ font-size: {points:.1f}pt }}"
        )
        self.setWindowState(self.windowState() ^ Qt.WindowState.WindowFullScreen)

    def _on_frame(self) -> None:
        self.advance(min(self._clock.restart() / 1000, _LONGEST_FRAME_S))

    def _sample(self) -> Sample:
        return Sample(self._recent_mmhg, self.patient.fs_hz, self.patient.true_co_l_min)

    def _read(self) -> None:
        self._read_at_s = self.patient.time_s
        given = self._sample(), self._calibrated_on, self.estimator.currentData()
        self.tasks.start("reading", lambda _progress: read_patient(*given), self._show_reading)

    def _show_reading(self, reading: Reading) -> None:
        self.reading = reading
        self.output.add(self._read_at_s, reading)
        error = 100 * (reading.co_l_min / reading.true_co_l_min - 1)
        pulse = f"{reading.systolic_mmhg:.0f}/{reading.diastolic_mmhg:.0f}"
        for name, text in {
            "estimate": f"{reading.co_l_min:.1f}",
            "truth": f"{reading.true_co_l_min:.1f}",
            "error": f"{error:+z.0f}%".replace("+0%", "0%").replace("-", "−"),
            "pressure": f"{pulse} ({reading.mean_mmhg:.0f})",
            "rate": f"{reading.rate_bpm:.0f}",
        }.items():
            self.figures[name].show_text(text)
        self.pressure.fit(reading.systolic_mmhg)
        is_pumped = self.patient.has_balloon_pump and not reading.why_none
        self.remark.setText(_UNDER_PUMP if is_pumped else _remark(reading))
        if test := reading.flush_test:
            measured = f"{test.natural_hz:.1f} Hz, damping {test.damping_coefficient:.2f}. "
            is_measured = math.isfinite(test.natural_hz + test.damping_coefficient)
            self.flush_test.setText(f"Last flush: {measured if is_measured else ''}{test.reason}")

    def _calibrate(self) -> None:
        self._calibrated_on = self._sample()
        self._read()

    def _fit_line(self, catheter: Catheter) -> None:
        self.flush_test.setText(_CAUTION)
        for name, value in catheter._asdict().items():
            self.dials[name].turn_to(value)

    def _reset(self) -> None:
        self.balloon_pump.setChecked(False)
        for dial in self.dials.values():
            dial.turn_to(dial.setting.default)

    def _lay_out(self) -> None:
        controls = QWidget()
        controls.setLayout(self._controls())
        controls.setFixedWidth(_CONTROLS_WIDTH)
        numbers = row(spacing=12)
        numbers.setContentsMargins(16, 10, 8, 4)
        for name, figure in self.figures.items():
            numbers.addWidget(figure, {"pressure": 6, "error": 3, "rate": 2}.get(name, 4))
        self.remark.setContentsMargins(16, 0, 8, 8)
        screen = column(numbers, self.remark, spacing=1)
        for chart, stretch in ((self.ecg, 2), (self.pressure, 6), (self.output, 4)):
            screen.addWidget(chart, stretch)
        self._monitor.setLayout(screen)
        self.setLayout(row(self._monitor, controls, spacing=0))
        for each in self.findChildren(QPushButton):
            each.setAutoDefault(False)
        self.resize(1160, 660)

    def _controls(self) -> QBoxLayout:
        line = [self.dials[name] for name in (*Catheter._fields, "raised_cm")]
        body = [dial for dial in self.dials.values() if dial not in line]
        presets = [
            button(name, partial(self._fit_line, catheter), f"Set the catheter: {name.lower()}")
            for name, catheter in _LINES.items()
        ]
        flush = button("Flush", self.patient.flush, "Tests the line; clears nothing", "primary")
        calibrate = button("Calibrate", self._calibrate, "Make the estimate equal the truth now")
        reset = button("Reset", self._reset, "Put every slider back, and stop the pump")
        cuff = button("Cuff on this arm", self.patient.inflate_cuff, "Take a cuff pressure: 25 s")
        present = button("Present", self._toggle_full_screen, "Full screen, in large type (F5)")
        estimating = row(calibrate)
        estimating.insertWidget(0, self.estimator, 1)
        return column(
            row(label("Patient", "heading"), STRETCH, label("Simulated", "badge")),
            *body,
            row(self.balloon_pump, STRETCH, cuff),
            rule(),
            label("Line", "heading"),
            *line,
            row(*presets, flush, spacing=4),
            self.flush_test,
            STRETCH,
            rule(),
            estimating,
            row(self._pause, reset, present),
            margin=12,
            spacing=6,
        )


def _remark(reading: Reading) -> str:
    if not reading.why_none:
        return "Estimated from the pressure alone, over the last 10 s."
    ungated = f" With the artifact it would read {reading.ungated_co_l_min:.1f} L/min."
    is_known = math.isfinite(reading.ungated_co_l_min)
    return f"No estimate: {reading.why_none}.{ungated if is_known else ''}"
