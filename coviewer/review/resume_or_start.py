"""A review in its usual place, holding from the start what came with the recording."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from coviewer.errors import CoviewerError
from coviewer.progress import Progress, unreported
from coviewer.recording import CuffReading, Recording, cuffs_in, references_in
from coviewer.review.editing import add_cuffs, add_doses, add_references
from coviewer.review.open_review import open_state
from coviewer.review.state import ReviewState
from coviewer.review.storage import default_review_path
from coviewer.review.storage.recovery import identity_at
from coviewer.simulation import simulate


def start_review(
    recording: Recording, reviewer: str, path: Path | None = None, *, saves: bool = True
) -> ReviewState:
    """Resume this reviewer's review, or begin it. Unless it `saves`, the disk is only read."""
    state = _open(recording, reviewer, path, saves)
    if len(state.history.log) == 1:
        seed(state, references_in(recording), cuffs=cuffs_in(recording))
    return state


def simulated_review(
    scenario: str, reviewer: str, progress: Progress = unreported, *, saves: bool = True
) -> ReviewState:
    simulation = simulate(scenario, progress=progress)
    state = open_state(
        simulation.recording,
        default_review_path(simulation.recording, reviewer) if saves else None,
        reviewer,
    )
    if len(state.history.log) == 1:
        seed(state, simulation.references, simulation.doses)
    return state


def seed(
    state: ReviewState,
    references: Iterable[Any],
    doses: Iterable[Any] = (),
    cuffs: Iterable[CuffReading] = (),
) -> None:
    decisions = add_doses(add_references(state.decisions, references), doses)
    decisions = add_cuffs(decisions, cuffs)
    state.start_with("Take the references that came with the recording", decisions)


def _open(recording: Recording, reviewer: str, path: Path | None, saves: bool) -> ReviewState:
    place = path or _usual_place(recording, reviewer)
    if saves:
        return open_state(recording, place, None if path and path.exists() else reviewer)
    return open_state(recording, place if place.exists() else None, detached=True)


def _usual_place(recording: Recording, reviewer: str) -> Path:
    """If that file reviews another channel, a namesake or a shorter state, this goes beside it."""
    place = default_review_path(recording, reviewer)
    try:
        if recording.answers_to(identity_at(place).fingerprint):
            return place
    except CoviewerError:
        return place
    return default_review_path(recording, f"{reviewer} {recording.fingerprint[-6:]}")
