"""What became of each row of the cohort."""

from coviewer.study.evaluate.content import Section, Table
from coviewer.study.evaluate.findings import Findings


def section(findings: Findings) -> Section:
    records = findings.records
    shown = [name for name in records if name != "automatic_good_beats"]
    caption = (
        "Every record, with the cause of each failure. Pairs are the references that have an "
        f"estimate under the run's settings; a record needs {findings.rules.min_pairs}."
    )
    return Section("Records", [Table("records", caption, records, shown)])
