"""`open_review` takes what the wfdb package has read."""

import pytest
import wfdb

from coviewer import CoviewerError, open_review
from tests.study.records import write_record


@pytest.mark.parametrize("physical", [True, False])
@pytest.mark.parametrize("smooth_frames", [True, False])
def test_a_record_gives_the_beats_of_its_file(tmp_path, physical, smooth_frames):
    path = write_record(tmp_path, "a")
    name = str(path).removesuffix(".hea")
    review = open_review(wfdb.rdrecord(name, physical=physical, smooth_frames=smooth_frames))
    assert review.beats.equals(open_review(path).beats)
    assert review.summary["notices"] == open_review(path).summary["notices"]


def test_a_review_of_a_record_resumes_on_its_file(data, tmp_path):
    name = str(data / "mimic4/83404654_0018")
    with open_review(wfdb.rdrecord(name, smooth_frames=False), tmp_path / "a.h5") as review:
        review.add_episode("zeroing", 3, 5, "mine")
    with open_review(name, tmp_path / "a.h5") as review:
        assert "mine" in review.episodes.note.tolist()


def test_a_record_that_wfdb_has_averaged_down_says_so(data, caplog):
    open_review(wfdb.rdrecord(str(data / "mimic4/83404654_0018"), sampto=4000))
    assert "smooth_frames=False" in caplog.text


def test_a_header_alone_is_refused(tmp_path):
    name = str(write_record(tmp_path, "a")).removesuffix(".hea")
    with pytest.raises(CoviewerError, match="no samples"):
        open_review(wfdb.rdheader(name))
