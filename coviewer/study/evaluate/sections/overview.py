"""Every estimator and calibration under the run's own settings, by today's usual measures."""

import math
from collections.abc import Iterable
from typing import Any

from pandas import DataFrame

from coviewer.analysis.agreement import concordance, repeated_measures_limits
from coviewer.analysis.calibration import CALIBRATIONS
from coviewer.analysis.estimators import ESTIMATORS
from coviewer.analysis.pairs import CONSTANT
from coviewer.study.evaluate import plots
from coviewer.study.evaluate.content import Item, Picture, Section, Table
from coviewer.study.evaluate.errors import EXCLUSION_L_MIN, FITTED, HELD_OUT, honest_summary
from coviewer.study.evaluate.findings import Findings

_MEASURES = (
    "A difference is estimate less reference. Errors are held out: each pair is judged with a "
    "factor that it had no part in. The fitted RMS lets a pair set its own factor, which flatters "
    "it. The limits allow for repeated measures. Concordance is the share of the changes of "
    f"{EXCLUSION_L_MIN} L/min or more that the estimate followed in direction. Mean pressure and "
    "Constant are the controls that a method must beat."
)
_PAPERS = (
    "The sections named after papers repeat their analyses. Shaded columns there hold the papers' "
    "own figures, from their subjects: they are not results of coviewer or of this cohort."
)
_INTERVAL = ["rms_from_percent", "rms_to_percent"]


def section(findings: Findings) -> Section | None:
    if not (findings.pairs.protocol == "chosen").any():
        return None
    estimator, calibration = findings.settings.estimator, findings.settings.calibration
    title = ESTIMATORS[estimator].title
    by_estimator = [
        {"estimator": name} | honest_summary(findings.chosen_pairs(name))
        for name in (*ESTIMATORS, CONSTANT)
    ]
    # The constant control has no changes of its own to follow the reference with.
    by_estimator[-1] |= {"concordance_percent": math.nan, "changes": 0}
    by_calibration = (
        {"calibration": name} | honest_summary(findings.pairs_of("chosen", estimator, name))
        for name in CALIBRATIONS
    )
    items: list[Item] = [
        _MEASURES,
        _errors(
            "estimators", f"Every estimator, with the {calibration} calibration.", by_estimator
        ),
        *(
            f"{ESTIMATORS[name].title} gave no value in at least one record: {why.rstrip('.')}."
            for name, why in findings.no_estimate.items()
        ),
        *_pictures(findings.headline_pairs, title),
        _errors("calibrations", f"{title} with every calibration.", by_calibration),
        Table("pairs", "Every pair behind every table of this report.", findings.pairs, ()),
        _PAPERS,
    ]
    return Section("Agreement", items)


def _errors(name: str, caption: str, rows: Iterable[dict[str, Any]]) -> Table:
    """The report shows the interval beside its error, or not at all if it is withheld."""
    frame = DataFrame(rows)
    shown = [column for column in frame if column not in (*_INTERVAL, "subjects")]
    if frame[_INTERVAL].notna().any(axis=None):
        after = shown.index("rms_percent") + 1
        shown[after:after] = _INTERVAL
        caption += " “From” and “to” are the 95% interval of the RMS error, by subject."
    return Table(name, caption, frame, shown)


def _pictures(pairs: DataFrame, title: str) -> list[Picture]:
    if pairs[HELD_OUT].isna().all():
        return []
    figure, (left, right) = plots.panels(2)
    reference, held_out = pairs.reference_l_min.to_numpy(), pairs[HELD_OUT].to_numpy()
    limits = repeated_measures_limits(reference, held_out, pairs.subject)
    plots.bland_altman(left, reference, held_out, limits, "Held-out differences")
    changes = concordance(reference, pairs[FITTED], pairs.record, exclusion=EXCLUSION_L_MIN)
    plots.four_quadrant(right, changes, EXCLUSION_L_MIN)
    caption = f"{title}: bias and 95% limits, and the change from each pair to the record's next."
    return [Picture(caption, figure)]
