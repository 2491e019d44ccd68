import numpy as np
import pandas as pd
import pytest

from coviewer import CoviewerError, from_arrays, open_review
from coviewer.cli import main
from tests.review.generated import FS_HZ, pulses

LINE = from_arrays(pulses(600), FS_HZ)
"""About 121/75, with a mean of 93."""


@pytest.mark.parametrize(
    ("cuff", "kind"),
    [
        ((117, 73, 90), ""),
        ((130, 70, None), ""),
        ((99, 55, 72), "level-shift"),
        ((143, 97, None), "level-shift"),
        ((96, 78, 89), "ringing"),
        ((150, 64, 94), "damping"),
    ],
)
def test_a_disagreement_is_asked_about_and_leaves_nothing_out(cuff, kind):
    review = open_review(LINE)
    good = review.beats.good.sum()
    review.add_cuff(300, *cuff)
    (row,) = review.cuffs.itertuples()
    assert (row.line_systolic_mmhg, row.line_diastolic_mmhg) == pytest.approx((121, 75), abs=1)
    assert row.suggests == kind
    assert list(review.episodes.kind) == [kind] * bool(kind)
    assert list(review.queue.query("kind != 'spot-check'").kind) == [kind] * bool(kind)
    assert review.beats.good.sum() == good
    review.undo()
    assert review.episodes.empty


def test_continued_differences_are_one_likelier_place_that_agreement_bounds():
    review = open_review(LINE)
    review.add_cuff(120, 120, 75)
    review.add_cuff(300, 99, 55)
    once = review.episodes.chance[0]
    review.add_cuff(420, 100, 54)
    review.add_cuff(600, 120, 75)
    (episode,) = review.episodes.itertuples()
    assert (episode.start_s, episode.end_s) == (135, 435)
    assert episode.chance > once
    assert "the cuff 99/55" in episode.evidence
    review.remove_episode("level-shift", 300)
    review.add_cuff(360, 98, 56)
    assert review.episodes.empty


def test_a_cuff_adds_to_what_the_waveform_already_suspects():
    pressure = pulses(600)
    pressure[150 * FS_HZ : 400 * FS_HZ] += 22
    review = open_review(from_arrays(pressure, FS_HZ))
    (before,) = review.episodes.itertuples()
    review.add_cuff(300, 121, 75, 93)
    (after,) = review.episodes.itertuples()
    assert (after.start_s, after.end_s) == (before.start_s, before.end_s)
    assert after.chance > before.chance
    assert "cuff" in after.evidence


def test_the_cuff_s_own_inflation_and_left_out_beats_are_not_compared():
    pressure = pulses(600)
    pressure[265 * FS_HZ : 300 * FS_HZ] = np.linspace(75, 30, 35 * FS_HZ)
    review = open_review(from_arrays(pressure, FS_HZ))
    review.add_cuff(300, 121, 75, 93)
    assert review.cuffs.line_mean_mmhg[0] == pytest.approx(93, abs=2)
    review.set_quality(180, 270, "bad")
    assert review.cuffs.line_mean_mmhg.isna().all()


def test_readings_and_their_question_are_there_after_reopening(path):
    with open_review(LINE, path) as review:
        review.add_cuff(300, 99, 55)
        cuffs, episodes = review.cuffs, review.episodes
    with open_review(LINE, path) as review:
        pd.testing.assert_frame_equal(review.cuffs, cuffs)
        pd.testing.assert_frame_equal(review.episodes, episodes)


@pytest.mark.parametrize(
    "cuff", [(900, 120, 80), (10, 80, 120), (10, "high", 80), (10, 120, 80, 60)]
)
def test_an_impossible_reading_is_refused(cuff):
    with pytest.raises(CoviewerError):
        open_review(LINE).add_cuff(*cuff)


def test_analyze_takes_a_table_of_them(tmp_path):
    np.save(tmp_path / "line.npy", pulses(300))
    (tmp_path / "cuff.csv").write_text("time_s,NIBP\n200,99/55 (72)\n")
    words = [tmp_path / "line.npy", "--fs", FS_HZ, "--cuff", tmp_path / "cuff.csv", "--jobs", 1]
    assert main(["analyze", *map(str, words), "--out", str(tmp_path / "out")]) == 0
    for table, column in (("cuffs", "suggests"), ("episodes", "kind")):
        assert list(pd.read_csv(tmp_path / f"out/line/{table}.csv")[column]) == ["level-shift"]
