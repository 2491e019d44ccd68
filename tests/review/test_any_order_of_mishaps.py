"""Every edit that returned is found again, or the user is told where it is.

COVIEWER_MISHAPS=2000 runs the long form.
"""

import os
import shutil
import tempfile
import warnings
from contextlib import ExitStack, suppress
from pathlib import Path

from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule

from coviewer import CoviewerError, Review
from coviewer.recording import open_recording
from coviewer.review.open_review import open_saved
from coviewer.review.other_reviews import find_other_reviews
from coviewer.review.resume_or_start import start_review
from tests.review.folders import kill, on_another_computer, read_only
from tests.review.generated import pulses, write_wfdb

while_open = precondition(lambda self: self.state)
while_writable = precondition(lambda self: not self.is_read_only)


def edits_in(decisions):
    return {reference.time_s for reference in decisions.references}


class Office(RuleBasedStateMachine):
    """One reviewer and one recording. Each edit adds a reference at a time of its own."""

    def __init__(self):
        super().__init__()
        self.cleanup, self.spell = ExitStack(), ExitStack()
        self.root = Path(tempfile.mkdtemp()).resolve()
        self.cleanup.callback(shutil.rmtree, self.root)
        self.cleanup.enter_context(on_another_computer(self.root / "home"))
        self.cleanup.enter_context(warnings.catch_warnings(action="ignore"))
        self.folder, self.duration_s = self.root / "study", 8
        write_wfdb(self.folder, pulses(self.duration_s))
        self.state, self.is_read_only = None, False
        self.returned, self.versions, self.count = set(), [], 0

    def number(self):
        self.count += 1
        return self.count

    @initialize()
    def begin(self):
        self.open()

    @rule(is_killed=st.booleans(), opens_again=st.booleans())
    def leave(self, is_killed, opens_again):
        if self.state and is_killed:
            kill(self.state)
        elif self.state:
            with suppress(CoviewerError):
                self.state.save_and_close()
        self.state = None
        if opens_again:
            self.open()

    def open(self):
        self.state = start_review(open_recording(self.folder / "patient.hea"), "A")
        self.state.snapshot()
        assert not self.state.read_only
        reachable, others = edits_in(self.state.decisions), find_other_reviews(self.state)
        assert not others.problems
        for other in others.found:
            assert other.is_own and other.path.name in other.notice
            scratch = start_review(self.state.recording, "A", self.root / "none.h5", saves=False)
            Review(scratch).merge(other.path)
            reachable |= edits_in(scratch.decisions)
        assert self.returned <= reachable

    @rule(then_saves=st.booleans())
    def edit(self, then_saves):
        if not self.state:
            self.open()
        time_s = self.number() / 64
        Review(self.state).add_reference(time_s, 5)
        self.returned.add(time_s)
        if then_saves:
            with suppress(CoviewerError):
                self.state.save()
                path = self.state.store.path
                self.versions.append((path.name, path.read_bytes()))

    @while_open
    @rule()
    def save_elsewhere(self):
        self.state.save(self.root / f"stick {self.number()}" / "mine.h5")

    @while_open
    @rule()
    def merge_what_is_offered(self):
        if self.state.recording.path.exists():
            for path in Review(self.state).other_reviews:
                Review(self.state).merge(path)

    @while_writable
    @rule(leaves_a_copy=st.booleans())
    def rename_the_folder(self, leaves_a_copy):
        with suppress(PermissionError):  # Windows refuses while the review is open.
            old, self.folder = self.folder, self.folder.rename(self.root / f"{self.number()}")
            if leaves_a_copy:
                shutil.copytree(self.folder, old)

    @rule()
    def begin_or_end_a_read_only_spell(self):
        self.is_read_only = not self.is_read_only
        self.spell.close()
        if self.is_read_only:
            self.spell.enter_context(read_only(self.folder))

    @while_writable
    @precondition(lambda self: self.versions)
    @rule(choice=st.integers(0, 9), is_edited_there=st.booleans())
    def sync_another_version(self, choice, is_edited_there):
        name, content = self.versions[choice % len(self.versions)]
        laptop = self.root / f"laptop {self.number()}"
        write_wfdb(laptop, pulses(self.duration_s))
        (laptop / name).write_bytes(content)
        if is_edited_there:
            # The review may be of the recording from before it grew.
            with (
                on_another_computer(laptop / "home"),
                suppress(CoviewerError),
                Review(open_saved(laptop / name, detached=False)) as review,
            ):
                review.add_reference(self.number() / 64, 4)
        (laptop / name).replace(self.folder / name)

    @while_writable
    @rule()
    def grow_the_recording(self):
        self.duration_s += 1
        write_wfdb(self.folder, pulses(self.duration_s))

    def teardown(self):
        with self.cleanup:
            self.spell.close()
            try:
                self.leave(is_killed=False, opens_again=True)
                self.merge_what_is_offered()
                self.leave(is_killed=False, opens_again=True)
                assert self.returned <= edits_in(self.state.decisions)
                assert not Review(self.state).other_reviews
            finally:
                self.leave(is_killed=True, opens_again=False)


TestOffice = Office.TestCase
TestOffice.settings = settings(
    max_examples=int(os.environ.get("COVIEWER_MISHAPS", "15")),
    stateful_step_count=25,
    phases=[Phase.generate],  # Shrinking a failure takes minutes.
    report_multiple_bugs=False,
)
