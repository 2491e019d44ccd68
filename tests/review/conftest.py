import shutil

import pytest

from coviewer import open_review
from tests.review import generated


@pytest.fixture(scope="session")
def recording():
    return generated.recording()


@pytest.fixture
def path(tmp_path):
    return tmp_path / "mine.h5"


@pytest.fixture
def review(recording):
    return open_review(recording, reviewer="A")


@pytest.fixture(scope="session")
def _edited_file(recording, tmp_path_factory):
    path = tmp_path_factory.mktemp("edited") / "mine.h5"
    with open_review(recording, path, "A") as review:
        review.add_reference(100, 5.0)
        review.set_quality(10, 20, "bad")
        review.add_episode("impulse", 30, 35, note="cough")
        review.mark_reviewed(0, 120)
    return path


@pytest.fixture
def saved(_edited_file, path):
    """A review file with four edits, at `path`."""
    return shutil.copy(_edited_file, path)
