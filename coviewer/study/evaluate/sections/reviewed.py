"""What the reviewers' work changed."""

from coviewer.analysis.estimators import ESTIMATORS
from coviewer.study.evaluate.content import Section, table
from coviewer.study.evaluate.errors import HELD_OUT, errors_of, honest_summary
from coviewer.study.evaluate.findings import Findings


def section(findings: Findings) -> Section | None:
    records, settings = findings.records, findings.settings
    records = records[records.automatic_good_beats.notna() & (records.status != "excluded")]
    if records.empty:
        return None
    headline = findings.headline_pairs
    versions = {
        "automatic": findings.pairs_of("automatic", settings.estimator, settings.calibration),
        "reviewed": headline[headline.record.isin(records.record)],
    }
    by_record = []
    for record in records.itertuples():
        row = {
            "record": record.record,
            "automatic_good_beats": record.automatic_good_beats,
            "reviewed_good_beats": record.good_beats,
        }
        for name, pairs in versions.items():
            errors = errors_of(pairs[pairs.record == record.record], HELD_OUT)
            row |= {f"{name}_pairs": errors.pairs, f"{name}_rms_percent": errors.rms_percent}
        by_record.append(row)
    pooled = ({"verdicts": name} | honest_summary(pairs) for name, pairs in versions.items())
    return Section(
        "Automatic and reviewed",
        [
            f"{ESTIMATORS[settings.estimator].title} on the records that have a review file, "
            "without and with the reviewer's verdicts, episodes and onsets. Settings and "
            "references are the same. A review can lower the error by dropping pairs, so compare "
            "the counts too.",
            table("review", "Held-out agreement.", pooled),
            table("review-by-record", "By record.", by_record),
        ],
    )
