"""The report's opening: the conclusions, and each subject's error beside the controls'."""

from pandas import DataFrame, concat

from coviewer.study.evaluate import plots
from coviewer.study.evaluate.conclusions import CONTROLS, conclude
from coviewer.study.evaluate.content import Picture, Section, Sentences, Table
from coviewer.study.evaluate.errors import HELD_OUT, errors_by_subject
from coviewer.study.evaluate.findings import Findings
from coviewer.study.evaluate.headings import title_of

_TITLE = "What was found"
_TERMS = (
    "An error here is the root mean square (RMS) of the differences, each as a percentage of its "
    "reference. It is held out: no reference helped to calibrate its own estimate. It includes "
    "the reference's own error. The mean-pressure control takes output to follow mean pressure. "
    "The constant control ignores the waveform, and predicts each reference from the record's "
    "others. Intervals count subjects, not pairs, as independent."
)


def section(findings: Findings) -> Section:
    conclusions = conclude(findings)
    if not conclusions:
        return Section(_TITLE, [_why_nothing(findings)])
    names = dict.fromkeys([findings.settings.estimator, *CONTROLS])
    errors = {
        name: errors_by_subject(findings.chosen_pairs(name).dropna(subset=HELD_OUT), HELD_OUT)
        for name in names
    }
    by_subject = concat(errors, names=["estimator", "subject"]).reset_index()
    return Section(
        _TITLE,
        [
            Sentences("conclusions", _TERMS, DataFrame(conclusions)),
            _picture(errors),
            Table("subjects", "Each subject's held-out errors.", by_subject, ()),
        ],
    )


def _why_nothing(findings: Findings) -> str:
    if findings.headline_pairs.empty:
        return (
            f"Nothing can be concluded. No record has {findings.rules.min_pairs} references with "
            "an estimate. The table of records tells why."
        )
    return (
        f"Nothing can be concluded. The {findings.settings.calibration} calibration leaves "
        f"{title_of(findings.settings.estimator)} no pair to be tested on. Choose another "
        "calibration, or add references."
    )


def _picture(errors: dict[str, DataFrame]) -> Picture:
    by_method = DataFrame({title_of(name): own.rms_percent for name, own in errors.items()})
    figure, (axes,) = plots.panels(1, height_inches=1.9, width_inches=7)
    plots.joined_rows(axes, by_method.astype(float))
    axes.set_xlim(left=0)
    plots.label(axes, "Held-out RMS error (%)")
    return Picture("Each line joins one subject's errors. Further left is better.", figure)
