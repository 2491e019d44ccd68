import json
import math

import numpy as np
import pytest

from coviewer import CoviewerError
from coviewer.analysis.settings import PRESETS, Settings


@pytest.mark.parametrize("preset", PRESETS)
def test_settings_survive_json(preset):
    settings = Settings().changed(preset=preset, age=np.int64(60), fidelity_sigma=np.float32(3))
    assert Settings.from_flat(json.loads(json.dumps(settings.flat()))) == settings


def test_a_preset_resets_all_but_the_patient_and_other_changes_then_apply():
    before = Settings().changed(age=60, estimator="herd", min_pulse_mmhg=5)
    after = before.changed(average="mean", preset="sun2009")
    assert (after.age, after.estimator, after.limits) == (60, "liljestrand", Settings().limits)
    assert (after.quality, after.max_bad_share, after.average) == ("jsqi", 0.4, "mean")
    assert after.changed(preset="default", age=None) == Settings()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"estimater": "herd"}, "Did you mean estimator"),
        ({"estimator": "fick"}, "Choose one of: .*herd"),
        ({"preset": None}, "not a known preset"),
        ({"window_s": 5}, "from 10 to 420"),
        ({"min_good_beats": 2.5}, "whole number"),
        ({"count_proposals": "no"}, "True or False"),
        ({"min_rate_bpm": 300}, "under the highest"),
        ({"fidelity_envelope": "peak"}, "median"),
    ],
)
def test_a_bad_setting_is_refused_with_the_remedy(change, message):
    with pytest.raises(CoviewerError, match=message):
        Settings().changed(**change)


def test_no_setting_takes_nonsense():
    for name in Settings().flat():
        for nonsense in ("?", math.nan, math.inf, 10**400, [1], np.arange(2), 1j):
            with pytest.raises(CoviewerError):
                Settings().changed(**{name: nonsense})
