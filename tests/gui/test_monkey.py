from tests.gui.conftest import simulated_state
from tests.gui.monkey import Monkey


def test_random_use_raises_nothing_and_leaves_nothing_stale(real):
    menus = ("", "Edit", "Go", "Label")
    Monkey(real, seed=1, records=[simulated_state], menus=menus).play(100)
