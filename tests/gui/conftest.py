import gc
import shutil
from functools import cache

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from coviewer.gui import app
from coviewer.recording import open_recording
from coviewer.review.open_review import open_state
from coviewer.review.resume_or_start import seed
from coviewer.simulation import simulate
from tests.gui.driver import Driver

ICU_RECORD = "83404654_0018"


@pytest.fixture(scope="session")
def qapp():
    return app.application()


@pytest.fixture
def drive(qtbot):
    """Opens a window on a review's state, or an empty one. Fails the test if one will not close."""
    windows = []

    def open_window(state=None, size=(1366, 768), settle=True):
        window = app.new_window(remembers_layout=False)
        windows.append(window)
        window.resize(*size)
        window.show_review(state)
        window.show()
        window.activateWindow()
        qtbot.waitUntil(window.isActiveWindow)
        driver = Driver(qtbot, window)
        if settle:
            driver.settle()
        return driver

    # Qt's objects must not be collected on a worker thread.
    gc.disable()
    yield open_window
    for window in windows:
        assert window.close()
        window.deleteLater()
    QApplication.processEvents()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    windows.clear()
    gc.collect(0)
    gc.enable()
    assert not [widget for widget in QApplication.topLevelWidgets() if widget.isVisible()]


@cache
def simulated(scenario, hours=None):
    return simulate(scenario, hours=hours)


def simulated_state(scenario="steady", hours=0.1, path=None, reviewer="A"):
    simulation = simulated(scenario, hours)
    state = open_state(simulation.recording, path, reviewer)
    seed(state, simulation.references, simulation.doses)
    return state


@pytest.fixture
def steady(drive):
    """A window on six simulated minutes of a sound line, with references."""
    return drive(simulated_state())


@pytest.fixture
def icu_record(data, tmp_path):
    """A copy of three real hours, beside which a review may be saved."""
    for source in (data / "mimic4").glob(f"{ICU_RECORD}*"):
        shutil.copyfile(source, tmp_path / source.name)
    return tmp_path / ICU_RECORD


@pytest.fixture
def real(drive, data):
    """A window on five real minutes, in memory: a zeroing, two flushes, then clean beats."""
    return drive(open_state(open_recording(data / "mimic/3975656_0015"), None, "A"))
