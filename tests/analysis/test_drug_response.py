import numpy as np
import pytest

from coviewer.analysis.drug_response import dose_changes, generic_name, regression, within_ellipse

MINUTES = np.arange(1.0, 600)
RESISTANCE_PRU = np.where(MINUTES > 125, 1.5, 1.0)


def changes(*doses, resistance_pru=RESISTANCE_PRU):
    in_seconds = [(60 * minute, drug, dose) for minute, drug, dose in doses]
    return dose_changes(in_seconds, 60 * MINUTES, resistance_pru)


def test_a_step_between_stable_doses_has_the_thesis_measures():
    (change,) = changes((0, "Levophed", 0.1), (60, "Levophed", 0.1), (120, "levophed", 0.3))
    assert change.drug == "norepinephrine"
    assert (change.dose_percent, change.resistance_percent) == pytest.approx((100, 40))
    assert (change.dose_per_min, change.resistance_pru_per_min) == pytest.approx((0.2, 0.5))
    assert change.as_expected


def test_a_titration_is_one_event():
    (change,) = changes((0, "dobutamine", 2), (120, "dobutamine", 3), (139, "dobutamine", 6))
    assert (change.dose_before, change.dose_after) == (2, 6)
    assert change.dose_per_min == pytest.approx(4 / 20)
    assert not change.as_expected


@pytest.mark.parametrize(
    "doses",
    [
        [(40, "levophed", 1), (120, "levophed", 2)],
        [(0, "levophed", 1), (120, "levophed", 2), (100, "Vasopressin", 2)],
        [(0, "dopamine", 5), (120, "dopamine", 10)],
        [(0, "propofol", 1), (120, "propofol", 2)],
        [(0, "levophed", 1), (700, "levophed", 2)],
    ],
    ids=["unstable", "two pressors", "constricting dopamine", "not studied", "no resistance"],
)
def test_the_selection_rules_leave_out(doses):
    assert changes(*doses) == []


def test_a_stopped_pressor_or_a_sedative_spoils_no_event():
    others = (0, "adrenaline", 1), (30, "adrenaline", 0), (0, "propofol", 20)
    assert len(changes((0, "levophed", 1), (120, "levophed", 2), *others)) == 1


def test_drugs_are_known_by_their_other_names():
    names = "Neo-Synephrine", "Noradrenaline tartrate", "DOPamine", "<b>"
    assert list(map(generic_name, names)) == ["phenylephrine", "norepinephrine", "dopamine", "<b>"]


def test_the_line_is_found_once_the_outlier_is_gone():
    dose = np.r_[np.linspace(-50, 50, 20), 0]
    resistance = np.r_[0.1 * dose[:-1] + 2, 90]
    kept = within_ellipse(dose, resistance)
    assert kept.tolist() == [True] * 20 + [False]
    line = regression(dose[kept], resistance[kept])
    assert (line.slope, line.intercept, line.r_squared) == pytest.approx((0.1, 2, 1))
