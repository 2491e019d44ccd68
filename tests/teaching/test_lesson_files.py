import pytest

import coviewer
from coviewer.errors import CoviewerError
from coviewer.simulation import simulate, write_simulation
from coviewer.teaching.lesson import read_lesson
from coviewer.teaching.practice import review_exercise, scenario_exercise, score
from coviewer.teaching.staging import stage_lesson

HEAD = 'scenario = "short.toml"\n[[step]]\ntext = "Fine."\n[[step]]\n'
SHORT = """hours = 0.05
[[fault]]
kind = "zeroing"
at_min = 1
seconds = 10
[[fault]]
kind = "impulse"
at_min = 2
seconds = 0.5
"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "short.toml").write_text(SHORT)
    return tmp_path


@pytest.fixture
def record(folder):
    write_simulation(simulate(folder / "short.toml"), folder / "bed")
    return folder / "bed"


def lesson_in(folder, text, encoding="utf-8"):
    (folder / "mine.toml").write_text(text, encoding=encoding)
    return folder / "mine.toml"


@pytest.mark.parametrize(
    ("step", "cause"),
    [
        ("view = [1, 2]", "text is missing"),
        ('text = "a"\nrun = "rm"', "'run' is not a setting"),
        ('text = "a"\nview = [5, 2]', "must end after"),
        ('text = "a"\nview = 5', "two times"),
        ('text = "a"\ncursor = "soon"', "not a time"),
        ('text = "a"\ncursor = true', "not a time"),
        ('text = "a"\ncursor = nan', "cursor"),
        ('text = "a"\ncursor = "2 h"', "outside the recording"),
        ('text = "a"\nscale = [140, 40]', "must end well above"),
        ('text = "a"\nscale = [0, inf]', "scale must be a number"),
        ('text = "a"\nscale = 100', "two pressures"),
        ('text = "a"\nbeside = "ecg"', "takes a list"),
        ('text = "a"\nbeside = ["pleth"]', "beside must be one of"),
        ('text = "a"\nconceal = "yes"', "true or false"),
        ('text = "a"\nconceal = true', "lasts until the answer"),
        ('text = "a"\npanel = "os"', "panel must be one of"),
        ('text = "a"\ncursor = 5\nepisode = "flush"', "no 'flush' episode"),
        ('text = "a"\nclick = [1, 2]\nexclude = [1, 2]', "Ask one thing"),
        ('text = "a"\nchoose = { estimator = "guess" }', "guess"),
        ('text = "a"\nsettings = { colour = 1 }', "colour"),
        ('text = "a"\ninclude = [5, 20]', "done before the learner starts"),
        ('text = "a"\n[[step.answer]]\ntext = "b"', "no answer is right"),
        ('text = "a"\n[[step.answer]]\ntext = "b"\nright = "yes"', "answer 1: right must be"),
    ],
)
def test_a_mistake_is_named_with_its_file_and_step(folder, step, cause):
    with pytest.raises(CoviewerError, match=rf"mine\.toml: step 2: .*{cause}"):
        stage_lesson(lesson_in(folder, HEAD + step))


def test_an_unknown_lesson_lists_the_known_ones():
    with pytest.raises(CoviewerError, match="reading-a-beat, why-quality-matters"):
        read_lesson("nothing")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_reads_the_same(folder, encoding):
    text = (HEAD + 'text = "σ & µ"\nview = ["1 min", "0:01:30"]').replace("\n", "\r\n")
    step = read_lesson(lesson_in(folder, text, encoding)).steps[1]
    assert (step.text, step.view_s) == ("σ & µ", (60, 90))


def test_a_lesson_on_a_recording_takes_its_references_and_writes_nothing(folder, record):
    (folder / "td.csv").write_text("time_s,co_l_min\n50,5.0\n")
    path = lesson_in(folder, 'recording = "bed"\nreferences = "td.csv"\n[[step]]\ntext = "a"')
    files = set(folder.iterdir())
    staged = stage_lesson(path)
    assert staged.stages[0].before.trend.is_calibrated
    assert staged.scratch.state.store is None
    assert set(folder.iterdir()) == files


def test_a_lesson_on_a_review_starts_from_its_labels(folder, record):
    with coviewer.open_review(record, folder / "t.h5") as review:
        review.add_episode("damping", 20, 40)
    text = 'review = "t.h5"\n[[step]]\ntext = "a"\ncursor = 30\nepisode = "damping"'
    assert stage_lesson(lesson_in(folder, text)).stages[0].episode.status == "accepted"


def test_a_lesson_still_opens_when_its_episode_has_become_a_little_shorter(folder):
    text = HEAD + 'text = "a"\ncursor = 73\nepisode = "zeroing"'
    assert stage_lesson(lesson_in(folder, text)).stages[1].episode.kind == "zeroing"


def learner(exercise):
    return coviewer.Review(exercise.scratch.state)


def test_a_fault_is_found_by_marking_half_of_it_and_near_edges_are_no_alarm(folder):
    exercise = scenario_exercise(folder / "short.toml")
    review = learner(exercise)
    review.set_quality(58, 66, "bad")
    review.add_episode("flush", 150, 154)
    marks = score(exercise, exercise.scratch.state.decisions)
    assert [fault.title for fault in marks.found] == ["zeroing"]
    assert [fault.title for fault in marks.misses] == ["impulse"]
    assert [alarm[:2] for alarm in marks.false_alarms] == [(150, 154)]
    assert marks.faulty_share_marked == pytest.approx(6 / 10.5)


def test_marking_everything_is_no_way_to_pass(folder):
    exercise = scenario_exercise(folder / "short.toml")
    learner(exercise).set_quality(0, 180, "bad")
    marks = score(exercise, exercise.scratch.state.decisions)
    assert marks.sound_marked_s == pytest.approx(180 - 16 - 6.5)


def test_a_teachers_review_counts_only_where_they_looked_and_were_sure(folder, record):
    with coviewer.open_review(record, folder / "t.h5", "T") as teacher:
        teacher.add_episode("damping", 10, 20)
        teacher.set_quality(30, 36, "uncertain")
        teacher.mark_reviewed(0, 50)
    saved = (folder / "t.h5").read_bytes()
    exercise = review_exercise(folder / "t.h5")
    assert not exercise.scratch.state.decisions.episodes
    learner(exercise).set_quality(31, 35, "bad")
    learner(exercise).set_quality(100, 110, "bad")
    marks = score(exercise, exercise.scratch.state.decisions)
    assert ([miss.title for miss in marks.misses], marks.false_alarms) == (["damping"], ())
    assert (folder / "t.h5").read_bytes() == saved
