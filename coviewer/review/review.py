"""The review as scripts see it: times in seconds, and tables as DataFrames."""

from __future__ import annotations

import math
import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

from coviewer.errors import CoviewerError
from coviewer.folders import with_home_expanded
from coviewer.recording import read_cuffs, read_doses, read_events, read_references
from coviewer.review import (
    derived_tables,
    editing,
    episode_editing,
    periods,
    result_tables,
    sign_off,
    tables,
)
from coviewer.review.decisions import Decisions, Episode
from coviewer.review.notebook import review_as_html
from coviewer.review.other_reviews import find_other_reviews, merge_review
from coviewer.review.queue import answering
from coviewer.review.queue.ranking import searched_queue
from coviewer.review.queue.rows import places_of, queue_columns
from coviewer.review.spans import sample_at, span_between
from coviewer.review.state import ReviewState

if TYPE_CHECKING:
    from pandas import DataFrame

PathLike = str | os.PathLike[str]


class Review:
    """One reviewer's decisions on one recording. Get one from `open_review`.

    Each method that edits is one step of undo, and is safe on disk once it has returned.
    """

    def __init__(self, state: ReviewState) -> None:
        self._state = state

    @property
    def beats(self) -> DataFrame:
        return _frame(tables.beat_columns(self._state.current_result))

    @property
    def episodes(self) -> DataFrame:
        """Accepted and proposed ones."""
        return _frame(tables.episode_columns(self._state.current_result))

    @property
    def timeline(self) -> DataFrame:
        """The final verdict on every sample, with or without beats: a row for each run."""
        return _frame(tables.timeline_columns(self._state.current_result))

    @property
    def queue(self) -> DataFrame:
        """What is left to decide: a row a place, in the order asked.

        Places that are asked together share an `item`. The spot check comes last.
        """
        result = self._state.current_result
        return _frame(queue_columns(result, searched_queue(result, self._state.likeness)))

    @property
    def references(self) -> DataFrame:
        return _frame(tables.reference_columns(self._state.current_result))

    @property
    def cuffs(self) -> DataFrame:
        """Each cuff reading, beside the line in the minute before the cuff inflated."""
        return _frame(tables.cuff_columns(self._state.current_result))

    @property
    def trend(self) -> DataFrame:
        return _frame(tables.trend_columns(self._state.result))

    @property
    def pairs(self) -> DataFrame:
        """The references that have an estimate."""
        return _frame(tables.pair_columns(self._state.result))

    @property
    def minutes(self) -> DataFrame:
        """Pressures, rate and cardiac output for every minute begun, weighted by time.

        Each value comes with the share of the minute behind it, and is NaN if that is too small.

        Examples
        --------
        >>> review.minutes.plot("start_s", ["systolic_mmhg", "mean_mmhg", "diastolic_mmhg"])
        """
        return _frame(result_tables.minute_columns(self._state.result))

    @property
    def periods(self) -> DataFrame:
        """The means and the hypotension of the whole record, and then of each period.

        Columns that begin with `change_` compare a period with its baseline. Those that begin with
        `raw_` and `rules_` give the figures before any cleaning, and before the review.

        Examples
        --------
        >>> review.periods.set_index("name")[["mean_mmhg", "hypotension_s", "raw_hypotension_s"]]
        """
        return _frame(result_tables.period_columns(self._state.result))

    @property
    def events(self) -> DataFrame:
        """`time_s`, `text` and the time of day, `clock`, in order of time."""
        return _frame(result_tables.event_columns(self._state.current_result))

    @property
    def haemodynamics(self) -> DataFrame:
        """Stroke volume, resistance, cardiac index and pulse pressure variation, once a minute.

        `time_s` is the window's end, as in `trend`. All but the variation need a calibration, and
        the index needs `height_cm` and `weight_kg`. The variation is NaN in an irregular rhythm.

        Examples
        --------
        >>> review.configure(height_cm=175, weight_kg=80)
        >>> review.haemodynamics.plot("time_s", "cardiac_index_l_min_m2")
        """
        return _frame(derived_tables.haemodynamic_columns(self._state.result))

    @property
    def quality_indices(self) -> DataFrame:
        """jSQI, wSQI, ABPSQI, ECGSQI and HRSQI for each row of `beats`, whatever the settings.

        They run from 0, the worst, to 1. Asking for them changes no verdict.

        Examples
        --------
        >>> review.beats[review.quality_indices.abpsqi < 0.9]
        """
        return _frame(derived_tables.index_columns(self._state.result_with_indices))

    @property
    def flush_tests(self) -> DataFrame:
        """Gardner's fast-flush test of each flush: its natural frequency, damping and verdict.

        The verdict is "adequate", "underdamped", "overdamped" or "cannot tell", with a `reason`.

        Examples
        --------
        >>> review.add_episode("flush", 813.6, 816.0)
        >>> review.flush_tests[["end_s", "natural_hz", "damping_coefficient", "verdict"]]
        """
        return _frame(derived_tables.flush_test_columns(self._state.current_result))

    @property
    def doses(self) -> DataFrame:
        """`time_s`, `drug`, `dose` and `unit`, in order of time. A dose holds until the next."""
        return _frame(tables.dose_columns(self._state.current_result))

    @property
    def summary(self) -> dict[str, Any]:
        """Settings, calibration, agreement and notices, as in summary.json."""
        summary, store = tables.summary(self._state.result), self._state.store
        if store:
            summary["notices"] += [*store.notices, *filter(None, [store.problem])]
        return summary

    @property
    def other_reviews(self) -> list[Path]:
        """The files that hold labels of this recording which this review lacks."""
        return [other.path for other in find_other_reviews(self._state).found]

    def decide(self, rows: DataFrame, verdict: str) -> None:
        """Answer places of the queue. They count as reviewed, and do not come back.

        `rows` is part of `queue`. `verdict` is "bad" for artifact, or "good" for sound.

        >>> queue = review.queue
        >>> review.decide(queue[queue.kind == "flush"], "bad")
        """
        if not isinstance(verdict, str) or verdict not in ("bad", "good"):
            raise CoviewerError(f'{verdict!r} is no answer. Give "bad" or "good".')
        state, result = self._state, self._state.current_result
        answers = [(place, verdict == "bad") for place in places_of(result, rows)]
        decisions = answering.decide(result, answers, blind=state.history.is_blind)
        self._apply(answering.edit_title(answers, decisions), decisions)

    def sign_off(self) -> None:
        """Vouch for the review, once `queue` is empty. Any edit but a period or event reopens it.

        >>> review.sign_off()
        >>> print(review.summary["sign_off"]["statement"])
        """
        state, result = self._state, self._state.current_result
        queue = searched_queue(result, state.likeness)
        self._apply("Sign off", sign_off.signed(result, queue, state.reviewer))

    def set_quality(self, start_s: float, end_s: float, verdict: str | None) -> None:
        """Call a span "good", "bad" or "uncertain". None is automatic.

        It holds for the beats that start in the span, and for its time without beats.
        """
        state = self._state
        span = span_between(state.recording.abp, start_s, end_s)
        decisions = editing.set_verdict(state.decisions, span, verdict)
        self._apply(f"Mark {verdict or 'automatic'}", decisions)

    def add_episode(self, kind: str, start_s: float, end_s: float, note: str = "") -> None:
        """A flush also proposes the damped stretch before it, if there is one."""
        state = self._state
        kind = episode_editing.checked_kind(state.decisions, kind)
        # pandas reads an empty note as NaN.
        note = "" if note is None or (isinstance(note, float) and math.isnan(note)) else str(note)
        episode = Episode(*span_between(state.recording.abp, start_s, end_s), kind, note=note)
        self._apply(f"Mark {kind}", episode_editing.draw(state.current_result, episode))

    def accept_episode(self, kind: str, time_s: float) -> None:
        """Accept the proposal of this kind that spans this time."""
        decisions = episode_editing.accept(self._state.current_result, self._episode(kind, time_s))
        self._apply(f"Accept {kind}", decisions)

    def remove_episode(self, kind: str, time_s: float) -> None:
        """Remove or reject the episode of this kind that spans this time."""
        decisions = episode_editing.dismiss(self._state.decisions, self._episode(kind, time_s))
        self._apply(f"Remove {kind}", decisions)

    def insert_onset(self, time_s: float) -> None:
        """Add an onset at the foot of the upstroke nearest this time."""
        state, abp = self._state, self._state.recording.abp
        foot = editing.foot_near(abp, sample_at(abp, time_s), state.decisions.settings.body)
        self._apply("Insert onset", editing.insert_onset(state.decisions, abp, foot))

    def delete_onset(self, time_s: float) -> None:
        """Delete the onset within 0.25 s of this time."""
        state = self._state
        onset = editing.onset_near(state.current_result, sample_at(state.recording.abp, time_s))
        if onset is None:
            raise CoviewerError(f"No onset lies near {time_s:g} s. Take one from beats.onset_s.")
        self._apply("Delete onset", editing.delete_onset(state.decisions, onset))

    def mark_reviewed(self, start_s: float, end_s: float) -> None:
        """Record that a span was looked at, as opposed to never seen."""
        state = self._state
        span = span_between(state.recording.abp, start_s, end_s)
        decisions = editing.mark_reviewed(state.decisions, span, blind=state.history.is_blind)
        self._apply("Mark reviewed", decisions)

    def add_reference(self, time_s: float, co_l_min: float) -> None:
        state = self._state
        reference = editing.checked_reference(state.recording, time_s, co_l_min)
        self._apply("Add reference", editing.add_references(state.decisions, [reference]))

    def load_references(self, path: PathLike) -> None:
        """Add those of a table, or of a WFDB numerics record."""
        state = self._state
        rows = read_references(as_path(path), state.recording)
        self._apply("Load references", editing.add_references(state.decisions, rows), "import")

    def add_cuff(
        self,
        time_s: float,
        systolic_mmhg: float,
        diastolic_mmhg: float,
        mean_mmhg: float | None = None,
    ) -> None:
        """Add a cuff reading. If the line disagrees with it, the queue asks about that place."""
        state = self._state
        cuff = editing.checked_cuff(
            state.recording, time_s, systolic_mmhg, diastolic_mmhg, mean_mmhg
        )
        self._apply("Add cuff reading", editing.add_cuffs(state.decisions, [cuff]))

    def load_cuffs(self, path: PathLike) -> None:
        """Add the cuff readings of a table, or of a WFDB numerics record."""
        state = self._state
        cuffs = read_cuffs(as_path(path), state.recording)
        self._apply("Load cuff readings", editing.add_cuffs(state.decisions, cuffs), "import")

    def add_dose(self, time_s: float, drug: str, dose: float, unit: str = "") -> None:
        """Note that a drug runs at this dose from this time on.

        Parameters
        ----------
        time_s
            Within the recording.
        drug
            Its name.
        dose, unit
            0 stops the drug.

        Examples
        --------
        >>> review.add_dose(600, "norepinephrine", 0.1, "µg/kg/min")
        """
        state = self._state
        row = editing.checked_dose(state.recording, time_s, drug, dose, unit)
        self._apply("Add dose", editing.add_doses(state.decisions, [row]))

    def load_doses(self, path: PathLike) -> None:
        """Add the doses of a table.

        Parameters
        ----------
        path
            A CSV file or a workbook with a time, a `drug`, a `dose` and perhaps a `unit` in a row.

        Examples
        --------
        >>> review.load_doses("medications.csv")
        """
        state = self._state
        rows = read_doses(as_path(path), state.recording)
        self._apply("Load doses", editing.add_doses(state.decisions, rows), "import")

    def add_period(
        self, name: str, start_s: float, end_s: float, baseline: bool | None = None
    ) -> None:
        """Name a span, so that `periods` has a row for it.

        Parameters
        ----------
        name
            Any text. Periods may share a name, and may overlap.
        start_s, end_s
            What lies beyond the recording is cut off.
        baseline
            Whether later periods are compared with this one. By default, whether its name begins
            with "baseline". If no period is a baseline, the first one serves.

        Examples
        --------
        >>> review.add_period("baseline", 0, 600)
        >>> review.add_period("after fluid", 900, 1500)
        >>> review.periods[["name", "mean_mmhg", "change_mean_mmhg"]]
        """
        state = self._state
        span = span_between(state.recording.abp, start_s, end_s)
        self._apply("Add period", periods.add_period(state.decisions, name, span, baseline))

    def add_periods_around(
        self, text: str = "", before_s: float = 300, after_s: float = 300
    ) -> None:
        """Lay a baseline before each event and a period after it, as one step of undo.

        Parameters
        ----------
        text
            Only the events whose text holds this, in any case. Empty takes all.
        before_s, after_s
            The two lengths. 0 lays no period on that side.

        Examples
        --------
        >>> review.add_periods_around("bolus", before_s=300, after_s=300)
        """
        state = self._state
        abp = state.recording.abp
        decisions = periods.add_periods_around(state.decisions, abp, text, before_s, after_s)
        self._apply("Add periods around events", decisions)

    def remove_period(self, name: str) -> None:
        """Remove every period of this name."""
        decisions = self._state.decisions
        named = periods.periods_named(decisions, name)
        self._apply("Remove period", editing.with_rows(decisions, "periods", remove=named))

    def add_event(self, time_s: float, text: str) -> None:
        """Note that something happened.

        Parameters
        ----------
        time_s
            It is moved to the nearest sample.
        text
            A few words, kept on one line.

        Examples
        --------
        >>> review.add_event(610, "500 mL bolus")
        """
        state = self._state
        decisions = periods.add_events(state.decisions, state.recording.abp, [(time_s, text)])
        self._apply("Add event", decisions)

    def load_events(self, path: PathLike) -> None:
        """Add the events of a table.

        Parameters
        ----------
        path
            A CSV file or a workbook, with a column of times, elapsed or by the clock, and one
            named `text` or `event`.

        Examples
        --------
        >>> review.load_events("anaesthetic-chart.xlsx")
        """
        state = self._state
        rows = read_events(as_path(path), state.recording)
        decisions = periods.add_events(state.decisions, state.recording.abp, rows)
        self._apply("Load events", decisions, "import")

    def remove_event(self, time_s: float) -> None:
        """Remove the event within half a second of this time."""
        state = self._state
        near = periods.events_near(state.decisions, state.recording.abp, time_s)
        self._apply("Remove event", editing.with_rows(state.decisions, "events", remove=near))

    def configure(self, **settings: Any) -> None:
        """Change settings by name. A `preset` applies first."""
        decisions = editing.configure(self._state.decisions, **settings)
        changes = ", ".join(f"{name} to {value}" for name, value in settings.items())
        self._apply(f"Set {changes}", decisions)

    def merge(self, path: PathLike, *, even_if_different: bool = False) -> str:
        """Take in another review's edits, and say what was done. Where both decided, ours stand.

        It may be from before the recording grew. If the samples differ in any other way,
        it is refused unless `even_if_different` is given.
        """
        length = len(self._state.history.log)
        done = merge_review(self._state, as_path(path), even_if_different=even_if_different)
        self._checked(len(self._state.history.log) > length)
        return done

    def undo(self) -> bool:
        """False if there was nothing to undo."""
        return self._checked(self._state.undo())

    def redo(self) -> bool:
        return self._checked(self._state.redo())

    def save(self, path: PathLike | None = None) -> None:
        """Write the review file. With a path, the review lives there from now on."""
        place = None if path is None else as_path(path)
        _ = self._state.result
        self._state.save(place)
        self._state.close_when_abandoned()

    def close(self) -> None:
        """Save, if the review has a file, and release it. The tables can still be read."""
        self._state.save_and_close()

    def __enter__(self) -> Review:
        return self

    def __exit__(self, *_error: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Review of {self._state.recording.name} by {self._state.reviewer}>"

    def _repr_html_(self) -> str:
        return review_as_html(self._state.result, self._state.reviewer)

    def _apply(self, title: str, decisions: Decisions, source: str = "reviewer") -> None:
        self._checked(self._state.apply(title, decisions, source))

    def _checked(self, changed: bool) -> bool:
        """A script has no banner to show a problem on, and must not be left feeling safe."""
        store = self._state.store
        if changed and store and store.problem:
            if not store.is_safe:
                raise CoviewerError(store.problem)
            warnings.warn(store.problem, stacklevel=1)
        return changed

    def _episode(self, kind: str, time_s: float) -> Episode:
        sample = sample_at(self._state.recording.abp, time_s)
        for episode in self._state.current_result.episodes.touching(sample, sample + 1):
            if episode.kind == str(kind) and episode.status != "rejected":
                return episode
        raise CoviewerError(f"No {kind} episode spans {time_s:g} s. The episodes table lists them.")


def state_of(review: Review) -> ReviewState:
    """For coviewer's own modules, which need more than scripts are promised."""
    if not isinstance(review, Review):
        raise CoviewerError(f"A {type(review).__name__} is no review. Get one from open_review.")
    return review._state


def as_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike) or not (text := os.fsdecode(path)) or "\0" in text:
        raise CoviewerError(f"{path!r} is not the name of a file. Give a path.")
    return with_home_expanded(text).absolute()


def _frame(columns: tables.Columns) -> DataFrame:
    from pandas import DataFrame

    return DataFrame(columns, copy=True)
