import re
from pathlib import Path

import pytest

from coviewer.errors import CoviewerError
from coviewer.simulation import simulate
from coviewer.simulation.scenario_file import read_scenario

FAULT = "hours = 1\n[[fault]]\n"
CHANGE = "[[change]]\nrate_bpm = 90\nat_min = {}\nuntil_min = {}\n"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "hours is missing"),
        ("hours = ", "not a TOML file"),
        ("hours = " + "[" * 5000, "not a TOML file"),
        ("#" * 1_000_001, "too large"),
        ("hours = nan", "hours must be a number"),
        ("hours = true", "hours must be a number"),
        ("hours = 1" + "0" * 400, "hours must be a number"),
        ("hours = 1\nseed = 1.5", "seed must be a whole number"),
        ("hours = 1\ntitle = 3", "title must be text"),
        ("hours = 1\npatient = 3", "[patient]"),
        ("hours = 240\nsample_rate_hz = 1000", "at most 60 hours"),
        ("hours = 1\n[patient]\nrate = 70", "'rate' is not a setting"),
        ("hours = 1\n[patient]\nrate_bpm = '70'", "rate_bpm must be a number from 25 to 200"),
        ("hours = 1\n[patient]\nrhythm = 'af'", "one of sinus, atrial-fibrillation"),
        ("hours = 1\n[thermodilution]\nat_min = 5", "must be a list"),
        ("hours = 1\n[thermodilution]\nat_min = [61]", "from 0 to 60"),
        ("hours = 1\n[fault]\nkind = 'flush'", "double brackets"),
        (FAULT + "kind = 'clot'\nat_min = 1\nseconds = 1", "[[fault]] number 1: kind must be"),
        (FAULT + "kind = 'flush'\nat_min = 1", "either seconds or until_min"),
        (FAULT + "kind = 'damping'\nat_min = 9\nuntil_min = 8", "until_min must be"),
        (FAULT + "kind = 'damping'\nat_min = 1\nuntil_min = 2\nfull_min = 3", "full_min must"),
        (FAULT + "kind = 'flush'\nat_min = 1\nseconds = 1\ndamping = 2", "'damping' is not"),
        ("hours = 1\n" + CHANGE.format(1, 9) + CHANGE.format(5, 20), "without overlap"),
        ("hours = 1\n[[dose]]\nat_min = 1\ndrug = '=A1'\ndose = 1\nunit = 'mg'", "drug must start"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_bad_file_is_refused_with_its_name_and_the_cause(scenario_file, text, cause):
    with pytest.raises(CoviewerError, match=re.escape(cause)) as refusal:
        simulate(scenario_file(text))
    assert "mine" in str(refusal.value)


@pytest.mark.parametrize("scenario", ["demos", "", ".", "a\0b"])
def test_an_unknown_scenario_lists_the_known_ones(scenario):
    with pytest.raises(CoviewerError, match="haemorrhage"):
        simulate(scenario)


@pytest.mark.parametrize(
    "options", [{"hours": 0}, {"hours": 241}, {"hours": float("nan")}, {"seed": -1}]
)
def test_a_bad_length_or_seed_is_refused(options):
    with pytest.raises(CoviewerError, match=f"{next(iter(options))} must be"):
        simulate("steady", **options)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_from_notepad_reads(scenario_file, encoding):
    story = read_scenario(scenario_file("title = 'Müller'\r\nhours = 2\r\n", encoding))
    assert (story.title, story.duration_s) == ("Müller", 7200)


def test_ten_days_stretch_the_story_but_not_a_flush():
    hour, days = read_scenario("damping"), read_scenario("damping", 240)
    assert days.reference_times_s == tuple(240 * time_s for time_s in hour.reference_times_s)
    assert days.faults[1] == ("damping", 240 * 22 * 60, 240 * 42 * 60)
    assert days.faults[2].end_s - days.faults[2].start_s == 3


def test_the_manuals_example_runs(scenario_file):
    manual = (Path(__file__).parents[2] / "docs" / "simulator.md").read_text("utf-8")
    simulation = simulate(scenario_file(manual.split("```toml")[1].split("```")[0]), hours=0.05)
    assert [fault.kind for fault in simulation.faults] == ["damping", "flush"]
