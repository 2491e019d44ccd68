"""One of the sandbox's sliders, under its title and value."""

import math

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QSlider, QWidget

from coviewer.gui.widgets.basic import STRETCH, column, having, label, row
from coviewer.simulation import Slider

_STEPS = 1000


class Dial(QWidget):
    turned = Signal(str, float)
    """The setting's name and its new value."""

    def __init__(self, setting: Slider) -> None:
        super().__init__()
        self.setting, self.shown = setting, label()
        self.slider = having(QSlider(Qt.Orientation.Horizontal), accessibleName=setting.title)
        self.slider.setRange(0, _STEPS)
        self.slider.setSingleStep(_STEPS // 100)
        self.slider.setPageStep(_STEPS // 10)
        self.setToolTip(f"{setting.title}: {setting.low:g} to {setting.high:g} {setting.unit}")
        head = row(label(setting.title, "muted"), STRETCH, self.shown)
        self.setLayout(column(head, self.slider, spacing=2))
        self.slider.valueChanged.connect(self._on_step)
        self.turn_to(setting.default)

    def turn_to(self, value: float) -> None:
        low, high, here = map(self._scaled, (self.setting.low, self.setting.high, value))
        self.slider.setValue(round(_STEPS * (here - low) / (high - low)))
        self._announce(value)

    def _on_step(self, step: int) -> None:
        setting = self.setting
        low, high = self._scaled(setting.low), self._scaled(setting.high)
        here = low + (high - low) * step / _STEPS
        self._announce(round(math.exp(here) if setting.logarithmic else here, setting.decimals))

    def _announce(self, value: float) -> None:
        self.shown.setText(f"{value:.{self.setting.decimals}f} {self.setting.unit}".strip())
        self.turned.emit(self.setting.name, value)

    def _scaled(self, value: float) -> float:
        return math.log(value) if self.setting.logarithmic else value
