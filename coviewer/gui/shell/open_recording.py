"""From a path to a review in the window: in the background, asking what the file leaves open."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from coviewer.errors import ChoiceNeeded
from coviewer.gui.model.preferences import add_recent_file, preference, remember
from coviewer.gui.shell.reading_dialog import ask_how_to_read
from coviewer.gui.shell.shell import Shell
from coviewer.progress import Progress
from coviewer.recording import Recording, open_recording
from coviewer.review.open_review import login_name, open_saved
from coviewer.review.resume_or_start import simulated_review, start_review
from coviewer.review.state import ReviewState
from coviewer.review.storage import is_review_file

_MOST_REMEMBERED_ANSWERS = 500


def reviewer_name() -> str:
    return preference("reviewer", "") or login_name()


def remembered_options(path: Path) -> dict[str, Any]:
    return preference("answers", dict[str, Any]()).get(str(path.absolute()), {})


def open_path(shell: Shell, path: Path, answers: dict[str, Any] | None = None) -> None:
    """A recording, a review file, or a folder or cohort file as a worklist."""
    path, reviewer = path.absolute(), reviewer_name()
    options = remembered_options(path) if answers is None else answers
    store = shell.workspace.state.store if shell.workspace.document else None
    begin = shell.opening.starter(path, reviewer) or partial(start_review, reviewer=reviewer)
    ahead = shell.opening.prepared(path, options)
    read: list[Recording] = []

    def work(progress: Progress) -> ReviewState:
        if is_review_file(path):
            return open_saved(path, detached=False)
        read.append(
            ahead.recording if ahead else open_recording(path, progress=progress, **options)
        )
        state = begin(read[0])
        if ahead:
            state.adopt(ahead)
        return state

    def opened(state: ReviewState) -> None:
        if store and not store.read_only and state.store and state.store.path == store.path:
            state.close()
            shell.workspace.status_message.emit(f"{state.recording.name} is already open.")
        elif shell.show_review(state):
            remember_opened(path, options)

    def failed(error: Exception) -> None:
        if shell.opening.open_otherwise(path):
            return
        if isinstance(error, ChoiceNeeded):
            _ask(shell, path, options, error, read[0] if read else None)
        else:
            shell.workspace.warned.emit(str(error))

    open_in_background(shell, path.name, work, opened, failed)


def open_demo(shell: Shell) -> None:
    reviewer = reviewer_name()
    store = shell.workspace.state.store if shell.workspace.document else None
    if store and shell.is_showing_demo:
        shell.workspace.status_message.emit("The demo is already open.")
        return
    open_in_background(
        shell,
        "the demo",
        lambda progress: simulated_review("demo", reviewer, progress),
        shell.show_demo,
    )


def download(shell: Shell, name: str) -> None:
    from coviewer.recording.physionet import download_record

    work, then = partial(download_record, name), partial(open_path, shell)
    shell.workspace.tasks.start("open", work, then, title=f"Downloading {name}")


def choose_another_pressure(shell: Shell) -> None:
    recording = shell.workspace.state.recording
    assert recording.path
    names = [channel.name for channel in recording.channels]
    question = ChoiceNeeded(f"{recording.abp.name} is taken for the pressure now.", "abp", names)
    options = {name: value for name, value in recording.options.items() if name == "fs_hz"}
    _ask(shell, recording.path, options, question, recording)


def open_in_background(
    shell: Shell,
    name: str,
    work: Callable[[Progress], ReviewState],
    opened: Callable[[ReviewState], object],
    failed: Callable[[Exception], None] | None = None,
) -> None:
    """A later opening replaces this one, whose review is then closed unseen."""
    shell.workspace.tasks.start(
        "open", work, opened, title=f"Opening {name}", failed=failed, dropped=ReviewState.close
    )


def _ask(
    shell: Shell,
    path: Path,
    options: dict[str, Any],
    question: ChoiceNeeded,
    recording: Recording | None,
) -> None:
    def answered(answer: str | float) -> None:
        open_path(shell, path, options | {question.option: answer})

    ask_how_to_read(shell, shell.workspace, question, recording, answered)


def remember_opened(path: Path, options: dict[str, Any]) -> None:
    add_recent_file(path)
    if options:
        answers = preference("answers", dict[str, Any]()) | {str(path): options}
        remember("answers", dict(list(answers.items())[-_MOST_REMEMBERED_ANSWERS:]))
