"""How the results were reached, in words that a paper's methods can draw on."""

from coviewer.analysis.calibration import CALIBRATIONS
from coviewer.analysis.estimators import ESTIMATORS
from coviewer.analysis.hypotension import LONGEST_HOLE_S, RECOVERY_S
from coviewer.review.result import Result
from coviewer.review.vocabulary import Spoils
from coviewer.wording import counted


def method_paragraphs(result: Result) -> dict[str, str]:
    """By their titles."""
    settings = result.settings
    return {
        "Means": (
            "Each beat's values hold from its onset to the next. Means are weighted by time, over "
            "the time that counts, and a beat across an edge counts for its part inside. Gaps are "
            f"never filled. A mean that rests on less than {60 * settings.min_good_share:g} s, or "
            f"on less than {settings.min_good_share:.0%} of a span shorter than a minute, is left "
            "empty. Each share says how much of the time stands behind a value."
        ),
        "What counts": _what_counts(result),
        "Hypotension": (
            f"A mean pressure under {settings.hypotension_mmhg:g} mmHg, beat by beat, or second "
            "by second where there is no pulse. The area is the depth under that limit, summed "
            "over time. The time-weighted average is the area over the time in which the mean "
            "counts. A spell lasts a minute or more, and ends when the mean over "
            f"{RECOVERY_S:g} s is back at the limit. Up to {LONGEST_HOLE_S:g} s that do not count "
            "neither end a spell nor add to it. A loss of pulse can be the patient's or the "
            "line's: it counts unless it was called artifact."
        ),
        "Cardiac output": _output(result),
        "Three ways": (
            "Raw takes every beat, and for the mean pressure every sample. After the rules is what "
            "these settings give with no label of anyone's. After review is the final verdict, "
            "and is what a column without a prefix holds. Raw cardiac output has the calibration "
            "that the rules gave."
        ),
        "Baseline": (
            "A period is compared with the baseline that ended last before it began, or failing "
            "that with the nearest. A baseline that ends at an event is kept for the period that "
            "starts there. If none is marked, the first period is the baseline."
        ),
        "Other channels": (
            "The mean of all samples that are present, taken second by second. They are not "
            "cleaned. ECG leads are not included."
        ),
    }


def _what_counts(result: Result) -> str:
    text = "A reviewer's verdict outranks an episode, which outranks the quality rules."
    for spoils, what in (
        (Spoils.PULSE, "only the mean pressure counts"),
        (Spoils.OUTPUT, "the pressures and the rate count, and cardiac output does not"),
    ):
        if titles := [kind.title for kind in result.decisions.kinds if kind.spoiled == spoils]:
            text += f" In these episodes {what}: {', '.join(titles).lower()}."
    return f"{text} Of any other artifact, nothing counts."


def _output(result: Result) -> str:
    settings, trend = result.settings, result.trend
    estimator = ESTIMATORS[settings.estimator]
    text = f"Estimator: {estimator.title}. {estimator.summary}"
    if estimator.of_window:
        text += " Each good beat takes the value of the window that ends with its minute."
    if not trend.is_calibrated:
        return f"{text} It is uncalibrated ({trend.why_uncalibrated}), so only changes have a unit."
    pairs = counted(len(trend.pairs), "reference")
    return f"{text} Calibration: {CALIBRATIONS[settings.calibration].lower()}, with {pairs}."
