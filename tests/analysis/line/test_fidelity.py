import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coviewer.analysis.line.envelopes import WAVEFORM_ENVELOPES
from coviewer.analysis.line.fidelity import ENVELOPES, FidelitySettings
from coviewer.errors import CoviewerError
from tests.analysis.line.lines import FS_HZ, damped, flushed, pulses, span
from tests.analysis.line.scores import analyse


@pytest.fixture(scope="module")
def cleared():
    """Damped from 300 s until a burst of flushes from 600 to 614 s."""
    return analyse(flushed(flushed(damped(pulses(800), 300, 612), 600, 603), 612, 614))


@pytest.fixture(scope="module")
def narrowing():
    """The pulse loses 1% every 10 s from 200 s on, until a flush at 800 s restores it."""
    time_s = np.arange(1000 * FS_HZ) / FS_HZ
    kept = np.where(time_s < 800, np.minimum(1 - (time_s - 200) / 1000, 1), 1)
    return analyse(flushed(pulses(1000, pulse=50 * kept), 800, 803))


@pytest.mark.parametrize("envelope", ENVELOPES)
def test_each_envelope_finds_the_start(cleared, envelope):
    damping = cleared.search(600, 603, FidelitySettings(envelope=envelope)).damping
    assert damping.start / FS_HZ == pytest.approx(300, abs=5)


@pytest.mark.parametrize("amplitude", WAVEFORM_ENVELOPES.values())
def test_waveform_envelopes_give_a_sines_amplitude(amplitude):
    sine = 80 + 20 * np.sin(2 * np.pi * np.arange(600) / 100)
    assert amplitude(sine[None]) == pytest.approx([20])


def test_any_flush_of_a_burst_gives_the_episode_up_to_the_bursts_end(cleared):
    assert (
        [cleared.search(600, 603).damping] == [cleared.search(612, 614).damping] == cleared.damping
    )
    assert cleared.damping[0].end / FS_HZ == pytest.approx(614, abs=0.2)


def test_the_drawing_shows_baselines_bands_and_the_narrowed_envelopes(cleared):
    search = cleared.search(600, 603)
    sound = pulses(8)
    assert search.systolic_baseline_mmhg == pytest.approx(sound.max(), abs=1)
    assert search.diastolic_baseline_mmhg == pytest.approx(sound.min(), abs=1)
    assert (search.systolic_sigma_mmhg, search.diastolic_sigma_mmhg) == pytest.approx(
        (5, 2.5), 0.03
    )
    off = np.abs(search.systolic_mmhg - search.systolic_baseline_mmhg) > search.systolic_sigma_mmhg
    assert search.time_s[off][[0, -1]] == pytest.approx([300, 610], abs=10)
    assert "damped until this flush" in search.explanation


@pytest.mark.parametrize(("sigma", "lost_s"), [(1, 275), (2, 350), (4, 500)])
def test_sigma_sets_how_much_pulse_may_be_lost(narrowing, sigma, lost_s):
    damping = narrowing.search(800, 803, FidelitySettings(sigma=sigma)).damping
    assert damping.start / FS_HZ == pytest.approx(lost_s, abs=10)


def test_a_sound_spell_ends_the_search_only_if_it_lasts_the_window():
    found = analyse(flushed(damped(damped(pulses(800), 200, 400), 440, 600), 600, 603))
    starts = [found.search(600, 603, FidelitySettings(window_s=w)).damping.start for w in (20, 120)]
    assert np.array(starts) / FS_HZ == pytest.approx([440, 200], abs=5)


def test_a_flush_marked_roughly_by_hand_is_searched_from():
    found = analyse(damped(pulses(800), 300, 600))
    assert found.events == []
    assert found.search(592, 596).damping.start / FS_HZ == pytest.approx(300, abs=5)


@pytest.mark.parametrize("at_s", [150, 450])
def test_a_flush_that_changed_nothing_is_not_blamed(cleared, at_s):
    search = cleared.search(at_s, at_s + 2)
    assert search.damping is None
    assert "as it was" in search.explanation


def test_a_true_recovery_at_a_flush_is_not_damping():
    pressure = pulses(800)
    pressure[span(300, 600)] = pulses(300, mean=60, pulse=22)
    search = analyse(flushed(pressure, 600, 603)).search(600, 603)
    assert search.damping is None
    assert "truly changed" in search.explanation


def test_with_no_pulse_after_the_flush_it_cannot_tell(cleared):
    search = cleared.search(797, 800)
    assert search.explanation.startswith("Cannot tell")
    assert np.isnan(search.systolic_baseline_mmhg)


@given(
    start_s=st.floats(-100, 1200),
    length_s=st.floats(0, 400),
    settings=st.builds(
        FidelitySettings,
        st.sampled_from(ENVELOPES),
        st.floats(1, 600),
        st.floats(0.1, 10),
        st.floats(5, 1800),
    ),
)
def test_any_mark_and_any_setting_give_an_answer(narrowing, start_s, length_s, settings):
    search = narrowing.search(start_s, start_s + length_s, settings)
    assert len(search.time_s) == len(search.systolic_mmhg) == len(search.diastolic_mmhg) > 0
    assert search.damping is None or 0 <= search.damping.start < search.damping.end


@pytest.mark.parametrize("name", ["envelope", "window_s", "sigma", "baseline_s"])
@pytest.mark.parametrize("value", [0, -1, np.nan, np.inf, "2", None, True])
def test_bad_settings_are_refused_by_name(name, value):
    with pytest.raises(CoviewerError, match=name):
        FidelitySettings(**{name: value})
