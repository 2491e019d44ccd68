"""Edits as pure functions from decisions to decisions. episode_editing.py has the episodes'."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from coviewer.analysis.beats.marked_systole import row_holding
from coviewer.analysis.beats.onsets import snap_to_foot
from coviewer.analysis.beats.table import Beats
from coviewer.analysis.profiles import Profile
from coviewer.analysis.settings import PRESETS, Settings
from coviewer.errors import CoviewerError
from coviewer.recording import check_reference
from coviewer.recording.cuffs import CuffReading, check_cuff
from coviewer.recording.model import Channel, Recording
from coviewer.review.analysed import SAME_ONSET_S
from coviewer.review.decisions import (
    VERDICTS,
    Decisions,
    Dose,
    GivenOnsets,
    OnsetEdit,
    Reference,
    Rerun,
    Reviewed,
    SystoleMark,
    Verdict,
    as_choices,
)
from coviewer.review.history import Change, with_change
from coviewer.review.result import Result
from coviewer.review.spans import (
    Span,
    as_number,
    cleared,
    painted,
    sample_at,
    touching,
)

_SNAP_CONTEXT_S = 3.0
_NEAR_ONSET_S = 0.25


def with_rows(
    decisions: Decisions, field: str, *, remove: Iterable[Any] = (), add: Iterable[Any] = ()
) -> Decisions:
    rows = with_change(getattr(decisions, field), Change(tuple(remove), tuple(add)))
    return replace(decisions, **{field: rows})


def set_verdict(
    decisions: Decisions, span: Span, verdict: str | None, source: str = "reviewer"
) -> Decisions:
    """None hands the span back to the algorithm."""
    if verdict is None:
        return replace(decisions, verdicts=tuple(cleared(decisions.verdicts, *span)))
    if not isinstance(verdict, str) or verdict not in VERDICTS:
        raise CoviewerError(
            f'{verdict!r} is no verdict. Give "good", "bad", "uncertain", or None for automatic.'
        )
    new = Verdict(*span, verdict, source)
    return replace(decisions, verdicts=painted(decisions.verdicts, new))


def mark_reviewed(
    decisions: Decisions, span: Span, *, blind: bool = False, in_outline: bool = False
) -> Decisions:
    """A second look can only be closer: a span reviewed blind stays so, and the reverse."""
    fresh = [Reviewed(*span, blind, in_outline)]
    for seen in decisions.reviewed[touching(decisions.reviewed, *span)]:
        fresh = cleared(fresh, seen.start, seen.end)
        start, end = max(seen.start, span[0]), min(seen.end, span[1])
        if seen.in_outline and not in_outline and start < end:
            fresh.append(Reviewed(start, end, seen.blind))
    reviewed = decisions.reviewed
    for piece in fresh:
        reviewed = painted(reviewed, piece)
    return replace(decisions, reviewed=reviewed)


def unmark_reviewed(decisions: Decisions, span: Span) -> Decisions:
    return replace(decisions, reviewed=tuple(cleared(decisions.reviewed, *span)))


def checked_reference(recording: Recording, time_s: float, co_l_min: float) -> Reference:
    time_s, co_l_min = as_number("The time", time_s), as_number("Cardiac output", co_l_min)
    check_reference(time_s, co_l_min, recording)
    return Reference(time_s, co_l_min)


def add_references(decisions: Decisions, rows: Iterable[tuple[Any, ...]]) -> Decisions:
    """Rows of a time and an output. One that is there already, on or off, stays as it is."""
    known = {reference[:2] for reference in decisions.references}
    given = [Reference(float(time_s), float(co_l_min), *rest) for time_s, co_l_min, *rest in rows]
    return with_rows(decisions, "references", add=[r for r in given if r[:2] not in known])


def checked_cuff(
    recording: Recording, time_s: float, systolic: float, diastolic: float, mean: float | None
) -> CuffReading:
    time_s = as_number("The time", time_s)
    sample_at(recording.abp, time_s)
    # pandas reads an empty cell as NaN.
    is_given = mean is not None and not (isinstance(mean, float) and np.isnan(mean))
    cuff = CuffReading(
        time_s,
        as_number("The systolic pressure", systolic),
        as_number("The diastolic pressure", diastolic),
        as_number("The mean pressure", mean) if is_given else None,
    )
    check_cuff(cuff)
    return cuff


def add_cuffs(decisions: Decisions, cuffs: Iterable[CuffReading]) -> Decisions:
    """A reading replaces another at the same time."""
    by_time = {cuff.time_s: cuff for cuff in (*decisions.cuffs, *cuffs)}
    return replace(decisions, cuffs=tuple(sorted(by_time.values())))


def one_line(what: str, text: object) -> str:
    """A name or a text as it is kept. pandas gives NaN for an empty cell."""
    is_missing = text is None or (isinstance(text, float) and np.isnan(text))
    if not (line := "" if is_missing else " ".join(str(text).split())):
        raise CoviewerError(f"{what} is empty. Give a few words.")
    return line


def checked_dose(recording: Recording, time_s: float, drug: str, dose: float, unit: str) -> Dose:
    sample_at(recording.abp, time_s)
    if not 0 <= (dose := as_number("The dose", dose)) < np.inf:
        raise CoviewerError(f"A dose of {dose:g} is implausible. Give 0 for a stopped drug.")
    unit = unit.strip() if isinstance(unit, str) else ""
    return Dose(float(time_s), one_line("The drug's name", drug), dose, unit)


def add_doses(decisions: Decisions, rows: Iterable[tuple[float, str, float, str]]) -> Decisions:
    doses = [Dose(float(time_s), drug, float(dose), unit) for time_s, drug, dose, unit in rows]
    return with_rows(decisions, "doses", add=doses)


def configure(decisions: Decisions, **changes: Any) -> Decisions:
    return replace(decisions, choices=as_choices(decisions.settings.changed(**changes)))


def reanalyse(decisions: Decisions) -> Decisions:
    """A setting that is newer than the review takes the value that its preset now gives it."""
    settings = Settings.from_flat(PRESETS[decisions.settings.preset] | dict(decisions.choices))
    decisions = replace(decisions, choices=as_choices(settings))
    return with_rows(decisions, "reruns", add=[Rerun(len(decisions.reruns) + 1)])


def take_onsets(decisions: Decisions, name: str, samples: Iterable[int]) -> Decisions:
    return replace(
        decisions, given_onsets=(GivenOnsets(name, tuple(sorted({*map(int, samples)}))),)
    )


def foot_near(abp: Channel, sample: int, profile: Profile) -> int:
    origin = max(sample - round(_SNAP_CONTEXT_S * abp.fs_hz), 0)
    pressure = abp.read(origin, min(sample + round(_SNAP_CONTEXT_S * abp.fs_hz), abp.sample_count))
    return origin + int(snap_to_foot(pressure, abp.fs_hz / profile.speed, sample - origin))


def onset_near(result: Result, sample: int, within_s: float = _NEAR_ONSET_S) -> int | None:
    onsets = result.analysis.onsets
    after = int(onsets.searchsorted(sample))
    nearby = onsets[max(after - 1, 0) : after + 1]
    nearby = nearby[np.abs(nearby - sample) <= within_s * result.beats.fs_hz]
    return int(nearby[np.abs(nearby - sample).argmin()]) if len(nearby) else None


def insert_onset(decisions: Decisions, abp: Channel, sample: int) -> Decisions:
    """It replaces an onset that lies too close to be another beat's."""
    if np.isnan(abp.read(sample, sample + 1)).any():
        raise CoviewerError("There is no signal at that time. Put the onset on the waveform.")
    too_close = SAME_ONSET_S / decisions.settings.body.speed * abp.fs_hz
    for edit in decisions.onset_edits:
        if edit.action == "insert" and abs(edit.sample - sample) <= too_close:
            decisions = delete_onset(decisions, edit.sample)
    remove, add = [OnsetEdit(sample, "delete")], [OnsetEdit(sample, "insert")]
    return with_rows(decisions, "onset_edits", remove=remove, add=add)


def delete_onset(decisions: Decisions, sample: int) -> Decisions:
    remove, add = [OnsetEdit(sample, "insert")], [OnsetEdit(sample, "delete")]
    return with_rows(decisions, "onset_edits", remove=remove, add=add)


def move_onset(decisions: Decisions, abp: Channel, sample: int, to_sample: int) -> Decisions:
    if sample == to_sample:
        return decisions
    return insert_onset(delete_onset(decisions, sample), abp, to_sample)


def mark_end_of_systole(result: Result, sample: int) -> Decisions:
    """In the beat that holds the sample. It replaces that beat's earlier mark."""
    beats, decisions = result.beats, result.decisions
    row = row_holding(beats, sample)
    if row is None or sample not in systole_range(beats, row):
        raise CoviewerError("Systole ends between a beat's peak and the next onset. Mark it there.")
    old = [mark for mark in decisions.systole_marks if row_holding(beats, mark.sample) == row]
    return with_rows(decisions, "systole_marks", remove=old, add=[SystoleMark(sample)])


def systole_range(beats: Beats, row: int) -> range:
    """The samples at which a beat's systole could end."""
    after_peak = beats.onset[row] + max(round(beats.peak_s[row] * beats.fs_hz), 1)
    return range(min(after_peak, beats.end[row] - 1), beats.end[row])


def unmark_end_of_systole(result: Result, row: int) -> Decisions:
    """Removes the mark that this beat follows, so that all its followers go back to the rule."""
    if row not in result.marked.mark_of_row:
        raise CoviewerError("This beat's end of systole is the rule's already.")
    mark = SystoleMark(result.marked.mark_of_row[row])
    return with_rows(result.decisions, "systole_marks", remove=[mark])
