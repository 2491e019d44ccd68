"""What the cohort shows, in the sentences that open the report."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from pandas import DataFrame, MultiIndex, Series, factorize

from coviewer.analysis.agreement import concordance, repeated_measures_limits
from coviewer.analysis.estimators import ESTIMATORS
from coviewer.analysis.pairs import CONSTANT
from coviewer.arrays import BoolArray, FloatArray
from coviewer.study.evaluate.errors import (
    EXCLUSION_L_MIN,
    FITTED,
    HELD_OUT,
    errors_percent,
    percentage_error,
)
from coviewer.study.evaluate.findings import Findings
from coviewer.study.evaluate.headings import title_of
from coviewer.study.evaluate.intervals import (
    Estimate,
    by_subject,
    percent_by_subject,
    rms,
    size_by_subject,
)
from coviewer.study.evaluate.rules import MIN_SUBJECTS_TO_TEST
from coviewer.wording import counted

CONTROLS = {"map": "the mean-pressure control", CONSTANT: "the constant control"}

_USUAL_PERCENTAGE_ERROR = 30
_GOOD_CONCORDANCE_PERCENT = 92
_FEWEST_CHANGES = 5
_FEWEST_PAIRS_FOR_LIMITS = 5
_MOST_REFERENCES_COMPARED = 50
"""Of one record, each with each."""
_ALIKE_SHARE = 0.1
"""Without an interval, two errors this close are called alike."""
_RIVAL_COVERAGE = 0.9
"""An estimator that skips the hard pairs must not be named the best."""


class Conclusion(NamedTuple):
    finding: str
    evidence: str


def conclude(findings: Findings) -> list[Conclusion]:
    """Empty if the chosen estimator has no held-out pair."""
    tested = findings.headline_pairs.dropna(subset=HELD_OUT)
    if tested.empty:
        return []
    controls = [name for name in CONTROLS if name != findings.settings.estimator]
    found = [
        *(each for name in controls for each in _against_control(findings, name)),
        _trending(findings.headline_pairs),
        *_agreement(tested),
        *_best_rival(findings, len(tested)),
    ]
    if (subjects := tested.subject.nunique()) < MIN_SUBJECTS_TO_TEST:
        found.append(
            Conclusion(
                f"With {counted(subjects, 'subject')}, none of this can be carried over to others.",
                f"Intervals and tests are withheld: they take {MIN_SUBJECTS_TO_TEST} subjects or "
                "more, however many pairs each has.",
            )
        )
    return found


def _shared_errors(findings: Findings, other: str) -> DataFrame:
    """Held-out errors in percent, `own` and `other`, of the pairs that both methods have."""

    def errors(pairs: DataFrame) -> Series:
        # Two references may share a time.
        repeat = pairs.groupby(["record", "time_s"]).cumcount()
        index = [pairs.record, pairs.subject, pairs.time_s, repeat]
        return Series(errors_percent(pairs), MultiIndex.from_arrays(index))

    both = {"own": errors(findings.headline_pairs), "other": errors(findings.chosen_pairs(other))}
    return DataFrame(both).dropna().reset_index("subject").reset_index(drop=True)


def _against_control(findings: Findings, control: str) -> Iterator[Conclusion]:
    shared = _shared_errors(findings, control)
    if shared.empty:
        return
    own, other, subject = shared.own.to_numpy(), shared.other.to_numpy(), shared.subject
    excess = by_subject(lambda kept: rms(own[kept]) - rms(other[kept]), subject)
    squares = (shared[["own", "other"]] ** 2).groupby(subject).mean()
    evidence = (
        f"Its error was {_rms_text(own, subject)}, against {_rms_text(other, subject)} on the "
        f"same {counted(len(shared), 'pair')}."
    )
    if len(squares) > 1:
        wins = (squares.own < squares.other).sum()
        evidence += f" It had the smaller error in {wins:,} of {len(squares):,} subjects."
    if excess.has_interval:
        is_alike, alike = excess.side_of(0) == "unsure", "did not clearly differ from"
        evidence += f" The difference was {_with_interval(excess, '+z.1f', ' points')}."
    else:
        is_alike, alike = abs(excess.value) <= _ALIKE_SHARE * rms(other), "did about as well as"
    outcome = alike if is_alike else "did better than" if excess.value < 0 else "did worse than"
    title = title_of(findings.settings.estimator)
    scope = "" if excess.has_interval else f" in {_these(len(squares))}"
    yield Conclusion(f"{title} {outcome} {CONTROLS[control]}{scope}.", evidence)


def _trending(pairs: DataFrame) -> Conclusion:
    """Concordance sees only steps. A slow change shows between references further apart."""
    far_apart, subject = _directions_over_any_span(pairs)
    if len(far_apart) < _FEWEST_CHANGES:
        return Conclusion(
            "Whether it follows changes cannot be told.",
            f"Too few of a record's references differ by {EXCLUSION_L_MIN} L/min or more.",
        )
    overall = percent_by_subject(far_apart, subject)
    evidence = (
        f"Between any two references of a record that differ by {EXCLUSION_L_MIN} L/min or more, "
        f"it moved the right way in {_with_interval(overall, '.0f', '%')} of cases. "
        "Chance gives 50%."
    )
    findings = {
        "under": "It trended backwards: more often than not it moved against the reference.",
        "unsure": "It could not be shown to follow changes better than chance.",
        "over": "It moved with the reference more often than not.",
    }
    finding = findings[side := overall.side_of(50)]
    points = concordance(
        pairs.reference_l_min, pairs[FITTED], pairs.record, exclusion=EXCLUSION_L_MIN
    )
    followed = (points.reference_change * points.estimate_change > 0)[points.counted]
    if len(followed) >= _FEWEST_CHANGES:
        subject = pairs.subject.to_numpy()[points.later_pair[points.counted]]
        steps = percent_by_subject(followed, subject)
        evidence += (
            f" From one reference to the next it followed {_with_interval(steps, '.0f', '%')} of "
            f"{len(followed):,} steps; over {_GOOD_CONCORDANCE_PERCENT}% is usually called good."
        )
        if side == "over":
            finding = {
                "under": "It moved with the reference more often than not, but not reliably.",
                "unsure": finding,
                "over": "It followed changes well.",
            }[steps.side_of(_GOOD_CONCORDANCE_PERCENT)]
    return Conclusion(finding, evidence)


def _directions_over_any_span(pairs: DataFrame) -> tuple[BoolArray, np.ndarray]:
    """For each two references that differ enough: whether the estimate agrees, and the subject."""
    followed, subjects = [], []
    for _, own in pairs.assign(subject=factorize(pairs.subject)[0]).groupby("record"):
        thinned = own.iloc[:: math.ceil(len(own) / _MOST_REFERENCES_COMPARED)]
        reference, estimate = thinned.reference_l_min.to_numpy(), thinned.uncalibrated.to_numpy()
        higher, lower = np.nonzero((reference[:, None] - reference).round(6) >= EXCLUSION_L_MIN)
        followed.append(estimate[higher] > estimate[lower])
        subjects.append(np.full(len(higher), own.subject.iloc[0]))
    return np.concatenate(followed), np.concatenate(subjects)


def _agreement(tested: DataFrame) -> Iterator[Conclusion]:
    if len(tested) < _FEWEST_PAIRS_FOR_LIMITS:
        return
    reference, estimate = tested.reference_l_min.to_numpy(), tested[HELD_OUT].to_numpy()
    subject = factorize(tested.subject)[0]

    def error_of(kept: BoolArray) -> float:
        return percentage_error(reference[kept], estimate[kept], subject[kept])

    error = size_by_subject(error_of, subject)
    bias = by_subject(lambda kept: np.mean((estimate - reference)[kept]), subject)
    limits = repeated_measures_limits(reference, estimate, subject)
    places = {"under": "was within", "unsure": "may lie on either side of", "over": "was over"}
    place = places[error.side_of(_USUAL_PERCENTAGE_ERROR)]
    span = _signed(f"{limits.lower_l_min:+z.2f} to {limits.upper_l_min:+z.2f}")
    yield Conclusion(
        f"Its percentage error {place} the usual limit of {_USUAL_PERCENTAGE_ERROR}%.",
        f"It was {_with_interval(error, '.1f', '%')}. The bias was "
        f"{_with_interval(bias, '+z.2f', ' L/min')}, and the limits of agreement {span} L/min.",
    )


def _best_rival(findings: Findings, tested: int) -> Iterator[Conclusion]:
    rivals = {
        name: shared
        for name in ESTIMATORS
        if name not in (findings.settings.estimator, *CONTROLS)
        and len(shared := _shared_errors(findings, name)) >= _RIVAL_COVERAGE * tested
    }
    errors = {name: rms(shared.other.to_numpy()) for name, shared in rivals.items()}
    if not errors:
        return
    best = min(errors, key=errors.__getitem__)
    shared = rivals[best]
    if errors[best] < (1 - _ALIKE_SHARE) * rms(shared.own.to_numpy()):
        yield Conclusion(
            f"Of the other estimators, {title_of(best)} had the smallest error.",
            f"It was {_rms_text(shared.other.to_numpy(), shared.subject)}. The best of "
            f"{len(errors)} is flattered by being picked, so try it on other subjects first.",
        )


def _rms_text(errors: FloatArray, subject: Series) -> str:
    """With its interval or, if there are too few subjects for one, with their range."""
    pooled = size_by_subject(lambda kept: rms(errors[kept]), subject)
    text, names = _with_interval(pooled, ".1f", "%"), np.unique(subject)
    if pooled.has_interval or len(names) == 1:
        return text
    each = [rms(errors[subject == name]) for name in names]
    return f"{text} (by subject {min(each):.1f} to {max(each):.1f})"


def _with_interval(estimate: Estimate, spec: str, unit: str) -> str:
    value, low, high = (_signed(format(each, spec)) for each in estimate)
    interval = f" (95% interval {low} to {high})" if estimate.has_interval else ""
    return f"{value}{unit}{interval}"


def _signed(text: str) -> str:
    return text.replace("-", "−")


def _these(subjects: int) -> str:
    return "this one subject" if subjects == 1 else f"these {subjects} subjects"
