"""Reviews that live in memory alone, for teaching. No file is ever written for one."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from coviewer.progress import Progress, unreported
from coviewer.recording import Recording
from coviewer.review.decisions import Decisions
from coviewer.review.known_output import KnownOutput
from coviewer.review.open_review import open_state
from coviewer.review.resume_or_start import seed
from coviewer.review.state import ReviewState
from coviewer.simulation import Simulation, simulate

_TRUTH_STEP_S = 10.0


class Scratch(NamedTuple):
    state: ReviewState
    known: KnownOutput | None = None


def simulated_patient(scenario: str | Path, progress: Progress = unreported) -> Scratch:
    return scratch_of(simulate(scenario, progress=progress))


def scratch_of(simulation: Simulation) -> Scratch:
    state = open_state(simulation.recording, None)
    seed(state, simulation.references, simulation.doses)
    times_s = np.arange(0, simulation.recording.duration_s + 1e-6, _TRUTH_STEP_S)
    return Scratch(state, KnownOutput("true CO", times_s, simulation.true_co_l_min(times_s)))


def unlabelled(recording: Recording, like: Decisions) -> ReviewState:
    """With another review's method, references and kinds of episode, but none of its labels."""
    state = open_state(recording, None)
    taken = replace(
        state.decisions,
        references=like.references,
        cuffs=like.cuffs,
        doses=like.doses,
        vocabulary=like.vocabulary,
        choices=like.choices,
    )
    state.start_with("Take the method and the references", taken)
    return state
