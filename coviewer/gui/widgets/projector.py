"""How much larger type and lines are for an audience."""

import numpy as np
from PySide6.QtWidgets import QApplication, QWidget

PANEL_MAGNIFICATION = 1.3
_SCREEN_HEIGHTS, _MAGNIFICATIONS = (720, 1080), (1.5, 1.8)
"""A projector with fewer lines shows each one larger, and has less room."""


def projector_magnification(window: QWidget) -> float:
    """For the screen that this window is on."""
    height = window.screen().geometry().height()
    return round(float(np.interp(height, _SCREEN_HEIGHTS, _MAGNIFICATIONS)), 2)


def type_magnification(widget: QWidget) -> float:
    """How much larger than usual this widget's type is, so that its lines can follow."""
    return widget.font().pointSizeF() / QApplication.font().pointSizeF()
