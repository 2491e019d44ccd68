"""Real processes, killed at random moments. COVIEWER_KILLS=200 runs the long form."""

import os
import random
import subprocess
import sys
import time
from pathlib import Path

import h5py

from coviewer.review.open_review import open_state
from coviewer.review.storage import read_summary
from tests.review.folders import names_in

KILLS = int(os.environ.get("COVIEWER_KILLS", "3"))
KILLS_A_FILE = 10

OPENING = """
import sys, threading, coviewer
from coviewer.review.review import state_of
from tests.review.generated import recording
assert 'h5py' not in sys.modules
review = coviewer.open_review(recording(), sys.argv[1], "A")
"""
# It reports each edit once it has returned, and saves as a script does or as the window does.
EDITING = """
state = state_of(review)
state.snapshot()
while True:
    count = len(state.decisions.references) + 1
    review.add_reference(count / 128, 5)
    print(count, flush=True)
    if count % 7 == 0:
        review.save()
    elif count % 7 == 3:
        threading.Thread(target=state.store.write, args=[state.snapshot()]).start()
"""


def start(script, path):
    command = [sys.executable, "-c", OPENING + script, path]
    return subprocess.Popen(command, stdout=subprocess.PIPE, cwd=Path(__file__).parents[2])


def test_no_kill_loses_an_edit_that_has_returned(recording, tmp_path):
    moments = random.Random(5)
    for kill in range(KILLS):
        path = tmp_path / f"{kill // KILLS_A_FILE}.h5"
        with start(EDITING, path) as child:
            first = child.stdout.readline()
            time.sleep(0.4 * moments.random() ** 2)
            child.kill()
            returned = int((first + child.stdout.read()).split()[-1])
        if path.exists():
            with h5py.File(path) as file:
                assert len(file["references/time_s"]) == file["log"][()].count(b"\n")
        state = open_state(recording, path)
        state.close()
        times_s = [reference.time_s for reference in state.decisions.references]
        assert not state.read_only
        assert len(times_s) in (returned, returned + 1)
        assert times_s == [count / 128 for count in range(1, len(times_s) + 1)]
        assert not list(tmp_path.glob("*.lock")) + list(tmp_path.glob("*.saving"))


def test_a_script_gets_its_file_though_it_ends_in_an_error_and_never_closes(path):
    with start("review.mark_reviewed(0, 60); sys.exit(3)", path) as child:
        assert child.wait() == 3
    assert read_summary(path).reviewed_s == 60
    assert names_in(path.parent) == ["mine.h5"]
