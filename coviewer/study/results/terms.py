"""What each column of the tables of results is called, its unit and what it means."""

from typing import NamedTuple

from coviewer.recording.model import Recording
from coviewer.review.result_tables import COMPARED, THREE_WAYS
from coviewer.review.statistics import other_channels


class Term(NamedTuple):
    title: str
    unit: str
    decimals: int
    """Those worth showing. Files keep more."""
    meaning: str


SHARE = "0 to 1"
WAYS = {"raw_": "Raw", "rules_": "After the rules", "": "After review"}
"""By the prefix of their columns."""

_TERMS = {
    "name": Term("Period", "", 0, "The period's name. The first row is the whole record."),
    "text": Term("Event", "", 0, "What happened."),
    "time_s": Term("Time", "s", 1, "From the first sample."),
    "start_s": Term("Start", "s", 1, "From the first sample."),
    "end_s": Term("End", "s", 1, "From the first sample."),
    "clock": Term("Clock", "", 0, "The time of day at the start, if the recording gives it."),
    "systolic_mmhg": Term("Systolic", "mmHg", 1, "The mean of the beats' systolic pressures."),
    "mean_mmhg": Term("Mean", "mmHg", 1, "The mean pressure."),
    "diastolic_mmhg": Term("Diastolic", "mmHg", 1, "The mean of the beats' diastolic pressures."),
    "rate_bpm": Term("Rate", "bpm", 1, "The pulse rate: the beats over the time that they take."),
    "co_l_min": Term("CO", "L/min", 2, "Cardiac output. Empty without a calibration."),
    "uncalibrated": Term("Uncalibrated CO", "", 2, "Cardiac output in the estimator's own units."),
    "good_share": Term("Good beats", SHARE, 3, "The share of the time that good beats cover."),
    "pulse_share": Term(
        "Pulse counted", SHARE, 3, "The share of the time behind systolic, diastolic and rate."
    ),
    "mean_share": Term(
        "Mean counted", SHARE, 3, "The share of the time behind the mean and the hypotension."
    ),
    "co_share": Term("CO counted", SHARE, 3, "The share of the time behind cardiac output."),
    "hypotension_s": Term("Hypotension", "s", 0, "The time with the mean under the limit."),
    "hypotension_mmhg_min": Term("Area", "mmHg·min", 1, "The area between the limit and the mean."),
    "hypotension_twa_mmhg": Term(
        "TWA", "mmHg", 2, "Time-weighted average: the area over the time in which the mean counts."
    ),
    "hypotension_spells": Term("Spells", "", 0, "How often hypotension lasted a minute or more."),
    "hypotension_pulseless_s": Term(
        "With no pulse", "s", 0, "The part of the hypotension in which there was no beat."
    ),
    "hypotension_left_out_s": Term(
        "Left out", "s", 0, "Further time under the limit that does not count, as in a zeroing."
    ),
    "hypotension_limit_mmhg": Term("Limit", "mmHg", 0, "A mean under this is hypotension."),
    "baseline": Term("Baseline", "", 0, "The period that this one is compared with."),
    "change_co_percent": Term(
        "Change in CO", "%", 1, "Against the baseline's. It needs no calibration."
    ),
}
_TERMS |= {
    f"change_{name}": _TERMS[name]._replace(meaning=f"{name}, less the baseline's.")
    for name in COMPARED
}
_TERMS |= {
    prefix + name: _TERMS[name]._replace(meaning=f"{name}, {way.lower()}.")
    for prefix, way in WAYS.items()
    for name in THREE_WAYS
    if prefix
}


def terms_of(recording: Recording) -> dict[str, Term]:
    """By the column's name, with those of this recording's other channels."""
    terms = dict(_TERMS)
    for channel, (mean_name, share_name) in other_channels(recording).items():
        name = channel.name
        terms[mean_name] = Term(name, channel.unit, 2, f"The mean of the channel {name}.")
        terms[share_name] = Term(
            f"{name} present", SHARE, 3, f"The share of the time in which {name} has samples."
        )
    return terms
