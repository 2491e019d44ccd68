"""Every estimator and calibration under the run's own settings, by today's usual measures."""

from pandas import DataFrame

from coviewer.analysis.agreement import concordance, repeated_measures_limits
from coviewer.analysis.calibration import CALIBRATIONS
from coviewer.analysis.estimators import ESTIMATORS
from coviewer.study.evaluate import plots
from coviewer.study.evaluate.content import Item, Picture, Section, Table, table
from coviewer.study.evaluate.errors import EXCLUSION_L_MIN, FITTED, HELD_OUT, honest_summary
from coviewer.study.evaluate.findings import Findings

_MEASURES = (
    "Errors are held out: each pair is judged with a factor that it had no part in. The "
    "fitted RMS lets a pair set its own factor, which flatters it. The limits allow for repeated "
    "measures. A percentage error under 30% and a concordance over 92% are usually called good; "
    f"concordance counts the trend's changes of {EXCLUSION_L_MIN} L/min or more. Mean pressure "
    "is the control that a method must beat."
)


def section(findings: Findings) -> Section | None:
    if not (findings.pairs.protocol == "chosen").any():
        return None
    estimator, calibration = findings.settings.estimator, findings.settings.calibration
    title = ESTIMATORS[estimator].title
    by_estimator = (
        {"estimator": name} | honest_summary(findings.pairs_of("chosen", name, calibration))
        for name in ESTIMATORS
    )
    by_calibration = (
        {"calibration": name} | honest_summary(findings.pairs_of("chosen", estimator, name))
        for name in CALIBRATIONS
    )
    items: list[Item] = [
        _MEASURES,
        table("estimators", f"Every estimator, with the {calibration} calibration.", by_estimator),
        *(
            f"{ESTIMATORS[name].title} gave no value in at least one record: {why.rstrip('.')}."
            for name, why in findings.no_estimate.items()
        ),
        *_pictures(findings.headline_pairs, title),
        table("calibrations", f"{title} with every calibration.", by_calibration),
        Table("pairs", "Every pair behind every table of this report.", findings.pairs, ()),
    ]
    return Section("Agreement", items)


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
